import assert from "node:assert/strict";
import { creation, deletion } from "../support/text";
import { oldToNew, Rig, type Setting } from "./rig";

/** For the settings that bear on few kinds of step. */
const SHORT_PATCH = oldToNew("edited") + creation("created");

const settings: Record<string, Setting> = {
  "in the work tree": {},
  "outside a repository": { outside: true },
  "with --index and the nodegit store": { args: ["--index"], env: { TSAPPLY_STORE: "nodegit" } },
  "with --index and the git store": { args: ["--index"], env: { TSAPPLY_STORE: "git" } },
  "with a split index whose shared part expires at once": {
    args: ["--index"],
    patch: SHORT_PATCH,
    config: { "core.splitIndex": "true", "splitIndex.sharedIndexExpire": "now", "splitIndex.maxPercentChange": "0" },
  },
  "with a required filter": {
    args: ["--index"],
    patch: SHORT_PATCH,
    attributes: "*ed filter=upper\n",
    config: {
      "filter.upper.clean": "cat /dev/stdin | tr A-Z a-z",
      "filter.upper.smudge": "cat /dev/stdin | tr a-z A-Z",
      "filter.upper.required": "true",
    },
  },
  "where a folder can't be renamed": {
    patch: deletion("to-link/deep/inner", "deep") + creation("to-link", "edited", "120000"),
    faults: { lowerLayer: "" },
  },
};

/** What a kill must leave even before recovery: whole files only, and until the commit all the old content. */
function assertNothingLost(rig: Rig, committed: boolean, step: string): void {
  const { files } = rig.state();
  for (const [name, content] of Object.entries(files)) {
    if (name.includes(".tsapply-") || content === "empty folder") continue;
    assert.ok([rig.old.files[name], rig.new.files[name]].includes(content), `${name} is damaged at ${step}`);
  }
  for (const content of Object.values((committed ? rig.new : rig.old).files)) {
    assert.ok(Object.values(files).includes(content), `${content} is gone at ${step}`);
  }
}

async function assertRecovers(rig: Rig, committed: boolean, step: string): Promise<void> {
  const { status, stderr } = await rig.recover();
  assert.equal(status, 0, `${step}: ${stderr}`);
  assert.doesNotMatch(stderr, committed ? /Restored/ : /Finished/, step);
  assert.deepEqual({ step, ...rig.state() }, { step, ...(committed ? rig.new : rig.old) });
  rig.assertSound(committed, step);
  if (committed) rig.reset();
}

describe("a run that goes wrong at any step", () => {
  for (const [title, setting] of Object.entries(settings)) {
    describe(title, () => {
      it("puts everything back if the step fails, unless it had committed", async () => {
        const rig = new Rig(setting);
        const steps = rig.steps();
        for (const [number, step] of steps.entries()) {
          const { status, stderr } = rig.run({ [number]: "ENOSPC" });
          // There is a way round a hard link that can't be made.
          if (number > rig.commitStep(steps) || step.startsWith("link")) {
            assert.equal(status, 0, `${step}: ${stderr}`);
            if (!stderr.includes("--recover")) assert.deepEqual(rig.state(), rig.new, step);
            await assertRecovers(rig, true, step);
          } else {
            assert.match(stderr, /^(error|fatal): .+: No space left on device\n$/, step);
            assert.deepEqual({ step, status, ...rig.state() }, { step, status: 128, ...rig.old });
            rig.assertSound(false, step);
          }
        }
      });

      it("is recovered to the whole old state or the whole new one after a kill", async () => {
        const rig = new Rig(setting);
        const steps = rig.steps();
        for (const [number, step] of steps.entries()) {
          const committed = number > rig.commitStep(steps);
          rig.killAt(number);
          assertNothingLost(rig, committed, step);
          await assertRecovers(rig, committed, step);
        }
      });
    });
  }

  describe("and then again", () => {
    const setting = settings["with --index and the git store"];

    for (const committed of [false, true]) {
      it(`survives a kill at each step of --recover, ${committed ? "after" : "before"} the commit`, async () => {
        const rig = new Rig(setting);
        const fatalStep = rig.commitStep() + Number(committed);
        rig.killAt(fatalStep);
        const { steps } = rig.run({}, ["--recover"]);
        assert.ok(steps.length > 5);
        rig.reset();
        for (const [number, step] of steps.entries()) {
          rig.killAt(fatalStep);
          assert.equal(rig.run({ [number]: "SIGKILL" }, ["--recover"]).signal, "SIGKILL");
          await assertRecovers(rig, committed, step);
        }
      });
    }

    it("is not taken for committed when it is killed at the end of putting everything back", async () => {
      const rig = new Rig(setting);
      const failure = { [rig.commitStep()]: "EIO" };
      const last = rig.run(failure).steps.findLastIndex((step) => step.endsWith(".journal"));
      assert.equal(rig.run({ ...failure, [last]: "SIGKILL" }).signal, "SIGKILL");
      await assertRecovers(rig, false, "removing the journal");
    });

    it("names --recover if it can't put everything back", async () => {
      const rig = new Rig(setting);
      const { status, stderr } = rig.run({ [rig.commitStep()]: "EIO", unlink: "EIO" });
      assert.equal(status, 128);
      assert.match(stderr, /unable to put everything back: Input\/output error; run 'git tsapply --recover'/);
      await assertRecovers(rig, false, "undoing");
    });
  });

  it("is recovered on a file system without hard links", async () => {
    const rig = new Rig(settings["with --index and the git store"]);
    const steps = rig.steps({ link: "EPERM" });
    const replaces = steps.findIndex((step) => /^rename \S+\.new edited$/.test(step));
    rig.run({ link: "EPERM", [replaces]: "SIGKILL" });
    assertNothingLost(rig, false, steps[replaces]);
    await assertRecovers(rig, false, steps[replaces]);

    const fillsLock = steps.findIndex((step) => /^open .*index\.lock/.test(step)) + 1;
    assert.equal(rig.run({ link: "EPERM", [fillsLock]: "ENOSPC" }).status, 128);
    assert.deepEqual(rig.state(), rig.old);
  });
});
