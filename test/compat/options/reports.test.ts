import { sameAsGit } from "../../support/oracle";
import { executable, utf8 } from "../../support/sandbox";
import { edit, lines, numbered } from "../../support/text";
import { everyKind } from "../fixtures";

const longName = `${"some-folder/".repeat(6)}file.txt`;
const allReports = ["--stat", "--numstat", "--summary"];
const misfit = { drift: { edited: numbered(20, { 17: "other" }) }, status: 1 };

describe("reports", () => {
  sameAsGit(
    {
      "--stat": { args: ["--stat"] },
      "--numstat": { args: ["--numstat"] },
      "--numstat -z": { args: ["--numstat", "-z"] },
      "--summary": { args: ["--summary"] },
      "all three, in git's order": { args: allReports.toReversed() },
      "all three in reverse": { args: [...allReports, "-R"] },
      "all three with --apply": { args: [...allReports, "--apply"] },
      "all three with -q": { args: [...allReports, "-q"] },
      "all three under --directory": { args: [...allReports, "--directory=top"] },
      "all three from a subfolder": { args: allReports, cwd: "src" },
      "all three with nothing selected": { args: [...allReports, "--exclude=*"] },
      "--stat does not look at the tree": { ...misfit, args: ["--stat"], status: 0 },
      "--stat --check on a misfit": { ...misfit, args: ["--stat", "--check"] },
      "--stat --apply on a misfit": { ...misfit, args: ["--stat", "--apply"] },
      "--check": { args: ["--check"] },
      "--check on a misfit": { ...misfit, args: ["--check"] },
      "--check --apply": { args: ["--check", "--apply"] },
      "--check -v": { args: ["--check", "-v"] },
      "-v": { args: ["-v"] },
      "-v on a misfit": { ...misfit, args: ["-v"] },
      "-v with offsets": { drift: { edited: lines("a", "b") + numbered(20) }, args: ["-v", "-C1"] },
      "-v with a skipped file": { args: ["-v", "--exclude=src/*"] },
      "-q on a misfit": { ...misfit, args: ["-q"] },
      "-q with a warning": { drift: { edited: executable(numbered(20)) }, args: ["-q"] },
    },
    everyKind,
  );

  const oddNames = { files: {}, change: { [utf8("süß")]: "1\n", "a\tb": "2\n", "caf\xe9": "3\n", "c d": "4\n" } };
  sameAsGit(
    {
      "bars are scaled": {
        files: { a: numbered(300), b: "1\n", c: numbered(7) },
        change: { a: numbered(100) + "x\n".repeat(950), b: "2\n", c: numbered(40) },
      },
      "long names are shortened": { files: {}, change: { [longName]: numbered(90), ["n".repeat(70)]: "x\n" } },
      "one insertion": { files: {}, change: { a: "x\n" } },
      "one deletion": { files: { a: "x\n" }, change: { a: null } },
      "no changed lines": { files: { a: "x\n" }, change: { a: executable("x\n") } },
      "renames that share a folder, or nothing": {
        files: { "p/q/a": "1\n", "p/r/b": "2\n", c: "3\n" },
        change: { p: null, c: null, "p/q/z": "1\n", "p/s/b": executable("2\n"), "t/c": "3\n" },
      },
      "a copy": { files: { "d/a": numbered(20) }, change: { "d/b": numbered(21) }, diffOptions: ["-C", "-C"] },
      "a rewrite with a mode change": {
        files: { a: numbered(200) },
        change: { a: executable("different\n".repeat(90)) },
        diffOptions: ["-B"],
      },
      "a traditional creation": { patch: lines("--- /dev/null", "+++ b/a", "@@ -0,0 +1 @@", "+x") },
      "odd names are quoted": oddNames,
      "odd names with core.quotePath=false": { ...oddNames, config: { "core.quotePath": "false" } },
      "odd names with -z": { ...oddNames, args: [...allReports, "-z"] },
      "odd names with -v": { ...oddNames, args: ["-v"] },
      "outside a repository": { init: false, patch: edit("a", "@@ -1 +1,2 @@", " x", "+y") },
    },
    { args: allReports },
  );
});
