import assert from "node:assert/strict";
import fs from "node:fs";
import { outcomeOf, sameAsGit, type Scenario } from "../../support/oracle";
import { executable } from "../../support/sandbox";
import { creation, deletion, modeChange, move } from "../../support/text";
import { dropRepository, everyKind, replacement } from "../fixtures";

function underUmask(mask: string): Scenario {
  return {
    patch: creation("d/plain") + creation("d/script", "run", "100755"),
    launch: (box, command, run) => box.run("sh", ["-c", `umask ${mask}; exec git "$@"`, "sh", ...command], run),
    inspect: (box) => fs.statSync(box.path("d")).mode,
  };
}

describe("the work tree", () => {
  sameAsGit({
    "outside a repository": { ...everyKind, setup: dropRepository },
    "-N outside a repository": { init: false, patch: creation("a"), args: ["-N"] },
    "an untracked file is patched": { dirty: { a: "old\n" }, patch: replacement("a") },
    "the index is not consulted": { files: { a: "other\n" }, dirty: { a: "old\n" }, patch: replacement("a") },
    "emptied folders are removed": { files: { "a/b/c/f": "old\n", "a/g": "x\n" }, patch: deletion("a/b/c/f") },
    "a rename removes the folder it empties": { files: { "a/f": "old\n" }, patch: move("rename", "a/f", "b/f") },
    "a folder with an untracked file stays": {
      files: { "a/f": "old\n" },
      dirty: { "a/u": "" },
      patch: deletion("a/f"),
    },
    "the current folder stays": { files: { "a/b/f": "old\n" }, patch: deletion("a/b/f"), cwd: "a" },
    "a file replaces an empty folder": { dirty: { "a/": "" }, patch: creation("a") },
    "new files follow a strict umask": underUmask("077"),
    "new files follow a loose umask": underUmask("002"),
    "new files ignore core.sharedRepository": { ...underUmask("022"), config: { "core.sharedRepository": "0666" } },
    "an edited file is made anew": { dirty: { a: { content: "old\n", mode: 0o444 } }, patch: replacement("a") },
    "an edit keeps the execute bit": { dirty: { a: executable("old\n") }, patch: replacement("a") },
    "a hard link keeps the old content": {
      dirty: { a: "old\n" },
      setup: (box) => fs.linkSync(box.path("a"), box.path("b")),
      patch: replacement("a"),
    },
  });

  describe("with core.symlinks=false", () => {
    const checkedOut: Scenario = {
      files: { l: { link: "old" } },
      change: { l: { link: "new" } },
      setup: (box) => void box.config({ "core.symlinks": "false" }).write({ l: null }).git("checkout", "l"),
    };
    sameAsGit({
      "a link is created as a file": { config: { "core.symlinks": "false" }, patch: creation("l", "x", "120000") },
      "a link is edited with --index": { ...checkedOut, args: ["--index"] },
      "a link is not recognised without --index": { ...checkedOut, status: 1 },
    });
  });

  sameAsGit(
    {
      "a mode change with core.fileMode=false": { config: { "core.fileMode": "false" }, patch: modeChange("a") },
      "core.ignoreCase and a rename that changes case": { patch: move("rename", "a", "A") },
      "core.ignoreCase and a creation in another case": { patch: creation("A") },
      "core.ignoreCase and an edit in another case": { patch: replacement("A"), status: 1 },
    },
    { files: { a: "old\n" }, config: { "core.ignoreCase": "true" }, args: ["--index"] },
  );

  describe("a write that fails", () => {
    const obstacles = { "a folder in the way": { "x/y/z": "kept\n" }, "a file in place of a folder": { x: "kept\n" } };
    for (const [title, dirty] of Object.entries(obstacles)) {
      it(`exits as git does, but changes nothing: ${title}`, () => {
        const scenario = { files: { a: "old\n" }, dirty, patch: replacement("a") + creation("x/y") };
        const { status, files } = outcomeOf(scenario);
        assert.notEqual(status, 0);
        assert.equal(status, outcomeOf(scenario, "apply").status);
        assert.deepEqual(files, outcomeOf({ ...scenario, args: ["--stat"] }, "apply").files);
      });
    }
  });
});
