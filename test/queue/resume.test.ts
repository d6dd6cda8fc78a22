import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { apply } from "../../lib";
import { contents } from "../support/damage-run";
import { type Files, repository, type Sandbox, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, deletion, edit, numbered } from "../support/text";
import { appliedStrictly, exits, jsonOf, patchesFor, series, treeOf } from "./in-process";

const base = { f: numbered(20), g: numbered(20), old: "old\n" };
const upstream = { ...base, f: numbered(20, { 10: "upstream" }), g: `top\n${base.g}` };
const resolved = numbered(20, { 10: "resolved" });
const RECORD = ".tsapply-queue";

let made: Files | undefined;
/** The first has an offset, the second a conflict, and the third fits. */
const patches = () =>
  (made ??= patchesFor(base, [
    { g: numbered(20, { 10: "ten" }), old: null },
    { f: numbered(20, { 10: "ours" }), "dir/new": "new\n" },
    { last: "last\n" },
  ]));
const inSeries = (box: Sandbox) =>
  (box.read("patches/series").match(/^\d.*/gm) ?? []).map((name) => box.read(`patches/${name}`));

async function stopped(args = ["--merge", "--refresh"], box = sandbox().write({ ...upstream, ...patches() })) {
  const before = snapshot(box);
  const said = await exits(box, 1, [...series, ...args]);
  return { box, before, said };
}

/** The patches' blobs are there, for `-3`. */
const inRepository = () => repository(base).commit({ ...upstream, ...patches() });

async function refuses(box: Sandbox, args: string[], says: RegExp): Promise<void> {
  const before = snapshot(box);
  assert.match(await exits(box, 128, args), says);
  assert.deepEqual(snapshot(box), before);
}

describe("a queue that stops", () => {
  it("prints the three ways on, and is carried to its end by --continue", async () => {
    const { box, said } = await stopped();
    assert.match(said, /stopped at 2\.patch\n[^]*--continue[^]*--drop[^]*--abort/);
    box.write({ f: resolved });
    const summary = await exits(box, 0, ["--continue"]);
    assert.match(summary, /1 unchanged: 3\.patch\n {2}1 refreshed: 1\.patch\n {2}1 resolved by hand: 2\.patch\n$/);
    assert.equal(box.read("f"), resolved);
    for (const tool of ["git", "patch"] as const)
      assert.deepEqual(treeOf(appliedStrictly(upstream, inSeries(box), tool)), treeOf(box));
    await refuses(box, ["--continue"], /no queue has stopped here/);
  });

  it("refuses to continue over markers, or with nothing left of the patch", async () => {
    const { box } = await stopped();
    await refuses(box, ["--continue"], /f still has conflict markers/);
    await refuses(box.write({ f: resolved.replace("line 9", "=======") }), ["--continue"], /conflict markers/);
    await refuses(box.write({ f: upstream.f, dir: null }), ["--continue"], /--drop/);
  });

  it("refuses to continue while a .rej file remains", async () => {
    const { box } = await stopped(["--reject"]);
    await refuses(box.write({ f: resolved }), ["--continue"], /f\.rej is still there/);
    await exits(box.write({ "f.rej": null }), 0, ["--continue"]);
    assert.deepEqual([box.read("last"), inSeries(box)[1]], ["last\n", patches()["patches/2.patch"]]);
  });

  it("warns of a file that the resolution leaves as it was", async () => {
    const { box } = await stopped();
    assert.match(
      await exits(box.write({ f: upstream.f }), 0, ["--continue"]),
      /^warning: f is as it was before 2\.patch/m,
    );
    assert.doesNotMatch(box.read("patches/2.patch"), /a\/f| f +\|/);
  });

  it("warns of an edit to a file of an earlier or a later patch, which goes into none", async () => {
    const { box } = await stopped();
    const said = await exits(box.write({ f: resolved, g: "edited\n", last: "last\n" }), 0, ["--continue"]);
    assert.deepEqual(said.match(/(?<=^warning: )\w+(?= has been edited)/gm)?.sort(), ["g", "last"]);
  });

  it("says so if a rename is resolved to a deletion", async () => {
    const patch = patchesFor(base, [{ f: null, moved: numbered(20, { 10: "ours" }) }])["patches/1.patch"];
    const box = sandbox().write({ ...upstream, "../p": patch });
    await exits(box, 1, ["--merge", "--refresh", "../p"]);
    assert.match(await exits(box.write({ moved: null }), 0, ["--continue"]), /now deletes f instead of renaming it/);
  });

  const kinds: Record<string, [Files, string, Files]> = {
    "a new file that upstream now has": [{ n: "theirs\n" }, creation("n"), { n: "both\n" }],
    "a deletion that is resolved to an edit": [{ n: "other\n" }, deletion("n"), { n: "kept\n", "n.rej": null }],
    "an edit that is resolved to a deletion": [{ n: "c\n" }, edit("n", "@@ -1 +1 @@", "-a", "+b"), { n: null }],
    "an edit of a file that is gone": [{}, edit("n", "@@ -1 +1 @@", "-a", "+b"), { n: "b\n", "n.rej": null }],
  };
  for (const [title, [tree, patch, resolution]] of Object.entries(kinds)) {
    it(`refreshes ${title}`, async () => {
      const box = sandbox().write({ ...tree, "../p": patch });
      await exits(box, 1, ["--merge", "--refresh", "../p"]);
      await exits(box.write(resolution), 0, ["--continue"]);
      assert.deepEqual(treeOf(appliedStrictly(tree, [box.read("../p")])), treeOf(box));
    });
  }

  it("stops again with 1, and can then be aborted to the very start", async () => {
    const box = sandbox().write({ ...upstream, ...patches(), last: "upstream's\n" });
    const { before } = await stopped(undefined, box);
    assert.match(await exits(box.write({ f: resolved }), 1, ["--continue"]), /stopped at 3\.patch/);
    assert.match(await exits(box, 0, ["--abort"]), /kept in f\.edited/);
    assert.equal(box.read("f.edited"), resolved);
    assert.deepEqual(snapshot(box.write({ "f.edited": null })), before);
  });

  it("can be aborted after a plain failure, if it has rewritten a patch", async () => {
    const { box, before } = await stopped(["--refresh"]);
    await exits(box, 0, ["--abort"]);
    assert.deepEqual(snapshot(box), before);
    assert.ok(!(RECORD in contents((await stopped([], box)).box)));
  });

  it("says what --merge has written around a binary file that doesn't fit", async () => {
    const { "patches/1.patch": patch } = patchesFor({ bin: "\0a" }, [{ bin: "\0b", n: "n\n" }]);
    const said = await exits(sandbox().write({ bin: "\0c" }), 1, ["--merge"], { input: patch as string });
    assert.match(said, /^bin is left as it is; the other files are patched\.$/m);
  });

  it("tries a patch again that failed outright and has been mended since", async () => {
    const { box } = await stopped(
      undefined,
      sandbox().write({ ...upstream, ...patches(), "patches/3.patch": "junk\n" }),
    );
    await exits(box.write({ f: resolved }), 128, ["--continue"]);
    await exits(box.write({ "patches/3.patch": creation("last") }), 0, ["--continue"]);
    assert.equal(box.read("last"), "new\n");
  });

  it("goes on without the patch after --drop, and comments out its line", async () => {
    const { box } = await stopped();
    assert.deepEqual((await jsonOf(box, ["--drop"])).summary.dropped, ["2.patch"]);
    assert.equal(box.read("patches/series"), "1.patch\n# 2.patch\n3.patch\n");
    assert.equal(box.read("patches/2.patch"), patches()["patches/2.patch"]);
    assert.deepEqual(treeOf(appliedStrictly(upstream, inSeries(box))), treeOf(box));
  });

  it("leaves the series alone on --drop without --refresh, and keeps an edit", async () => {
    const { box } = await stopped(["--merge"]);
    await exits(box.write({ f: "half done\n" }), 0, ["--drop"]);
    assert.deepEqual(
      [box.read("patches/series"), box.read("f"), box.read("f.edited")],
      [patches()["patches/series"], upstream.f, "half done\n"],
    );
  });

  it("puts files, patches and series back on --abort, and leaves other edits", async () => {
    const { box, before } = await stopped(
      undefined,
      sandbox().write({ ...upstream, ...patches(), last: "upstream's\n" }),
    );
    await exits(box, 1, ["--drop"]);
    box.write({ mine: "mine\n", "patches/1.patch": `A note.\n${box.read("patches/1.patch")}` });
    const { kept } = await jsonOf(box, ["--abort"]);
    assert.deepEqual(kept, [{ path: "patches/1.patch", keptAs: "patches/1.patch.edited" }]);
    assert.equal(box.read("mine"), "mine\n");
    assert.deepEqual(snapshot(box.write({ mine: null, "patches/1.patch.edited": null })), before);
  });

  it("is replaced by a new queue with a warning, and blocks nothing else", async () => {
    const { box } = await stopped();
    assert.equal(await exits(box, 0, [], { input: creation("a") }), "");
    await exits(box, 0, ["--atomic", "--check"], { input: creation("b") });
    assert.ok(RECORD in contents(box));
    assert.match(await exits(box, 0, ["--atomic"], { input: creation("b") }), /^warning: this queue replaces/);
    assert.ok(!(RECORD in contents(box)));
  });

  for (const option of ["--merge", "--reject"]) {
    it(`refreshes against upstream's files even if it was run twice with ${option}`, async () => {
      const { box } = await stopped([option, "--refresh"]);
      await exits(box, 1, [...series, option, "--refresh"]);
      await exits(box.write({ f: resolved, "f.rej": null }), 0, ["--continue"]);
      assert.deepEqual(treeOf(appliedStrictly(upstream, inSeries(box))), treeOf(box));
    });
  }

  it("changes nothing if it is run again, and can still be aborted to the start", async () => {
    const { box, before } = await stopped();
    const atStop = snapshot(box);
    await exits(box, 1, [...series, "--merge", "--refresh"]);
    assert.deepEqual(snapshot(box), atStop);
    await exits(box, 0, ["--abort"]);
    assert.deepEqual(snapshot(box), before);
  });

  it("warns if it is run again over a resolution", async () => {
    const { box } = await stopped();
    assert.match(await exits(box.write({ f: resolved }), 1, [...series, "--merge", "--refresh"]), /edited since/);
  });

  it("refreshes no patch against conflict markers", async () => {
    const { box } = await stopped();
    await exits(box.write({ [RECORD]: null }), 1, [...series, "--merge", "--refresh"]);
    await refuses(box.write({ f: resolved }), ["--continue"], /had conflict markers before it/);
  });

  it("takes no other options to go on", async () => {
    const { box } = await stopped();
    for (const args of [
      ["--continue", "--merge"],
      ["--drop", "--abort"],
      ["--abort", "patches/1.patch"],
    ])
      await exits(box, 129, args);
  });

  it("goes on through the library, with patches that were given as text", async () => {
    const box = sandbox().write(upstream);
    const where = { cwd: box.dir, env: box.env };
    const texts = [1, 2, 3].map((number) => patches()[`patches/${number}.patch`] as string);
    assert.equal((await apply(texts, { ...where, merge: true, skipApplied: true })).stoppedAt, "<patch>");
    box.write({ f: resolved });
    const { ok, summary } = await apply([], { ...where, continue: true });
    assert.deepEqual(
      [ok, summary?.resolved.length, summary?.unchanged.length, box.read("last")],
      [true, 1, 2, "last\n"],
    );
  });

  for (const store of ["nodegit", "git"]) {
    describe(`in a repository, with the ${store} store`, () => {
      const start = () => {
        const box = inRepository();
        box.env.TSAPPLY_STORE = store;
        return box;
      };

      it("stages the resolution of a three-way conflict, from any folder", async () => {
        const { box } = await stopped(["-3", "--refresh"], start());
        assert.ok(fs.existsSync(box.path(`.git/${RECORD}`)));
        await exits(box.write({ f: resolved }), 0, ["--continue"], { cwd: "dir" });
        assert.equal(box.git("diff-files", "--name-only"), "patches/1.patch\npatches/2.patch\n");
        assert.equal(box.git("show", ":f"), resolved);
        assert.ok(!fs.existsSync(box.path(`.git/${RECORD}`)));
      });

      it("commits the resolution as the mail, and the rest", async () => {
        const { box } = await stopped(["-3", "--commit", "--refresh"], start());
        await exits(box.write({ f: resolved }), 0, ["--continue"]);
        assert.equal(box.git("log", "-3", "--format=%s"), "Change 3\nChange 2\nChange 1\n");
        assert.equal(box.git("show", "HEAD~:f"), resolved);
        assert.deepEqual(treeOf(appliedStrictly(upstream, inSeries(box))), treeOf(box));
      });

      for (const args of [["-3"], ["-3", "--commit"], ["--commit"], ["--reject", "--index"], ["-3", "--cached"]]) {
        it(`restores the index and HEAD after ${args.join(" ")}`, async () => {
          const box = start();
          const head = box.git("rev-parse", "HEAD");
          const { before } = await stopped([...args, "--refresh"], box);
          await exits(box, 0, ["--abort"]);
          assert.deepEqual(
            [box.git("rev-parse", "HEAD"), box.git("diff-index", "--name-only", "HEAD", ":!patches")],
            [head, ""],
          );
          assert.deepEqual(snapshot(box).files, before.files);
        });
      }
    });
  }

  describe("under --commit", () => {
    const subjects = (box: Sandbox) => box.git("log", "--format=%s", "--grep=Change");

    it("takes changes made by hand, for mails from standard input", async () => {
      const box = inRepository();
      await exits(box, 1, ["--commit"], { input: inSeries(box).join("\n") });
      await exits(box.write({ f: resolved, "dir/new": "new\n" }), 0, ["--continue"]);
      assert.deepEqual([subjects(box), box.git("status", "--porcelain")], ["Change 3\nChange 2\nChange 1\n", ""]);
    });

    it("drops a mail, but takes no staged change into the next", async () => {
      const { box } = await stopped(["--commit", "-3"], inRepository());
      box.write({ mine: "x\n" }).git("add", "mine");
      await refuses(box, ["--drop"], /staged changes \(mine\)/);
      box.git("rm", "-qf", "mine");
      await exits(box, 0, ["--drop"]);
      assert.deepEqual([subjects(box), box.git("status", "--porcelain")], ["Change 3\nChange 1\n", ""]);
    });

    it("continues after the user has committed the resolution", async () => {
      const { box } = await stopped(["--commit", "-3"], inRepository());
      await refuses(box.commit({ f: resolved }, "My Change"), ["--drop"], /has been committed/);
      await exits(box, 0, ["--continue"]);
      assert.equal(subjects(box), "Change 3\nMy Change\nChange 1\n");
    });

    it("moves no other branch", async () => {
      const { box } = await stopped(["--commit"], inRepository());
      box.git("checkout", "-qb", "other");
      for (const way of ["--abort", "--continue", "--drop"]) await refuses(box, [way], /go back to main/);
    });

    it("doesn't hide from git a change that the first call found", async () => {
      const box = inRepository().write({ f: upstream.f.replace("line 1\n", "LINE 1\n") });
      await stopped(["--commit"], box);
      await exits(box.stage({ f: resolved }), 0, ["--abort"]);
      assert.equal(box.git("status", "--porcelain", "--untracked-files=no"), " M f\n");
    });
  });

  describe("has a record that", () => {
    const forged: Record<string, [RegExp, string, RegExp]> = {
      "is cut short": [/"stop"[^]*/, "", /damaged/],
      "is of a later version": [/"version":1/, '"version":2', /another version/],
      "names a path outside the tree": [/\["old"/, '["../victim"', /invalid path/],
      "names a path in .git": [/\["old"/, '[".git/hooks/x"', /invalid path/],
      "names a path beyond a link": [/\["old"/, '["link/victim"', /beyond a symbolic link/],
      "points past its own end": [/"content":\[0,/, '"content":[99999,', /damaged/],
      "has an option that a queue can't have": [
        /"options":\{/,
        '"options":{"buildFakeAncestor":"../victim",',
        /damaged/,
      ],
      "vouches for its own unsafe paths": [/"options":\{/, '"options":{"unsafePaths":true,', /--unsafe-paths/],
    };
    for (const [title, [part, forgery, says]] of Object.entries(forged)) {
      it(`is refused if it ${title}`, async () => {
        const { box } = await stopped();
        box.write({ "../victim": "safe\n", link: { link: ".." }, [RECORD]: box.read(RECORD).replace(part, forgery) });
        await refuses(box, ["--abort"], says);
        assert.equal(box.read("../victim"), "safe\n");
      });
    }

    it("can't pass another file off as a refreshed patch", async () => {
      const { box } = await stopped();
      box.write({ "../victim": "safe\n", [RECORD]: box.read(RECORD).replace('["patches/1.patch"', '["../victim"') });
      assert.match(await exits(box, 0, ["--abort"]), /victim is gone or is no longer a patch/);
      assert.equal(box.read("../victim"), "safe\n");
    });

    it("only its owner can read", async () => {
      assert.equal(fs.statSync((await stopped()).box.path(RECORD)).mode & 0o077, 0);
    });

    it("still opens at version 1", async () => {
      const record = fs.readFileSync(path.join(__dirname, "version-1.record"));
      const box = sandbox().write({ f: "b\n", p: edit("f", "@@ -1 +1 @@", "-a", "+b"), [RECORD]: record });
      await exits(box, 0, ["--abort"]);
      assert.equal(box.read("f"), "c\n");
    });
  });
});
