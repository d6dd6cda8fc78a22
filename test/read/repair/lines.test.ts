import { blobId } from "../../../lib/base/object-id";
import { cases } from "../../support/damage-run";
import { header, original, patch, patched } from "../../support/damage-sample";
import { asContextDiff } from "../../support/other-diffs";
import { utf8 } from "../../support/sandbox";
import { creation, crlf, lines } from "../../support/text";
import { inLog, wrapColumns, wrapWords } from "../../../scripts/repair-rates/damages";
import { quoted } from "../damages";
import { diffOf, withoutIds } from "./diffs";

const advice = "remember to warm the pot before the leaves go in, and then wait four minutes by the clock";
const short = lines("cup", "saucer", "spoon");
const inMiddle = lines("cup", advice, "saucer", "spoon");
const atEnd = lines("cup", "saucer", "spoon", advice);
const sum = lines("cup", `${"price + ".repeat(8)}amount + tax`, "saucer", "spoon");

const wrapped = (before: string, after: string, edit = (text: string) => text) => ({
  before: { f: before },
  after: { f: after },
  patch: edit(wrapWords(diffOf(before, after), 72)),
});

describe("--repair, of whole lines", () => {
  describe("joins wrapped lines", () => {
    cases(
      {
        "an added line": wrapped(short, inMiddle),
        "an added line, without ids": wrapped(short, inMiddle, withoutIds),
        "a removed line": wrapped(inMiddle, short, withoutIds),
        "the last line, of context": wrapped(atEnd, atEnd.replace("cup", "mug"), withoutIds),
        "the last line, added": wrapped(short, atEnd),
        "the last line, before a signature": wrapped(short, atEnd, (text) => `${withoutIds(text)}-- \n2.55.0\n`),
        "a rest that starts like an added line": wrapped(short, sum),
        "in three parts": wrapped(short, inMiddle.replace(advice, `${advice} ${advice}`), withoutIds),
        "with CRLF line ends": { ...wrapped(short, inMiddle, crlf), says: /has wrapped lines, and has CRLF/ },
        "in reverse": {
          ...wrapped(short, inMiddle),
          before: { f: inMiddle },
          after: { f: short },
          args: ["--repair", "-R"],
        },
        "cut at a column": { ...wrapped(short, inMiddle), patch: wrapColumns(diffOf(short, inMiddle), 80) },
        "an index line with whole ids": wrapped(short, atEnd, (text) =>
          text.replace(
            /index .*/,
            `index\n${[short, atEnd].map((each) => blobId(Buffer.from(each), "sha1")).join("..")}\n100644`,
          ),
        ),
        "names cut at a column": {
          before: { [`${"long/".repeat(17)}f`]: short },
          after: { [`${"long/".repeat(17)}f`]: "cup\n" },
          patch: wrapColumns(diffOf(short, "cup\n", 3, `${"long/".repeat(17)}f`), 80),
        },
        "in headers": {
          before: { [`${"long/".repeat(14)}f`]: short },
          after: { [`${"long/".repeat(14)}f`]: "cup\n" },
          patch: diffOf(short, "cup\n", 3, `${"long/".repeat(14)}f`).replace(/ (?=[ab]\/)/g, "\n"),
        },
      },
      { args: ["--repair"], says: /^note: <stdin> has wrapped lines: repaired\n$/ },
    );
  });

  describe("joins none that has two readings", () => {
    cases(
      {
        "a last line that prose may follow": { patch: wrapped(short, atEnd, withoutIds).patch },
        "a word that may have been cut": { patch: withoutIds(wrapColumns(diffOf(short, inMiddle), 82)) },
        "a rest that may be a line of its own": { patch: wrapped(short, sum, withoutIds).patch },
        "a join that the ids reject": {
          patch: wrapped(short, inMiddle).patch.replace("clock", "watch"),
          says: /it has wrapped lines, and no reading gives f the content that its index line names/,
        },
        "but takes a short line's prose for prose": {
          patch: quoted(`${withoutIds(diffOf(short, `${short}jam\n`))}That is all.\n`),
          status: 0,
          after: { f: `${short}jam\n` },
          says: /^note: <stdin> is quoted with '>': repaired\n$/,
        },
        "and a low count for a low count": {
          patch: withoutIds(diffOf(short, `${atEnd}jam\n`)).replace("+1,5", "+1,4"),
          status: 0,
          after: { f: `${atEnd}jam\n` },
          says: /^note: .*recounted its lines\n$/,
        },
      },
      {
        before: { f: short },
        args: ["--repair"],
        status: 128,
        says: /may be the rest of a wrapped line, but nothing shows how/,
      },
    );
  });

  describe("takes a prefix off every line", () => {
    const numberedLines = (text: string) => {
      let number = 0;
      return text.replace(/.*\n/g, (line) => `${String(++number).padStart(6)}\t${line}`);
    };
    cases(
      {
        "timestamps, with the log around the patch": { patch: inLog(patch) },
        "line numbers": { patch: numberedLines(patch) },
        "a job's name, among other jobs' lines": {
          patch: quoted(patch, "lint_1  | ").replace("three\n", "three\ndb_1    | ready\n"),
        },
        "a comment mark, trimmed on an empty line": {
          before: { f: "a\n\nb\n" },
          after: { f: "a\n\nB\n" },
          patch: quoted(diffOf("a\n\nb\n", "a\n\nB\n"), "# ").replace(/ +\n/g, "\n"),
        },
        "but not where the log may be more of the hunk": {
          patch: quoted(`${patch}+more\n`, "[INFO] "),
          status: 128,
          after: { f: original },
          says: /may belong to the hunk before it, or to the log: "\+more"/,
        },
      },
      {
        before: { f: original },
        after: { f: patched },
        args: ["--repair"],
        says: /^note: <stdin> has a prefix on every line: repaired\n$/,
      },
    );
  });
});

describe("--repair, of a patch that is damaged in part", () => {
  const inContext = quoted(asContextDiff(withoutIds(diffOf(original, patched))));
  const coloured = creation("g") + patch.replace(/^(.+)/gm, "\x1b[36m$1\x1b[m");
  cases(
    {
      "a quoted context diff": { patch: inContext, says: /is quoted with '>', and is a context diff/ },
      "colour in one file": { patch: coloured, after: { f: patched, g: "new\n" }, says: /has colour codes/ },
      "which gets a warning otherwise": {
        patch: coloured,
        args: [],
        after: { f: original, g: "new\n" },
        says: /^warning: <stdin>:7: a part with colour codes is left out/,
      },
      "a binary change behind a wrapped index line gets a warning": {
        patch:
          patch +
          lines(
            "diff --git a/g b/g",
            "index",
            `${"0".repeat(40)}..${"1".repeat(40)}`,
            "GIT binary patch",
            "literal 0",
            "HcmV?d00001",
            "",
          ),
        args: [],
        says: /^warning: .*a binary change with a damaged header is left out/m,
      },
      "trimmed blank context in a CRLF file": {
        before: { f: crlf("a\n\nb\n") },
        patch: diffOf(crlf("a\n\nb\n"), crlf("a\n\nB\n")).replace(" \r", "\r"),
        after: { f: crlf("a\n\nB\n") },
        says: /has context lines without their leading space/,
      },
    },
    { before: { f: original }, after: { f: patched }, args: ["--repair"] },
  );
});

describe("git's result, with a warning", () => {
  const insertion = header + lines("@@ -2,0 +3 @@", "+jam");
  const cut = atEnd.replace(" minutes by the clock", "");
  const accented = utf8("thé\ncup\n");
  cases(
    {
      "an insertion that goes astray": {
        patch: insertion,
        after: { f: `${short}jam\n` },
        says: /^warning: hunk #1 of f has no context, and went to line 4 instead of 3; see --unidiff-zero\n$/,
      },
      "not one at its line": {
        patch: insertion.replace("-2,0 +3", "-3,0 +4"),
        after: { f: `${short}jam\n` },
        says: /^$/,
      },
      "a wrapped last line": {
        ...wrapped(short, atEnd),
        after: { f: cut },
        says: /^warning: <stdin>:10: this may be the rest of a wrapped line/,
      },
      "the same without ids": {
        ...wrapped(short, atEnd, withoutIds),
        after: { f: cut },
        says: /rest of a wrapped line/,
      },
      "not prose that the ids rule out": { patch: `${diffOf(short, cut)}Thanks, Pat\n`, after: { f: cut }, says: /^$/ },
      "not prose after a short line": {
        patch: `${withoutIds(diffOf(short, `${short}jam\n`))}Thanks\n`,
        after: { f: `${short}jam\n` },
        says: /^$/,
      },
      "Latin-1 for a UTF-8 file": {
        before: { f: accented },
        patch: header + lines("@@ -2 +2,2 @@", " cup", "+caf\xe9"),
        after: { f: `${accented}caf\xe9\n` },
        says: /^warning: f is in UTF-8, and <stdin> adds lines in another encoding/,
      },
      "not for a file in ASCII": {
        patch: withoutIds(diffOf(short, `${short}caf\xe9\n`)),
        after: { f: `${short}caf\xe9\n` },
        says: /^$/,
      },
    },
    { before: { f: short } },
  );
});
