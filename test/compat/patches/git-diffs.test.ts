import assert from "node:assert/strict";
import { sameAsGit, sameAsGitInEachStore, type Scenario } from "../../support/oracle";
import { executable, type Files, utf8 } from "../../support/sandbox";
import { creation, crlf, deletion, edit, lines, modeChange, noise, numbered } from "../../support/text";
import { dropRepository, editingPatch, everyKind, oneEdit, replacement } from "../fixtures";

const oddNames = [
  "with space",
  "tab\there",
  'quo"te',
  "back\\slash",
  "new\nline",
  utf8("naïve/日本"),
  "-dash",
  "a b/c d",
];
const holding = (names: string[], text: string): Files => Object.fromEntries(names.map((n) => [n, `${text} ${n}\n`]));

const kinds: Record<string, Scenario> = {
  "every kind of change at once": everyKind,
  "empty files, created and deleted": { files: { a: "" }, change: { a: null, b: "" }, diffOptions: ["--no-renames"] },
  "a file emptied and a file filled": { files: { a: "x\n", b: "" }, change: { a: "", b: "y\n" } },
  "a mode change with an edit": { files: { a: executable("x\n") }, change: { a: "y\n" } },
  "a rewrite": { files: { a: numbered(200) }, change: { a: "different\n".repeat(90) }, diffOptions: ["-B"] },
  "links created and deleted": { files: { a: { link: "x" } }, change: { a: null, "d/b": { link: "../nowhere" } } },
  "last newlines added, removed and absent throughout": {
    files: { a: "1\n2", b: "1\n2\n", c: "1\n2", d: "1\n2" },
    change: { a: "1\n2\n", b: "1\n2", c: "one\n2", d: "1\ntwo" },
  },
  "CRLF content": { files: { a: crlf(numbered(9)) }, change: { a: crlf(numbered(9, { 5: "five" })) } },
  "content that is not UTF-8": { files: { a: "caf\xe9\n\xff\n" }, change: { a: "caf\xe8\n\xff\n" } },
  "content that looks like a patch": { files: { a: "-- a/x\n" }, change: { a: "++ b/x\n@@ -1 +1 @@\n" } },
  "quoted names": { files: holding(oddNames, "old"), change: holding(oddNames, "new") },
  "a name that is not UTF-8": { files: { "caf\xe9": "x\n" }, change: { "caf\xe9": "y\n", "\xff/\xfe": "z\n" } },
  "renames between plain and quoted names": {
    files: { "a b": "1\n", "c\td": "2\n" },
    change: { "a b": null, "c\td": null, "e\tf": "1\n", "g h": "2\n" },
  },
  "binary literals": {
    files: { a: noise(90), b: noise(70, 2) },
    change: { a: noise(300, 3), b: null, c: "\0new" },
    setup: dropRepository,
  },
  "a binary delta": {
    files: { a: noise(70_000) },
    change: { a: noise(70_000).slice(100) + noise(200, 2) + noise(500) },
    setup(box, patch) {
      assert.equal(patch.match(/^delta /gm)?.length, 2);
      dropRepository(box);
    },
  },
};

const binary = { files: { a: noise(90) }, change: { a: noise(90, 2) } };

/** A patch that says only "Binary files differ". */
const withoutData = (idOption: string): Scenario => ({
  files: binary.change,
  drift: binary.files,
  setup: (box) => box.git("diff", idOption, "HEAD", "HEAD~"),
});

/** Starts from the result of the patch. */
const reversed = (scenario: Scenario): Scenario => ({ ...scenario, drift: scenario.change, args: ["-R"] });

describe("git diffs", () => {
  sameAsGit(kinds);
  describe("in reverse", () => {
    sameAsGit(Object.fromEntries(Object.entries(kinds).map(([title, kind]) => [title, reversed(kind)])));
  });

  sameAsGit({
    "a new executable file": { files: {}, change: { a: executable("x\n") } },
    "a deleted executable file": { files: { a: executable("x\n") }, change: { a: null } },
    "a copy with an edit": {
      files: { a: numbered(20) },
      change: { b: numbered(20, { 3: "copied" }) },
      diffOptions: ["-C", "-C"],
    },
    "names left unquoted": { ...kinds["quoted names"], config: { "core.quotePath": "false" } },
    "mnemonic prefixes": { ...oneEdit, config: { "diff.mnemonicPrefix": "true" } },
    "spaces in the name of a mode change": { files: { "a b c": "x\n" }, patch: modeChange("a b c") },
    "a file whose mode is not the patch's": { ...oneEdit, drift: { f: executable(numbered(12)) } },
    "a mode change that is already made": { files: { a: executable("x\n") }, patch: modeChange("a") },
  });

  describe("that do not fit", () => {
    sameAsGit(
      {
        "one file of several": { ...everyKind, drift: { "src/before.txt": "other\n" } },
        "two files, both reported": { files: { a: "1\n", b: "2\n" }, patch: replacement("a") + replacement("b") },
        "a missing file": { patch: replacement("a") },
        "creating a file that exists": { dirty: { a: "new\n" }, patch: creation("a") },
        "creating a file over a dangling link": { dirty: { a: { link: "x" } }, patch: creation("a") },
        "deleting other content": { files: { a: "other\n" }, patch: deletion("a") },
        "deleting a file that has grown": { files: { a: lines("old", "more") }, patch: deletion("a") },
        "a deletion without its lines": { files: { a: "x\n" }, change: { a: null }, diffOptions: ["-D"] },
        "a link where a file should be": { ...oneEdit, drift: { f: { link: "other" } } },
        "a folder where a file should be": { ...oneEdit, drift: { f: null, "f/g": "x\n" } },
        "a mode change to another type": { files: { a: "x\n" }, patch: modeChange("a", "100644", "120000") },
        "a last newline that the patch expects": { files: { a: "old" }, patch: replacement("a") },
        "a binary file with other content": { ...binary, drift: { a: noise(90, 3) } },
        "a binary result with another id": { ...binary, setup: editingPatch(/\.\.\w{8}/, "..12345678") },
        "a binary change with short ids": withoutData("--abbrev=7"),
        "a binary patch with no reverse hunk": {
          ...reversed(binary),
          setup(box, patch) {
            dropRepository(box);
            return patch.replace(/\n\nliteral[^]*/, "\n\n");
          },
        },
        "an empty file where lines are expected": { files: { a: "" }, patch: edit("a", "@@ -1 +1,2 @@", " x", "+y") },
      },
      { status: 1 },
    );
  });

  sameAsGitInEachStore({
    "a binary change with no data takes its result from the repository": withoutData("--full-index"),
  });
});
