/**
 * Where git 2.55 differs from older versions, these tests state the result. When the git on PATH is 2.55, it must give
 * that result too.
 */
import assert from "node:assert/strict";
import fs from "node:fs";
import { forEachStore, outcomeOf, sameAsGit } from "../support/oracle";
import { gitIsTarget } from "../support/requirements";
import { executable } from "../support/sandbox";
import { creation, deletion, edit, lines, modeChange, noNewline, numbered } from "../support/text";
import { afterGit, clashing, nearby, oneEdit, replacement } from "./fixtures";
import { asInTarget } from "./stated";

const refusal = (...messages: string[]) => ({ status: 128, stderr: lines(...messages) });
const withIndexLine = (mode: string) => replacement("x").replace("---", `index 3367afd..3e75765 ${mode}\n---`);

describe("git 2.55", () => {
  forEachStore((env) => {
    const resolved = (line: string) => ({
      stderr: "Applied patch to 'f' cleanly.\n",
      files: { f: `644 ${numbered(12, { 2: "kept", 6: line })}` },
      index: ["100644 0\tf", "100644 0\tother"],
      unstaged: [],
    });
    asInTarget(
      {
        "--ours": { args: ["-3", "--ours"], gives: resolved("ours") },
        "--theirs": { args: ["-3", "--theirs"], gives: resolved("patched") },
        "--union": { args: ["--union", "-3"], gives: resolved("ours\npatched") },
        "-N keeps the index, and marks only created files": {
          patch: replacement("other", "untouched") + creation("n"),
          args: ["-N"],
          gives: {
            files: { n: "644 new\n", other: "644 new\n" },
            index: ["100644 0\tf", "100644 0\tn intent-to-add", "100644 0\tother"],
            unstaged: ["A\tn", "M\tother"],
          },
        },
        "-N gives a new submodule the id of the empty blob": {
          patch: creation("sub", `Subproject commit ${"1".repeat(40)}`, "160000"),
          args: ["-N"],
          inspect: (box) => box.git("ls-files", "--stage", "--abbrev=7", "sub"),
          adds: /the new commit of the submodule sub is left out/,
          gives: { inspected: "160000 e69de29 0\tsub\n" },
        },
        "core.fileMode=false takes the mode from the index": {
          config: { "core.fileMode": "false" },
          files: { x: "old\n" },
          drift: {},
          setup: afterGit("update-index --chmod=+x x"),
          patch: withIndexLine("100755"),
          args: ["--index"],
          gives: { index: ["100755 0\tx"], files: { x: "755 new\n" } },
        },
      },
      { ...oneEdit, drift: { f: clashing.f.replace("line 2", "kept") }, env },
    );
  });

  describe("options", () => {
    const needs3way = refusal("fatal: --ours, --theirs, and --union require --3way");
    const badCount = (text: string) => refusal(`fatal: option -p expects a non-negative integer, got '${text}'`);
    asInTarget(
      {
        "--ours without --3way": { args: ["--ours"], gives: needs3way },
        "--theirs without --3way": { args: ["--theirs", "--index"], gives: needs3way },
        "--union without --3way": { args: ["--union"], gives: needs3way },
        "-p1q": { args: ["-p1q"], gives: badCount("1q") },
        "-pX": { args: ["-pX"], gives: badCount("X") },
        "-p -1": { args: ["-p", "-1"], gives: badCount("-1") },
      },
      oneEdit,
    );

    const reduced = { stderr: "Context reduced to (1/1) to apply fragment at 5\n" };
    const misfit = { status: 1, stderr: lines("error: patch failed: f:3", "error: f: patch does not apply") };
    asInTarget(
      {
        "-C in hexadecimal": { args: ["-C0x1"], gives: reduced },
        "-C with a unit": { args: ["-C1k"], gives: misfit },
        "the largest -C": { args: ["-C4294967295"], gives: misfit },
      },
      { ...oneEdit, drift: nearby },
    );

    const notACount = "switch `C' expects a non-negative integer value with an optional k/m/g suffix";
    const usageErrors = {
      "--directory=../s": "unable to normalize directory: '../s'",
      "-Cx": notACount,
      "-C-1": notACount,
      "-C08": notACount,
      "-C5g": "value 5g for switch `C' not in range [0,4294967295]",
      "--u": "ambiguous option: u (could be --union or --unidiff-zero)",
    };
    for (const [option, reason] of Object.entries(usageErrors)) {
      it(`${option} is a usage error`, () => {
        for (const command of gitIsTarget() ? (["apply", "tsapply"] as const) : (["tsapply"] as const)) {
          const { status, stderr, files } = outcomeOf({ patch: creation("n"), args: [option] }, command);
          assert.deepEqual([status, stderr.split("\n")[0], files], [129, `error: ${reason}`, {}]);
        }
      });
    }

    for (const spelling of ["./s", "s//", "s/./", "s/z/.."]) {
      sameAsGit(
        { [`--directory=${spelling} means s`]: { args: ["-v", `--directory=${spelling}`] } },
        { patch: creation("n"), gitArgs: ["-v", "--directory=s"] },
      );
    }
  });

  describe("modes", () => {
    const mismatch = "warning: x has type 100755, expected 100644\n";
    const ignoringModes = { config: { "core.fileMode": "false" }, dirty: { x: executable("old\n") } };
    asInTarget(
      {
        "100664 is 100644": { patch: withIndexLine("100664"), gives: { files: { x: "644 new\n" } } },
        "a mode of 0 is a submodule's": {
          patch: modeChange("x", "0", "100755"),
          gives: { status: 1, stderr: "error: x: wrong type\n" },
        },
        "warnings show canonical modes": {
          patch: withIndexLine("100700"),
          gives: { stderr: "warning: x has type 100644, expected 100755\n" },
        },
        "--summary shows canonical modes": {
          patch: creation("n", "new", "100664") + modeChange("x", "100664", "100700"),
          args: ["--summary"],
          gives: { stdout: lines(" create mode 100644 n", " mode change 100644 => 100755 x") },
        },
        "core.fileMode=false ignores the execute bit of a tracked file": {
          ...ignoringModes,
          patch: withIndexLine("100644"),
          gives: { files: { x: "644 new\n" } },
        },
        "core.fileMode=false takes an untracked file's mode from the patch": {
          ...ignoringModes,
          files: {},
          dirty: { x: "old\n" },
          patch: withIndexLine("100755"),
          gives: { files: { x: "755 new\n" } },
        },
        "core.fileMode=false leaves --summary with no mode for a traditional deletion": {
          config: { "core.fileMode": "false" },
          patch: lines("--- a/x", "+++ /dev/null", "@@ -1 +0,0 @@", "-old"),
          args: ["--summary", "--apply"],
          gives: { stdout: " delete x\n" },
        },
        "-R brings a deleted executable back as one": {
          patch: deletion("n", "old", "100755"),
          args: ["-R"],
          gives: { files: { n: "755 old\n" } },
        },
        "-R warns of another mode, and keeps the file's": {
          files: { x: executable("new\n") },
          patch: withIndexLine("100644"),
          args: ["-R"],
          gives: { stderr: mismatch, files: { x: "755 old\n" } },
        },
      },
      { files: { x: "old\n" } },
    );
  });

  describe("core.whitespace=incomplete-line", () => {
    const report = (line: number, text: string) => lines(`<stdin>:${line}: no newline at the end of file.`, text);
    const warned = (line: number, text: string) => `${report(line, text)}warning: 1 line adds whitespace errors.\n`;
    const completing = edit("x", "@@ -1 +1 @@", "-old", noNewline, "+new");
    asInTarget(
      {
        "is off by default": { config: {}, gives: { files: { x: "644 new" } } },
        warns: { gives: { stderr: warned(6, "new"), files: { x: "644 new" } } },
        "may be abbreviated": { config: { "core.whitespace": "incomplete" }, gives: { stderr: warned(6, "new") } },
        "is an error": {
          args: ["--whitespace=error"],
          gives: { status: 128, stderr: `${report(6, "new")}error: 1 line adds whitespace errors.\n` },
        },
        "is fixed": { args: ["--whitespace=fix", "-q"], gives: { files: { x: "644 new\n" } } },
        "spares removed lines": { files: { x: "old" }, patch: completing },
        "spares context": { files: { x: "old" }, patch: edit("x", "@@ -1 +1,2 @@", "+top", " old", noNewline) },
        "reports context when it is fixing": {
          files: { x: "old" },
          patch: edit("x", "@@ -1 +1,2 @@", "+top", " old", noNewline),
          args: ["--whitespace=fix"],
          gives: { stderr: warned(6, "old"), files: { x: "644 top\nold" } },
        },
        "completes context that it fixes": {
          files: { x: "a \nold" },
          patch: edit("x", "@@ -1,2 +1,3 @@", "+top", " a", " old", noNewline),
          args: ["--whitespace=fix", "-q"],
          gives: { files: { x: "644 top\na\nold\n" } },
        },
        "is turned on by the whitespace attribute": {
          config: {},
          dirty: { ".gitattributes": "* whitespace\n" },
          gives: { stderr: warned(6, "new") },
        },
        "spares links": { patch: creation("l", "x", "120000") },
        "checks what -R adds": {
          files: { x: "new\n" },
          patch: completing,
          args: ["-R"],
          gives: { stderr: warned(5, "old") },
        },
        "spares what -R removes": { files: { x: "new" }, args: ["-R"] },
      },
      {
        config: { "core.whitespace": "incomplete-line" },
        files: { x: "old\n" },
        patch: replacement("x") + lines(noNewline),
      },
    );
  });

  asInTarget({
    "a folder whose name ends in a space, with no content lines": {
      files: { "d /e": "x\n" },
      patch: modeChange("d /e"),
      gives: { files: { "d /e": "755 x\n" } },
    },
    "a CR at the end of a last line with no newline is no CRLF": {
      files: { x: "old\r" },
      patch: edit("x", "@@ -1 +1 @@", "-old\r", noNewline, "+new\r"),
      gives: { stderr: lines("<stdin>:7: trailing whitespace.", "new\r", "warning: 1 line adds whitespace errors.") },
    },
    "a held lock": {
      ...oneEdit,
      dirty: { ".git/index.lock": "" },
      args: ["--index"],
      gives: {
        ...refusal(
          "fatal: Unable to create '<root>/work/.git/index.lock': File exists.",
          "",
          "Another git process seems to be running in this repository, or the lock file may be stale",
        ),
        strays: [".git/index.lock"],
      },
    },
    "a number that overflows": {
      files: { x: "old\n" },
      patch: edit("x", `@@ -${"9".repeat(20)} +1 @@`, "-old", "+new"),
      gives: refusal("error: corrupt patch at <stdin>:4"),
    },
    "1023 MiB of patch": {
      setup: (box) => fs.truncateSync(box.write({ "../home/big": "" }).path("../home/big"), 1023 * 2 ** 20),
      args: ["../home/big"],
      gives: refusal("error: patch too large"),
    },
    "a sparse index stays sparse": {
      files: { "near/x": "old\n", "far/x": "old\n" },
      setup: afterGit("sparse-checkout set --cone --sparse-index near"),
      patch: replacement("near/x"),
      args: ["--index"],
      inspect: (box) => box.read(".git/index").includes("far/x"),
      gives: {
        files: { "near/x": "644 new\n" },
        index: ["040000 0\tfar/ skip-worktree", "100644 0\tnear/x"],
        inspected: false,
      },
    },
  });

  describe("parse errors name the input, and count its lines only", () => {
    const header = "diff --git a/x b/x";
    const binary = [header, "index 1111111..2222222 100644", "GIT binary patch"];
    const noPatches = 'error: No valid patches in input (allow with "--allow-empty")';
    const errors: [patch: string, ...messages: string[]][] = [
      [edit("x", "@@ -1 +1 @@", "?"), "corrupt patch at c.patch:5"],
      [lines("@@ -1 +1 @@", "-a", "+b"), "patch fragment without header at c.patch:1: @@ -1 +1 @@"],
      [
        lines(header, "index 1111111..2222222", "+++ b/x", "@@ -1 +1 @@"),
        "git diff header lacks filename information at c.patch:4",
      ],
      [
        lines("diff --git x y", "old mode 100644", "@@ -1 +1 @@"),
        "git diff header lacks filename information when removing 1 leading pathname component at c.patch:3",
      ],
      [lines(header, "old mode 10x644"), "invalid mode at c.patch:2: 10x644", ""],
      [lines(header, "old mode 100644", "new mode 10x755"), "invalid mode at c.patch:3: 10x755", ""],
      [
        lines(header, "new file mode 100644", "index 0000000..2222222", "--- a/x", "+++ b/x"),
        "git apply: bad git-diff - expected /dev/null at c.patch:4",
      ],
      [
        lines(header, "rename from x", "rename to y", "--- a/x", "+++ b/z"),
        "git apply: bad git-diff - inconsistent new filename at c.patch:5",
      ],
      [edit("x", "some prose"), "patch with only garbage at c.patch:4"],
      [lines(...binary, "literal 5", "!!!", ""), "corrupt binary patch at c.patch:5: !!!", noPatches],
      [lines(...binary, "unknown 5", ""), "unrecognized binary patch at c.patch:3", noPatches],
    ];
    for (const [patch, first, ...rest] of errors) {
      asInTarget({
        [first]: {
          dirty: { "good.patch": creation("n"), "c.patch": patch },
          args: ["good.patch", "c.patch"],
          gives: refusal(`error: ${first}`, ...rest),
        },
      });
    }
  });
});
