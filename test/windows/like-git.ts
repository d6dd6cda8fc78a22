/** Each case goes through git.exe's `git apply` and through ours, which must leave the same behind. */
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { creation, crlf, deletion, edit, modeChange, move, noise, noNewline, numbered } from "../support/text";
import { type Files, Folder } from "./folder";

interface Case {
  /** `false` for a folder outside any repository. */
  config?: Record<string, string> | false;
  /** Staged, and then `drift` too. */
  files?: Files;
  drift?: Files;
  /** Without `patch`, git makes one from these changes. */
  change?: Files;
  patch?: string;
  setup?: (folder: Folder) => void;
  /** With these, the patch is also at ../fix.patch. */
  args?: string[] | ((folder: Folder) => string[]);
  cwd?: string;
  status?: number;
}

const utf8 = (text: string) => Buffer.from(text).toString("latin1");
const files = { f: numbered(20), "sub/g": numbered(20) };
const change = { f: numbered(20, { 5: "five" }), "sub/g": numbered(20, { 5: "five" }), "sub/new/h": "new\n" };
const clash = { f: numbered(20, { 5: "FIVE" }) };
const oldToNew = (name: string) => edit(name, "@@ -1 +1 @@", "-old", "+new");

function outcome(apply: "git" | "ours", given: Case) {
  const { config = {}, args = [], cwd } = given;
  const folder = new Folder(given.files);
  if (config) folder.init(config).git("add", "--all");
  let patch = given.patch ?? "";
  if (given.change) {
    const tree = folder.git("write-tree").trim();
    folder.write(given.change).git("add", "--all");
    patch = folder.git("diff", "--cached", "--binary", tree);
    folder.git("read-tree", "--reset", "-u", tree);
  }
  if (given.drift) folder.write(given.drift).git("add", "--all");
  given.setup?.(folder);
  folder.write({ "../fix.patch": patch });
  const words = Array.isArray(args) ? args : args(folder);
  const options = { cwd, input: patch };
  const { status, stdout, stderr } =
    apply === "git" ? folder.run("git", ["apply", ...words], options) : folder.tsapply(words, options);
  return {
    status,
    stdout,
    errors: stderr.match(/^(?:error|fatal): .*/gm),
    files: folder.files(".."),
    index: config && folder.git("ls-files", "--stage"),
    // Of the entries that were just written, this lists any whose stat data is not as git.exe would have it.
    unstaged: words.some((word) => word === "--index" || word === "-3") && folder.git("diff-files", "--name-status"),
  };
}

function likeGit(cases: Record<string, Case>): void {
  for (const [title, given] of Object.entries(cases)) {
    it(title, () => {
      const wanted = outcome("git", given);
      assert.equal(wanted.status, given.status ?? 0, wanted.errors?.join("\n"));
      assert.deepEqual(outcome("ours", given), wanted);
    });
  }
}

describe("like git.exe", () => {
  likeGit({
    plain: { files, change },
    "outside a repository": { config: false, files: { f: "old\n" }, patch: oldToNew("f") + creation("a/b/c") },
    "--index": { files, change, args: ["--index"] },
    "--index with a changed file": { files, change, args: ["--index"], setup: (it) => it.write(clash), status: 1 },
    "--cached": { files, change, args: ["--cached"] },
    "-N": { files, change, args: ["-N"] },
    "-3 without a conflict": { files, change, drift: { f: numbered(20, { 7: "seven" }) }, args: ["-3"] },
    "-3 with a conflict": { files, change, drift: clash, args: ["-3"], status: 1 },
    "--reject": { files, change, drift: clash, args: ["--reject"], status: 1 },
    "--stat --check": { files, change, args: ["--stat", "--check"] },
    "from a subfolder": { files, change, cwd: "sub" },
    "from a subfolder in another case, with --index": { files, change, cwd: "SUB", args: ["--index"] },
  });

  describe("with line ends and modes", () => {
    const dos = { f: crlf(files.f), "sub/g": crlf(files["sub/g"]) };
    const text = { ".gitattributes": "* text\n" };
    const autocrlf = { "core.autocrlf": "true" };
    const stageLink = (it: Folder) => {
      const id = it.git("rev-parse", ":link").trim();
      it.git("update-index", "--cacheinfo", `120000,${id},link`);
      it.git("update-index", "--refresh");
    };
    const relink = edit("link", "@@ -1 +1 @@", "-old", noNewline, "+new", noNewline);
    const link = { files: { link: "old" }, setup: stageLink, patch: relink.replace("---", "index 1..2 120000\n---") };
    likeGit({
      "core.autocrlf": { config: autocrlf, files: dos, change },
      "core.autocrlf with -3": { config: autocrlf, files: dos, change, drift: clash, args: ["-3"], status: 1 },
      "core.autocrlf=input": { config: { "core.autocrlf": "input" }, files: { ...dos, ...text }, change },
      "native line ends for text": { files: { ...dos, ...text }, change, args: ["--index"] },
      "core.eol=lf": { config: { "core.eol": "lf" }, files: { ...files, ...text }, change },
      "a change of mode": { files, patch: modeChange("f") + creation("x", "new", "100755"), args: ["--index"] },
      "a change of mode outside a repository": { config: false, files, patch: modeChange("f", "100755", "100644") },
      "a new link": { patch: creation("link", "a/b", "120000"), args: ["--index"] },
      "a new link outside a repository": { config: false, patch: creation("link", "a/b", "120000") },
      "a changed link": link,
      "a changed link with --index": { ...link, args: ["--index"] },
    });
  });

  describe("with names", () => {
    const rename = { files: { Makefile: "old\n" }, patch: move("rename", "Makefile", "makefile") };
    likeGit({
      accents: { files: { "é/ü": "old\n" }, change: { "é/ü": "new\n", "é/日本": "x\n" }, args: ["--index"], cwd: "é" },
      "binary files": { files: { b: noise(3000) }, change: { b: noise(3100), c: noise(99, 2) }, args: ["--index"] },
      "a rename of case only": { ...rename, status: 1 },
      "a rename of case only, with --index": { ...rename, args: ["--index"], status: 1 },
      "a rename of case only, with --cached": { ...rename, args: ["--cached"] },
      "an edit in another case": { config: false, files: { Makefile: "old\n" }, patch: oldToNew("makefile") },
      "a folder that becomes empty": { files: { "a/b/c": "old\n" }, patch: deletion("a/b/c"), args: ["--index"] },
      "a file that becomes a folder": { files: { a: "old\n" }, patch: deletion("a") + creation("a/b") },
      "a folder that becomes a file": { files: { "a/b": "old\n" }, patch: deletion("a/b") + creation("a") },
      "names that only look like devices": {
        config: false,
        patch: ["com0", "auxx", "a.aux"].map((name) => creation(name)).join(""),
      },
      "aux.c in the index, without core.protectNTFS": {
        config: { "core.protectNTFS": "false" },
        patch: creation("aux.c"),
        args: ["--cached"],
      },
      "aux.c with --unsafe-paths": { config: false, patch: creation("aux.c"), args: ["--unsafe-paths"], status: 128 },
    });
    for (const name of ["..\\out", "C:/out", "aux.c", "dot.", "f:stream", "a?b", "GIT~1/x", "d/NUL .txt", utf8("é /x")])
      likeGit({ [`refuses ${name}`]: { config: false, patch: creation("ok") + creation(name), status: 128 } });
  });

  describe("with paths of the user's", () => {
    const plain = { config: false as const, files: { "a/b/f": "old\n" }, patch: oldToNew("a/b/f") };
    likeGit({
      backslashes: { ...plain, args: ["..\\fix.patch"] },
      "a drive, from a subfolder": { files, change, cwd: "sub", args: (it) => [it.path("../fix.patch")] },
      "the current drive": { files, change, cwd: "sub", args: (it) => [it.path("../fix.patch").slice(2)] },
      "--directory": { ...plain, patch: oldToNew("f"), args: ["--directory=a\\b"] },
    });
  });
});
