import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { binFolder, repository, type Sandbox, sandbox } from "../support/sandbox";
import { readTree } from "../support/snapshot";
import { numbered } from "../support/text";
import { recoverIn, runWithFaults } from "../write/rig";
import { exits, patchesFor, series } from "./in-process";

const base = { f: numbered(9), g: numbered(9) };
const upstream = { f: numbered(9, { 5: "upstream" }), g: `top\n${base.g}` };
const changes = [{ g: numbered(9, { 5: "five" }) }, { f: numbered(9, { 5: "ours" }) }, { last: "last\n" }];

function stateOf(box: Sandbox, inRepository: boolean) {
  const { files, strays } = readTree(box);
  // A kill while mails are decoded leaves their scratch folder in TMPDIR, which no journal knows of.
  const inTree = strays.filter((name) => !name.startsWith("../tmp/"));
  return {
    files,
    strays: inTree,
    git: inRepository ? box.git("log", "--format=%H") + box.git("ls-files", "--stage") : "",
  };
}

/** Kills the call at each of its steps. `--recover`, and then the same call if it was undone, must end as if unharmed. */
async function survivesEveryKill(box: Sandbox, args: string[], inRepository: boolean): Promise<void> {
  const command = [`${binFolder}/git-tsapply`, ...args];
  box.must("cp", ["-a", box.dir, box.path("../home/saved")]);
  const reset = () => {
    box.must("sh", ["-c", "cd ..; rm -rf work; cp -a home/saved work"]);
    if (inRepository) box.run("git", ["update-index", "-q", "--unmerged", "--refresh"]);
  };
  const old = stateOf(box, inRepository);
  const { status, steps } = runWithFaults(box, command, {});
  const finished = stateOf(box, inRepository);
  assert.notDeepEqual(finished, old);

  for (const [number, step] of steps.entries()) {
    reset();
    assert.equal(runWithFaults(box, command, { [number]: "SIGKILL" }).signal, "SIGKILL", step);
    assert.equal((await recoverIn(box)).status, 0, step);
    const state = stateOf(box, inRepository);
    if (isDeepStrictEqual(state, finished)) continue;
    // Commits are made one by one, and so may be anywhere between.
    if (!inRepository) assert.deepEqual({ step, ...state }, { step, ...old });
    await exits(box, status!, args);
    assert.deepEqual({ step, ...stateOf(box, inRepository) }, { step, ...finished });
  }
}

describe("a queue that is killed at any step", () => {
  const start = [...series, "--merge", "--refresh"];

  it("recovers from --refresh", () =>
    survivesEveryKill(sandbox().write({ ...upstream, ...patchesFor(base, changes) }), start, false));

  for (const way of ["--continue", "--drop", "--abort"]) {
    it(`recovers from ${way}`, async () => {
      const box = sandbox().write({ ...upstream, ...patchesFor(base, changes) });
      await exits(box, 1, start);
      await survivesEveryKill(box.write({ f: numbered(9, { 5: "resolved" }) }), [way], false);
    });
  }

  for (const way of ["--continue", "--abort"]) {
    it(`recovers from ${way} under --commit`, async () => {
      const box = repository(base).commit({ ...upstream, ...patchesFor(base, changes) });
      await exits(box, 1, [...series, "--commit", "-3"]);
      await survivesEveryKill(box.write({ f: numbered(9, { 5: "resolved" }) }), [way], true);
    });
  }
});
