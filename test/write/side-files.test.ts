import assert from "node:assert/strict";
import fs from "node:fs";
import { type Files, repository, type Sandbox, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { bundle, type Faults, recoverIn, runWithFaults } from "./rig";

const program = bundle("write-side-files.ts");

function write(box: Sandbox, sideFiles: Record<string, string | null>, faults: Faults = {}) {
  box.write({ "../home/write.cjs": program });
  return runWithFaults(box, ["../home/write.cjs", JSON.stringify(sideFiles)], faults);
}

describe("side files", () => {
  const before: Files = {
    a: "old\n",
    "../patches/1.patch": { content: "one\n", mode: 0o664 },
    "../patches/series": { content: "series\n", mode: 0o444 },
    "../patches/gone": "gone\n",
    "linked.patch": { link: "../patches/1.patch" },
    folder: { link: "../patches" },
    ".tsapply-queue": null,
  };
  const changes = {
    "linked.patch": "ONE\n",
    "folder/series": "SERIES\n",
    "folder/gone": null,
    ".tsapply-queue": "Q\n",
  };
  const links = { "linked.patch": "link ../patches/1.patch", folder: "link ../patches" };
  const after = {
    ...links,
    a: "644 new\n",
    "../patches/1.patch": "664 ONE\n",
    "../patches/series": "444 SERIES\n",
    ".tsapply-queue": "600 Q\n",
  };

  it("are written outside the tree and through links, with their permissions", () => {
    const box = sandbox().write(before);
    assert.equal(write(box, changes).stderr, "");
    assert.deepEqual(snapshot(box).files, after);
  });

  for (const fault of ["ENOSPC", "SIGKILL"]) {
    it(`are all old or all new after ${fault} at any step`, async () => {
      const box = sandbox().write(before);
      const old = snapshot(box).files;
      const { steps } = write(box, changes);
      const commit = steps.findLastIndex((step) => step.startsWith("writeFile"));
      for (const [number, step] of steps.entries()) {
        write(box.write(before), changes, { [number]: fault });
        assert.equal((await recoverIn(box)).status, 0, step);
        const isDone = number > commit || (fault === "ENOSPC" && step.startsWith("link"));
        assert.deepEqual(snapshot(box).files, isDone ? after : old, step);
      }
    });
  }

  it("include a record in the git folder, whose removal a recovery takes back", async () => {
    const box = repository({ a: "old\n" });
    const record = ".git/.tsapply-queue";
    write(box, { [record]: "Q\n" });
    const { steps } = write(box, { [record]: null });
    assert.deepEqual(snapshot(box).strays, []);
    write(box, { [record]: "Q\n" });
    write(box, { [record]: null }, { [steps.findLastIndex((step) => step.startsWith("writeFile"))]: "SIGKILL" });
    assert.equal(fs.existsSync(box.path(record)), false);
    assert.equal((await recoverIn(box)).status, 0);
    assert.deepEqual([box.read(record), snapshot(box).strays], ["Q\n", [record]]);
  });

  it("replace a link in the record's place, and never follow it", () => {
    const box = sandbox().write({ "../mine": "mine\n", ".tsapply-queue": { link: "../mine" } });
    write(box, { ".tsapply-queue": "Q\n" });
    assert.deepEqual(snapshot(box).files, { "../mine": "644 mine\n", ".tsapply-queue": "600 Q\n", a: "644 new\n" });
  });

  for (const [path, message] of Object.entries({
    "./a": /a patch changes it too/,
    folder: /not an ordinary file/,
    "missing/p": /No such file or directory/,
  })) {
    it(`can't be ${path}, and then nothing changes`, () => {
      const box = sandbox().write(before);
      const old = snapshot(box);
      const { status, stderr } = write(box, { ...changes, [path]: "x" });
      assert.match(stderr, message);
      assert.deepEqual([status, snapshot(box)], [128, old]);
    });
  }
});
