/** The corners of docs/compatibility.md in which a file ends up other than git leaves it. Each says so. */
import { creation, deletion, edit, lines, modeChange, noise, noNewline, numbered } from "../support/text";
import { replacement, replacing } from "./fixtures";
import { unlikeGit } from "./stated";

const idOf = (box, content) => box.must("git", ["hash-object", "-w", "--stdin"], { input: content }).trim();
const replacingResult = (content) => (box) => replacing(idOf(box, content), "replacement\n")(box);
const keptResult = "warning: f has the patch's result, not the blob that 'git replace' puts in its place\n";
const deletionStands = "note: <stdin> changes f and then deletes it: the deletion stands\n";
const merged = "Applied patch to 'f' cleanly.\n";
const [before, after] = [numbered(12), numbered(12, { 6: "patched" })];

describe("deliberate differences", () => {
  unlikeGit({
    "a file that is created and then deleted is gone": {
      patch: creation("f", "old") + deletion("f"),
      inspect: (box) => box.git("status", "--short"),
      gitGives: { inspected: "?? f\n" },
      gives: { inspected: "", stderr: deletionStands },
    },
    "and so is one that is edited and then deleted": {
      files: { f: "old\n" },
      patch: replacement("f") + deletion("f", "new"),
      inspect: (box) => box.git("status", "--short"),
      gitGives: { inspected: " M f\n" },
      gives: { inspected: " D f\n", stderr: deletionStands },
    },
    "but an untracked file at that path is not lost": {
      dirty: { f: "mine\n" },
      patch: creation("f", "old") + deletion("f"),
      gitGives: { files: { f: "644 old\n" } },
      gives: {
        status: 1,
        files: { f: "644 mine\n" },
        stderr: lines(
          "error: f: already exists in working directory",
          "error: patch failed: f:1",
          "error: f: patch does not apply",
        ),
      },
    },
    "a diff --git line with nothing after it doesn't lend its name to the next change": {
      files: { x: "", y: "" },
      patch: lines("diff --git a/x b/x") + modeChange("y"),
      gitGives: { files: { x: "755 ", y: "644 " } },
      gives: {
        files: { x: "644 ", y: "755 " },
        stderr: "warning: <stdin>:1: this 'diff --git' line has no changes after it, and is left out\n",
      },
    },
    "a file is converted although the patch changes its attributes": {
      files: { "d/.gitattributes": "f eol=crlf\n", "d/f": "old\r\n", x: "old\n" },
      patch: replacement("d/.gitattributes", "f eol=crlf", "f text eol=crlf") + replacement("d/f") + replacement("x"),
      gitGives: { files: { "d/f": "644 new\n" } },
      gives: {
        files: { "d/f": "644 new\r\n" },
        stderr: "warning: d/f was converted by the rules that d/.gitattributes had before this patch\n",
      },
    },
    "--whitespace=fix doesn't double a blank last line that has no newline": {
      files: { f: "a \n  " },
      patch: edit("f", "@@ -1,2 +1,3 @@", " a", "+b", "   ", noNewline),
      args: ["--whitespace=fix"],
      gitGives: {
        files: { f: "644 a\nb\n    " },
        stderr: lines("<stdin>:7: trailing whitespace.", " ", "warning: 1 line adds whitespace errors."),
      },
      gives: {
        files: { f: "644 a\nb\n  " },
        stderr: lines(
          "<stdin>:7: trailing whitespace.",
          "  ",
          "warning: the blank last line of f is left as it was; git apply would double it",
          "warning: 1 line adds whitespace errors.",
        ),
      },
    },
    "a binary result that has been replaced": {
      files: { f: noise(20) },
      change: { f: noise(20, 2) },
      setup: replacingResult(noise(20, 2)),
      gitGives: { files: { f: "644 replacement\n" } },
      gives: { files: { f: `644 ${noise(20, 2)}` }, stderr: keptResult },
    },
    "a merge's result that has been replaced": {
      files: { f: before },
      change: { f: after },
      setup: replacingResult(after),
      args: ["-3"],
      gitGives: { files: { f: "644 replacement\n" }, stderr: merged },
      gives: { files: { f: `644 ${after}` }, stderr: merged + keptResult },
    },
    "an earlier input's result that has been replaced": {
      files: { f: "old\n" },
      dirty: { "../1.patch": replacement("f"), "../2.patch": modeChange("f") },
      setup: replacingResult("new\n"),
      args: ["--index", "../1.patch", "../2.patch"],
      gitGives: { files: { f: "755 replacement\n" } },
      gives: { files: { f: "755 new\n" }, stderr: keptResult },
    },
    "a replaced base that equals our side": {
      files: { f: before, ".gitattributes": "f merge=binary\n" },
      change: { f: after },
      setup: replacing("HEAD:f", `${before}more\n`),
      args: ["-3"],
      gitGives: {
        status: 1,
        stderr: lines(
          "warning: Cannot merge binary files: f (ours vs. theirs)",
          "Applied patch to 'f' with conflicts.",
          "U f",
        ),
      },
      gives: {
        files: { f: `644 ${after}more\n` },
        stderr: `${merged}warning: f was not merged, since it equals the base that 'git replace' gives\n`,
      },
    },
  });
});
