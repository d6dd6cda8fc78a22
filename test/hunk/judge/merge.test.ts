import assert from "node:assert/strict";
import fc from "fast-check";
import { repository, sandbox } from "../../support/sandbox";
import { readIndex } from "../../support/snapshot";
import { creation, crlf, deletion, lines, numbered } from "../../support/text";
import { type Edit, edited, editsOf } from "../../read/changes";
import { quoted } from "../../read/damages";
import { cases, contents, generation, run } from "../../support/damage-run";
import { first, header, original, patch, patched, second } from "../../support/damage-sample";

const conflict = (ours: string, theirs: string, base?: string) =>
  ["<<<<<<< ours", ours, ...(base ? ["||||||| base", base] : []), "=======", theirs, ">>>>>>> theirs"].join("\n");
const mine = numbered(20, { 3: "mine" });
const conflicted = (base?: string) => patched.replace("three", conflict("mine", "three", base));

describe("--merge", () => {
  describe("outside a repository", () => {
    cases(
      {
        "applies a patch that fits": { before: { f: original }, status: 0, after: { f: patched }, says: /^$/ },
        "marks only the lines in conflict": { before: { f: mine }, after: { f: conflicted() } },
        "merges past changed context": {
          before: { f: numbered(20, { 1: null, 12: "twelve" }) },
          patch: `${header}@@ -12,6 +12,6 @@\n line 12\n line 13\n${second.replace(/^@@.*\n/, "")} line 17\n`,
          status: 0,
          after: { f: numbered(20, { 1: null, 12: "twelve", 15: "fifteen" }) },
          says: /^Applied patch to 'f' cleanly/,
        },
        "leaves a change that is there already": { before: { f: patched }, status: 0, says: /already there/ },
        "leaves the newline that the file has after the patch's last line": {
          before: { f: lines("one", "two", "three", "last") },
          patch: `${header}@@ -2,2 +2,3 @@\n two\n three\n+last\n\\ No newline at end of file\n`,
          args: ["--merge", "--check"],
          says: /Hunk #1 of f/,
        },
        "doesn't join two lines where the patch's last line of context has no newline": {
          before: { f: "one\ntwo\nthree\nlast\nmore" },
          patch: `${header}@@ -1,4 +1,4 @@\n one\n-two\n+2\n three\n last\n\\ No newline at end of file\n`,
          status: 0,
          after: { f: "one\n2\nthree\nlast\nmore" },
          says: /^(?!.*warning)/s,
        },
        "keeps a CRLF file's line ends": { before: { f: crlf(mine) }, after: { f: crlf(conflicted()) } },
        "sees through a CRLF patch": { before: { f: mine }, patch: crlf(patch), after: { f: conflicted() } },
        "combines with --repair": {
          before: { f: mine },
          patch: quoted(patch.replace(/^@@.*/gm, "@@")),
          args: ["--merge", "--repair"],
          after: { f: conflicted() },
        },
        "combines with -R": {
          before: { f: patched.replace("three", "mine") },
          args: ["--merge", "-R"],
          after: { f: numbered(20, { 3: conflict("mine", "line 3") }) },
        },
        "writes nothing under --check": { before: { f: mine }, args: ["--merge", "--check"], says: /with conflicts/ },
        "merges a file of one line": {
          before: { f: "1.0.1\n" },
          patch: header + lines("@@ -1 +1 @@", "-1.0", "+1.1"),
          after: { f: `${conflict("1.0.1", "1.1")}\n` },
        },
        "leaves a last line without its newline out of it": {
          before: { f: "x\ny\nz" },
          patch: header + lines("@@ -1,3 +1,3 @@", " x", "-y", "+Y", " z"),
          status: 0,
          after: { f: "x\nY\nz" },
          says: /cleanly/,
        },
        "keeps a byte-order mark first": {
          before: { f: "\xef\xbb\xbfx\ny\nz\n" },
          patch: header + lines("@@ -1,3 +1,3 @@", "-x", "+X", " y", " z"),
          status: 0,
          after: { f: "\xef\xbb\xbfX\ny\nz\n" },
          says: /cleanly/,
        },
        "warns of markers that are there already": {
          before: { f: conflicted() },
          args: ["--merge", "--check"],
          says: /^warning: f already had conflict markers/m,
        },
        "merges a new file with one that is in its way": {
          before: { f: "mine\n" },
          patch: creation("f"),
          after: { f: `${conflict("mine", "new")}\n` },
        },
      },
      { patch, args: ["--merge"], status: 1, says: /^U f$/m },
    );
  });

  describe("where a hunk that fits is there already", () => {
    const words = (text: string) => lines(...text.split(" "));
    const done = header + lines("@@ -1,2 +1,2 @@", "-old", "+new", " 1");
    const hunk = (range: string, body: string) => `${done}@@ ${range} @@\n${words(body).replaceAll("=", " ")}`;
    const start = "new 1 2 3 4 5 6 7";
    cases(
      {
        "doesn't repeat an insertion that ends like its context": {
          before: { f: words(`${start} a b c X a b c a b c`) },
          patch: hunk("-9,6 +9,10", "=a =b =c +X +a +b +c =a =b =c"),
        },
        "doesn't change a look-alike": {
          before: { f: words(`${start} a b Y c d 8 9 a b X c d`) },
          patch: hunk("-9,5 +9,5", "=a =b -X +Y =c =d"),
        },
        "doesn't delete from a look-alike": {
          before: { f: words(`${start} a b c d 8 9 a b X c d`) },
          patch: hunk("-9,5 +9,4", "=a =b -X =c =d"),
        },
        "conflicts with later edits, and leaves the look-alike": {
          before: { f: words(`${start} a b X mine Z c d 8 9 10 11 12 13 14 15 16 17 18 19 a b c d`) },
          patch: hunk("-9,4 +9,7", "=a =b +X +Y +Z =c =d"),
          status: 1,
          after: {
            f: words(`${start} a b X ? Z c d 8 9 10 11 12 13 14 15 16 17 18 19 a b c d`).replace(
              "?",
              conflict("mine", "Y"),
            ),
          },
          says: /with conflicts/,
        },
        "doesn't take the end of an edited block for its removal": {
          before: { f: words(`${start} a b P Q mine S a b c d`) },
          patch: hunk("-9,10 +9,4", "=a =b -P -Q -R -S -a -b =c =d"),
          args: ["--merge", "--check"],
          status: 1,
          says: /with conflicts/,
        },
        "still applies one whose result is elsewhere": {
          before: { f: words(`${start} a b X c d 8 9 a b Y c d`) },
          patch: hunk("-9,5 +9,5", "=a =b -X +Y =c =d"),
          after: { f: words(`${start} a b Y c d 8 9 a b Y c d`) },
          says: /cleanly/,
        },
      },
      { args: ["--merge"], says: /^<stdin> is already there, and can be dropped.\n$/ },
    );
  });

  describe("sends to a .rej file", () => {
    const rejected = (hunk: string) => `diff a/f b/f\t(rejected hunks)\n${hunk}`;
    const f = "other\n".repeat(9);
    cases(
      {
        "the hunks of two sections": {
          before: { f },
          patch: header + first + header + second,
          after: { f, "f.rej": rejected(first) + rejected(second) },
        },
        "after what the file held": {
          before: { f, "f.rej": "mine" },
          after: { f, "f.rej": `mine\n${rejected(first)}` },
        },
        "nothing that it has already": { before: { f, "f.rej": rejected(first) } },
        "under a free name, if it must": {
          before: { f, "f.rej/mine": "mine" },
          after: { f, "f.rej/mine": "mine", "f.1.rej": rejected(first) },
          says: /hunks are in f\.1\.rej\./,
        },
      },
      { patch: header + first, args: ["--merge"], status: 1, says: /hunks are in f\.rej, after what it held/ },
    );

    const rows: Record<string, [file: string | null, patch: string, left: string | undefined, rejected: string]> = {
      "a hunk with no believable place": [numbered(6), patch, numbered(6, { 3: "three" }), second],
      "a hunk that shares only punctuation": [
        lines("a", "{", "}", "}", "b"),
        header + lines("@@ -2,4 +2,4 @@", " {", "-x", "+y", " }", " }"),
        lines("a", "{", "}", "}", "b"),
        "-x\n+y\n",
      ],
      "the hunks of a missing file": [null, patch, undefined, first + second],
      "the deletion of a changed file": ["mine\n", deletion("f"), "mine\n", "-old\n"],
    };
    for (const [title, [file, input, left, rejected]] of Object.entries(rows)) {
      it(title, async () => {
        const box = sandbox().write({ f: file });
        assert.equal((await run(box, input, ["--merge"])).status, 1);
        assert.equal(contents(box).f, left);
        assert.ok(box.read("f.rej").includes(rejected), box.read("f.rej"));
      });
    }
  });

  for (const style of ["merge", "diff3", "zdiff3"]) {
    for (const hasBase of [true, false]) {
      it(`honours the ${style} style ${hasBase ? "with" : "without"} the base, and leaves the index`, async () => {
        const box = repository({ f: original }).config({ "merge.conflictStyle": style });
        const input = hasBase ? box.makePatch({ f: patched }) : patch;
        const index = readIndex(box.write({ f: mine }));
        assert.equal((await run(box, input, ["--merge"])).status, 1);
        assert.deepEqual(contents(box), { f: conflicted(style === "merge" ? undefined : "line 3") });
        assert.deepEqual(readIndex(box), index);
      });
    }
  }

  it("uses the true base where the hunk alone would find no place", async () => {
    const box = repository({ f: original });
    const input = box.makePatch({ f: numbered(20, { 10: "ten" }) }, ["-U1"]);
    box.write({ f: numbered(20, { 9: "a", 10: "b", 11: "c" }) });
    assert.equal((await run(box, input, ["--merge"])).status, 1);
    const f = numbered(20, { 9: conflict("a\nb\nc", "line 9\nten\nline 11"), 10: null, 11: null });
    assert.deepEqual(contents(box), { f });
  });

  const { timeout, ...settings } = generation(40);
  it("loses no line of the user's, and none that the patch adds", async () => {
    const [box, plain] = [repository(), sandbox()];
    const common = fc.constantFrom("", "}", "same");
    const own = (owner: string) =>
      fc.oneof(
        fc.nat(9999).map((number) => `${owner} ${number}`),
        common,
      );
    const base = fc.array(own("base"), { minLength: 1, maxLength: 30, size: "max" });
    const count = (text: string, line: string) => text.split("\n").filter((each) => each === line).length;
    let conflicts = 0;

    async function check(old: string[], ourEdits: Edit[], theirEdits: Edit[]): Promise<void> {
      const [ours, theirs] = [ourEdits, theirEdits].map((edits) => edited(old, edits));
      box.stage({ f: lines(...old) });
      const input = box.write({ f: lines(...theirs) }).git("diff");
      fc.pre(input !== "");
      for (const place of [box, plain]) {
        const { status, stderr } = await run(place.write({ f: lines(...ours) }), input, ["--merge"]);
        const { f, "f.rej": rejects = "" } = contents(place);
        place.write({ "f.rej": null });
        for (const line of ours.filter(Boolean))
          assert.ok(count(f, line) >= count(lines(...ours), line) - count(input, `-${line}`), `lost ${line}:\n${f}`);
        for (const line of theirs.filter((each) => each.startsWith("theirs")))
          assert.ok(count(f, line) + count(rejects, `+${line}`) > 0, `lost ${line}:\n${f}`);
        assert.equal(status, f.includes("<<<<<<<") || rejects ? 1 : 0, stderr);
        if (place === box) assert.equal(rejects, "");
        conflicts += count(f, "=======");
      }
    }
    await fc.assert(fc.asyncProperty(base, editsOf(own("ours")), editsOf(own("theirs")), check), settings);
    assert.ok(conflicts > 0);
  }).timeout(timeout);
});
