import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { apply } from "../../lib";
import { sandbox } from "../support/sandbox";
import { lines } from "../support/text";
import { stamps } from "../queue/fixtures";
import { buildQueue, queueArbitrary, type Tree } from "./generated-queues";

const seed = Number(process.env.QUEUE_SEED ?? 1);
const numRuns = Number(process.env.QUEUE_RUNS ?? 150);

describe("generated queues", () => {
  it("end fully applied wherever they stood, and are then left alone", async () => {
    const box = sandbox();
    const options = { cwd: box.dir, env: box.env };
    const property = fc.asyncProperty(queueArbitrary, async (queue) => {
      const { trees, patches } = buildQueue(box, queue);
      fc.pre(patches.length > 0);
      // Drift goes in the file that every tree descends from. A file can't be deleted once it has drifted.
      const isDrifting = (text: string[]) => text[0] === "a top 0";
      const survives = trees.every((tree) => Object.values(tree).some(isDrifting));
      const isRewritten = patches.some((patch) => /^[-+]a top 0$/m.test(patch));
      // Where lines repeat, a shift can make a tree without a patch look just like one with it.
      const kind =
        !survives || isRewritten ? "none" : queue.drift === "above" && queue.repetitive ? "below" : queue.drift;
      const drifted = (text: string[]) =>
        kind === "none" || !isDrifting(text)
          ? text
          : kind === "above"
            ? [...Array<string>(7).fill("drift"), ...text]
            : [...text, "drift"];
      const filesOf = (tree: Tree) =>
        Object.fromEntries(Object.entries(tree).map(([name, text]) => [name, lines(...drifted(text))]));
      const onDisk = () =>
        Object.fromEntries(
          stamps(box)
            .map((stamp) => stamp.split(" ")[0])
            .map((name) => [name, box.read(name)]),
        );

      const start = trees[queue.applied % trees.length];
      fs.rmSync(box.dir, { recursive: true });
      box.write({ "./": "", ...filesOf(start) });

      const before = await apply(patches, { ...options, status: true });
      const states = before.patches.map(({ state }) => state).join(" ");
      assert.match(`${states} `, /^(applied )*(unapplied )*$/);
      const count = before.patches.filter(({ state }) => state === "applied").length;
      assert.deepEqual(filesOf(trees[count]), filesOf(start));
      assert.deepEqual(onDisk(), filesOf(start));

      assert.equal((await apply(patches, { ...options, skipApplied: true })).exitCode, 0);
      assert.deepEqual(onDisk(), filesOf(trees[patches.length]));

      const written = stamps(box);
      const again = await apply(patches, { ...options, skipApplied: true });
      assert.deepEqual(new Set(again.patches.map(({ outcome }) => outcome)), new Set(["skipped"]));
      assert.deepEqual(stamps(box), written);
    });
    await fc.assert(property, { seed, numRuns });
  });
});
