import assert from "node:assert/strict";
import fc from "fast-check";
import { type ByteString, fromText } from "../../lib/base/bytes";
import { EXECUTABLE, REGULAR, SYMLINK } from "../../lib/base/mode";
import { Overlay } from "../../lib/plan/overlay";
import type { TrialSetup } from "../../lib/plan/trial";
import { rewritePatch } from "../../lib/queue/refresh/rewrite";
import { discover } from "../../lib/repo/discovery/repository";
import { Workspace } from "../../lib/repo/workspace";
import { resolveOptions } from "../../lib/run/options/resolve";
import { generation } from "../support/damage-run";
import { executable, type Files, Sandbox } from "../support/sandbox";
import { treeOf } from "./in-process";

interface File {
  lines: string[];
  end: string;
  mode: number;
}
type Tree = Record<string, File | undefined>;

const NAMES = ["f", "d/g", "with space"];
const line = fc.oneof(
  fc.constantFrom("{", "}", "", "x", "crlf\r", "-- ", "++ x"),
  fc.nat(40).map((number) => `line ${number}`),
);
const end = fc.constantFrom("\n", "\n", "\n", "\n", "", "\r\n", "\0");
const mode = fc.constantFrom(...Array<number>(8).fill(REGULAR), EXECUTABLE, SYMLINK);
const file = fc.record({
  lines: fc.oneof(fc.array(line, { maxLength: 3 }), fc.array(line, { maxLength: 30, size: "max" })),
  end,
  mode,
});
const edit = fc.record({
  name: fc.constantFrom("f", ...NAMES),
  at: fc.oneof(fc.nat(), fc.constantFrom(0, -1)),
  removed: fc.constantFrom(0, 0, 1, 2, 99),
  added: fc.array(line, { maxLength: 3 }),
  kind: fc.oneof(
    { weight: 5, arbitrary: fc.constant({}) },
    fc.record({ end }),
    fc.record({ mode }),
    fc.constant(undefined),
  ),
});
const scenario = fc.record({
  base: fc.tuple(...NAMES.map(() => fc.option(file, { nil: undefined, freq: 3 }))),
  rounds: fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 4 }),
  /** How the first patch is made: by GNU diff with so much context, or else from a description. */
  context: fc.option(fc.integer({ min: 1, max: 4 }), { nil: undefined, freq: 2 }),
});

function edited(
  tree: Tree,
  { name, at, removed, added, kind }: typeof edit extends fc.Arbitrary<infer T> ? T : never,
): Tree {
  const old = tree[name] ?? { lines: [], end: "\n", mode: REGULAR };
  const lines = old.lines.toSpliced(at < 0 ? old.lines.length : at % (old.lines.length + 1), removed, ...added);
  return { ...tree, [name]: kind && { ...old, ...kind, lines } };
}

const textOf = ({ lines, end, mode }: File) =>
  mode === SYMLINK ? `to${lines.length}` : lines.join("\n") + (lines.length > 0 ? end : "");

function filesOf(tree: Tree, folder = ""): Files {
  const asFile = (file: File) =>
    file.mode === SYMLINK ? { link: textOf(file) } : file.mode === EXECUTABLE ? executable(textOf(file)) : textOf(file);
  return Object.fromEntries(NAMES.flatMap((name) => (tree[name] ? [[folder + name, asFile(tree[name])]] : [])));
}

describe("a patch that is amended again and again", () => {
  const { numRuns, seed, timeout } = generation(150);

  it("is never refused, keeps its description, and makes the edited files under git apply", async () => {
    const [empty, box, wanted] = [new Sandbox(), new Sandbox(), new Sandbox()];
    const repository = discover({ cwd: empty.dir, env: empty.env });
    const { plan, parse } = resolveOptions({}, repository, assert.fail);
    const workspace = new Workspace(repository, false, { error: assert.fail, warning: assert.fail, relay: () => {} });
    const inMemory = (tree: Tree) => {
      const overlay = new Overlay(workspace.disk, workspace);
      for (const [name, file] of Object.entries(tree))
        if (file) overlay.setFile(fromText(name), { mode: file.mode, content: Buffer.from(textOf(file)) });
      return overlay;
    };
    const fill = (where: Sandbox, files: Files) =>
      where
        .write(Object.fromEntries(["f", "d", "with space", "../a", "../b"].map((name) => [name, null])))
        .write(files);
    let rewritten = 0;

    const property = fc.asyncProperty(scenario, async ({ base: files, rounds, context }) => {
      const base: Tree = Object.fromEntries(NAMES.map((name, index) => [name, files[index]]));
      const setup: TrialSetup = {
        tree: inMemory(base),
        repo: workspace,
        plan,
        parse: { ...parse, name: "p" as ByteString },
        shouldPlan: true,
        quietly: (trial) => trial(),
      };
      let tree = base;
      let patch: Buffer = Buffer.from("Why\n");
      const first = rounds[0].reduce(edited, base).f;
      if (context && [base.f, first].every((each) => each?.mode === REGULAR && each.end !== "\0")) {
        tree = { ...base, f: first };
        fill(box, { ...filesOf(base, "../a/"), ...filesOf(tree, "../b/") });
        patch = Buffer.from(`Why\n${box.run("diff", [`-U${context}`, "a/f", "b/f"], { cwd: ".." }).stdout}`, "latin1");
      }
      for (const edits of rounds.slice(1)) {
        tree = edits.reduce(edited, tree);
        const change = { setup, after: inMemory(tree), paths: edits.map(({ name }) => fromText(name)) };
        const result = await rewritePatch(patch, change, repository);
        if (result.kind === "refused") assert.fail(`${result.reason}\n${patch.toString()}`);
        if (result.kind !== "exact") patch = result.bytes;
        rewritten += Number(result.kind === "rewritten");
      }
      assert.match(patch.toString(), /^Why\n/);
      fill(box, filesOf(base)).must("git", ["apply", "--allow-empty"], { input: patch.toString("latin1") });
      assert.deepEqual(treeOf(box), treeOf(fill(wanted, filesOf(tree))));
    });
    await fc.assert(property, { numRuns, seed }).finally(() => [empty, box, wanted].forEach((each) => each.remove()));
    assert.ok(rewritten > numRuns, `only ${rewritten} were rewritten`);
  }).timeout(timeout);
});
