/** Past the first megabyte of a run, each file is read into the memory in which its result is then built. */
import { sameAsGit } from "../support/oracle";
import { edit, numbered } from "../support/text";

const LINES = 120_000;
const large = numbered(LINES);
const bump = (name: string, line: number, to: string) =>
  edit(
    name,
    `@@ -${line - 1},3 +${line - 1},3 @@`,
    ` line ${line - 1}`,
    `-line ${line}`,
    `+${to}`,
    ` line ${line + 1}`,
  );

describe("large files, which are patched where they are read", () => {
  sameAsGit(
    {
      "files that grow, shrink and go, one after another": {
        change: {
          a: numbered(LINES, { 5: "x".repeat(5000), 90_000: null }),
          b: null,
          c: numbered(LINES, { 1: null, 2: null, [LINES]: "the end" }),
        },
        status: 0,
      },
      "files that become one line, with and without a newline, before one that doesn't": {
        change: { a: "x".repeat(5000), b: "one line\n", c: numbered(LINES, { 7: "seven" }) },
        status: 0,
      },
      "a file that is cut down to a new line and an old one": {
        change: { a: "line 1\nnew\n" },
        status: 0,
      },
      "a file that is copied after it was changed": {
        patch:
          bump("a", 10, "first") +
          bump("a", 500, "second")
            .replace("a/a b/a\n", "a/a b/d\ncopy from a\ncopy to d\n")
            .replace("+++ b/a", "+++ b/d"),
        status: 0,
      },
      "a file that is changed twice": { patch: bump("a", 10, "first") + bump("a", 500, "second"), status: 0 },
      "a hunk that is rejected after one that fits": {
        patch: `${bump("a", 10, "first")}@@ -50,3 +50,3 @@\n line 50\n-other\n+new\n line 52\n${bump("b", 7, "seven")}`,
        args: ["--reject"],
        status: 1,
      },
    },
    { files: { a: large, b: `top\n${large}`, c: large } },
  );
});
