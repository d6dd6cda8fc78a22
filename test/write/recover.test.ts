import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { type Files, repository, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, lines } from "../support/text";
import { oldToNew, PATCH, Rig } from "./rig";

/** No process has this id. */
const DEAD = ".tsapply-0-0-a";

function killedBeforeCommit(args: string[] = []): Rig {
  const rig = new Rig({ args });
  rig.killAt(rig.commitStep());
  return rig;
}

describe("--recover", () => {
  it("exits 0 with nothing to do", () => {
    for (const box of [repository(), sandbox()]) {
      assert.deepEqual(box.tsapply(["--recover"]), { status: 0, stdout: "", stderr: "" });
    }
  });

  it("is named by the next run that would write, and by no other", () => {
    const { box } = killedBeforeCommit(["--index"]);
    const before = snapshot(box);
    const input = creation("other");
    for (const args of [[], ["--index"], ["--cached"], ["--reject"]]) {
      const { status, stderr } = box.tsapply(args, { input });
      assert.equal(status, 128);
      assert.match(stderr, /^fatal: .*run 'git tsapply --recover' first\n$/);
    }
    for (const option of ["--check", "--stat"]) assert.equal(box.tsapply([option], { input }).status, 0);
    assert.deepEqual(snapshot(box), before);
  });

  it("works from a subfolder, and after the repository was moved", () => {
    const { box, old } = killedBeforeCommit(["--index"]);
    fs.renameSync(box.dir, box.path("../moved"));
    assert.equal(box.tsapply(["--recover"], { cwd: "../moved/made" }).status, 0);
    fs.renameSync(box.path("../moved"), box.dir);
    const { files, index, strays } = snapshot(box);
    assert.deepEqual([files, index, strays], [old.files, old.index, []]);
  });

  describe("keeps both versions", () => {
    const edits: Record<string, [edit: Files, mine: string, earlier: string | undefined]> = {
      "of a file that was edited since": [{ edited: "NEW\n" }, "edited", "644 old\n"],
      "of a deleted file that was made again": [{ "emptied/deleted": "NEW\n" }, "emptied/deleted", "644 deleted\n"],
      "of a created file that was edited since": [{ "made/after": "NEW\n" }, "made/after", undefined],
      "of a file whose place a folder still has": [{ "to-folder/mine": "NEW\n" }, "to-folder", "644 a file\n"],
    };
    for (const [title, [edit, name, earlier]] of Object.entries(edits)) {
      it(title, () => {
        const { box } = killedBeforeCommit();
        const { status, stderr } = box.write(edit).tsapply(["--recover"]);
        assert.equal(status, 1);
        assert.match(stderr, new RegExp(`'${name}' was changed since`));
        const { files, strays } = snapshot(box);
        const keptAs = /earlier content is in '(.*)'/.exec(stderr)?.[1] ?? "";
        assert.deepEqual([files[Object.keys(edit)[0]], files[keptAs], strays], ["644 NEW\n", earlier, []]);
      });
    }

    it("and still says so after it was killed itself", () => {
      const rig = killedBeforeCommit();
      rig.box.write({ edited: "mine\n" });
      assert.equal(rig.run({ rmdir: "SIGKILL" }, ["--recover"]).signal, "SIGKILL");
      const { status, stderr } = rig.box.tsapply(["--recover"]);
      assert.equal(status, 1);
      assert.equal(rig.box.read(/'edited' was changed.* is in '(.*)'/.exec(stderr)![1]), "old\n");
    });

    it("of a file with the longest of names", () => {
      const rig = new Rig();
      const name = "n".repeat(255);
      const apply = (faults = {}) => (rig.box.write({ [name]: "old\n" }), rig.run(faults, [], oldToNew(name)));
      apply({ [rig.commitStep(apply().steps)]: "SIGKILL" });
      const { stderr } = rig.box.write({ [name]: "mine\n" }).tsapply(["--recover"]);
      assert.deepEqual([rig.box.read(name), rig.box.read(/is in '(.*)'/.exec(stderr)![1])], ["mine\n", "old\n"]);
    });
  });

  it("leaves a live run alone", () => {
    const rig = new Rig({ args: ["--index"] });
    const { status } = rig.run({
      [rig.commitStep()]: "sh git tsapply --recover 2>../home/said; echo $? >>../home/said",
    });
    assert.match(rig.box.read("../home/said"), /^error: process \d+ is still running here, and was left alone\n1\n$/);
    assert.deepEqual([status, rig.state()], [0, rig.new]);
  });

  it("is not misled by a process that has the dead run's number", function () {
    if (!fs.existsSync("/proc/self/stat")) this.skip();
    const box = repository().write({ [`.git/.tsapply-${process.pid}-1-a.journal`]: "" });
    assert.deepEqual([box.tsapply(["--recover"]).status, snapshot(box).strays], [0, []]);
  });

  it("never removes another's index.lock", () => {
    const { box, old } = killedBeforeCommit(["--index"]);
    box.write({ ".git/index.lock": box.read(".git/index.lock").replace(/.\n/, "_\n") });
    assert.equal(box.tsapply(["--recover"]).status, 0);
    const { files, strays } = snapshot(box);
    assert.deepEqual([files, strays], [old.files, [".git/index.lock"]]);
  });

  it("leaves a tree to which the patch applies", () => {
    const rig = killedBeforeCommit(["--index"]);
    rig.box.must("git", ["tsapply", "--recover"]);
    rig.box.must("git", ["tsapply", "--index"], { input: PATCH });
    assert.deepEqual(rig.state(), rig.new);
  });

  describe("reads a version 1 journal", () => {
    const leftovers = {
      [`.git/${DEAD}.journal`]: fs.readFileSync(path.join(__dirname, "fixtures/version-1.journal")),
      ".git/index.lock": "git-tsapply 0-0-a\n",
      [`${DEAD}-0.old`]: "deleted\n",
      [`d/${DEAD}-1.old`]: "old\n",
      "d/caf\xe9": "new\n",
      "made/created": "new\n",
    };
    for (const [title, draft, files] of [
      ["to undo it", "draft", { deleted: "644 deleted\n", "d/caf\xe9": "644 old\n" }],
      ["to finish it", null, { "d/caf\xe9": "644 new\n", "made/created": "644 new\n" }],
    ] as const) {
      it(title, () => {
        const box = repository().write({ ...leftovers, [`.git/${DEAD}.index`]: draft });
        assert.equal(box.tsapply(["--recover"]).status, 0);
        assert.deepEqual(snapshot(box), { files, index: [], unstaged: [], strays: [] });
      });
    }
  });

  describe("refuses a journal", () => {
    const journal = (layout: object, header = {}, state = "staged") =>
      lines(
        ...[
          { journal: "git-tsapply", version: 1, root: ".", ...header },
          { steps: [], folders: [], prune: [], ...layout },
          { state },
        ].map((record) => JSON.stringify(record)),
      );
    const restoring = (target: string, holder = "", side?: true) => ({
      steps: [{ path: target, holder, old: "file", side }],
    });
    const journals: Record<string, (outside: string) => Files[string]> = {
      "with a path above the tree": () => journal(restoring("../outside/planted")),
      "with an absolute path": (outside) => journal(restoring(`${outside}/planted`)),
      "with a path in .git": () => journal(restoring(".git/planted")),
      "with a path through a link": () => journal(restoring("link/planted")),
      "that takes a file from outside": () => journal(restoring("taken", "../outside")),
      "that takes a file through a link": () =>
        journal({ steps: [...restoring("link/taken", "link").steps, { path: "link", holder: "" }] }),
      "that removes a folder outside": () => journal({ prune: ["../outside/empty"] }, {}, "committed"),
      "that removes a folder through a link": () => journal({ folders: ["link/empty"] }),
      "that takes a side file from another folder": () => journal(restoring("../outside/planted", "", true)),
      "that makes .git of a side file": () => journal(restoring("d/.git", "d", true)),
      "with an endless path": () => journal(restoring(`${"d/".repeat(100_000)}x`)),
      "for another tree": () => journal(restoring("planted"), { root: "../outside" }),
      "of a later version": () => journal({}, { version: 2 }),
      "that is no JSON": () => "text\n",
      "that is a link": () => ({ link: "link/journal" }),
    };
    for (const [title, content] of Object.entries(journals)) {
      it(title, () => {
        const box = repository({ link: { link: "../outside" } });
        box.write({ [`${DEAD}-0.old`]: "x", [`../outside/${DEAD}-0.old`]: "y", "../outside/empty/": "" });
        box.write({ "../outside/journal": journal({}), [`${DEAD}.journal`]: content(box.path("../outside")) });
        const before = snapshot(box);
        const { status, stderr } = box.tsapply(["--recover"]);
        assert.match(stderr, /^fatal: refusing the journal/);
        assert.deepEqual([status, snapshot(box)], [128, before]);
      });
    }

    it("any side file that has none of the run's files beside it", () => {
      const step = { path: "../outside/known", holder: "../outside", side: true, new: { size: 4, crc32: 873091272 } };
      const steps = [step, { ...step, old: "file" }];
      const box = sandbox().write({ "../outside/known": "new\n", [`${DEAD}-0.made`]: "", [`${DEAD}-1.old`]: "x" });
      assert.equal(box.write({ [`${DEAD}.journal`]: journal({ steps }) }).tsapply(["--recover"]).status, 0);
      assert.equal(box.read("../outside/known"), "new\n");
    });

    it("the use of a link that its own recovery brings back", () => {
      const steps = [...restoring("link/planted").steps, { path: "link", holder: "", old: "link" }];
      const box = sandbox().write({
        "../outside/": "",
        [`${DEAD}-0.old`]: "x",
        [`${DEAD}-1.old`]: { link: "../outside" },
      });
      assert.equal(box.write({ [`${DEAD}.journal`]: journal({ steps }) }).tsapply(["--recover"]).status, 1);
      assert.equal(snapshot(box).files["../outside"], "empty folder");
    });
  });
});
