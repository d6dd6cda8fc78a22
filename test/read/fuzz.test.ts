/** A short, seeded run of the fuzzer in scripts/fuzz/. */
import assert from "node:assert/strict";
import { Arena } from "../../scripts/fuzz/arena";
import { type Case, drawCase } from "../../scripts/fuzz/cases";
import { Random } from "../../scripts/fuzz/random";
import { type Outcome, trial, trialInMemory } from "../../scripts/fuzz/trial";
import { generation } from "../support/damage-run";
import { sandbox } from "../support/sandbox";

describe("fuzzed inputs", () => {
  const ways: Record<string, [runs: number, (arena: Arena, each: Case) => Promise<Outcome>]> = {
    "are read and planned without an exception": [400, (_arena, each) => trialInMemory(each)],
    "give no stack trace, and change nothing outside the tree": [40, trial],
  };
  for (const [title, [runs, attempt]] of Object.entries(ways)) {
    const { numRuns, seed, timeout } = generation(runs);
    it(title, async () => {
      const arena = new Arena(sandbox().dir);
      const statuses = new Set<number>();
      for (let number = 0; number < numRuns; number++) {
        // The git store needs no addon.
        const each = { ...drawCase(arena.patches, new Random(`${seed} ${number}`)), store: "git" };
        const { status, faults } = await attempt(arena, each);
        assert.deepEqual(faults, [], `case ${number}: ${each.args.join(" ")}`);
        statuses.add(status);
      }
      assert.ok(statuses.has(0) && statuses.size > 1, "some inputs must apply, and some must not");
    }).timeout(timeout);
  }
});
