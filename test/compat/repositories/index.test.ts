import assert from "node:assert/strict";
import fs from "node:fs";
import {
  assertSameAsGit,
  forEachStore,
  outcomeOf,
  sameAsGit,
  sameAsGitInEachStore,
  type Scenario,
} from "../../support/oracle";
import { executable, type Sandbox, utf8 } from "../../support/sandbox";
import { readIndex } from "../../support/snapshot";
import { creation, deletion, modeChange, move, numbered } from "../../support/text";
import { afterGit, clashing, everyKind, oneEdit, replacement, unmerge } from "../fixtures";

const cached = ["--cached"];
const skipped = { setup: afterGit("update-index --skip-worktree f") };
const intended = { dirty: { n: "old\n" }, setup: afterGit("add -N n") };

describe("the index", () => {
  sameAsGitInEachStore(
    {
      "--index with every kind of change": everyKind,
      "--index in reverse": { ...everyKind, drift: everyKind.change, args: ["--index", "-R"] },
      "--index --check": { ...everyKind, args: ["--index", "--check"] },
      "--index with odd names": { change: { [utf8("é/日")]: "1\n", "a\nb": "2\n", ":(x)*": executable("3\n") } },
      "--index on staged content": { setup: (box) => void box.stage({ f: `top\n${numbered(12)}` }) },
      "--index restores a file that is missing from disk": { dirty: { f: null } },
      "--index refuses a modified file": { dirty: { f: numbered(13) }, status: 1 },
      "--index refuses a file that was only touched": { dirty: oneEdit.files, status: 1 },
      "--index refuses a changed mode": { setup: (box) => fs.chmodSync(box.path("f"), 0o755), status: 1 },
      "--index refuses an untracked file": { dirty: { u: "old\n" }, patch: replacement("u"), status: 1 },
      "--index does not create over an untracked file": { dirty: { u: "x\n" }, patch: creation("u"), status: 1 },
      "--index does not create over an entry": { dirty: { f: null }, patch: creation("f"), status: 1 },
      "--index changes nothing on a misfit": { ...everyKind, drift: { pointer: { link: "x" } }, status: 1 },
      "--cached with every kind of change": { ...everyKind, args: cached },
      "--cached ignores the work tree": { dirty: clashing, args: cached },
      "--cached on a misfit": { drift: clashing, dirty: oneEdit.files, args: cached, status: 1 },
      "--cached wins over --index": { args: ["--cached", "--index"] },
      "-N gives way to --index": { patch: creation("n"), args: ["-N", "--index"] },
      "-N in a new repository": { files: {}, patch: creation("d/n") + creation("x", "run", "100755"), args: ["-N"] },
      "a skip-worktree entry with --index": skipped,
      "a skip-worktree entry with --cached": { ...skipped, dirty: { f: null }, args: cached },
      "an assume-unchanged entry that has changed": {
        dirty: clashing,
        setup: afterGit("update-index --assume-unchanged f"),
        status: 1,
      },
      "a creation over an intent-to-add entry with --cached": { ...intended, patch: creation("n"), args: cached },
      "a creation over an intent-to-add entry with --index": { ...intended, patch: creation("n"), status: 1 },
      "an edit of an intent-to-add entry": { ...intended, patch: replacement("n"), status: 1 },
      "an edit of an unmerged path": { setup: (box) => unmerge(box, "f"), status: 1 },
      "a creation over an unmerged path": { setup: (box) => unmerge(box, "n"), patch: creation("n") },
    },
    { ...oneEdit, args: ["--index"] },
  );

  forEachStore((env) => {
    const unwritable: Record<string, Scenario> = {
      "a held lock": { dirty: { ".git/index.lock": "" }, args: ["--index"] },
      "a file under an entry": { patch: creation("f/g"), args: cached },
    };
    for (const [title, row] of Object.entries(unwritable)) {
      it(`${title} is fatal, and changes nothing`, () => {
        const scenario = { ...oneEdit, ...row, env };
        const [actual, expected] = [outcomeOf(scenario), outcomeOf(scenario, "apply")];
        assert.equal(actual.status, 128);
        assert.match(actual.stderr, /Unable to create '.*index.lock': File exists|f\/g/);
        assert.deepEqual({ ...actual, stderr: "" }, { ...expected, stderr: "" });
      });
    }

    const formats: Record<string, string[]> = {
      "version 2": ["update-index --index-version 2"],
      "version 3": ["update-index --skip-worktree flagged", "update-index --assume-unchanged other", "add -N n"],
      "version 4": ["update-index --index-version 4"],
      "feature.manyFiles": ["config feature.manyFiles true", "update-index --index-version 4", "status"],
    };
    for (const [title, commands] of Object.entries(formats)) {
      it(`${title} is kept, with all the data of untouched entries`, () => {
        const untouched = (box: Sandbox) => box.git("ls-files", "--stage", "--debug", "other", "flagged", "n", "u");
        let before = "";
        assertSameAsGit({
          files: { "d/a": "old\n", "d/b": "old\n", other: "1\n", flagged: "2\n" },
          dirty: { n: "3\n" },
          patch: replacement("d/a") + deletion("d/b") + creation("d/c"),
          args: ["--index"],
          env,
          setup(box) {
            afterGit(...commands)(box);
            unmerge(box, "u");
            before = untouched(box);
          },
          inspect(box) {
            assert.equal(untouched(box), before);
            const version = box.read(".git/index").charCodeAt(7);
            box.git("rm", "--quiet", "--cached", "u");
            return [
              version,
              box.git("write-tree"),
              box.git("status", "--porcelain=v2"),
              box.git("fsck", "--no-dangling"),
            ];
          },
        });
      });
    }

    describe("--build-fake-ancestor", () => {
      const fake: Scenario = {
        ...oneEdit,
        args: ["--build-fake-ancestor=../fake"],
        env,
        inspect: (box) => readIndex(box, { env: { GIT_INDEX_FILE: box.path("../fake") } }),
      };
      sameAsGit(
        {
          "lists the old blobs, and applies nothing": { ...everyKind, drift: { edited: "other\n" } },
          "takes a mode change and a pure rename from the index": {
            patch: modeChange("f") + move("rename", "other", "o"),
          },
          "with -R and --apply": { drift: oneEdit.change, args: ["--build-fake-ancestor", "../fake", "-R", "--apply"] },
          "needs blob ids": { patch: replacement("f"), status: 128 },
          "needs an entry for a mode change": { patch: modeChange("none"), status: 128 },
        },
        fake,
      );
    });
  });
});
