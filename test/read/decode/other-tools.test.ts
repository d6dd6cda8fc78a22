import assert from "node:assert/strict";
import fc from "fast-check";
import { parsePatch } from "../../../lib";
import { cases, contents, generation, run } from "../../support/damage-run";
import { formatted, mail } from "../../support/mailers";
import { describeIfWorks } from "../../support/requirements";
import { sandbox } from "../../support/sandbox";
import { crlf, edit, lines } from "../../support/text";
import { edited, editsOf } from "../changes";

const NOW = "Tue Mar  4 10:00:00 2025";
const EPOCH = "1970-01-01 00:00:00.000000000 +0000";
const labelled = (before: string, after: string, ...hunk: string[]) =>
  lines(`--- a/f\t${before}`, `+++ b/f\t${after}`, ...hunk);
const emptying = (label: string) => labelled(NOW, label, "@@ -1 +0,0 @@", "-old");

describe("other tools' ways to say that there is no file", () => {
  const labels = [
    "(nonexistent)",
    "(.../trunk/f)\t(nonexistent)",
    "Thu Jan  1 00:00:00 1970",
    "Thu Jan  1 05:30:00 1970",
    "Wed Dec 31 16:00:00 1969",
    "Thu Jan 01 00:00:00 1970 +0000",
    "1970-01-01 01:00:00",
    "1969-12-31 19:00:00.000000000",
    "1 Jan 1970 00:00:00 -0000",
  ];
  const says = /^note: <stdin> marks f as not existing: deleted, not left empty\n$/;
  const before = { f: "old\n" };
  cases(Object.fromEntries(labels.map((label) => [label, { patch: emptying(label) }])), { before, after: {}, says });

  const creation = labelled("(nonexistent)", "(working copy)", "@@ -0,0 +1 @@", "+old");
  const JUST_A_DATE = /^note: .* taken for just a date\n$/;
  cases(
    {
      "-R of a creation": { patch: creation, args: ["-R"], after: {}, says },
      "a creation over an empty file, as in git": { before: { f: "" }, patch: creation, after: before, says: /^$/ },
      "CR line ends, and properties after a new file": {
        before: {},
        patch: `${creation}\nProperty changes on: f\n`.replaceAll("\n", "\r"),
        after: before,
        says: /CR line ends/,
      },
      "a time that is no zone's midnight": {
        patch: emptying("Thu Jan  1 00:00:01 1970"),
        after: { f: "" },
        says: /^$/,
      },
      "1970 on both sides of a deletion": {
        patch: labelled(EPOCH, EPOCH, "@@ -1 +0,0 @@", "-old"),
        after: {},
        says: /deleted/,
      },
      "1970 on both sides of an empty file's first lines": {
        before: { f: "" },
        patch: labelled(EPOCH, EPOCH, "@@ -0,0 +1 @@", "+old"),
        after: before,
        says: /^$/,
      },
      "1970 on the new side of an edit": {
        patch: labelled(NOW, EPOCH, "@@ -1 +1 @@", "-old", "+new"),
        after: { f: "new\n" },
      },
      "1970 and no context": {
        patch: labelled(EPOCH, EPOCH, "@@ -1,0 +2 @@", "+new"),
        after: { f: "old\nnew\n" },
        args: ["--unidiff-zero"],
      },
    },
    { before, says: JUST_A_DATE },
  );

  it("reach the library", () => {
    const paths = parsePatch(creation + emptying("(nonexistent)")).map(({ change }) => change);
    assert.deepEqual(paths, ["create", "delete"]);
  });
});

describeIfWorks("svnadmin --version", "Subversion's diffs", () => {
  it("apply and reverse, in both its formats", async () => {
    const [before, after] = [
      { kept: "1\n", gone: "2\n" },
      { kept: "one\n", fresh: "3\n" },
    ];
    const maker = sandbox();
    maker.must("sh", ["-c", 'svnadmin create ../r && svn -q checkout "file://${PWD%/*}/r" .']);
    maker.write(before).must("sh", ["-c", "svn -q add * && svn -q commit -m 1 && svn -q rm gone"]);
    maker.write(after).must("svn", ["add", "fresh"]);
    for (const options of [[], ["--git"]]) {
      const [box, patch] = [sandbox().write(before), maker.must("svn", ["diff", ...options])];
      await run(box, patch);
      assert.deepEqual(contents(box), after);
      await run(box, patch, ["-R"]);
      assert.deepEqual(contents(box), before);
    }
  });
});

describe("context diffs", () => {
  const head = ["*** a/f", "--- b/f", "***************"];
  const fix = lines(...head, "*** 1,3 ****", "  top", "! old", "  ", "--- 1,3 ----", "  top", "! new", "  ");
  const other = edit("g", "@@ -1 +1 @@", "-1", "+2");
  const before = { f: "top\nold\n\n", g: "1\n" };
  const after = { ...before, f: "top\nnew\n\n" };
  cases(
    {
      "with trimmed lines": { patch: fix.replace(/ +$/gm, ""), after },
      "with CRLF": { patch: crlf(fix), after },
      "below a git header that calls every file new": {
        patch: lines("diff --git a/f b/f", "new file mode 100644", "index 1234567..89abcde") + fix,
        after,
      },
      "in a mail": { patch: mail(`Why.\n\n${fix}\nThanks\n`), after },
      "in a mail that is flowed in name only": { patch: mail(fix, "Content-Type: text/plain; format=flowed"), after },
      "beside a unified diff": { patch: fix + other, after: { ...after, g: "2\n" } },
      "in a commit message": { patch: mail(formatted(other, fix)), after: { ...before, g: "2\n" }, says: /left alone/ },
      "a broken one beside a unified diff": {
        patch: lines(...head, "*** 1,3 ****", "...") + other,
        after: { ...before, g: "2\n" },
        says: /^warning: <stdin>:1: a damaged context diff is left out\n$/,
      },
      "cut short": { patch: fix.slice(0, -9), status: 128, says: /^error: corrupt context diff at <stdin>:10$/m },
      "longer than its range": { patch: `${fix}+ more\n`, status: 128, says: /at <stdin>:12$/m },
      "sides that disagree": { patch: fix.replace("top", "tip"), status: 128, says: /at <stdin>:9$/m },
      "lines as the user has them": {
        patch: fix.replace("new", "new "),
        after: { ...before, f: "top\nnew \n\n" },
        says: /^<stdin>:10: trailing whitespace/m,
      },
    },
    { before, says: /^note: <stdin> is a context diff: read as a unified one$/m },
  );

  const { timeout, ...settings } = generation(40);
  it("from GNU diff give the new tree, and the old one under -R", async () => {
    const line = fc.constantFrom(
      "a",
      "b",
      "c",
      "d",
      "",
      "! x",
      "+ x",
      "- x",
      "- 1 ----",
      "***************",
      "\tt",
      "e\r",
    );
    const file = fc.tuple(fc.array(line, { maxLength: 25, size: "max" }), editsOf(line), fc.nat(11));
    const options = fc.constantFrom(["-c"], ["-cp"], ["-C1"], ["-C0"], ["-cT"], ["-c", "--suppress-blank-empty"]);
    const zone = fc.constantFrom("UTC", "EST5", "IST-5:30");
    const property = fc.asyncProperty(
      fc.array(file, { minLength: 1, maxLength: 3 }),
      options,
      zone,
      async (files, format, TZ) => {
        const trees: Record<string, string>[] = [{}, {}];
        files.forEach(([old, edits, kind], index) => {
          [old, edited(old, edits)].forEach((side, number) => {
            const text = lines(...side).slice(0, kind === 2 + number || kind === 4 ? -1 : undefined);
            // `diff -N` can't tell an empty file from none.
            if (kind !== number && text !== "") trees[number][`f${index}`] = text;
          });
        });
        const maker = sandbox().write({ "a/": "", "b/": "" });
        trees.forEach((tree, number) =>
          Object.entries(tree).forEach(([name, text]) => maker.write({ [`${"ab"[number]}/${name}`]: text })),
        );
        const patch = maker.run("diff", ["-rN", ...format, "a", "b"], { env: { TZ } }).stdout;
        const box = sandbox().write(trees[0]);
        const args = ["--allow-empty", ...(format[0] === "-C0" ? ["--unidiff-zero"] : [])];
        const { stderr } = await run(box, patch, args);
        assert.deepEqual(contents(box), trees[1], `${stderr}${patch}`);
        // With no context, git itself may put a line back in another place.
        if (format[0] === "-C0") return;
        await run(box, patch, [...args, "-R"]);
        assert.deepEqual(contents(box), trees[0], patch);
      },
    );
    await fc.assert(property, settings);
  }).timeout(timeout);
});
