import assert from "node:assert/strict";
import fs from "node:fs";
import { apply } from "../../lib/index";
import { executable, type Sandbox } from "../support/sandbox";
import { readTree } from "../support/snapshot";
import { creation, lines, noise } from "../support/text";
import { BASE, change, exits, F, filesOf, G, patchedByGit, refuses, reinstall } from "./support";
import { save, SERIES, setSeries, SYNC, text, TREES } from "./support";

const DESCRIPTION = "Description: why\nOrigin: taken as a\ndiff of two commits\n\n";
const patches = { a: DESCRIPTION + change(F, { 5: "five" }), b: change(F, { 20: "twenty" }) };
const both = { 5: "five", 20: "twenty" };

async function synced(box: Sandbox, series: Record<string, string> = patches): Promise<Sandbox> {
  await exits(setSeries(box, series), 0, SYNC);
  return box;
}

/** Saves, and requires that the files stay, that git makes them from the series, and that --sync agrees. */
async function saves(box: Sandbox, args: string[], base = BASE): Promise<string> {
  const before = filesOf(box);
  const said = await exits(box, 0, args);
  assert.deepEqual(filesOf(box), before);
  assert.deepEqual(patchedByGit(box, base), before);
  assert.equal(await exits(box, 0, SYNC), "");
  return said;
}

for (const [kind, make] of Object.entries(TREES)) {
  describe(`--save, where the files are ${kind}`, () => {
    it("appends a new patch, which --sync can then take off", async () => {
      const box = (await synced(make())).write({ [F]: text({ ...both, 5: "FIVE", 28: "mine" }) });
      assert.match(await saves(box, save("c")), /Saved pkg\/f into c\./);
      assert.equal(box.read("patches/series"), lines("a", "b", "c"));
      await synced(box);
      assert.equal(box.read(F), text(both));
    });

    it("amends an earlier patch, keeps its description, and leaves a later one alone", async () => {
      const box = (await synced(make())).write({ [F]: text({ ...both, 5: "FIVE\nand more" }) });
      await saves(box, save("patches/a"));
      assert.ok(box.read("patches/a").startsWith(DESCRIPTION));
      assert.equal(box.read("patches/b"), patches.b);
    });

    for (const line of [18, 19, 21]) {
      it(`refreshes a later patch that has line ${line} as its context`, async () => {
        const box = (await synced(make())).write({ [F]: text({ ...both, [line]: "mine" }) });
        assert.match(await saves(box, save("a")), /Refreshed b\./);
        assert.match(box.read("patches/b"), /^ mine$/m);
      });
    }

    it("refuses an edit to a line that a later patch owns", async () => {
      const box = (await synced(make())).write({ [F]: text({ ...both, 20: "mine", 28: "more" }) });
      await refuses(box, save("a"), /pkg\/f: the edited lines belong to b/);
    });

    it("amends the patch at which --to stopped", async () => {
      const box = await synced(make());
      await exits(box, 0, [...SYNC, "--to", "a"]);
      await exits(box.write({ [F]: text({ 5: "five", 18: "mine" }) }), 0, save("a"));
      await exits(box, 0, SYNC);
      assert.equal(box.read(F), text({ ...both, 18: "mine" }));
      assert.deepEqual(filesOf(box), patchedByGit(box));
    });

    it("saves only the paths that are named, and the rest later", async () => {
      const box = await synced(make(), { a: change(F, { 5: "five" }) + change(G, { 5: "five" }) });
      box.write({ [F]: text({ 5: "five", 28: "f" }), [G]: text({ 5: "five", 28: "g" }) });
      await exits(box, 0, save("c", G));
      assert.doesNotMatch(box.read("patches/c"), /pkg\/f/);
      await exits(box, 0, SYNC);
      await saves(box, save("d", "pkg/"));
    });

    it("doesn't save a patch that has left the series as if it were an edit", async () => {
      const box = (await synced(make())).write({ [F]: text({ ...both, 28: "mine" }) });
      await refuses(setSeries(box, { a: patches.a }), save("c"), /b has changed or left the series[^]*Run --sync/);
    });

    it("saves that a patch is missing from a file only if the file is named", async () => {
      const box = await synced(make(), { a: change(F, { 5: "five" }) + creation("pkg/n") });
      box.write({ [F]: text({ 28: "mine" }) });
      await refuses(box, save("a"), /pkg\/f lacks the changes of a/);
      await saves(box, save("a", F));
    });

    it("doesn't take a patch for applied because an edit is next to its line, or on one of them", async () => {
      const box = await synced(make(), { a: change(F, { 5: "five", 20: "twenty" }) });
      for (const line of [5, 6])
        for (const name of ["a", "c"])
          await refuses(box.write({ [F]: text({ [line]: "mine" }) }), save(name), /lacks the changes of a/);
    });

    it("takes a hunk out of a patch, and adds to a file that it creates", async () => {
      const box = await synced(make(), { a: change(F, both) + creation("pkg/n") });
      await saves(box.write({ [F]: text({ 20: "twenty" }), "pkg/n": "new\nmore\n" }), save("a"));
    });

    it("makes no patch without an edit, and changes none", async () => {
      const box = await synced(make());
      await refuses(box, save("c"), /no edits to save/);
      await refuses(box, save("a"), /no edits to save/, 0);
    });
  });
}

describe("--save on tracked files", () => {
  it("starts a series, with every kind of change", async () => {
    const base = { ...BASE, "pkg/bin": noise(200), "pkg/tool": "x\n" };
    const box = TREES.tracked(base).write({
      [F]: "no newline",
      [G]: null,
      "pkg/bin": noise(200, 2),
      "pkg/tool": executable("x\n"),
      "pkg/new": "new\n",
      "pkg/empty": "",
      "pkg/link": { link: "f" },
    });
    await saves(box, save("first.patch", "pkg"), base);
    await exits(box, 0, [...SYNC, "-R"]);
    assert.deepEqual(filesOf(box), filesOf(TREES.plain(base)));
  });

  it("never saves the patch folder, and names a new file that it wasn't asked for", async () => {
    const box = setSeries(TREES.tracked(), { a: patches.a }).commit();
    await synced(box);
    box.write({ [G]: text({ 9: "mine" }), secret: "x\n", "deep/added": "y\n" }).git("add", "-N", "deep");
    assert.match(await exits(box, 0, save("c")), /warning: not saved, with nothing to compare with: secret\n/);
    assert.deepEqual(box.read("patches/c").match(/(?<=^\+\+\+ b\/).*/gm), ["deep/added", G]);
  });

  it("needs no record, and keeps the line ends of the series", async () => {
    const box = setSeries(TREES.tracked(), patches).write({ "patches/series": "a\r\nb" });
    await exits(box, 0, SERIES);
    await saves(box.write({ [F]: text({ ...both, 28: "mine" }) }), save("c"));
    assert.equal(box.read("patches/series"), "a\r\nb\r\nc\r\n");
  });

  it("amends a patch that is committed, and leaves HEAD's part when it goes", async () => {
    const box = setSeries(TREES.tracked({ ...BASE, [F]: text(both) }), patches);
    await exits(box.write({ [F]: text({ ...both, 9: "mine" }) }), 0, save("a"));
    assert.deepEqual(patchedByGit(box), filesOf(box));
    await exits(box, 0, SYNC);
    await synced(box, {});
    assert.match(box.read(F), /five[^]*twenty/);
  });

  it("refuses names that a series can't hold, a file that is in the way, and paths that are nothing", async () => {
    const box = (await synced(TREES.tracked())).write({ [G]: "x\n", "patches/other": "mine\n" });
    for (const name of ["a b", "#a", "../a", "", "series"]) await refuses(box, save(name), /can't be the name/, 129);
    await refuses(box, save("other"), /exists, but is not in the series/, 128);
    await refuses(box, save("c", "pkg/typo"), /matches no file/, 128);
    await refuses(box, save("c", "../outside"), /outside the tree/, 128);
  });

  it("tells the library what it would save, and writes nothing under check", async () => {
    const box = (await synced(TREES.tracked())).write({ [F]: text({ ...both, 18: "mine" }), [G]: "x\n" });
    const before = readTree(box);
    const options = { cwd: box.dir, env: box.env, series: SERIES[1], save: "a", check: true };
    assert.deepEqual((await apply({ path: F }, options)).saved, { paths: [F], patches: ["a", "b"] });
    assert.deepEqual(readTree(box), before);
  });
});

for (const kind of ["ignored", "plain"] as const) {
  describe(`--save with a clean copy, where the files are ${kind}`, () => {
    const base = { ...BASE, "pkg/h": "h\n", "pkg/gone": "gone\n" };
    const edits = { [G]: text({ 9: "mine" }), "pkg/gone": null, "pkg/sub/new": "new\n" };
    const copyOf = (prefix: string) =>
      Object.fromEntries(
        Object.entries(base).map(([name, content]) => [`../home/clean/${name.replace("pkg/", prefix)}`, content]),
      );

    it("says what is needed without one", async () => {
      const box = TREES[kind](base).write(edits);
      await refuses(box, save("c"), /no edits to save[^]*--base/);
      await refuses(box, save("c", "pkg"), /no edits to save[^]*--base/);
      await refuses(box, save("c", G), /nothing to compare pkg\/g with[^]*--base/);
    });

    it("names an edited file that it had to leave out", async () => {
      const box = await synced(TREES[kind](base));
      const later = Date.now() / 1000 + 5;
      fs.utimesSync(box.write({ [F]: text({ ...both, 9: "f" }), [G]: "g\n" }).path(G), later, later);
      assert.match(await exits(box, 0, save("c")), /warning: not saved, .*: pkg\/g\n/);
    });

    it("compares with a copy of the tree, or of the folder that is named", async () => {
      for (const [prefix, ...paths] of [["pkg/"], ["", "pkg"]]) {
        const box = (await synced(TREES[kind](base))).write({ ...edits, ...copyOf(prefix) });
        await saves(box, save("c", "--base", "../home/clean", ...paths), base);
        reinstall(box, base);
        await exits(box, 0, SYNC);
        assert.deepEqual(filesOf(box), patchedByGit(box, base));
      }
    });

    it("refuses a copy of something else", () =>
      refuses(
        TREES[kind](base).write(copyOf("")),
        save("c", "--base", "../home/clean"),
        /is no copy of this tree/,
        128,
      ));

    it("finds a package by its name, and leaves out its dependencies", async () => {
      const manifest = '{ "name": "@t/tea" }\n';
      const box = TREES[kind]({
        "package.json": "{}\n",
        "node_modules/@t/tea/package.json": manifest,
        "node_modules/@t/tea/index.js": "hot\n",
        "node_modules/@t/tea/node_modules/dep/index.js": "dep\n",
        "node_modules/other/index.js": "other\n",
      }).write({
        "../home/clean/package.json": manifest,
        "../home/clean/index.js": "cold\n",
      });
      if (kind === "ignored") box.write({ ".git/info/exclude": "node_modules\n" });
      await exits(box, 0, save("tea.patch", "--base", "../home/clean"));
      const name = "node_modules/@t/tea/index.js";
      const header = [`diff --git a/${name} b/${name}`, "index", `--- a/${name}`, `+++ b/${name}`];
      assert.equal(
        box.read("patches/tea.patch").replace(/^index .*/m, "index"),
        lines(...header, "@@ -1 +1 @@", "-cold", "+hot"),
      );
    });

    it("amends a patch that --sync only found", async () => {
      const box = await synced(TREES[kind]({ ...BASE, [F]: text(both) }));
      await saves(box.write({ [F]: text({ ...both, 9: "mine" }) }), save("a"));
      await saves(box.write({ [F]: text({ ...both, 9: "again" }) }), save("a"));
      assert.match(await exits(setSeries(box, {}), 0, SYNC), /a stays in the tree/);
      assert.match(box.read(F), /five/);
    });

    it("saves an edit that was made before the first --sync", async () => {
      const box = await synced(TREES[kind]({ ...base, [F]: text({ 28: "mine" }) }).write(copyOf("pkg/")));
      await saves(box, save("c", "--base", "../home/clean"), base);
    });

    it("still knows an edit after the series has been off", async () => {
      const box = (await synced(TREES[kind]())).write({ [F]: text({ ...both, 28: "mine" }) });
      await exits(box, 0, [...SYNC, "-R"]);
      await exits(box, 0, SYNC);
      await saves(box, save("c"));
    });
  });
}
