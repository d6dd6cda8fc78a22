/** Carries generated changes to files that have drifted and hold look-alikes. `DAMAGE_RUNS` asks for more. */
import assert from "node:assert/strict";
import fc from "fast-check";
import { apply, type ApplyOptions } from "../../../lib";
import { generation } from "../../support/damage-run";
import { sandbox } from "../../support/sandbox";
import { lines } from "../../support/text";

const FUNCTIONS = 5;
const BODY = 9;

/** Each function has lines of its own, and some that all have. */
function functionOf(number: number): string[] {
  const body = Array.from({ length: BODY }, (_, line) =>
    line === 4 ? "" : line === 7 ? "  check(state);" : `  step${"abcde"[number]}${"rstuvwxyz"[line]}(value);`,
  );
  return [`function f${number}() {`, ...body, "}", ""];
}
const base = Array.from({ length: FUNCTIONS }, (_, number) => functionOf(number)).flat();
const SIZE = base.length / FUNCTIONS;

type Kind = "insert" | "rewrite" | "remove";
interface Edit {
  at: number;
  kind: Kind | "add function";
}

/** What becomes of each line of the base, so that two sets of edits can be combined without a merge. */
function edited(...sets: [Edit[], string][]): string[][] {
  const slots = base.map((text) => [text]);
  for (const [edits, owner] of sets) {
    for (const { at, kind } of edits) {
      const own = `  ${owner}${at}(${owner}Value);`;
      const added = [`function ${owner}${at}() {`, own, ...functionOf(Math.floor(at / SIZE)).slice(-4)];
      slots[at] = { insert: [base[at], own], rewrite: [own], remove: [], "add function": [base[at], ...added] }[kind];
    }
  }
  return slots;
}

const kind = fc.constantFrom<Kind>("insert", "rewrite", "remove");
const scenario = fc.record({
  changes: fc.uniqueArray(
    fc.record({ number: fc.nat(FUNCTIONS - 1), line: fc.constantFrom(1, 2, 3, 4, 6, 7, 9, SIZE - 1), kind }),
    { minLength: 1, maxLength: 3, selector: ({ number }) => number },
  ),
  /** From one of the changes: inside its hunk, or just beside it. */
  drifts: fc.array(fc.record({ change: fc.nat(2), by: fc.constantFrom(-4, -3, -2, -1, 0, 1, 2, 3, 4), kind }), {
    maxLength: 2,
  }),
  /** How many of the changes the file has already. */
  taken: fc.constantFrom(0, 0, 1, 3),
  lookalike: fc.constantFrom("none", "old", "new"),
  isAbove: fc.boolean(),
  shift: fc.constantFrom(0, 0, 1, 5),
});

describe("changes carried to a drifted file", () => {
  const { timeout, ...settings } = generation(60);
  it("land once and in their place, or stop; and every option agrees", async () => {
    const box = sandbox();
    const seen = { merged: 0, there: 0, stopped: 0, needless: 0 };
    const property = fc.asyncProperty(scenario, async ({ changes, drifts, taken, lookalike, isAbove, shift }) => {
      const theirs = changes.map(({ number, line, kind }): Edit => {
        return { at: number * SIZE + line, kind: line === SIZE - 1 ? "add function" : kind };
      });
      const isTaken = (at: number) => theirs.slice(0, taken).some((edit) => edit.at === at);
      const ours = drifts
        .map(({ change, by, kind }) => ({ at: theirs[change % theirs.length].at + by, kind }))
        // Only its first line tells a function from its twin.
        .filter(
          ({ at, kind }) =>
            at >= 0 &&
            at < base.length &&
            !isTaken(at) &&
            !(at % SIZE === 0 && (kind === "remove" || lookalike !== "none")),
        )
        // The removal of a line that both sides remove would be the change itself.
        .filter(({ at, kind }) => kind !== "remove" || !theirs.some((edit) => edit.at === at));
      const patched = edited([theirs, "patched"]);

      const start = changes[0].number * SIZE;
      const twin = (lookalike === "old" ? edited() : patched).slice(start + 1, start + SIZE - 1).flat();
      const filler = Array.from({ length: 40 }, (_, line) => `// filler ${line}`);
      const planted = lookalike === "none" ? [] : ["function twin() {", ...twin, ""];
      const around = (slots: string[][]) =>
        lines(...filler.slice(0, shift), ...slots.flat(), ...(isAbove ? [] : [...filler, ...planted])).replace(
          /^/,
          isAbove && planted.length > 0 ? lines(...planted) : "",
        );
      const target = around(edited([theirs.slice(0, taken), "patched"], [ours, "local"]));
      const clashes = ours.filter(({ at }) => theirs.some((edit) => edit.at === at));
      const expected = around(edited([ours, "local"], [theirs, "patched"]));

      box.write({ "../old": lines(...base), "../new": lines(...patched.flat()), f: target, "f.rej": null });
      const patch = box.run("diff", ["-up", "--label=a/f", "--label=b/f", "../old", "../new"]).stdout;
      const run = (options: ApplyOptions) => apply(patch, { cwd: box.dir, env: box.env, ...options });
      const state = async (merge = false) => (await run({ status: true, merge })).patches[0].state;

      const [before, foretold] = [await state(), await state(true)];
      const first = await run({ merge: true });
      const result = box.read("f");
      const story = `${patch}\n${target}`;
      assert.equal(foretold !== "conflict", first.ok, story);
      assert.equal(before === "applied", first.ok && result === target, story);
      assert.equal(first.patches[0].outcome === "skipped", before === "applied", story);
      if (first.ok && clashes.length === 0) assert.equal(result, expected, story);
      // Whatever else happens to a line that both sides change, the local change is not lost.
      for (const line of target.match(/.*local.*/g) ?? []) assert.ok(result.includes(line), story);
      if (first.ok) assert.equal(await state(), "applied", story);

      const second = await run({ merge: true, skipApplied: shift > 0 });
      assert.deepEqual([second.ok, box.read("f")], [first.ok, result], story);

      const isApart = ours.every(({ at }) => theirs.every((edit) => Math.abs(edit.at - at) > 2));
      seen[first.ok ? (result === target ? "there" : "merged") : isApart ? "needless" : "stopped"]++;
    });
    await fc.assert(property, settings);
    assert.ok(seen.merged > 0 && seen.there > 0 && seen.stopped > 0);
    assert.ok(seen.needless < (seen.merged + seen.there) / 4, JSON.stringify(seen));
  }).timeout(timeout);
});
