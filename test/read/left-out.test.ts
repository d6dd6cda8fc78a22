/** Inputs of which git takes a part, or takes the parts in the wrong way, and exits 0. */
import assert from "node:assert/strict";
import { exits } from "../queue/in-process";
import { cases } from "../support/damage-run";
import { base64, formatted, gzipped, mail, part, withParts } from "../support/mailers";
import { repository, utf8 } from "../support/sandbox";
import { deletion, edit, lines, move, numbered } from "../support/text";
import { diffOf } from "./repair/diffs";

const change = (name: string) => edit(name, "@@ -1 +1 @@", "-old", "+new");
const named = (name: string) => `Content-Disposition: attachment;\n filename="${name}"`;
const plain = (content: string, name: string) => part(content, "Content-Type: text/x-diff", named(name));
const encoded = (content: string, name: string) =>
  part(base64(content), "Content-Type: application/octet-stream", "Content-Transfer-Encoding: base64", named(name));
const renaming = move("rename", "f", "g");
const ZSTD = "\x28\xb5\x2f\xfd\0";

describe("the parts of an input", () => {
  describe("are taken in turn", () => {
    cases(
      {
        attachments: { patch: withParts(plain(change("f"), "1.diff"), plain(renaming, "2.diff")) },
        "encoded attachments": { patch: withParts(encoded(change("f"), "1.diff"), encoded(renaming, "2.diff")) },
        "the commits of git log": {
          patch: [change("f"), renaming].map((diff) => `commit ${"a".repeat(40)}\n\n    Why.\n\n${diff}\n`).join(""),
        },
      },
      { before: { f: "old\n" }, after: { g: "new\n" }, says: /taken in turn/ },
    );
  });

  describe("are named if they are left out", () => {
    const packed = /^warning: <stdin>:\d+: the attachment 2\.patch\.zst is left out/m;
    const noData = /^warning: <stdin>:7: a binary change has no data/;
    cases(
      {
        "a packed attachment": {
          patch: withParts(plain(change("f"), "1"), encoded(ZSTD, "2.patch.zst")),
          says: packed,
        },
        "the same, beside an encoded one": {
          patch: withParts(encoded(change("f"), "1"), encoded(ZSTD, "2.patch.zst")),
          says: packed,
        },
        "diff's line for a binary file": { patch: `${change("f")}Binary files a/p and b/p differ\n`, says: noData },
        "Mercurial's": { patch: `${change("f")}Binary file p has changed\n`, says: noData },
        "Subversion's header for a moved file": {
          patch: lines("Index: g", "=".repeat(67), "Index: f", "=".repeat(67)) + change("f"),
          says: /^warning: <stdin>:1: a header with no hunk after it is left out: "Index: g"\n$/,
        },
        "Bazaar's for an empty one": {
          patch: lines("=== added file 'e'", "=== modified file 'f'") + change("f"),
          says: /^warning: <stdin>:1: a change that is only mentioned.*\n$/,
        },
        "a fenced block above the first file": {
          patch: lines("In g:", "```diff", "-old", "+new", "```") + change("f"),
          says: /^warning: <stdin>:3: a fenced block of changes.*\n$/,
        },
        "a bare hunk there": {
          patch: lines("In g:", "@@", "-old", "+new", "") + change("f"),
          says: /^warning: <stdin>:2: a hunk.*\n$/,
        },
        "a compressed patch that was joined on": {
          patch: change("f") + gzipped(change("g")),
          says: /^warning: <stdin>:7: compressed data/,
        },
        "that line alone": {
          patch: "Binary files a/p and b/p differ\n",
          status: 128,
          after: undefined,
          says: /--binary/,
        },
        "an example below the sign-off": {
          patch: mail(formatted(change("f"), `Why.\n\nSigned-off-by: A <a@example.com>\n\n${change("g")}`)),
          says: /diff of g in a commit message/,
        },
      },
      { before: { f: "old\n", g: "old\n" }, after: { f: "new\n", g: "old\n" } },
    );
  });

  describe("that diff -r only mentions are named, whatever the language and the names", () => {
    const between = (above: string, below: string) =>
      `${above}\n${lines('diff -ru "my old/f" "my new/f"', '--- "my old/f"\t', '+++ "my new/f"\t', "@@ -1 +1 @@", "-old", "+new", below)}`;
    const both = /^warning: <stdin>:1: .* left out.*\nwarning: <stdin>:8: .* left out.*\n$/;
    cases(
      {
        English: { patch: between("Only in my old: Makefile", "Only in my new: READ ME"), says: both },
        German: { patch: between("Nur in my old/docs: a", "Nur in my new: z."), says: both },
        French: { patch: between("Seulement dans my old : a", "Seulement dans my new/docs : z"), says: both },
        "of binary files": {
          patch: between(
            "Binärdateien my old/a und my new/a sind verschieden.",
            "Dateien my old/z und my new/z sind verschieden.",
          ),
          says: both,
        },
        "but not prose": { patch: between("Only in rare cases: it boils over", "Tested on Linux: fine"), says: /^$/ },
      },
      { before: { f: "old\n" }, after: { f: "new\n" } },
    );
  });

  it("have their conflicts named at the path that a later mail gives them", async () => {
    const box = repository({ f: "mine\n" });
    const input = [change("f"), renaming].map((diff) => mail(formatted(diff))).join("");
    assert.deepEqual((await exits(box, 1, ["--merge"], { input })).match(/^U .*/gm), ["U g"]);
  });
});

describe("git's result, with a warning", () => {
  const undeclared = deletion("f").replace(/deleted file.*\n/, "");
  cases(
    {
      "a deletion that lacks its line": { patch: undeclared, after: { "dev/null": "" }, says: /becomes dev\/null/ },
      "which --repair takes for one": { patch: undeclared, args: ["--repair"], after: {}, says: /repaired/ },
      "another encoding, although the ids are right": {
        before: { f: utf8("café\n") },
        after: { f: `${utf8("café\n")}th\xe9\n` },
        patch: diffOf(utf8("café\n"), `${utf8("café\n")}th\xe9\n`),
        says: /in another encoding/,
      },
      "and none where both sides are dated 1970": {
        before: { f: "old\nkept\n" },
        after: { f: "kept\n" },
        patch: lines(
          ...["--- a/f", "+++ b/f"].map((name) => `${name}\tThu Jan  1 00:00:00 1970`),
          "@@ -1 +0,0 @@",
          "-old",
        ),
        args: ["--unidiff-zero"],
        says: /^$/,
      },
    },
    { before: { f: "old\n" } },
  );

  it("under -3 too", async () => {
    const box = repository({ f: numbered(10) }).write({ f: numbered(10, { 5: "line 5\nnew" }) });
    const input = box.git("diff", "-U0");
    box.git("checkout", "f");
    assert.match(await exits(box, 0, ["-3"], { input }), /has no context, and went to line 11 instead of 6/);
  });
});

describe("--repair", () => {
  const sum = "total = first_value_of_the_sum + second_value + third";
  const [before, after] = [numbered(3), `${numbered(3)}${sum}\n`];
  const patch = diffOf(before, after);
  const coloured = patch.replace(/^(.+)$/gm, "\x1b[1m$1\x1b[m");
  cases(
    {
      "joins a short line if the ids prove it": { patch: patch.replace(" + third", "\n+ third"), says: /wrapped/ },
      "and a rest that looks like context": { patch: patch.replace(" third", "\n third"), says: /wrapped/ },
      "takes a coloured diff out of a log": { patch: coloured.replace(/^(?=.)/gm, "10:00:01 "), says: /colour/ },
      "doesn't create a file where an empty one may be meant": {
        before: { f: "" },
        after: undefined,
        patch: edit("top/f", "@@ -0,0 +1 @@", "+new"),
        status: 128,
        says: /may create top\/f or fill f/,
      },
      "doesn't move a hunk that fits at its own line but for a lost blank": {
        before: { f: lines("top", "a", "b", "middle", "a", "", "b") },
        after: { f: lines("top", "a", "b", "middle", "a", "", "b", "new") },
        patch: edit("f", "@@ -5,3 +5,4 @@", " a", " b", "+new"),
        says: /lost blank lines/,
      },
      "drops double spacing": { patch: patch.replaceAll("\n", "\n\n"), says: /empty line after each line/ },
      "finds the names before Subversion's labels": {
        patch: lines("--- a/f    (revision 4)", "+++ b/f    (working copy)") + patch.slice(patch.indexOf("@@")),
        says: /spaces for the tabs/,
      },
    },
    { before: { f: before }, after: { f: after }, args: ["--repair"] },
  );
});

describe("a repair that its ids disprove", () => {
  it("is refused although the hunk was put at another line", async () => {
    const before = `\n\n${numbered(5)}`;
    const box = repository({ f: before });
    const input = diffOf(before, `new\n\n${before}`)
      .replace(/^ \n/m, "")
      .replace("-1,3 +1,5", "-1,2 +1,4")
      .replace(/^(?=.)/gm, "> ");
    assert.match(await exits(box, 128, ["--repair"], { input }), /cannot repair .* that its index line names/);
  });
});

describe("a context diff with git's header", () => {
  const header = lines("diff --git a/n b/n", "new file mode 100644", "index ...3e75765", "*** a/n", "--- b/n");
  cases(
    { "creates a file": { patch: header + lines("*".repeat(15), "*** 0 ****", "--- 1 ----", "+ new") } },
    { before: {}, after: { n: "new\n" }, says: /context diff/ },
  );
});
