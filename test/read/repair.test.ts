import assert from "node:assert/strict";
import { repository, utf8 } from "../support/sandbox";
import { creation, crlf, edit, lines, move, noNewline, numbered } from "../support/text";
import { fenced, quoted } from "./damages";
import { cases, contents, run } from "../support/damage-run";
import { first, firstBody, header, original, patch, patched, second, secondBody } from "../support/damage-sample";

const bare = `${header}@@\n${firstBody}@@ ... @@\n${secondBody}`;
const twice = lines("a", "x", "b", "a", "x", "b");
const eitherX = lines(" a", "-x", "+y", " b");
const shared = { before: { f: original }, after: { f: patched }, args: ["--repair"] };

describe("--repair", () => {
  describe("new files", () => {
    const create = (path: string, ...body: string[]) => lines("--- /dev/null", `+++ ${path}`, ...body);
    const inSrc = create("src/new", "@@ -0,0 +1 @@", "+x");
    const unmarked = create("b/g", "@@ -0,0 +1,3 @@", "+if x:", "    y", "    z");
    const before = { f: original, "src/old": "" };
    cases(
      {
        "keeps a first folder that is there": {
          patch: inSrc,
          after: { ...before, "src/new": "x\n" },
          says: /needs -p0/,
        },
        "keeps it beside prefixed paths": {
          patch: patch + inSrc,
          after: { ...before, f: patched, "src/new": "x\n" },
          says: /has no b\/ before the path of a new file/,
        },
        "is needed for that": {
          patch: inSrc,
          args: [],
          after: { ...before, new: "x\n" },
          says: /^hint: .*-p0 keeps it/,
        },
        "drops one that other paths show to be a prefix": {
          patch: patch.replace("b/f", "src/f") + inSrc,
          after: { ...before, f: patched, new: "x\n" },
          says: /^$/,
        },
        "takes a list after the counted lines for prose": {
          patch: create("b/g", "@@ -0,0 +1 @@", "+x", "", "+ adds g", "+ and no more"),
          after: { ...before, g: "x\n" },
          says: /^note: .*is followed by a list: repaired\n$/,
        },
        "keeps such lines where they are counted": {
          patch: create("b/g", "@@ -0,0 +1,3 @@", "+x", "", "+ y"),
          after: { ...before, g: "x\n\n y\n" },
          says: /empty lines without their '\+'/,
        },
        "refuses lines without their '+'": { patch: unmarked, status: 128, says: /no '\+' before it: " {4}y"/ },
        "which a hint names": { patch: unmarked, args: [], status: 128, says: /^hint: .*no '\+' before it/m },
      },
      { before, args: ["--repair"] },
    );
  });

  describe("lost markers and headers", () => {
    const headless = (language: string) =>
      `\`\`\`diff\n${header}${first}\`\`\`\nThen:\n\`\`\`${language}\n${secondBody}\`\`\`\n`;
    const leftOut = {
      after: { f: numbered(20, { 3: "three" }) },
      says: /^warning: .*:12: a fenced block of changes is left/,
    };
    cases(
      {
        "context that lost its space, indented or not": {
          before: { f: lines("def f():", "    a", "    b", "    c") },
          patch: header + lines("@@ -1,4 +1,4 @@", "def f():", "    a", "-    b", "+    B", "    c"),
          after: { f: lines("def f():", "    a", "    B", "    c") },
          says: /context lines without their leading space/,
        },
        "warns of a block with no header": { patch: headless("diff"), ...leftOut },
        "as a plain run does, of one with no language too": { patch: headless(""), args: [], ...leftOut },
      },
      shared,
    );
  });

  describe("hunk headers", () => {
    cases(
      {
        "says nothing of a sound patch": { patch, says: /^$/ },
        "reports each repair": {
          patch: `${header}@@ -2,9 +2,1 @@\n${firstBody}@@\n${secondBody}`,
          says: /^note: .*#1 of f: recounted its lines\nnote: .*#2 of f: had no line number, and fits only at line 14\n$/,
        },
        "every hunk numbered 1": { patch: patch.replace(/(?<=[-+])\d+,/g, "1,"), says: /#2 of f: placed at line 14/ },
        "placeholders for numbers": { patch: patch.replace(/\d+,3/g, "X,Y"), says: /had no line number/ },
        "no @@ line": { patch: header + firstBody + second, says: /lacks an @@ line/ },
        "hunks out of order": { patch: `${header}@@\n${secondBody}@@\n${firstBody}`, says: /fits only at line 2\n/ },
        "counts that take in the next file's header": {
          before: { f: original, g: original },
          patch: `${header}${first}@@ -14,4 +14,4 @@\n${secondBody}${patch.replaceAll("/f", "/g")}`,
          after: { f: patched, g: patched },
          says: /#2 of f: recounted/,
        },
        "counts that take in a separating empty line": {
          patch: `${header}@@ -2,4 +2,4 @@\n${firstBody}\n${second}`,
          says: /#1 of f: recounted/,
        },
        "removed lines past the count": {
          patch: `${patch}-line 17\n line 18\n`,
          after: { f: patched.replace("line 17\n", "") },
          says: /#2 of f: recounted/,
        },
        "no context after the change": {
          patch: patch.replace(" line 4\n", "").replace("-2,3 +2,3", "-2,2 +2,2"),
          says: /#1 of f: placed at line 2/,
        },
        "no context at all": {
          patch: header + lines("@@ -3 +2,0 @@", "-line 3", "@@ -9,0 +9 @@", "+new"),
          after: { f: numbered(20, { 3: null, 9: "line 9\nnew" }) },
          says: /#2 of f: placed at line 9/,
        },
        "an edited hunk doesn't put out the next": {
          before: { f: lines("a", "b", "x", "x", "x", "x", "x") },
          patch: header + lines("@@ -1,2 +1,2 @@", " a", "+1", "+2", " b", "@@ -5,2 +5,3 @@", " x", "+y", " x"),
          after: { f: lines("a", "1", "2", "b", "x", "x", "x", "y", "x", "x") },
          says: /#1 of f: recounted/,
        },
        "a missing newline ties a hunk to the end": {
          before: { f: twice.slice(0, -1) },
          patch: `${header}@@\n${eitherX}${noNewline}\n`,
          after: { f: "a\nx\nb\na\ny\nb" },
          says: /fits only at line 4/,
        },
      },
      shared,
    );
  });

  describe("wrappings", () => {
    cases(
      {
        "a block for each hunk": {
          patch: `First:\n\n${fenced(header + first)}\n- then:\n\n${fenced(second)}\nDone.\n`,
          says: /has other lines between its hunks/,
        },
        "blocks indented unlike": {
          patch: `${fenced(header + first)}1. And:\n${quoted(fenced(`@@\n${secondBody}`), "   ")}`,
          says: /is indented/,
        },
        "empty lines around hunks": { patch: `${header}\n${first}\n${second}\n`, says: /between its hunks/ },
        "bare headers and prose": { patch: `${bare}\nThat should do.\n\n- one\n- two\n`, says: /no line number/ },
        "bare headers and a list": { patch: `${bare}\n- one\n- two\n`, says: /is followed by a list/ },
        "other blocks between the hunks": {
          patch: `${fenced(header + first)}Run:\n~~~sh\n+ make\n~~~\n+ and then\n${fenced(second)}`,
          says: /between its hunks/,
        },
        "bare headers and a signature": { patch: `${bare}-- \n2.55.0\n`, says: /no line number/ },
        "a reply with remarks in between": {
          patch: `Pat wrote:\n${quoted(header + first)}\n+1, nice\n\n${quoted(second)}\n-- \nSam\n`,
          says: /is quoted/,
        },
        "a reply that also quotes an older version": {
          patch: `${quoted(patch.replace("three", "3"), "> > ")}>\n> Better:\n${quoted(patch)}`,
          says: /is quoted/,
        },
        "a quoted patch with no-break spaces": { patch: quoted(patch, utf8(">\xa0")), says: /is quoted/ },
        "an indented patch to a patch": {
          before: { f: patch },
          patch: quoted(`${header}@@ -1,4 +1,4 @@\n${quoted(`${header}@@ -2,3 +2,3 @@\n`, " ")}- line 2\n+ 2\n`, "  "),
          after: { f: patch.replace("line 2", "2") },
          says: /is indented/,
        },
      },
      shared,
    );
  });

  describe("lines and names", () => {
    cases(
      {
        "context without its space": {
          patch: patch.replaceAll("\n line", "\nline"),
          says: /without their leading space/,
        },
        "a hunk that changes nothing": {
          patch: `${header + first}@@ -8,2 +8,2 @@\n line 8\n line 9\n${second}`,
          says: /changes nothing/,
        },
        "no-break spaces as indentation": {
          before: { f: "  a\n  b\n" },
          patch: utf8(header + lines("@@ -1,2 +1,2 @@", "\xa0 \xa0a", "-\xa0 b", "+\xa0 c")),
          after: { f: "  a\n  c\n" },
          says: /no-break spaces in its text/,
        },
        "no-break spaces that are the file's own": {
          before: { f: utf8("a\xa0!\nb\n") },
          patch: utf8(header + lines("@@ -1,2 +1,2 @@", "\xa0a\xa0!", "-b", "+c\xa0!")),
          after: { f: utf8("a\xa0!\nc\xa0!\n") },
          says: /no-break spaces as markers: /,
        },
        "no newline after an added line": {
          before: { f: "a\n" },
          patch: `${header}@@ -1 +1,2 @@\n a\n+b`,
          after: { f: "a\nb\n" },
          says: /lacks its last newline/,
        },
        "an LF patch for a CRLF file": {
          before: { f: crlf(original) },
          patch,
          after: { f: crlf(patched) },
          says: /#2 of f: took the file's line ends/,
        },
        "a CRLF patch that only creates a file": {
          before: {},
          patch: crlf(lines("--- /dev/null", "+++ b/f", "@@ -0,0 +1 @@", "+new")),
          after: { f: "new\n" },
          says: /^note: .* has CRLF line ends: repaired\n$/,
        },
        "a new and a deleted file that are not declared": {
          before: { old: "x\n" },
          patch:
            edit("new", "@@", "+y").replace("--- a/new", "--- /dev/null") +
            edit("old", "@@", "-x").replace("+++ b/old", "+++ /dev/null"),
          after: { new: "y\n" },
          says: /lacks a 'new file' or 'deleted file' line/,
        },
        "an empty line in a new file": {
          before: {},
          patch: lines("--- /dev/null", "+++ b/f", "@@ -0,0 +1,3 @@", "+a", "", "+b"),
          after: { f: "a\n\nb\n" },
          says: /empty lines without their '\+'/,
        },
        "no names after the diff line": { patch: `diff --git a/f b/f\n${first}${second}`, says: /lacks its '---'/ },
        "no prefix, with only a move and a new file": {
          before: { old: "x\n" },
          patch: (move("rename", "old", "moved") + creation("src/f")).replace(/ [ab]\//g, " "),
          after: { moved: "x\n", "src/f": "new\n" },
          says: /needs -p0/,
        },
        "an empty line after a new file": {
          before: {},
          patch: lines("--- /dev/null", "+++ b/f", "@@ -0,1 +1,2 @@", "+a", "", "Done."),
          after: { f: "a\n" },
          says: /recounted/,
        },
        "a longer prefix": { patch: patch.replaceAll("/f", "/top/f"), says: /needs -p2/ },
        "no prefix, and a namesake at the top": {
          before: { f: "other\n", "src/f": original },
          patch: `diff --git src/f src/f\n${patch.replace(/[ab]\/f/g, "src/f")}`,
          after: { f: "other\n", "src/f": patched },
          says: /needs -p0/,
        },
      },
      shared,
    );
  });

  describe("never guesses", () => {
    cases(
      {
        "between two places": { before: { f: twice }, patch: `${header}@@\n${eitherX}`, says: /line 1 and at line 4/ },
        "between two places, by a header that is wrong anyway": {
          before: { f: twice },
          patch: `${header}@@ -3,9 +3,9 @@\n a\n-x\n+y\n-b\n`,
          says: /line 1 and at line 4/,
        },
        "where lines without context go": { patch: `${header}@@\n+new\n`, says: /fits both/ },
        "that a new file goes before an old one": { patch: `${header}@@ -0,0 +1 @@\n+new\n`, says: /does not apply/ },
        "that an addition at the end is wanted twice": {
          patch: `${header}@@ -19 +19,2 @@\n line 19\n+line 20\n`,
          says: /already applied/,
        },
        "that an entry at the top is wanted twice": {
          before: { f: lines("", "v2", "", "v1", "end") },
          patch: header + lines("@@ -1,2 +1,4 @@", " ", "+v2", "+", " v1"),
          says: /already applied/,
        },
        "between two files": {
          before: { f: original, "y/f": original },
          patch: patch.replaceAll("/f", "/x/y/f"),
          status: 128,
          says: /it fits with -p2 and with -p3/,
        },
        "where a block of changes with no header goes": {
          patch: fenced(header + first) + fenced("-line 9\n+nine\n") + fenced(second),
          status: 128,
          says: /patch fragment without header/,
        },
        "what an ellipsis stands for": {
          patch: `${header}@@\n${firstBody}...\n${secondBody}`,
          status: 128,
          says: /cannot repair <stdin>: a hunk has a line with no ' ', '\+' or '-' before it: "\.\.\."/,
        },
        "at the rest of a wrapped line": {
          patch: `${header}@@\n line 2\n+a long\nline, wrapped\n line 3\n`,
          status: 128,
          says: /cannot repair .*"line, wrapped"/,
        },
      },
      { ...shared, status: 1 },
    );
  });

  it("lets -3 merge a repaired patch", async () => {
    const box = repository({ f: original });
    const damaged = quoted(box.makePatch({ f: patched }).replace(/^@@.*/gm, "@@"));
    box.commit({ f: numbered(20, { 5: "five" }) });
    assert.equal((await run(box, damaged, ["--repair", "-3"])).status, 0);
    assert.equal(box.git("show", ":f"), patched.replace("line 5", "five"));
  });

  it("patches a checkout that core.autocrlf has converted", async () => {
    const box = repository({ f: original }).config({ "core.autocrlf": "true" });
    box.write({ f: null }).git("checkout", "f");
    assert.equal((await run(box, crlf(bare), ["--repair"])).status, 0);
    assert.deepEqual(contents(box), { f: crlf(patched) });
  });
});
