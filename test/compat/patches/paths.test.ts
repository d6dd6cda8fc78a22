import { sameAsGit, type Scenario } from "../../support/oracle";
import { creation, deletion, lines, modeChange, move } from "../../support/text";
import { everyKind, replacement } from "../fixtures";

const names = ["top.c", "top.h", "d/one.c", "d/e/two.c", "dd/Three.c", "d/[x].h"];
const inSeveralFolders: Scenario = {
  files: Object.fromEntries(names.map((name) => [name, "old\n"])),
  patch: names.map((name) => replacement(name)).join(""),
};

describe("paths", () => {
  describe("-p and --directory", () => {
    sameAsGit({
      "-p0": { ...everyKind, diffOptions: ["--no-prefix"], args: ["-p0"] },
      "-p2 strips renames too": { files: { a: "x\n" }, patch: move("rename", "d/a", "d/b"), args: ["-p2"] },
      "-p2 with a mode change": { files: { a: "x\n" }, patch: modeChange("d/a"), args: ["-p2"] },
      "-p2 with quoted names": { files: {}, change: { "d/a\tb": "x\n" }, args: ["-p2"] },
      "-p beyond the name": { patch: creation("d/a"), args: ["-p3"], status: 128 },
      "--directory": {
        files: { "s/t/a": "old\n" },
        patch: replacement("a") + creation("b"),
        args: ["--directory=s/t"],
      },
      "--directory with a last slash": { patch: creation("a"), args: ["--directory=s/"] },
      "an empty --directory": { patch: creation("a"), args: ["--directory="] },
      "--directory after -p": { patch: creation("d/a"), args: ["--directory=s", "-p2"] },
      "--directory with a rename and a mode change": {
        files: { "s/a": "1\n", "s/c": "2\n" },
        patch: move("rename", "a", "b") + modeChange("c"),
        args: ["--directory=s", "--index"],
      },
    });
  });

  describe("--include and --exclude", () => {
    const selections = [
      "--exclude=top.c",
      "--exclude=*.c",
      "--exclude=d",
      "--include=d/*",
      "--include=d/**/two.c",
      "--include=top.? --include=*/[[:upper:]]*",
      "--include=*.[!c]",
      "--include=d/\\[x].h",
      "--include=TOP.C",
      "--include=d/one.c --exclude=d/*",
      "--exclude=d/* --include=d/one.c",
      "--exclude=d/e/* --include=d/* --exclude=*.h",
      "--directory=s --include=s/top.* --numstat",
    ];
    sameAsGit(Object.fromEntries(selections.map((text) => [text, { args: text.split(" ") }])), inSeveralFolders);
    sameAsGit({
      "a rename is selected by its new name": { ...everyKind, args: ["--include=*after*"] },
      "a rename is not selected by its old name": { ...everyKind, args: ["--exclude=*before*"] },
      "an excluded file need not fit": { patch: replacement("a") + creation("b"), args: ["--exclude=a"] },
    });
  });

  describe("from a subfolder", () => {
    sameAsGit(
      {
        "paths outside it are skipped": {},
        "-v names what is skipped": { args: ["-v"] },
        "with --index": { args: ["--index"] },
        "patterns match from the top": { args: ["--exclude=d/one.c", "--exclude=e/*"] },
        "--directory counts from the top": { patch: replacement("two.c"), args: ["--directory=d/e"] },
        "errors name paths from the top": { dirty: { "d/one.c": "other\n" }, status: 1 },
        "a rename into it": { patch: move("rename", "top.c", "d/moved.c") },
        "outside a repository": { init: false, patch: replacement("one.c") },
      },
      { ...inSeveralFolders, cwd: "d" },
    );
  });

  describe("that are refused", () => {
    const forbidden = ["../out", "d/../../out", "d/../in", "./in", ".git/x", "d/.GiT/x", "git~1/x", ".git . /x"];
    sameAsGit(
      {
        ...Object.fromEntries([...forbidden, ".git::$DATA/x"].map((name) => [name, { patch: creation(name) }])),
        "an absolute path": {
          setup: (box) => lines("--- /dev/null", `+++ ${box.path("../out")}`, "@@ -0,0 +1 @@", "+x"),
          args: ["-p0"],
        },
        "an HFS spelling of .git": { config: { "core.protectHFS": "true" }, patch: creation(".g\xe2\x80\x8cit/x") },
        "a .gitmodules link": { patch: creation(".gitmodules", "x", "120000") },
        "an NTFS spelling of a .gitmodules link": { patch: creation("GITMOD~1", "x", "120000") },
        "editing outside": { patch: replacement("../beside") },
        "deleting outside": { patch: deletion("../beside") },
        "renaming from outside": { patch: move("rename", "../beside", "a") },
        "after a good file": { patch: creation("a") + creation("../out") },
        "with --check": { patch: creation("../out"), args: ["--check"] },
        "outside a repository": { init: false, patch: creation("../out") },
        "--unsafe-paths with --index": { patch: creation("../out"), args: ["--unsafe-paths", "--index"] },
        "--unsafe-paths with --cached": { patch: creation("../out"), args: ["--unsafe-paths", "--cached"] },
      },
      { dirty: { "../beside": "old\n" }, status: 128 },
    );
  });

  describe("that are allowed", () => {
    sameAsGit(
      {
        "names that only resemble .git": {
          patch: [".gitx/a", "a.git/b", "..c", "git~2/d"].map((n) => creation(n)).join(""),
        },
        "git~1 without core.protectNTFS": { config: { "core.protectNTFS": "false" }, patch: creation("git~1/x") },
        "--unsafe-paths creates outside": { patch: creation("../out/a") },
        "--unsafe-paths edits outside": { patch: replacement("../beside") },
        "--unsafe-paths deletes outside, with no repository": { init: false, patch: deletion("../beside") },
      },
      { dirty: { "../beside": "old\n" }, args: ["--unsafe-paths"] },
    );
  });

  describe("through a symbolic link", () => {
    sameAsGit(
      {
        creating: { patch: creation("l/b") },
        editing: { patch: replacement("l/a") },
        deleting: { patch: deletion("l/a") },
        copying: { patch: move("copy", "l/a", "b") },
        "renaming into": { patch: move("rename", "d/a", "l/b") },
        "with --unsafe-paths": { patch: creation("l/b"), args: ["--unsafe-paths"] },
        "that is only in the index": { dirty: { l: null }, patch: creation("l/b"), args: ["--cached"] },
        "made earlier in the patch": { patch: creation("m", "d", "120000") + creation("m/b") },
        "made later in the patch": { patch: creation("m/b") + creation("m", "d", "120000") },
        "but not one that the patch removes": { patch: deletion("l", "d", "120000") + creation("l/b"), status: 0 },
      },
      { files: { "d/a": "old\n", l: { link: "d" } }, status: 1 },
    );
  });
});
