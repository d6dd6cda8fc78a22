import assert from "node:assert/strict";
import fs from "node:fs";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { type Files, type Sandbox, sandbox } from "../support/sandbox";
import { type Change, change, thorough } from "./changes";
import { damages } from "./damages";
import { generation, run } from "../support/damage-run";

type Verdict = "recovered" | "refused" | "warned" | "another sound patch";
type Contents = Record<string, string>;
type Tally = Record<Verdict, number>;

const names = Object.keys(damages);
const combination = fc
  .uniqueArray(fc.constantFrom(...names), { minLength: 2, maxLength: 4, selector: (name) => damages[name].stage })
  .map((chosen) => names.filter((name) => chosen.includes(name)));

/** A tree that can be put back and compared without starting a process. */
class Tree {
  constructor(readonly box: Sandbox) {}

  reset(files: Files): this {
    for (const name of fs.readdirSync(this.box.dir)) if (name !== ".git") this.box.write({ [name]: null });
    this.box.write(files);
    return this;
  }

  read(): Contents {
    const entries = fs.readdirSync(this.box.dir, { recursive: true, encoding: "utf8" }).flatMap((name) => {
      if (name.startsWith(".git")) return [];
      const stat = fs.statSync(this.box.path(name));
      return stat.isFile() ? [[name, `${stat.mode & 0o100 ? "executable" : "plain"} ${this.box.read(name)}`]] : [];
    });
    return Object.fromEntries(entries);
  }
}

/** Gives the way to make the change's patch with any options. */
function differ(maker: Tree, { before, after }: Change): (options: string[]) => string {
  const [from, to] = [before, after].map((files) => maker.reset(files).box.stage().git("write-tree").trim());
  const made = new Map<string, string>();
  return (options) => {
    const patch = made.get(options.join()) ?? maker.box.git("diff", "--binary", "-M", ...options, from, to);
    made.set(options.join(), patch);
    return patch;
  };
}

interface Damaged {
  kinds: string[];
  stages: string[];
  /** The patch with each of the kinds by itself. */
  alone(): string[];
}

/** The patch as git made it, and after each of the kinds of damage in turn. */
function stagesOf(diff: (options: string[]) => string, kinds: string[], dice: number[]): string[] {
  const stages = [diff(kinds.flatMap((kind) => damages[kind].diffOptions ?? []))];
  for (const kind of kinds) {
    let rolled = names.indexOf(kind);
    const pick = (limit: number) => dice[rolled++ % dice.length] % limit;
    stages.push(damages[kind].inflict?.(stages.at(-1)!, pick) ?? stages.at(-1)!);
  }
  return stages;
}

const differOnlyIn = (pattern: RegExp, ...[one, other]: Contents[]) =>
  JSON.stringify(one).replace(pattern, "") === JSON.stringify(other).replace(pattern, "");

/** Whether the run has told of what sets its result apart from the wanted one. */
function isAnnounced(stderr: string, got: Contents, wanted: Contents): boolean {
  if (/^(warning: .*(--repair|index line|--unidiff-zero|is left out)|hint: .*(-p0|--repair) keeps it)/m.test(stderr))
    return true;
  if (/^note: .*no ids to confirm how its added lines are spaced/m.test(stderr))
    return differOnlyIn(/\\[tr]| /g, got, wanted);
  return false;
}

/**
 * Damage can make another patch that is perfectly sound, such as one that creates a file elsewhere or adds spaces in
 * place of a tab. That is so if git takes in every changed line of the text, and gives this result.
 */
function isSoundPatchFor(got: Contents, text: string, args: string[], tree: Tree): boolean {
  const { status, stdout } = tree.box.run("git", ["apply", "--numstat", "--apply", ...args], { input: text });
  const taken = (stdout.match(/^\d+\t\d+/gm) ?? [])
    .flatMap((pair) => pair.split("\t"))
    .reduce((sum, count) => sum + Number(count), 0);
  const hasStrayLine = /^[+-].*\n(?![ +\\@\r\n-]|diff |Index: |From |\d.*\n\n)./m.test(text);
  const files = text.match(/^diff --git /gm)?.length ?? 0;
  const changed = text.match(/^(?!--- .*\n\+\+\+ |\+\+\+ .*\n@@|-- \n\d|---\n )[+-]/gm)?.length ?? 0;
  return (
    status === 0 &&
    taken === changed &&
    !hasStrayLine &&
    stdout.split("\n").length > files &&
    isDeepStrictEqual(tree.read(), got)
  );
}

/** One change in one direction, and what the command makes of its damaged patches. */
class Bench {
  private readonly wanted: Contents;
  private readonly untouched: Contents;
  private isDirty = false;

  constructor(
    private readonly tree: Tree,
    private readonly from: Files,
    to: Files,
    private readonly direction: string[],
  ) {
    this.wanted = tree.reset(to).read();
    this.untouched = tree.reset(from).read();
  }

  private cleanTree(): Tree {
    if (this.isDirty) this.tree.reset(this.from);
    this.isDirty = true;
    return this.tree;
  }

  async takes(patch: string): Promise<boolean> {
    await run(this.cleanTree().box, patch, this.direction);
    return isDeepStrictEqual(this.tree.read(), this.wanted);
  }

  async judge({ kinds, stages, alone }: Damaged, options: string[]): Promise<{ verdict: Verdict; stderr: string }> {
    const [patch, args] = [stages.at(-1)!, [...this.direction, ...options]];
    const { status, stderr } = await run(this.cleanTree().box, patch, args);
    const got = this.tree.read();
    const story = `${kinds.join(" + ")} ${args.join(" ")}\n${JSON.stringify(patch)}\n${stderr}`;
    if (status !== 0) {
      assert.deepEqual(got, this.untouched, story);
      // Several kinds together may leave nothing to know the cause by.
      assert.match(stderr, kinds.length > 1 ? /^error: /m : /^(hint: |error: cannot repair )/m, story);
      this.isDirty = false;
      return { verdict: "refused", stderr };
    }
    if (isDeepStrictEqual(got, this.wanted)) return { verdict: "recovered", stderr };
    if (isAnnounced(stderr, got, this.wanted)) return { verdict: "warned", stderr };
    // Without ids, nothing is left to show whether the CRs of a new file were its own.
    const idsIn = (text: string) => text.match(/index [0-9a-f]+\.\./g)?.length;
    const hasIds = stages.every((text) => idsIn(text) === idsIn(stages[0]));
    if (/^note: .*has CR(LF)? line ends/m.test(stderr) && !hasIds && differOnlyIn(/\\r/g, got, this.wanted))
      return { verdict: "warned", stderr };
    const isSound = [...new Set([...stages, ...alone()])].some((text) =>
      isSoundPatchFor(got, text, this.direction, this.cleanTree()),
    );
    assert.ok(isSound, `another result, unannounced: ${story}\n${JSON.stringify([this.untouched, this.wanted, got])}`);
    return { verdict: "another sound patch", stderr };
  }
}

describe("generated patches, damaged", () => {
  const { timeout, ...settings } = generation(3);

  it("give the clean patch's result, or say what is wrong", async () => {
    // In a plain repository the command starts no process.
    const [maker, tree] = [new Tree(sandbox().init()), new Tree(sandbox().init())];
    const tallies: Record<string, Tally> = {};

    const dice = fc.array(fc.nat(5), { minLength: 23, maxLength: 23 });
    const combinations = fc.array(combination, { minLength: 12, maxLength: 12 });
    const property = fc.asyncProperty(
      change,
      combinations,
      dice,
      fc.boolean(),
      async (pair, several, rolls, reverse) => {
        const diff = differ(maker, pair);
        fc.pre(diff([]) !== "");
        const bench = reverse
          ? new Bench(tree, pair.after, pair.before, ["-R"])
          : new Bench(tree, pair.before, pair.after, []);
        // git can't undo everything, a rename with a change of mode for one.
        fc.pre(await bench.takes(diff([])));

        for (const kinds of [...names.map((name) => [name]), ...several]) {
          const stages = stagesOf(diff, kinds, rolls);
          if (stages.at(-1) === diff([])) continue;
          const damaged = { kinds, stages, alone: () => kinds.map((kind) => stagesOf(diff, [kind], rolls)[1]) };
          const plain = await bench.judge(damaged, []);
          const endsUnchecked = kinds.includes("no last newline") && /\n\+[^\n]*\n$/.test(diff([]));
          const needsRepair = endsUnchecked || kinds.some((kind) => damages[kind].needsRepair);
          const repaired =
            needsRepair || plain.verdict !== "recovered" ? await bench.judge(damaged, ["--repair"]) : plain;
          if (plain.stderr.includes("applies with --repair"))
            assert.notEqual(repaired.verdict, "refused", repaired.stderr);
          const row = kinds.length === 1 ? kinds[0] : `combined, ${needsRepair ? "for --repair" : "with no option"}`;
          tallies[row] ??= { recovered: 0, refused: 0, warned: 0, "another sound patch": 0 };
          tallies[row][(needsRepair ? repaired : plain).verdict]++;
        }
      },
    );
    const examples: [Change, string[][], number[], boolean][] = [
      [
        thorough,
        [
          ["no index lines", "CRLF"],
          ["dedented", "quoted"],
        ],
        [1],
        false,
      ],
    ];
    await fc.assert(property, { ...settings, examples, endOnFailure: true });

    if (process.env.DAMAGE_RUNS) console.table(tallies);
    assert.deepEqual(
      names.filter((name) => !tallies[name]),
      [],
    );
    for (const [row, tally] of Object.entries(tallies)) {
      // A patch that is sound as it stands shows no damage to recover from.
      const total = tally.recovered + tally.refused + tally.warned;
      assert.ok(tally.recovered >= Math.max(1, Math.floor(total * 0.6)), `${row}: ${JSON.stringify(tally)}`);
    }
  }).timeout(timeout);
});
