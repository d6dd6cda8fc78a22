import { sameAsGitInEachStore } from "../../support/oracle";
import { executable } from "../../support/sandbox";
import { creation, lines, noise, numbered } from "../../support/text";
import { clashing, editingPatch, everyKind, nearby, oneEdit, replacement } from "../fixtures";

const conflict = { drift: clashing, status: 1 };
const unknownBlob = { setup: editingPatch(/^index \w+/m, "index 1234567") };
const binary = { files: { b: noise(80) }, change: { b: noise(80, 2) } };
const movedAndEdited = { change: { f: null, g: oneEdit.change.f } };

describe("--3way", () => {
  sameAsGitInEachStore(
    {
      "every kind of change, with no drift": everyKind,
      "a clean merge": { drift: nearby },
      "a conflict": conflict,
      "a change that is already there": { drift: oneEdit.change },
      "changes on adjacent lines conflict": { drift: { f: numbered(12, { 7: "ours" }) }, status: 1 },
      "conflicts are listed by name, and clean files are applied": {
        files: { z: "1\n", m: "1\n", a: "1\n" },
        change: { z: "2\n", m: "2\n", a: "2\n" },
        diffOptions: ["--rotate-to=z"],
        drift: { z: "3\n", a: "3\n" },
        status: 1,
      },
      "the merge comes before direct application": {
        drift: { f: numbered(12, { 6: "ours" }) + numbered(12).replaceAll(/line 1\d?\n/g, "") },
        status: 1,
      },
      "--cached leaves a conflict in the index only": { ...conflict, args: ["-3", "--cached"] },
      "--check passes a conflict": { drift: clashing, args: ["-3", "--check"] },
      "-v": { ...conflict, args: ["--3way", "-v"] },
      "in reverse": { drift: { f: numbered(12, { 4: "ours", 6: "patched" }) }, args: ["-3", "-R"] },
      "with --whitespace=fix": {
        change: { f: numbered(12, { 6: "x " }) },
        drift: nearby,
        args: ["-3", "--whitespace=fix"],
      },
      "a modified file is refused": { dirty: nearby, status: 1 },
      "an unknown blob falls back to direct application": unknownBlob,
      "an unknown blob and a misfit": { ...unknownBlob, ...conflict },
      "no blob ids": { files: { f: "old\n" }, patch: replacement("f") },
      "a patch that does not fit its own blob": { setup: editingPatch("-line 6", "-ours"), drift: clashing },
      "a rename that merges": { ...movedAndEdited, drift: nearby },
      "a rename that conflicts": { ...movedAndEdited, ...conflict },
      "a pure rename goes direct": { change: { f: null, g: numbered(12) }, drift: clashing },
      "a deletion goes direct": { change: { f: null }, ...conflict },
      "a mode change with a conflict": { change: { f: executable(oneEdit.change.f) }, ...conflict },
      "both sides add the same file": { change: { n: "same\n" }, drift: { n: "same\n" } },
      "both sides add different files": { change: { n: lines("a", "b") }, drift: { n: lines("a", "c") }, status: 1 },
      "a binary file that is already changed": { ...binary, drift: binary.change },
      "a binary file changed on both sides": { ...binary, drift: { b: noise(80, 3) }, status: 1 },
      "a link changed on both sides": {
        files: { l: { link: "a" } },
        change: { l: { link: "b" } },
        drift: { l: { link: "c" } },
        // In the work tree, git may put stray bytes from its memory at the end of such a link.
        args: ["-3", "--cached"],
        status: 1,
      },
      "a conflict on a last line with no newline": {
        files: { f: "a\nb" },
        change: { f: "a\nc" },
        drift: { f: "a\nd" },
        status: 1,
      },
      "a conflict does not stop the inputs after it": {
        ...conflict,
        dirty: { "../2.patch": creation("n") },
        args: ["-3", "-", "../2.patch"],
      },
    },
    { ...oneEdit, args: ["-3"] },
  );
});
