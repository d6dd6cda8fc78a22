import assert from "node:assert/strict";
import fc from "fast-check";
import { generation, run } from "../support/damage-run";
import { type Files, Sandbox } from "../support/sandbox";
import { appliedStrictly, exits, treeOf } from "./in-process";

/** Few different lines, so that hunks fit in several places. */
const line = fc.oneof(
  fc.constantFrom("{", "}", "", "x"),
  fc.nat(40).map((number) => `line ${number}`),
);
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(line, { maxLength: 3 })), { minLength: 1, maxLength: 4 });
const scenario = fc.record({
  base: fc.array(line, { maxLength: 50, size: "max" }),
  change: edits,
  drift: edits,
  resolution: edits,
  newlines: fc.array(fc.constantFrom("\n", "\n", "\n", ""), { minLength: 4, maxLength: 4 }),
  context: fc.integer({ min: 1, max: 4 }),
  option: fc.constantFrom("--merge", "--reject", "-C1"),
});

function edited(lines: string[], changes: [number, number, string[]][]): string[] {
  return changes.reduce((all, [at, count, added]) => all.toSpliced(at % (all.length + 1), count, ...added), lines);
}

describe("a refreshed patch", () => {
  const { numRuns, seed, timeout } = generation(80);

  it("takes the old tree to the resolved one, with git and with patch -F0, and needs no second refresh", async () => {
    const box = new Sandbox();
    const seen = { refreshed: 0, resolved: 0 };
    const property = fc.asyncProperty(
      scenario,
      async ({ base, change, drift, resolution, newlines, context, option }) => {
        const upstream = edited(base, drift);
        const [old, patched, before, resolved] = [
          base,
          edited(base, change),
          upstream,
          edited(upstream, resolution),
        ].map((lines, index) => lines.join("\n") + (lines.length > 0 ? newlines[index] : ""));
        fc.pre(old !== patched && before !== resolved);
        box.write({ "../a/f": old, "../b/f": patched });
        const patch = box.run("diff", [`-U${context}`, "a/f", "b/f"], { cwd: ".." }).stdout;
        const tree: Files = { f: before };
        box.write({ ".tsapply-queue": null, "f.rej": null, ...tree, "../p": patch });

        const { status, stderr } = await run(box, "", ["--refresh", option, "../p"]);
        if (status === 1 && stderr.includes("--continue")) {
          await exits(box.write({ f: resolved, "f.rej": null }), 0, ["--continue"]);
          seen.resolved++;
        } else if (status === 1 || stderr.includes("already there")) {
          return assert.deepEqual([box.read("f"), box.read("../p")], [before, patch]);
        } else {
          assert.equal(status, 0, stderr);
          seen.refreshed += Number(box.read("../p") !== patch);
        }

        const [fresh, result] = [box.read("../p"), treeOf(box)];
        for (const tool of ["git", "patch"] as const)
          assert.deepEqual(treeOf(appliedStrictly(tree, [fresh], tool)), result);
        await run(box.write(tree), "", ["--refresh", option, "../p"]);
        assert.equal(box.read("../p"), fresh);
      },
    );
    await fc.assert(property, { numRuns, seed }).finally(() => box.remove());
    assert.ok(seen.refreshed > numRuns / 10 && seen.resolved > numRuns / 10, JSON.stringify(seen));
  }).timeout(timeout);
});
