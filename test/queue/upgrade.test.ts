/** Carrying a queue to a new upstream, which has taken some of its patches and moved some of its files. */
import assert from "node:assert/strict";
import fs from "node:fs";
import { contents } from "../support/damage-run";
import { type Files, repository, type Sandbox, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { edit, lines, numbered } from "../support/text";
import { appliedStrictly, exits, jsonOf, patchesFor, series, treeOf } from "./in-process";

const text = numbered(20);
const patched = numbered(20, { 5: "five" });
const conflicting = numbered(20, { 5: "upstream" });
const change = (path: string) => edit(path, "@@ -4,3 +4,3 @@", " line 4", "-line 5", "+five", " line 6");
const refresh = [...series, "--merge", "--refresh"];

/** `patches/1.patch` and so on, and their series. */
const queue = (...patches: string[]): Files => ({
  "patches/series": patches.map((_, index) => `${index + 1}.patch\n`).join(""),
  ...Object.fromEntries(patches.map((patch, index) => [`patches/${index + 1}.patch`, patch])),
});

/** The series as it is now must take upstream's tree to this one, with git and no offset. */
function assertCarried(box: Sandbox, upstream: Files): void {
  const patches = (box.read("patches/series").match(/^\d.*/gm) ?? []).map((name) => box.read(`patches/${name}`));
  assert.deepEqual(treeOf(box), treeOf(appliedStrictly(upstream, patches)));
}

async function refuses(box: Sandbox, args: string[], says: RegExp): Promise<void> {
  const before = snapshot(box);
  assert.match(await exits(box, 128, args), says);
  assert.deepEqual(snapshot(box), before);
}

describe("a patch that upstream has taken", () => {
  const three = queue(change("f"), change("g"), change("h"));

  it("leaves the series, so that taking the queue off keeps upstream's line", async () => {
    const upstream = { f: text, g: patched, h: text };
    const box = sandbox().write({ ...upstream, ...three });
    assert.match(await exits(box, 0, refresh), /^Commented 2\.patch out of the series\.$/m);
    assert.deepEqual(
      [box.read("patches/series"), box.read("patches/2.patch")],
      ["1.patch\n# 2.patch\n3.patch\n", change("g")],
    );
    await exits(box, 0, [...series, "--skip-applied", "-R"]);
    assert.deepEqual(treeOf(box), treeOf(sandbox().write(upstream)));
  });

  it("is known at the head of the series by being committed", async () => {
    const alone = repository({ f: patched }).write(queue(change("f")));
    await exits(alone, 0, refresh);
    assert.equal(alone.read("patches/series"), "# 1.patch\n");
    const box = repository({ f: patched, g: text, h: patched }).write(three);
    await exits(box, 0, refresh);
    assert.equal(box.read("patches/series"), "# 1.patch\n2.patch\n# 3.patch\n");
  });

  const upstream = { f: text, g: text, h: text };
  const patchedBefore: Record<string, () => Sandbox> = {
    "in a plain tree": () => sandbox().write({ ...upstream, f: patched }),
    "in a repository": () => repository(upstream).write({ f: patched, h: patched }),
    "in files that git ignores": () => repository({ ".gitignore": "?\n" }).write({ ...upstream, f: patched }),
    "wholly, and committed": () => repository({ f: patched, g: patched, h: patched }),
  };
  for (const [title, start] of Object.entries(patchedBefore)) {
    it(`is not confused with one that was applied before, ${title}`, async () => {
      const box = start().write(three);
      assert.match(await exits(box, 0, refresh), /^warning: the tree may have been patched before/m);
      assert.equal(box.read("patches/series"), three["patches/series"]);
    });
  }

  it("is not confused with one that was applied before, in a package that was not reinstalled", async () => {
    const [first, second] = ["node_modules/a/f", "node_modules/@b/c/f"];
    const files = queue(change(first), change(second));
    const box = repository({ ".gitignore": "node_modules\n" }).write({ [first]: text, [second]: patched, ...files });
    assert.match(await exits(box, 0, refresh), /^warning: the tree may have been patched before/m);
    assert.equal(box.read("patches/series"), files["patches/series"]);
  });

  it("is not confused with a mail that an earlier run committed", async () => {
    const mails = patchesFor(upstream, [{ f: patched }, { g: patched }]);
    const box = repository({ ...upstream, ...mails });
    await exits(box, 0, [...series, "--commit", "--to=1.patch"]);
    await exits(box, 0, [...series, "--commit", "--refresh"]);
    assert.equal(box.read("patches/series"), mails["patches/series"]);
  });

  it("stays out over a stop, and comes back with --abort", async () => {
    const tree = { f: text, g: patched, h: conflicting };
    const [one, other] = [0, 1].map(() => sandbox().write({ ...tree, ...three }));
    const before = contents(one);
    for (const box of [one, other]) await exits(box, 1, refresh);
    await exits(one, 0, ["--abort"]);
    assert.deepEqual(contents(one), before);
    assert.doesNotMatch(await exits(other.write({ h: patched }), 0, ["--continue"]), /warning/);
    assertCarried(other, tree);
  });

  it("stays in the series without --refresh", async () => {
    const box = sandbox().write({ f: text, g: patched, h: text, ...three });
    await exits(box, 0, [...series, "--merge"]);
    assert.equal(box.read("patches/series"), three["patches/series"]);
  });
});

describe("--continue", () => {
  const stopped = async (tree: Files, patch: string, args = refresh) => {
    const box = sandbox().write({ ...tree, ...queue(patch) });
    await exits(box, 1, args);
    return box;
  };
  const underlines = ["+A", "+=======", "+B", "+=======", "+C", "+======="];

  const withUnderlines = {
    "another file": change("f") + lines("--- /dev/null", "+++ b/README.rst", "@@ -0,0 +1,6 @@", ...underlines),
    "the same file": change("f") + lines("@@ -14,2 +14,8 @@", " line 14", ...underlines, " line 15"),
  };
  for (const [where, patch] of Object.entries(withUnderlines)) {
    it(`sees markers although the patch adds underlines to ${where}`, async () => {
      const box = await stopped({ f: conflicting }, patch);
      await refuses(box, ["--continue"], /f still has conflict markers/);
      await exits(box.write({ f: box.read("f").replace(/^<{7}[^]*?^={7}\n|^>{7}.*\n/gm, "") }), 0, ["--continue"]);
      assertCarried(box, { f: conflicting });
    });
  }

  it("doesn't take the underlines of a renamed file for markers", async () => {
    const title = "Title\n=======\n";
    const { "patches/1.patch": patch } = patchesFor({ f: text + title }, [{ f: null, g: patched + title }]);
    const box = await stopped({ f: conflicting + title }, patch as string);
    await exits(box.write({ g: patched + title }), 0, ["--continue"]);
  });

  for (const args of [refresh, [...series, "--merge"]]) {
    it(`applies a file that was added to the patch, after ${args.at(-1)}`, async () => {
      const box = await stopped({ f: conflicting, g: text }, change("f"), args);
      await exits(box.write({ f: patched, "patches/1.patch": change("f") + change("g") }), 0, ["--continue"]);
      assert.equal(box.read("g"), patched);
      assert.ok(box.read("patches/1.patch").endsWith(change("g")));
    });

    it(`refuses a hunk that was added to the patch until the file has it, after ${args.at(-1)}`, async () => {
      const box = await stopped({ f: conflicting }, change("f"), args);
      const hunk = lines("@@ -14,3 +14,3 @@", " line 14", "-line 15", "+mine", " line 16");
      await refuses(box.write({ f: patched, "patches/1.patch": change("f") + hunk }), ["--continue"], /f lacks that/);
      await exits(box.write({ f: numbered(20, { 5: "resolved", 15: "mine" }) }), 0, ["--continue"]);
      assert.ok(box.read("patches/1.patch").endsWith(hunk));
    });
  }

  it("stops again at an added file that conflicts, and --abort puts that back too", async () => {
    const tree = { f: conflicting, g: conflicting };
    const box = await stopped(tree, change("f"));
    await exits(box.write({ f: patched, "patches/1.patch": change("f") + change("g") }), 1, ["--continue"]);
    await refuses(box, ["--continue"], /g still has conflict markers/);
    await exits(box, 0, ["--abort"]);
    assert.deepEqual([box.read("f"), box.read("g"), box.read("f.edited")], [conflicting, conflicting, patched]);
  });

  it("doesn't leave out an added file that the user has changed by hand as well", async () => {
    const box = await stopped({ f: conflicting, g: text }, change("f"));
    box.write({ f: patched, g: patched, "patches/1.patch": change("f") + change("g") });
    await refuses(box, ["--continue"], /g, which has that change already/);
  });

  it("keeps a new description, and the change of a file that was only taken out of the patch", async () => {
    const tree = { f: conflicting, g: text };
    const box = await stopped(tree, change("f") + change("g"));
    await exits(box.write({ f: numbered(20, { 5: "resolved" }), "patches/1.patch": `Why\n${change("f")}` }), 0, [
      "--continue",
    ]);
    assert.match(box.read("patches/1.patch"), /^Why\n/);
    assertCarried(box, tree);
  });

  for (const [way, resolution] of [
    ["--drop", conflicting],
    ["--continue", patched],
  ]) {
    it(`doesn't call a file edited that an earlier ${way} has settled`, async () => {
      const box = sandbox().write({ f: conflicting, g: conflicting, ...queue(change("f"), change("g")) });
      await exits(box, 1, refresh);
      await exits(box.write({ f: resolution }), 1, [way]);
      assert.doesNotMatch(await exits(box.write({ g: patched }), 0, ["--continue"]), /warning/);
    });
  }
});

describe("going back", () => {
  const permissions = { f: 0o666, g: 0o444, h: 0o750 };
  for (const way of ["--abort", "--drop"]) {
    it(`with ${way} restores permissions, even of a file that has its old content again`, async () => {
      const patch = Object.keys(permissions).map(change).join("");
      const box = sandbox().write({ f: text, g: conflicting, h: text, ...queue(patch) });
      for (const [name, bits] of Object.entries(permissions)) fs.chmodSync(box.path(name), bits);
      await exits(box, 1, refresh);
      fs.writeFileSync(box.path("g"), conflicting);
      await exits(box, 0, [way]);
      for (const [name, bits] of Object.entries(permissions))
        assert.equal(fs.statSync(box.path(name)).mode & 0o777, bits);
    });
  }
});

describe("--moved", () => {
  it("takes files and folders, the closest first, and is written into the patches by --refresh", async () => {
    const old = { "src/a": text, "src/deep/b": text, "src/c": text, "src/r": `r\n${text}`, bin: "\0a", same: text };
    const upstream = {
      "lib/a": text,
      "lib/deep/b": text,
      c2: text,
      "lib/r": `r\n${text}`,
      "lib/bin": "\0a",
      same: text,
    };
    const patches = patchesFor(old, [
      { "src/a": patched, "src/new": "new\n", same: patched },
      { "src/deep/b": null, "src/c": patched, "src/r": null, "src/s": `r\n${patched}`, bin: "\0b" },
    ]);
    const box = sandbox().write({ ...upstream, ...patches });
    await exits(box, 0, [...series, "--refresh", "--moved", "src/c=c2", "--moved=./src/=lib", "--moved=bin=lib/bin"]);
    assert.deepEqual([box.read("lib/a"), box.read("c2"), box.read("lib/s")], [patched, patched, `r\n${patched}`]);
    assert.doesNotMatch(box.read("patches/1.patch") + box.read("patches/2.patch"), /src\//);
    assertCarried(box, upstream);
  });

  it("leaves the patch alone without --refresh, works with -R, and matches whole names only", async () => {
    const tree = { "new/f": text, "older/f": text, p: change("old/f") + change("older/f") };
    const box = sandbox().write(tree);
    await exits(box, 0, ["--moved=old=new", "p"]);
    assert.deepEqual(contents(box), { ...tree, "new/f": patched, "older/f": patched });
    await exits(box, 0, ["--moved=old=new", "-R", "p"]);
    assert.deepEqual(contents(box), tree);
  });

  it("takes a path as the patch has it, or as messages do", async () => {
    for (const move of ["f=g", "vendor/f=vendor/g"]) {
      const box = sandbox().write({ "vendor/g": text, p: change("f") });
      await exits(box, 0, ["--refresh", "--directory=vendor", "--moved", move, "p"]);
      assert.equal(box.read("p"), change("g"));
    }
  });

  it("can be given again after a folder has moved into itself", async () => {
    const box = sandbox().write({ "src/lib/f": text, ...queue(change("src/f")) });
    for (let call = 0; call < 2; call++) await exits(box, 0, [...refresh, "--moved=src=src/lib"]);
    assert.equal(box.read("patches/1.patch"), change("src/lib/f"));
  });

  it("leads nowhere that a patch may not", async () => {
    const box = repository({ p: change("f") }).write({ "../out": text, ".git/x": text });
    for (const to of ["../out", ".git/x"])
      assert.match(await exits(box, 128, [`--moved=f=${to}`, "p"]), /invalid path/);
  });

  it("is kept by a queue that stops", async () => {
    const upstream = { "lib/f": conflicting, "lib/g": text };
    const box = sandbox().write({ ...upstream, ...queue(change("src/f"), change("src/g")) });
    await exits(box, 1, [...refresh, "--moved=src=lib"]);
    await exits(box.write({ "lib/f": patched }), 0, ["--continue"]);
    assertCarried(box, upstream);
  });

  const atStop: Record<string, [string[], Files]> = {
    "--merge": [refresh, { f: text, "lib/g": text, "lib/h": text }],
    "--reject": [[...series, "--reject", "--refresh"], { f: text, "lib/g": text, "lib/h": text }],
    "a plain --refresh": [[...series, "--refresh"], { f: `top\n${text}`, "lib/g": text, "lib/h": text }],
  };
  for (const [title, [args, tree]] of Object.entries(atStop)) {
    it(`can be given to --continue after ${title}`, async () => {
      const upstream = { ...tree, e: `top\n${text}` };
      const box = sandbox().write({
        ...upstream,
        ...queue(change("e"), change("f") + change("src/g"), change("src/h")),
      });
      assert.match(await exits(box, 1, args), /--moved src\/g=lib\/g/);
      await exits(box, 0, ["--continue", "--moved=src=lib"]);
      assert.equal(box.read("lib/g"), patched);
      assertCarried(box, upstream);
    });
  }

  it("stops again at --continue if the file conflicts in its new place", async () => {
    const upstream = { f: conflicting, "lib/g": conflicting };
    const box = sandbox().write({ ...upstream, ...queue(change("f") + change("src/g")) });
    await exits(box, 1, refresh);
    await exits(box.write({ f: patched }), 1, ["--continue", "--moved=src/g=lib/g"]);
    await exits(box.write({ "lib/g": patched }), 0, ["--continue"]);
    assertCarried(box, upstream);
  });

  describe("is named by a hint", () => {
    const withIds = () => patchesFor({ "src/tea": text }, [{ "src/tea": patched }])["patches/1.patch"] as string;
    const cases: Record<string, [Files, () => string, string, string?]> = {
      "for a file with a new name, by its id": [{ "doc/brew": text, other: `x\n${text}` }, withIds, "src/tea=doc/brew"],
      "for a file with a new name, by its lines": [
        { "src/brew.c": `x\n${text}` },
        () => change("src/tea.c"),
        "src/tea.c=src/brew.c",
      ],
      "for a file with a new extension": [{ "tea.ts": text }, () => change("tea.js"), "tea.js=tea.ts"],
      "for a folder": [{ "lib/a": text, "lib/b": text }, () => change("src/a") + change("src/b"), "src=lib"],
      "for a file that went into a folder": [{ "src/f": text }, () => change("f"), "f=src/f"],
      "past quilt's copy": [{ "lib/f": text, ".pc/p/src/f": text }, () => change("src/f"), "src/f=lib/f"],
    };
    for (const [title, [tree, patch, move]] of Object.entries(cases)) {
      it(title, async () => {
        const box = sandbox().write({ ...tree, ...queue(patch()) });
        const { hints } = (await jsonOf(box, series)).patches[0];
        assert.equal(hints.find(({ code }: { code: string }) => code === "moved")?.option, `--moved ${move}`);
        await exits(box, 0, [...series, "--moved", move]);
      });
    }

    it("in a whole command where a queue has stopped", async () => {
      const box = sandbox().write({ "lib/f": text, ...queue(change("src/f")) });
      assert.match(await exits(box, 1, [...series, "--merge"]), /: +git tsapply --continue --moved src\/f=lib\/f$/m);
      await exits(box, 0, ["--continue", "--moved", "src/f=lib/f"]);
    });

    it("for a file that needs a merge there, and the release is not blamed", async () => {
      const box = sandbox().write({ "lib/f": numbered(20, { 4: "four" }), g: text, p: change("src/f") + change("g") });
      const said = await exits(box, 1, ["--merge", "p"]);
      assert.match(said, /^hint: src\/f may have moved.*--moved src\/f=lib\/f\.$/m);
      assert.doesNotMatch(said, /leaves out|--exclude/);
    });
  });
});

describe("a file that is missing, with no likely new place", () => {
  it("gets the way to say where it is", async () => {
    const box = sandbox().write({ other: "unlike\n", ...queue(change("f")) });
    assert.match(await exits(box, 1, refresh), /^hint: If it has moved.* --continue --moved f=<its new path>$/m);
  });
});
