import assert from "node:assert/strict";
import { cases, run } from "../../support/damage-run";
import { repository } from "../../support/sandbox";
import { crlf, lines } from "../../support/text";
import { dedent, doubleIndents, dropBlankLines, expandTabs, trimEnds } from "../../../scripts/repair-rates/damages";
import { diffOf, withoutIds } from "./diffs";

const brew = lines(
  "#define CUPS\t4",
  "",
  "int brew(int n)",
  "{",
  "\tint t = 0;",
  "\tif (n) {",
  "\t\tt = 3;",
  "\t}",
  "",
  "\treturn t;",
  "}",
);
const poured = brew.replace("\t\tt = 3;\n", "\t\tt = 4;\n\t\tif (t)\n\t\t\tpour(t,\n\t\t\t     n);\n");
const brewing = diffOf(brew, poured);

const pot = lines(
  "class Pot:",
  "    def brew(self):",
  "        heat()",
  "        fill()",
  "        wait(3)",
  "        pour()",
  "        rinse()",
  "        dry()",
  "",
  "    def stop(self):",
  "        pass",
);
const stirred = pot.replace("        wait(3)\n", "        if self.hot:\n            stir()\n");
const stirring = diffOf(pot, stirred, 2);

/** The same row with ids and without. */
function bothWays(
  title: string,
  before: string,
  after: string,
  damage: (patch: string) => string,
  says: RegExp,
  context = 3,
) {
  const patch = damage(diffOf(before, after, context));
  const row = { before: { f: before }, after: { f: after }, says };
  return { [`${title}, with ids`]: { ...row, patch }, [`${title}, without`]: { ...row, patch: withoutIds(patch) } };
}

/** A row that ids decide, and that is refused without them. */
function onlyWithIds(title: string, before: string, after: string, damage: (patch: string) => string, cause: RegExp) {
  const patch = damage(diffOf(before, after));
  return {
    [`${title}, with ids`]: { before: { f: before }, after: { f: after }, patch, says: /^note: .*: repaired$/m },
    [`${title}, refused without`]: { before: { f: before }, patch: withoutIds(patch), status: 128, says: cause },
  };
}

describe("--repair, of white space", () => {
  describe("restores it the way the file has it", () => {
    const tabs = /^note: <stdin> has spaces for tabs(, and has no ids .*)?: repaired\n$/;
    const moved = /^note: <stdin> has other indentation than the file(, and has no ids .*)?: repaired\n$/;
    const sugared = brew.replace("\n\n", "\n#define LUMPS\t2\n\n");
    cases(
      {
        ...bothWays("tabs to a terminal's stops", brew, poured, (patch) => expandTabs(patch, 8), tabs),
        ...bothWays("tabs to a pager's stops", brew, poured, (patch) => expandTabs(patch, 8, 0), tabs),
        ...bothWays(
          "each tab to four spaces",
          brew,
          brew.replace("3;", "3;\n\t\t\tx;"),
          (patch) => expandTabs(patch, 4, 0, false),
          tabs,
        ),
        ...bothWays("a tab between words", brew, sugared, (patch) => expandTabs(patch, 8), tabs),
        ...bothWays("tabs in a CRLF file", crlf(brew), crlf(poured), (patch) => expandTabs(patch, 8), tabs),
        ...bothWays("tabs, with no last newline", "a\n\tb", "a\n\tb\n\tc", (patch) => expandTabs(patch, 8), tabs),
        ...bothWays(
          "spaces to tabs",
          pot,
          stirred,
          (patch) => patch.replace(/(?<=\n.[ ]*) {4}/g, "\t"),
          /has tabs for spaces/,
        ),
        ...bothWays("a hunk moved left", pot, stirred, dedent, moved, 2),
        ...bothWays("a hunk of tabs moved left", brew, poured, dedent, moved, 1),
        ...bothWays(
          "a hunk moved left, with spaces for tabs",
          brew,
          brew.replace("3;", "4;"),
          (patch) => expandTabs(dedent(patch), 4, 0),
          moved,
          1,
        ),
        ...bothWays(
          "indented context with no markers",
          pot,
          pot.replace("fill()\n", "fill()\n        stir()\n"),
          (patch) => patch.replaceAll("\n ", "\n"),
          moved,
          2,
        ),
        ...bothWays("other steps", pot, stirred, doubleIndents, moved),
        ...bothWays(
          "trimmed line ends",
          "a \nb\t\n  \nc\n",
          "a \nB\n  \nc\n",
          trimEnds,
          /has other blanks at its line ends/,
        ),
        ...bothWays(
          "a dropped blank line",
          brew,
          poured,
          dropBlankLines,
          /^note: <stdin> has lost blank lines(, and has no ids .*)?: repaired\n$/,
        ),
        ...bothWays(
          "a dropped blank line beside an added one",
          pot,
          pot.replace("dry()\n", "dry()\n        shelve()\n"),
          dropBlankLines,
          /has lost blank lines/,
        ),
        "in reverse": {
          before: { f: poured },
          after: { f: brew },
          patch: expandTabs(brewing, 8),
          args: ["--repair", "-R"],
          says: tabs,
        },
        "in a file that has moved on": {
          before: { f: `// tea\n${brew}` },
          after: { f: `// tea\n${poured}` },
          patch: expandTabs(brewing, 8),
          says: tabs,
        },
        "with no line numbers": {
          before: { f: pot },
          after: { f: stirred },
          patch: withoutIds(dedent(stirring)).replace(/@@.*@@/, "@@"),
          says: moved,
        },
        "in two changes to one file": {
          before: { f: brew },
          after: { f: poured.replace("t = 4", "t = 5") },
          patch: expandTabs(brewing + diffOf(poured, poured.replace("t = 4", "t = 5")), 8),
          says: tabs,
        },
        "in a hunk that fits without them": {
          before: { f: brew, g: "all:\n\nclean:\n\nx:\ny:\nz:\n\trm\n" },
          after: { f: poured, g: "all:\n\tcc\n\nclean:\n\nx:\ny:\nz:\n\trm\n" },
          patch: withoutIds(expandTabs(brewing + diffOf("all:\n\n", "all:\n\tcc\n\n", 1, "g"), 8)),
          says: tabs,
        },
        "in a new file, by its id": {
          before: {},
          after: { f: "all:\n\tcc\n" },
          patch: expandTabs(diffOf(undefined, "all:\n\tcc\n"), 8),
          says: tabs,
        },
      },
      { args: ["--repair"] },
    );
  });

  describe("lets ids choose", () => {
    const mixed = lines("a", "\tb", "\t\tc", "\t        d", "e", "f", "g", "\th", "i");
    cases(
      {
        ...onlyWithIds(
          "between tabs and spaces",
          mixed,
          `${mixed}\t        j\n`,
          (patch) => expandTabs(patch, 8),
          /doesn't show how to space the added lines/,
        ),
        ...onlyWithIds(
          "the side of a blank line",
          "a\n\nb\n",
          "a\n\nnew\nb\n",
          dropBlankLines,
          /may go before or after an added line/,
        ),
        ...onlyWithIds(
          "a change of white space alone",
          "a\n\tb\n\tc\n",
          "a\n\tb\n        c\n",
          (patch) => expandTabs(patch, 8, 0),
          /changed only white space/,
        ),
        ...onlyWithIds(
          "indentation that a web page dropped",
          pot,
          pot.replace("heat", "warm"),
          (patch) => patch.replace(/^([ +-]) +/gm, "$1"),
          /has other white space/,
        ),
        "a blank line that was dropped from a hunk's end": {
          before: { f: "a\nb\n\n" },
          after: { f: "a\nb\n\nnew\n" },
          patch: dropBlankLines(diffOf("a\nb\n\n", "a\nb\n\nnew\n")),
          says: /has lost blank lines: repaired/,
        },
        "and says so where there are none": {
          before: { f: brew },
          after: { f: poured },
          patch: withoutIds(expandTabs(brewing, 8)),
          says: /has no ids to confirm how its added lines are spaced/,
        },
        "or none for another file": {
          before: { f: pot },
          after: { f: stirred, g: "new\n" },
          patch: dedent(stirring) + withoutIds(diffOf(undefined, "new\n", 3, "g")),
          says: /has no ids to confirm how its added lines are spaced/,
        },
        "the blank that was trimmed from an added line": {
          before: { f: "a  \nb\n" },
          after: { f: "a  \nnew  \nb\n" },
          patch: trimEnds(diffOf("a  \nb\n", "a  \nnew  \nb\n")),
          says: /blanks at its line ends/,
        },
      },
      { args: ["--repair"] },
    );
  });

  describe("refuses", () => {
    cases(
      {
        "a result that the ids don't name": {
          before: { f: brew },
          patch: expandTabs(brewing, 8).replace("t = 4", "t = 9"),
          status: 128,
          says: /cannot repair <stdin>: its white space is damaged, and no reading gives f the content that its index line names/,
        },
        "a new file that may have had tabs": {
          before: { f: brew },
          patch: withoutIds(expandTabs(brewing + diffOf(undefined, "all:\n\tcc\n", 3, "g"), 8)),
          status: 128,
          says: /nothing shows which of them g is to be indented with/,
        },
        "to choose between two places": {
          before: { f: `# two\n${pot}${pot}` },
          patch: withoutIds(dedent(stirring)),
          says: /patch does not apply/,
        },
        "to indent twice": {
          before: { f: "\n        a()\n        b()\n\n" },
          patch: withoutIds(diffOf("\n    a()\n    b()\n\n", "\n        a()\n        b()\n\n")),
          says: /already applied/,
        },
        "to add a blank line twice": {
          before: { f: "a\n\nb\n" },
          patch: withoutIds(diffOf("a\nb\n", "a\n\nb\n")),
          says: /already applied/,
        },
        "to add a line twice": {
          before: { f: "if x:\n    a()\n    b()\n    c()\n" },
          patch: lines("--- a/f", "+++ b/f", "@@ -2,2 +2,3 @@", " a()", " b()", "+c()"),
          says: /patch does not apply/,
        },
      },
      { args: ["--repair"], status: 1 },
    );
  });

  describe("is named in place of --ignore-whitespace", () => {
    cases(
      {
        "where it applies": {
          patch: expandTabs(brewing, 8),
          says: /^(?![^]*--ignore)[^]*has spaces for tabs\. It applies with --repair/,
        },
        "and where it can't, neither is": {
          patch: expandTabs(brewing, 8).replace("t = 4", "t = 9"),
          says: /^(?![^]*with --(ignore|repair))[^]*hint: --repair can't be sure of the patch: its white space/,
        },
      },
      { before: { f: brew }, status: 1 },
    );
  });

  it("restores a patch against its base for -3", async () => {
    const box = repository({ f: brew }).commit({ f: brew.replace("int t = 0", "long t = 0") });
    const { status, stderr } = await run(box, expandTabs(brewing, 8), ["--repair", "-3"]);
    assert.equal(status, 0, stderr);
    assert.equal(box.git("show", ":f"), poured.replace("int t = 0", "long t = 0"));
  });
});
