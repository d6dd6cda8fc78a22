import { sameAsGit } from "../../support/oracle";
import { edit, lines, noNewline, numbered } from "../../support/text";
import { editingPatch, nearby, oneEdit } from "../fixtures";

/** A file with a line for each letter. */
const letters = (text: string) => ({ f: lines(...text) });
const xToY = (line: number) => [`@@ -${line},3 +${line},3 @@`, " a", "-x", "+y", " b"];

describe("placing a hunk", () => {
  sameAsGit(
    {
      "later than stated": { files: letters("......axb."), patch: edit("f", ...xToY(2)) },
      "earlier than stated": { files: letters(".axb......"), patch: edit("f", ...xToY(7)) },
      "stated beyond the end": { files: letters(".axb.axb."), patch: edit("f", ...xToY(900)) },
      "the nearer match is before": { files: letters(".axb....axb."), patch: edit("f", ...xToY(5)) },
      "the nearer match is after": { files: letters(".axb....axb."), patch: edit("f", ...xToY(6)) },
      "two matches equally near": { files: letters(".axb...axb."), patch: edit("f", ...xToY(5)) },
      "hunks out of order": { files: letters(".axb.axb.axb."), patch: edit("f", ...xToY(10), ...xToY(2)) },
      "a hunk starts from its new line number": {
        files: letters(".axb...axb."),
        patch: edit("f", "@@ -2,3 +8,3 @@", ...xToY(2).slice(1)),
      },
      "a hunk at line 1 is tied to the start": { files: letters(".axb"), patch: edit("f", ...xToY(1)), status: 1 },
      "--unidiff-zero unties the start": {
        files: letters(".axb"),
        patch: edit("f", ...xToY(1)),
        args: ["-v", "--unidiff-zero"],
      },
    },
    { args: ["-v"] },
  );

  sameAsGit(
    {
      "a hunk with no trailing context goes to the end": { files: letters(".a..a") },
      "a hunk with no trailing context fits nowhere else": { files: letters(".a.."), status: 1 },
      "--unidiff-zero unties the end": { files: letters(".a..a"), args: ["--unidiff-zero"] },
      "-C unties the end": { files: letters(".a.."), args: ["-C0"] },
    },
    { patch: edit("f", "@@ -2 +2,2 @@", " a", "+z") },
  );

  sameAsGit(
    {
      "lines that one hunk wrote are not matched by another": { status: 1 },
      "a hunk passes over written lines to a farther match": { files: letters(".axb....ayb.") },
      "--allow-overlap matches written lines": { args: ["--allow-overlap"] },
    },
    { files: letters(".axb."), patch: edit("f", ...xToY(2), "@@ -2,3 +2,3 @@", " a", "-y", "+z", " b") },
  );

  describe("-C", () => {
    sameAsGit(
      {
        "by default all context must match": { status: 1 },
        "-C2 is not enough": { args: ["-C2"], status: 1 },
        "-C1 sheds context": { args: ["-C1"] },
        "-C0 sheds no more than it must": { args: ["-C0"] },
        "-C0 with no context left": { drift: { f: numbered(12, { 5: "a", 7: "b" }) }, args: ["-C0"] },
        "-C9 is like the default": { drift: {}, args: ["-C9"] },
        "uneven context": { ...oneEdit, change: { f: numbered(12, { 2: "two" }) }, args: ["-C1", "-v"] },
        quietly: { args: ["-C1", "-q"] },
        "in reverse, with an offset": {
          drift: { f: `top\n${numbered(12, { 6: "patched", 9: "ours" })}` },
          args: ["-C2", "-R", "-v"],
        },
      },
      { ...oneEdit, drift: nearby },
    );
  });

  describe("--unidiff-zero", () => {
    const changed = { f: `top\n${numbered(12, { 3: null, 6: "six", 9: "line 9\ninserted" })}end\n` };
    sameAsGit(
      {
        "is needed for a diff without context": { args: [], status: 1 },
        "inserts, removes and replaces": {},
        "in reverse": { drift: changed, args: ["--unidiff-zero", "-R"] },
        "with an offset": { drift: { f: `a\nb\n${numbered(12)}` }, args: ["--unidiff-zero", "-v"] },
        "removes the first line": { change: { f: numbered(12, { 1: null }) } },
      },
      { ...oneEdit, change: changed, diffOptions: ["-U0"], args: ["--unidiff-zero"] },
    );
  });

  describe("--recount", () => {
    const miscounted = {
      files: { f: numbered(30), g: "1\n" },
      change: { f: numbered(30, { 5: null, 25: "x" }), g: "2" },
    };
    sameAsGit(
      {
        "is needed for wrong counts": { args: [], status: 128 },
        "mends counts that are too high": {},
        "mends counts that are too low": { setup: editingPatch(/,\d+ /g, ",1 ") },
        "corrects --numstat": { args: ["--recount", "--numstat"] },
        "warns of a line that it can't count": { setup: (_, patch) => `${patch}prose\n` },
      },
      { ...miscounted, setup: editingPatch(/,\d+ /g, ",40 "), args: ["--recount"] },
    );
  });

  describe("--inaccurate-eof", () => {
    sameAsGit(
      {
        "is needed when the patch omits the note": { args: [], status: 1 },
        "matches a last line with no newline": {},
        "does not match a last line that has its newline": { files: letters("ax"), status: 1 },
        "on a patch that has the note": { patch: edit("f", "@@ -1,2 +1,2 @@", " a", "-x", noNewline, "+y") },
      },
      { files: { f: "a\nx" }, patch: edit("f", "@@ -1,2 +1,2 @@", " a", "-x", "+y"), args: ["--inaccurate-eof"] },
    );
  });

  describe("--no-add", () => {
    sameAsGit(
      {
        "keeps only the removals": {},
        "creates empty files": { change: { g: "new\n" } },
        "in reverse": { drift: oneEdit.change, args: ["--no-add", "-R"] },
      },
      { ...oneEdit, args: ["--no-add"] },
    );
  });
});
