import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { binFolder, type Sandbox } from "../support/sandbox";
import { readTree } from "../support/snapshot";
import { creation } from "../support/text";
import { recoverIn, runWithFaults } from "../write/rig";
import { change, exits, F, filesOf, G, save, setSeries, SYNC, text, TREES } from "./support";

const stateOf = (box: Sandbox) => Object.entries(readTree(box).files).filter(([name]) => name !== ".tsapply-sync");

/**
 * Kills the call, and fills the disk, at each of its steps. The files must then be all old or all new, and the record
 * must agree with them: the call can be made again, and `--sync -R` leaves only the user's edit.
 */
async function survivesEveryStep(prepare: () => Promise<Sandbox>, args: string[], left: Record<string, string>) {
  const command = [`${binFolder}/git-tsapply`, ...args];
  const first = await prepare();
  const old = stateOf(first);
  const { status, steps } = runWithFaults(first, command, {});
  const finished = stateOf(first);
  assert.deepEqual([status, isDeepStrictEqual(old, finished)], [0, false]);

  for (const [number, step] of steps.entries()) {
    for (const fault of /^(open|writeFile|rename)/.test(step) ? ["SIGKILL", "ENOSPC"] : ["SIGKILL"]) {
      const box = await prepare();
      const ended = runWithFaults(box, command, { [number]: fault });
      assert.equal(ended.signal, fault === "SIGKILL" ? fault : null, step);
      assert.equal((await recoverIn(box)).status, 0, step);
      const isFinished = fault === "SIGKILL" ? isDeepStrictEqual(stateOf(box), finished) : ended.status === 0;
      assert.deepEqual([fault, step, stateOf(box)], [fault, step, isFinished ? finished : old]);
      assert.doesNotMatch(await exits(box, 0, args), /warning/, step);
      assert.deepEqual([step, stateOf(box)], [step, finished]);
      await exits(box, 0, [...SYNC, "-R"]);
      assert.deepEqual([step, filesOf(box)], [step, filesOf(TREES.plain(left))]);
    }
  }
}

describe("a run that is killed, or fails, at any step", () => {
  async function edited(): Promise<Sandbox> {
    const box = setSeries(TREES.plain(), { a: change(F, { 5: "five" }), b: creation("pkg/old/n") });
    await exits(box, 0, SYNC);
    return box.write({ [F]: text({ 5: "five", 28: "mine" }) });
  }

  it("loses nothing under --sync", () =>
    survivesEveryStep(
      async () => setSeries(await edited(), { a: change(F, { 5: "other" }), c: creation("pkg/new/n") }),
      SYNC,
      {
        [F]: text({ 28: "mine" }),
        [G]: text(),
      },
    ));

  it("loses nothing under --save", () => survivesEveryStep(edited, save("c"), { [F]: text(), [G]: text() }));
});
