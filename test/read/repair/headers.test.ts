import { cases } from "../../support/damage-run";
import { header, original, patch, patched } from "../../support/damage-sample";
import { lines } from "../../support/text";
import { diffOf, withoutIds } from "./diffs";

const inSrc = diffOf(original, patched, 3, "src/f");
const before = { "src/f": original };
const after = { "src/f": patched };
const create = (name: string) => lines("--- /dev/null", `+++ ${name}`, "@@ -0,0 +1 @@", "+x");

describe("--repair, of headers", () => {
  describe("backslashes", () => {
    cases(
      {
        "in a git diff": { patch: inSrc.replaceAll("/", "\\") },
        "after the prefix": { patch: inSrc.replaceAll("src/", "src\\") },
        "quoted, as git has them on Windows": { patch: inSrc.replace(/([ab])\/src\/f/g, '"$1/src\\\\f"') },
        "in a new file's name": { patch: create("b/new\\g"), after: { ...before, "new/g": "x\n" } },
        "which gets a warning otherwise": {
          patch: create("b/new\\g"),
          args: [],
          after: { ...before, "new\\g": "x\n" },
          says: /^warning: new\\g gets backslashes in its name; --repair/,
        },
        "stay where git has quoted them": {
          patch: create('"b/new\\\\g"'),
          after: { ...before, "new\\g": "x\n" },
          says: /^$/,
        },
        "stay in a systemd unit's name": {
          patch: create("b/a\\x2db.mount"),
          after: { ...before, "a\\x2db.mount": "x\n" },
          says: /^$/,
        },
      },
      { before, after, args: ["--repair"], says: /^note: <stdin> has backslashes in its paths: repaired\n$/ },
    );
  });

  describe("./", () => {
    cases(
      {
        "after the prefix": { patch: inSrc.replaceAll("/src", "/./src") },
        "in the middle": { patch: inSrc.replaceAll("src/", "src/./") },
        "under -p0": { patch: patch.replace(/[ab]\/f/g, "./src/f"), args: ["--repair", "-p0"] },
        "is no way out of the tree": { patch: create("b/./../g"), status: 128, after: before, says: /invalid path/ },
        "nor into the repository": { patch: create("b/./.git/g"), status: 128, after: before, says: /invalid path/ },
      },
      { before, after, args: ["--repair"], says: /^note: <stdin> has '\.\/' in its paths: repaired\n$/ },
    );
  });

  describe("a file that isn't there", () => {
    const undeclared = diffOf("", "x\n", 3, "g");
    cases(
      {
        "is the one on the '---' line": {
          patch: patch.replace("a/f", "a/src/f").replace("b/f", "b/src/g"),
          after,
          says: /'---' name/,
        },
        "unless that is a backup": {
          before: { "f.orig": original },
          patch: patch.replace("a/f", "a/f.orig"),
          status: 1,
          says: /f: No such file/,
        },
        "is created by '@@ -0,0'": { patch: undeclared, after: { ...before, g: "x\n" }, says: /lacks a 'new file'/ },
        "unless its id says that it had lines": {
          patch: diffOf("y\n", "x\ny\n", 0, "g"),
          status: 1,
          says: /g: No such file/,
        },
      },
      { before, args: ["--repair"] },
    );
  });

  describe("an only hunk that changes nothing", () => {
    const idle = header + lines("@@ -2,2 +2,2 @@", " line 2", " line 3");
    cases(
      {
        "changes nothing": { patch: idle, says: /^note: <stdin> has a hunk that changes nothing: repaired\n$/ },
        "lets the other files apply": {
          patch: idle + withoutIds(diffOf(undefined, "x\n", 3, "g")),
          after: { f: original, g: "x\n" },
          says: /changes nothing/,
        },
        "may have lost a marker, if its counts differ": {
          patch: `${idle.replace("+2,2", "+2,3")}new\n`,
          status: 128,
          says: /No valid patches/,
        },
        "may have been cut off, if its counts are too high": {
          patch: idle.replaceAll("2,2", "2,5"),
          status: 128,
          says: /corrupt patch/,
        },
      },
      { before: { f: original }, args: ["--repair"] },
    );
  });
});
