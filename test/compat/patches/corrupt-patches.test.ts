import { sameAsGit } from "../../support/oracle";
import { creation, deletion, edit, lines, noise } from "../../support/text";
import { editingPatch, replacement } from "../fixtures";

const header = "diff --git a/f b/f";
const hunk = ["@@ -1 +1 @@", "-old", "+new"];

describe("corrupt patches", () => {
  sameAsGit(
    {
      "a hunk cut short": { patch: edit("f", "@@ -1,3 +1,3 @@", "-old", "+new") },
      "a line with no sign": { patch: edit("f", "@@ -1,2 +1,2 @@", "-old", "+new", "stray") },
      "more removed lines than counted": { patch: edit("f", "@@ -1 +1 @@", "-old", "-older", "+new") },
      "a hunk that changes nothing": { patch: edit("f", "@@ -1 +1 @@", " old") },
      "letters in a range": { patch: edit("f", "@@ -1,x +1 @@", "-old", "+new") },
      "a hunk header left open": { patch: edit("f", "@@ -1 +1", "-old", "+new") },
      "a backslash line that is too short": { patch: edit("f", "@@ -1 +1 @@", "-old", "\\ x", "+new") },
      "a hunk with no file header": { patch: lines(...hunk) },
      "a hunk after a line of prose": { patch: replacement("f") + lines("and then", "@@ -5 +5 @@", "-a", "+b") },
      "a bad file after a good one": { patch: creation("g") + edit("f", "@@ -1,2 +1,2 @@", "-old") },
      "in a named file": { dirty: { "c.patch": edit("f", "@@ -1 +1 @@", "?") }, args: ["c.patch"] },
      "with --stat": { patch: edit("f", "@@ -1 +1 @@", "?"), args: ["--stat"] },
      "with -q": { patch: edit("f", "@@ -1 +1 @@", "?"), args: ["-q"] },
      "a header with no change": { patch: lines(header, "index 1234567..89abcde 100644", "prose", "more prose") },
      "a header with two names and no rename": {
        patch: lines("diff --git a/f b/g", "old mode 100644", "new mode 100755"),
      },
      "a header with only a new name": { patch: lines(header, "+++ b/f", ...hunk) },
      "a mode that is not octal": { patch: lines(header, "old mode 100644", "new mode 100648") },
      "a creation that is also a deletion": {
        patch: lines(header, "new file mode 100644", "deleted file mode 100644"),
      },
      "a creation with an old name": { patch: creation("g").replace("/dev/null", "a/g") },
      "a deletion with a new name": { patch: deletion("f").replace("/dev/null", "b/f") },
      "a creation under two names": { patch: creation("g").replace("+++ b/g", "+++ b/h") },
      "a rename with another old name": {
        patch: lines("diff --git a/f b/g", "rename from f", "rename to g", "--- a/x", "+++ b/g", ...hunk),
      },
      "a creation with old lines": { patch: creation("g").replace("@@ -0,0 +1 @@", "@@ -1 +1 @@\n-old") },
      "a deletion with new lines": { patch: deletion("f").replace("+0,0", "+1") + "+new\n" },
      "a combined diff": { patch: lines("diff --cc f", "--- a/f", "+++ b/f", "@@@ -1 -1 +1 @@@", "--old", "++new") },
    },
    { files: { f: "old\n" }, status: 128 },
  );

  describe("binary", () => {
    sameAsGit(
      {
        "an unknown method": { setup: editingPatch("literal", "verbatim") },
        "a character outside base 85": { setup: editingPatch(/^z./m, "z,") },
        "a wrong line length": { setup: editingPatch(/^z/m, "A") },
        "a wrong size": { setup: editingPatch("literal 200", "literal 201") },
        "data that does not inflate": { setup: editingPatch(/^z.{5}/m, "z00000") },
        "a corrupt reverse hunk": { setup: editingPatch("literal 100", "literal 99") },
      },
      { files: { f: noise(100) }, change: { f: noise(200, 2) }, status: 128 },
    );
  });
});
