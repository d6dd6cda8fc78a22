import { sameAsGit } from "../../support/oracle";
import { lines, numbered } from "../../support/text";

const stamp = "2024-03-05 10:20:30.123456789 +0100";
const between = (from: string, to: string, ...hunk: string[]) =>
  lines(`--- ${from}`, `+++ ${to}`, ...(hunk.length > 0 ? hunk : ["@@ -1 +1 @@", "-old", "+new"]));
const adding = ["@@ -0,0 +1 @@", "+new"];
const removing = ["@@ -1 +0,0 @@", "-old"];

describe("traditional diffs", () => {
  sameAsGit(
    {
      "bare names": { patch: between("a/f", "b/f") },
      "timestamps after a tab": { patch: between(`a/f\t${stamp}`, `b/f\t${stamp}`) },
      "timestamps after spaces": { patch: between(`a/f   ${stamp}`, "b/f 2024-03-05 10:20:30 -08:00") },
      "timestamps with no zone": { patch: between("a/f 2024-03-05 10:20:30", "b/f 24-03-05 10:20:30") },
      "any text after a tab": { patch: between("a/f\t(revision 7)", "b/f\t(working copy)") },
      "a space in the name, then a timestamp": { patch: between(`a/x y ${stamp}`, `b/x y ${stamp}`) },
      "quoted names": { patch: between('"a/x\\040y"', '"b/x y"') },
      "doubled slashes": { patch: between("a/d//f", "b/d//f") },
      "creation from /dev/null": { patch: between("/dev/null", "b/n/g", ...adding) },
      "deletion to /dev/null": { patch: between("a/d/f", `/dev/null\t${stamp}`, ...removing) },
      "creation from the epoch": { patch: between("a/g\t1970-01-01 00:00:00.000000000 +0000", "b/g", ...adding) },
      "deletion to the epoch, in the west": { patch: between("a/f", "b/f\t1969-12-31 16:00:00 -0800", ...removing) },
      "deletion to the epoch, in the east": { patch: between("a/f", "b/f\t1970-01-01 05:30:00 +05:30", ...removing) },
      "a time near the epoch only empties": { patch: between("a/f", "b/f\t1970-01-01 00:00:01 +0000", ...removing) },
      "an unmarked creation": { patch: between("a/g", "b/g", ...adding) },
      "unmarked filling of an empty file": { dirty: { g: "" }, patch: between("a/g", "b/g", ...adding) },
      "file.orig against file": { patch: between("a/f.orig", "b/f") },
      "file against file.new": { patch: between("a/f", "b/f.new") },
      "unrelated names patch the second": { patch: between("a/x y", "b/f") },
      "-p guessed for names with no folder": { patch: between("f.orig", "f") },
      "a guessed -p holds for later files": { patch: between("f", "f") + between("d/f", "d/f") },
      "-p is not guessed when given": { patch: between("f", "f"), args: ["-p1"], status: 128 },
      "-p guessed from the current folder": { patch: between("d/f", "d/f"), cwd: "d" },
      "names relative to the current folder": { patch: between("a/f", "b/f"), cwd: "d" },
      "outside a repository": { patch: between("a/f", "b/f"), init: false },
      "with --index": { patch: between("a/f", "b/f") + between("a/g", "b/g", ...adding), args: ["--index"] },
      "a creation in reverse": { patch: between("/dev/null", "b/f", "@@ -0,0 +1 @@", "+old"), args: ["-R"] },
      "a translated note about the last newline": {
        patch: between("a/f", "b/f", "@@ -1 +1 @@", "-old", "+new", "\\ Kein Zeilenumbruch am Dateiende."),
      },
      "empty context lines with no leading space": {
        dirty: { f: lines("a", "", "old", "", "b") },
        patch: between("a/f", "b/f", "@@ -1,5 +1,5 @@", " a", "", "-old", "+new", "", " b"),
      },
      "the output of diff -ruN": {
        dirty: { "../old/f": "old\n", "../old/d/f": "old\n", "../new/f": numbered(3), "../new/e/g": "g\n" },
        setup: (box) => box.run("diff", ["-ruN", "old", "new"], { cwd: ".." }).stdout,
      },
      "banners between files": {
        patch: lines("Index: f", "=".repeat(67)) + between("a/f", "b/f") + "Only in a: z\n" + between("a/d/f", "b/d/f"),
        adds: /<stdin>:8: a file that is only named is left out/,
      },
    },
    { files: { f: "old\n", "d/f": "old\n", "x y": "old\n" } },
  );
});
