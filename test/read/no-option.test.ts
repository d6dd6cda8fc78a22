import assert from "node:assert/strict";
import { repository, utf8 } from "../support/sandbox";
import { creation, crlf, edit, lines, noNewline, numbered } from "../support/text";
import { fenced, quoted, swapped, toUtf16 } from "./damages";
import { cases, contents, run } from "../support/damage-run";
import { first, header, original, patch, patched, second, secondBody } from "../support/damage-sample";

const ACCENTED = header + lines("@@ -2,2 +2,3 @@", " line 2", "+caf%", " line 3");
const accented = (letter: string) => ({ f: numbered(20, { 2: `line 2\ncaf${letter}` }) });
const throughPowerShell = (letter: string) => toUtf16(utf8(crlf(ACCENTED.replace("%", letter))));

describe("damage that is undone with no option", () => {
  cases(
    {
      "UTF-16, big-endian": { patch: swapped(toUtf16(patch)), says: /^note: .* is in UTF-16/ },
      "UTF-16 without a mark": { patch: toUtf16(patch, ""), says: /^note: .* is in UTF-16/ },
      "CR line ends": { patch: patch.replaceAll("\n", "\r"), says: /^note: .* has CR line ends/ },
      "mixed line ends": { patch: crlf(header + first) + second, says: /^note: .* has CRLF line ends/ },
      "UTF-8 that PowerShell read in code page 437": {
        patch: throughPowerShell("├⌐"),
        after: accented(utf8("é")),
        says: /^note: .* code page 437/,
      },
      "UTF-8 that PowerShell read in code page 850": {
        patch: throughPowerShell("├®"),
        after: accented(utf8("é")),
        says: /^note: .* code page 850/,
      },
      "UTF-8 that PowerShell read rightly": {
        patch: throughPowerShell("é"),
        after: accented(utf8("é")),
        says: /^note: <stdin> is in UTF-16, and has CRLF line ends: /,
      },
      "CRLF throughout, for one CRLF file and one LF file": {
        before: { f: original, g: crlf(original) },
        patch: crlf(patch + patch.replaceAll("/f", "/g")),
        after: { f: patched, g: crlf(patched) },
        says: /^note: .* has CRLF line ends/,
      },
      "a mark at the start of each of two joined patches": {
        before: {},
        patch: ["f", "g"].map((name) => utf8("\ufeff") + creation(name)).join(""),
        after: { f: "new\n", g: "new\n" },
        says: /^note: .* byte-order mark/,
      },
    },
    { before: { f: original }, after: { f: patched } },
  );
});

describe("what only looks like damage", () => {
  cases(
    {
      "CRs that belong to the file": {
        before: { f: "a\r\nb\r\n" },
        patch: edit("f", "@@ -1,2 +1,2 @@", " a\r", "-b\r", "+c\r"),
        after: { f: "a\r\nc\r\n" },
      },
      "colour codes that belong to the file": {
        before: {},
        patch: creation("f", "\x1b[31mred\x1b[m"),
        after: { f: "\x1b[31mred\x1b[m\n" },
      },
      "a mail signature": { patch: `${patch}-- \n2.55.0\n\n` },
      "a list after the patch": { patch: `${patch}\n- renames two lines\n\n---\n` },
      "a fence, and prose around it": { patch: `Try this:\n\n${fenced(patch)}\n+1 from me\n` },
      "a diff shown in a commit message": { patch: `Before:\n\n${quoted(patch, "    ")}\n${patch}` },
      "@@ lines in the next mail's message": { patch: `${patch}From 1234567 Mon\n\n@@\nexpression x;\n@@\n` },
    },
    { before: { f: original }, after: { f: patched }, says: /^$/ },
  );
});

describe("patches that git applies, but doubtfully", () => {
  cases(
    {
      "a CRLF patch that only creates a file": {
        before: {},
        patch: crlf(lines("--- /dev/null", "+++ b/f", "@@ -0,0 +1 @@", "+new")),
        after: { f: "new\r\n" },
        says: /^warning: <stdin> has CRLF line ends, and f gets its CRs; --repair/m,
      },
      "a CRLF patch that adds a last line with no newline": {
        before: { f: "a\r\n" },
        patch: crlf(header + lines("@@ -1 +1,2 @@", " a", "+b", noNewline)),
        after: { f: "a\r\nb\r" },
        says: /^warning: <stdin> has CRLF line ends/m,
      },
      "removed lines past the count": {
        patch: `${header + first}-line 5\n line 6\n`,
        says: /^warning: <stdin>:8: lines past the hunk's count are left out/,
      },
      "a later hunk with a bare header": {
        patch: `${fenced(header + first)}And:\n${fenced(`@@\n${secondBody}`)}`,
        says: /^warning: <stdin>:12: a hunk with a malformed header is left out/,
      },
      "a later block that is indented": {
        patch: `${fenced(header + first)}1. And:\n${quoted(fenced(header + second), "   ")}`,
        says: /^warning: <stdin>:12: an indented block is left out/,
      },
    },
    { before: { f: original }, after: { f: numbered(20, { 3: "three" }) } },
  );
});

describe("damage that can't be undone", () => {
  it("refuses a last line that was cut short", async () => {
    const box = repository({ f: original });
    const { status, stderr } = await run(box, patch.slice(0, -2));
    assert.equal(status, 128);
    assert.match(stderr, /^error: corrupt patch at <stdin>:12\n/);
  });

  it("warns when the index line shows that text was lost", async () => {
    const box = repository({ f: "a\n" });
    const lossy = box.makePatch({ f: utf8("a\n€\n") }).replace(utf8("€"), "?");
    assert.match(
      (await run(box, toUtf16(lossy))).stderr,
      /^warning: .* f is not the result that its index line names/m,
    );
    assert.deepEqual(contents(box), { f: "a\n?\n" });
  });
});
