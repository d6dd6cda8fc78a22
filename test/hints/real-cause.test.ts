/** Hints that name the real cause, and no option that would patch another file. */
import assert from "node:assert/strict";
import { cases, run } from "../support/damage-run";
import { original, patch, patched } from "../support/damage-sample";
import { repository, sandbox, utf8 } from "../support/sandbox";
import { creation, lines } from "../support/text";

const at = (path: string) => patch.replaceAll("/f", `/${path}`);
const hintsIn = ({ stderr }: { stderr: string }) => stderr.match(/(?<=^hint: ).*/gm) ?? [];

describe("the hint for", () => {
  describe("a file outside the sparse checkout", () => {
    const sparse = (content: string, ...options: string[]) => {
      const box = repository({ "app/x": "x\n", "app/docs/f": original, f: original, "docs/f": content });
      box.git("sparse-checkout", "set", ...options, "app");
      return box;
    };
    for (const options of [[], ["--sparse-index"]]) {
      it(`names --index, which patches that file ${options.join()}`, async () => {
        const box = sparse(original, ...options);
        assert.deepEqual(hintsIn(await run(box, at("docs/f"))), [
          "docs/f is outside the sparse checkout. The patch applies with --index.",
        ]);
        assert.equal((await run(box, at("docs/f"), ["--index"])).status, 0);
        assert.deepEqual([box.git("show", ":docs/f"), box.read("f")], [patched, original]);
      });
    }

    it("names no option if the file doesn't fit", async () => {
      assert.deepEqual(hintsIn(await run(sparse("other\n"), at("docs/f"))), [
        "docs/f is outside the sparse checkout. Check it out first, with 'git sparse-checkout add'.",
      ]);
    });

    it("is given under --repair too, which takes no other -p", async () => {
      const box = sparse(original);
      const { status, stderr } = await run(box, at("docs/f"), ["--repair"]);
      assert.deepEqual([status, box.read("f")], [1, original]);
      assert.match(stderr, /outside the sparse checkout/);
    });
  });

  it("a tracked file that was deleted names none of its namesakes", async () => {
    const box = repository({ f: original, "docs/f": original, "old/docs/f": original }).write({ docs: null });
    assert.deepEqual(hintsIn(await run(box, at("docs/f"))), [
      "docs/f is in the index, but not in the work tree. 'git restore' brings it back.",
    ]);
  });

  it("a package that is not installed names no other package's file, but the same package's", async () => {
    const box = sandbox().write({ "node_modules/pot/f": original });
    const input = at("node_modules/@tea/cup/f") + at("node_modules/@tea/cup/g");
    const missing = "There is no node_modules/@tea/cup: that package is not installed here.";
    assert.deepEqual(hintsIn(await run(box, input)), [missing]);
    box.write({ "node_modules/pot/node_modules/@tea/cup/f": original });
    assert.match((await run(box, at("node_modules/@tea/cup/f"))).stderr, /--directory=node_modules\/pot\./);
  });

  it("-3 on a file with an unstaged edit names --merge, which takes the patch", async () => {
    const box = repository({ f: original }).write({ f: `${original}mine\n` });
    assert.match(
      (await run(box, patch, ["-3"])).stderr,
      /not staged.*\nhint: --merge, in place of --3way, .*without conflicts/,
    );
    assert.deepEqual([(await run(box, patch, ["--merge"])).status, box.read("f")], [0, `${patched}mine\n`]);
  });

  describe("a path that has something else", () => {
    cases(
      {
        "a file that is gone from its folder is not looked for with another -p": {
          before: { f: original, "docs/other": "" },
          patch: at("docs/f"),
          args: ["--repair"],
          says: /^error: .*\nhint: docs\/f may have moved: its changes fit f\./,
        },
        "a file in another letter case": {
          before: { "src/F": original, f: original },
          patch: at("src/f"),
          says: /^error: .*\nhint: There is no src\/f, but src\/F differs only in letter case\. The changes fit it: .*\n$/,
        },
        "a folder in another letter case": {
          before: { "Src/f": original },
          patch: at("src/f"),
          says: /only in letter case\. The patch applies with -p2 --directory=Src\.\n$/,
        },
        "an accent in another form, on a file that doesn't fit": {
          before: { [utf8("e\u0301")]: "other\n" },
          patch: at(utf8("\xe9")),
          says: /encoding of its letters\. The changes don't fit that file as they are\.\n$/,
        },
      },
      { patch, status: 1 },
    );
  });

  it("a file that became a link names its target, and no merge", async () => {
    const box = sandbox().write({ "recipes/green": original, f: { link: "recipes/green" } });
    assert.deepEqual(hintsIn(await run(box, patch)), [
      "f is a symbolic link here, to recipes/green, and the patch is for a regular file. The changes fit it: change the path in the patch.",
    ]);
    assert.deepEqual(hintsIn(await run(sandbox().write({ "../f": original, f: { link: "../f" } }), patch)), [
      "f is a symbolic link here, to ../f, and the patch is for a regular file.",
    ]);
  });

  describe("the output of an external diff", () => {
    it("knows a viewer's", async () => {
      const result = await run(sandbox(), lines("f --- 1/2 --- Text", "3 line 3        3 three"));
      assert.equal(result.status, 128);
      assert.match(hintsIn(result).join(), /^This is the output of an external diff viewer.*--no-ext-diff/);
    });

    it("names the program that is set up, and none if there is none", async () => {
      assert.deepEqual(hintsIn(await run(repository(), "f has changed\n")), []);
      const box = repository().config({ "diff.external": "mine" });
      assert.match(hintsIn(await run(box, "f has changed\n")).join(), /runs the external diff 'mine' here/);
    });
  });

  describe("a diff made with textconv", () => {
    const rot13 = "tr a-z n-za-m";
    const settings: Record<string, [config: Record<string, string>, says: RegExp]> = {
      "of a filtered file": [
        { "filter.x.clean": rot13, "filter.x.smudge": rot13, "diff.x.textconv": "cat" },
        /fits f as you see it, but git patches the form that its filter/,
      ],
      "of any other": [
        { "diff.x.textconv": `${rot13} <` },
        /f is the very file that the patch was made from.*textconv/,
      ],
    };
    for (const [title, [config, says]] of Object.entries(settings)) {
      it(`${title} names a command whose output applies`, async () => {
        const box = repository().config(config).commit({ ".gitattributes": "f filter=x diff=x\n", f: original });
        const shown = box.write({ f: patched }).git("diff");
        const hints = hintsIn(await run(box.write({ f: original }), shown)).join("\n");
        assert.match(hints, says);
        assert.doesNotMatch(hints, /--merge/);
        const remade = box.write({ f: patched }).git(.../again with 'git (.*)'/.exec(hints)![1].split(" "));
        assert.equal((await run(box.write({ f: original }), remade)).status, 0);
        assert.equal(box.read("f"), patched);
      });
    }
  });

  it("a patch in another encoding doesn't blame textconv", async () => {
    const box = repository({ f: utf8("café\nold\n") });
    const input = box.makePatch({ f: utf8("café\nnew\n") }).replace(utf8("é"), "\xe8");
    const hints = hintsIn(await run(box, input)).join("\n");
    assert.match(hints, /another encoding/);
    assert.doesNotMatch(hints, /textconv/);
  });

  for (const date of ["Mon Mar 04 10:11:12 2024 +0100", "4 Mar 2024 10:11:12 -0000   1.2", "2024/03/04 10:11:12"]) {
    describe(`${date} after spaces`, () => {
      const made = lines(
        "--- /dev/null   Thu Jan 01 00:00:00 1970 +0000",
        `+++ b/a pot   ${date}`,
        "@@ -0,0 +1 @@",
        "+clay",
      );
      const changed = lines(`--- a/f  ${date}`, `+++ b/f  ${date}`, "@@ -1 +1 @@", "-old", "+new");
      cases(
        {
          "is a warning where git makes it part of a new name": {
            patch: made,
            after: { f: "old\n", [`a pot   ${date}`]: "clay\n" },
            says: /^warning: 'a pot .*' gets a date or label in its name.*--repair\n$/,
          },
          "is repaired": {
            patch: made,
            args: ["--repair"],
            after: { f: "old\n", "a pot": "clay\n" },
            says: /spaces for/,
          },
          "names --repair": { patch: changed, status: 1, says: /spaces for the tabs .* It applies with --repair\.\n$/ },
        },
        { before: { f: "old\n" } },
      );
    });
  }

  it("another -p in a series says to put it there, since the line's own would win", async () => {
    const box = sandbox().write({ f: original, "../series": "p -p1\n", "../p": at("top/f") });
    const { stdout } = await run(box, "", ["--series", "../series", "--check", "--json"]);
    const text = "The files are there with -p2, and the patch applies. Put that after its name in the series.";
    assert.deepEqual(JSON.parse(stdout).patches[0].hints[0], { code: "strip", text });
  });

  it("a file that the tree lacks names no --exclude that the call's --include would override", async () => {
    const result = await run(sandbox().write({ f: original }), patch + at("test/g"), ["--include=*"]);
    assert.deepEqual(hintsIn(result), ["This tree doesn't have test/g. A release often leaves out tests and docs."]);
  });

  it("a dropped folder names -p0 only if that applies", async () => {
    const input = creation("src/g").replace(/\b[ab]\//g, "");
    assert.match(hintsIn(await run(sandbox(), input)).join(), /was dropped\. -p0 keeps it\.$/);
    assert.match(hintsIn(await run(sandbox().write({ "src/g": "mine\n" }), input)).join(), /was dropped\.$/);
  });
});
