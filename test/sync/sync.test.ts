import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { apply } from "../../lib/index";
import { run } from "../support/damage-run";
import { executable, repository, type Sandbox } from "../support/sandbox";
import { readTree } from "../support/snapshot";
import { creation, crlf, deletion, modeChange, move, noise } from "../support/text";
import { BASE, change, diff, exits, F, filesOf, G, patchedByGit, recordOf, refuses, reinstall } from "./support";
import { SERIES, setSeries, SYNC, text, TREES } from "./support";

const five = change(F, { 5: "five" });
const twenty = change(F, { 20: "twenty" });
const inG = change(G, { 5: "g five" });

async function synced(box: Sandbox, patches: Record<string, string>, ...args: string[]): Promise<string> {
  return exits(setSeries(box, patches), 0, [...SYNC, ...args]);
}

for (const [kind, make] of Object.entries(TREES)) {
  describe(`--sync, where the files are ${kind}`, () => {
    it("follows patches that are added, changed, reordered and dropped", async () => {
      const box = make();
      const onTop = change(F, { 5: "FIVE" }, { 5: "five" });
      for (const patches of [
        { a: five, b: twenty },
        { a: five, c: onTop, b: twenty, d: inG },
        { d: inG, b: change(F, { 20: "changed" }), a: five },
        { b: twenty },
        {},
      ]) {
        assert.doesNotMatch(await synced(box, patches), /warning|note/);
        assert.deepEqual(filesOf(box), patchedByGit(box));
      }
      assert.deepEqual(readTree(box).strays, []);
      assert.equal(fs.existsSync(box.path(recordOf(box))), false);
    });

    it("puts on and takes off creations, deletions, renames, modes, links and binary files", async () => {
      const base = { ...BASE, "pkg/only/old": "old\n", "pkg/bin": noise(300), "pkg/turns": "old\n" };
      const patches = {
        a: creation("pkg/new/deep/n") + creation("pkg/link", "f", "120000"),
        b: deletion("pkg/only/old") + move("rename", G, "pkg/moved") + modeChange(F),
        c: repository(base).makePatch({ "pkg/bin": noise(300, 2) }),
        d: deletion("pkg/turns") + creation("pkg/turns/inner"),
      };
      const box = make(base);
      const before = filesOf(box);
      await synced(box, patches);
      assert.deepEqual(filesOf(box), patchedByGit(box, base));
      assert.equal(await exits(box, 0, [...SYNC, "--json"]), "");
      assert.equal(await exits(box, 0, [...SYNC, "-R"]), "Took off 4 patches.\n");
      assert.deepEqual(filesOf(box), before);
    });

    it("takes a missing series file for an empty series", async () => {
      const box = make();
      const before = filesOf(box);
      assert.equal(await exits(box, 0, SYNC), "");
      await synced(box, { a: five });
      await exits(box.write({ patches: null }), 0, SYNC);
      assert.deepEqual(filesOf(box), before);
    });

    it("writes only the files that differ, and is silent with nothing to do", async () => {
      const box = make();
      await synced(box, { a: five, b: inG });
      const stamp = () => (({ ino, ctimeNs }) => [ino, ctimeNs])(fs.statSync(box.path(F), { bigint: true }));
      const first = stamp();
      assert.equal(await exits(box, 0, SYNC), "");
      assert.equal(await synced(box, { b: inG, a: five }), "");
      assert.equal(await synced(box, { a: five }), "Took off 1 patch.\n");
      assert.deepEqual(stamp(), first);
    });

    it("keeps an edit elsewhere in a patched file, even in a hunk's context", async () => {
      const box = make();
      await synced(box, { a: five });
      const mine = { 7: "mine", 28: "mine too" };
      assert.equal(await exits(box.write({ [F]: text({ 5: "five", ...mine }) }), 0, SYNC), "");
      await synced(box, { a: change(F, { 5: "other" }), b: twenty });
      assert.equal(box.read(F), text({ 5: "other", 20: "twenty", ...mine }));
      await synced(box, {});
      assert.equal(box.read(F), text(mine));
    });

    it("keeps an edit next to a patch's line, or in a file that it created, until that patch leaves", async () => {
      const box = make();
      const a = five + creation("pkg/n");
      await synced(box, { a });
      box.write({ [F]: text({ 5: "five\nmine" }), "pkg/n": "new\nmine\n" });
      await synced(box, { a, b: twenty });
      assert.deepEqual([box.read(F), box.read("pkg/n")], [text({ 5: "five\nmine", 20: "twenty" }), "new\nmine\n"]);
      await refuses(setSeries(box, { b: twenty }), SYNC, /pkg\/f: your edit clashes with a\n.*pkg\/n: your edit/);
    });

    it("stops at an edit of a patch's own line, whether or not the patch stays", async () => {
      const box = make();
      await synced(box, { a: five, b: twenty });
      box.write({ [F]: text({ 5: "five", 20: "mine" }) });
      await refuses(box, SYNC, /error: pkg\/f: your edit clashes with b\n.*--save b/);
      await refuses(setSeries(box, { a: five, c: inG }), SYNC, /error: pkg\/f: your edit clashes with b\n/);
    });

    it("stops at an edit that undoes one hunk of a patch", async () => {
      const box = make();
      await synced(box, { a: change(F, { 5: "five", 20: "twenty" }) });
      await refuses(box.write({ [F]: text({ 20: "twenty" }) }), SYNC, /your edit clashes with a\n.*--save a/);
    });

    it("carries edits along as patches rename their file", async () => {
      const box = make();
      await synced(box, { a: five });
      box.write({ [F]: text({ 5: "five", 28: "before" }) });
      await synced(box, { a: five, b: move("rename", F, "pkg/one") });
      assert.equal(box.read("pkg/one"), text({ 5: "five", 28: "before" }));
      const mine = { 12: "after", 28: "before" };
      assert.equal(await exits(box.write({ "pkg/one": text({ 5: "five", ...mine }) }), 0, SYNC), "");
      if (kind === "tracked") box.git("checkout", "-f");
      await synced(box, { b: move("rename", F, "pkg/two") });
      assert.deepEqual(filesOf(box), filesOf(TREES.plain({ [G]: text(), "pkg/two": text(mine) })));
      await synced(box, {});
      assert.deepEqual(filesOf(box), filesOf(TREES.plain({ ...BASE, [F]: text(mine) })));
    });

    it("stops at an edit of a line that a new patch changes", async () => {
      const box = make();
      await synced(box, { a: five });
      box.write({ [F]: text({ 5: "five", 20: "mine" }) });
      await refuses(setSeries(box, { a: five, b: twenty }), SYNC, /pkg\/f: your edit clashes with b/);
    });

    it("changes nothing if one patch doesn't fit", async () => {
      const box = make();
      await synced(box, { a: five });
      const misfit = change(G, { 9: "x" }, { 9: "absent" });
      await refuses(setSeries(box, { b: twenty, c: misfit }), SYNC, /pkg\/g: patch does not apply[^]*stopped at c/);
      await refuses(box, [...SYNC, "--merge"], /stopped at c\nhint: .*--merge --refresh in place of --sync/);
      assert.doesNotMatch(await exits(box, 1, SYNC), /--merge applies/);
    });

    it("takes off what --merge and --repair really did", async () => {
      const base = { ...BASE, [F]: text({ 3: "upstream" }) };
      const box = make(base);
      await refuses(setSeries(box, { a: five }), SYNC, /hint: --merge applies the series without conflicts/);
      await synced(box, { a: five, b: inG.replace("-2,7 +2,7", "-2,9 +2,9") }, "--merge", "--repair");
      assert.deepEqual([box.read(F), box.read(G)], [text({ 3: "upstream", 5: "five" }), text({ 5: "g five" })]);
      await synced(box, {});
      assert.deepEqual([box.read(F), box.read(G)], [base[F], base[G]]);
    });

    it("stops at a patch with --to, from either end", async () => {
      const box = make();
      await synced(box, { a: five, b: twenty, c: inG }, "--to", "b");
      assert.deepEqual([box.read(F), box.read(G)], [text({ 5: "five", 20: "twenty" }), text()]);
      await exits(box, 0, [...SYNC, "-R", "--to", "b"]);
      assert.equal(box.read(F), text({ 5: "five" }));
    });
  });
}

describe("--sync on tracked files", () => {
  const patches = { a: five + creation("pkg/n") + creation("made/n"), b: inG };

  for (const command of ["checkout -f", "reset --hard", "clean -fd -e patches", "stash", "checkout pkg/g"]) {
    it(`is right after git ${command}`, async () => {
      for (const next of [patches, { b: inG }]) {
        const box = TREES.tracked();
        await synced(box, patches);
        box.git(...command.split(" "));
        assert.doesNotMatch(await synced(box, next), /warning/);
        assert.deepEqual(filesOf(box), patchedByGit(box));
      }
    });
  }

  it("takes over a tree that --skip-applied patched, and leaves that recipe working", async () => {
    const box = setSeries(TREES.tracked(), { ...patches, c: change(F, { 5: "FIVE" }, { 5: "five" }) });
    await exits(box, 0, [...SERIES, "--skip-applied", "--to", "b"]);
    box.write({ [F]: text({ 5: "five", 28: "mine" }) });
    assert.match(await exits(box, 0, SYNC), /note: there is no record of an earlier --sync, and the tree has 2/);
    assert.equal(await exits(box, 0, [...SERIES, "--skip-applied", "--atomic"]), "");
    await synced(box, {});
    assert.deepEqual(filesOf(box), filesOf(TREES.plain({ ...BASE, [F]: text({ 28: "mine" }) })));
  });

  it("takes off with -R what --skip-applied put on", async () => {
    const box = setSeries(TREES.tracked(), patches);
    await exits(box, 0, [...SERIES, "--skip-applied"]);
    await exits(box, 0, [...SYNC, "-R"]);
    assert.deepEqual(filesOf(box), filesOf(TREES.plain()));
  });

  it("leaves what has been committed, in whole or in part, and says so", async () => {
    const box = TREES.tracked();
    await synced(box, { a: five, b: change(G, { 5: "x", 20: "y" }) });
    box.write({ [G]: text({ 5: "x" }) }).git("commit", "-qam", "taken");
    box.write({ [F]: text({ 5: "five", 28: "mine" }), [G]: text({ 5: "x", 20: "y" }) });
    assert.match(await synced(box, {}), /warning: a stays in the tree.*-R/);
    assert.deepEqual([box.read(F), box.read(G)], [text({ 5: "five", 28: "mine" }), text({ 5: "x" })]);
  });

  it("keeps a change whose commit has been undone", async () => {
    const box = TREES.tracked().commit({ [F]: text({ 28: "mine" }) });
    await synced(box, { a: five });
    box.git("reset", "-q", "HEAD~");
    await synced(box, { b: twenty });
    assert.equal(box.read(F), text({ 20: "twenty", 28: "mine" }));
  });

  it("doesn't bring back a file that the new branch lacks", async () => {
    const box = TREES.tracked();
    await synced(box, { a: inG });
    box.git("rm", "-qf", G);
    await synced(box.write({ patches: null }).commit(), {});
    assert.deepEqual(Object.keys(filesOf(box)), [F]);
  });

  it("applies a series that fits only a new release that is not committed yet", async () => {
    const box = TREES.tracked().write({ [F]: text({ 5: "new" }) });
    await synced(box, { a: change(F, { 5: "newer" }, { 5: "new" }) });
    await synced(box, {});
    assert.equal(box.read(F), text({ 5: "new" }));
  });

  it("brings back an uncommitted file that a patch deleted", async () => {
    const box = TREES.tracked().write({ [F]: "old\n" });
    await synced(box, { a: deletion(F) });
    await synced(box, {});
    assert.equal(box.read(F), "old\n");
  });

  it("names the conflict markers that git checkout -m leaves", async () => {
    const box = TREES.tracked().commit({ [F]: text({ 5: "upstream" }) });
    box.git("checkout", "-q", "HEAD~");
    await synced(box, { a: five });
    box.git("checkout", "-qm", "main");
    setSeries(box, { a: change(F, { 5: "newer" }, { 5: "upstream" }) });
    await refuses(box, SYNC, /^error: pkg\/f has conflict markers\nhint: .*git checkout HEAD/);
    box.git("checkout", "HEAD", F);
    await exits(box, 0, SYNC);
  });

  it("doesn't take a patch for applied where an edit has undone HEAD's copy of it", async () => {
    const box = TREES.tracked({ [F]: text({ 5: "five" }) }).write({ [F]: text() });
    await synced(box, { a: five });
    assert.equal(box.read(F), text({ 5: "five" }));
  });

  it("won't replace the user's own file with one that a patch creates", () =>
    refuses(setSeries(TREES.tracked().write({ "pkg/n": "mine\n" }), { a: creation("pkg/n") }), SYNC, /pkg\/n.* a\n/));

  it("keeps a record for each linked worktree, from a real hook", () => {
    const box = setSeries(TREES.tracked(), { a: five }).commit();
    box.write({ ".git/hooks/post-checkout": executable(`#!/bin/sh\nexec git tsapply ${SYNC.join(" ")}\n`) });
    box.git("checkout", "-qb", "other");
    box.git("worktree", "add", "-q", "../linked", "main");
    assert.equal(box.read(`../linked/${F}`), text({ 5: "five" }));
    box.must("git", ["checkout", "-q", "HEAD~"], { cwd: "../linked" });
    assert.deepEqual([box.read(F), box.read(`../linked/${F}`)], [text({ 5: "five" }), text()]);
  });

  it("patches the whole tree from a subfolder", async () => {
    const box = setSeries(TREES.tracked({ ...BASE, "sub/x": "x\n" }), { a: five });
    await exits(box, 0, ["--series", "../patches/series", "--sync"], { cwd: "sub" });
    assert.equal(box.read(F), text({ 5: "five" }));
    await synced(box, {});
    assert.equal(box.read(F), text());
  });

  it("keeps the line ends of a checkout", async () => {
    const box = TREES.tracked().config({ "core.autocrlf": "true" }).write({ pkg: null });
    box.git("checkout", "pkg");
    await synced(box, { a: five });
    await synced(box.write({ [F]: crlf(text({ 5: "five", 28: "mine" })) }), { b: twenty });
    assert.equal(box.read(F), crlf(text({ 20: "twenty", 28: "mine" })));
  });

  it("has nothing to do again after a change of mode under core.fileMode=false", async () => {
    const box = TREES.tracked().config({ "core.fileMode": "false" });
    await synced(box, { a: modeChange(F) + five });
    fs.chmodSync(box.path(F), 0o644);
    assert.equal(await exits(box, 0, SYNC), "");
    await synced(box, {});
    assert.equal(box.read(F), text());
  });
});

for (const kind of ["ignored", "plain"] as const) {
  describe(`--sync after a reinstall, where the files are ${kind}`, () => {
    const a = five + creation("pkg/new/n");
    const taken = { ...BASE, [F]: text({ 5: "five" }), "pkg/new/n": "new\n" };

    it("patches the same release again, or a newer one", async () => {
      const box = TREES[kind]();
      await synced(box, { a });
      for (const base of [BASE, { ...BASE, [F]: `top\n${text()}` }]) {
        reinstall(box, base);
        await exits(box, 0, SYNC);
        assert.deepEqual(filesOf(box), patchedByGit(box, base));
      }
    });

    for (const isSyncedBetween of [true, false]) {
      it(`leaves what a release has taken${isSyncedBetween ? ", and was synced with" : ""}`, async () => {
        const box = TREES[kind]();
        await synced(box, { a });
        reinstall(box, taken);
        if (isSyncedBetween) await exits(box, 0, SYNC);
        assert.match(await synced(box, {}), /^warning: a stays in the tree/);
        assert.deepEqual(filesOf(box), filesOf(TREES.plain(taken)));
        assert.equal(await exits(box, 0, SYNC), "");
      });
    }

    it("leaves a patch that it only found", async () => {
      const box = TREES[kind](taken);
      assert.match(await synced(box, { a, b: inG }), /no record of an earlier --sync.*never take that off/);
      assert.match(await exits(box, 0, [...SYNC, "-R"]), /warning: a stays/);
      assert.deepEqual(filesOf(box), filesOf(TREES.plain(taken)));
    });

    it("makes no part of a folder that has been removed", async () => {
      const box = TREES[kind]();
      await synced(box, { a: five });
      await refuses(box.write({ pkg: null }), SYNC, /pkg\/f: No such file/);
    });

    it("still knows its own work in a copy of the whole tree", async () => {
      const box = TREES[kind]();
      await synced(box, { a });
      box.must("sh", ["-c", "cd ..; mv work home/old; cp -a home/old work"]);
      await synced(box, {});
      assert.deepEqual(filesOf(box), filesOf(TREES.plain()));
    });
  });
}

describe("--sync with several series", () => {
  it("keeps those of other folders, and says so once", async () => {
    const box = TREES.plain().write({ "more/series": "m\n", "more/m": inG });
    await synced(box, { a: five });
    assert.match(await exits(box, 0, ["--series", "more/series", "--sync"]), /the patches of patches\/series stay/);
    await synced(box, {});
    assert.deepEqual([box.read(F), box.read(G)], [text(), text({ 5: "g five" })]);
  });

  it("takes off those of another series in the same folder, or of one that has moved", async () => {
    const box = TREES.plain();
    await synced(box, { a: five });
    await exits(box.write({ "patches/other": "b\n", "patches/b": twenty }), 0, ["--series", "patches/other", "--sync"]);
    assert.equal(box.read(F), text({ 20: "twenty" }));
    await exits(box.write({ patches: null, "q/series": "a\n", "q/a": five }), 0, ["--series", "q/series", "--sync"]);
    assert.equal(box.read(F), text({ 5: "five" }));
  });
});

describe("what --sync reports", () => {
  async function switched(): Promise<Sandbox> {
    const box = TREES.plain();
    await synced(box, { a: five, b: twenty });
    return setSeries(box, { a: five, c: inG });
  }

  it("changes nothing under --check and --status", async () => {
    const box = await switched();
    const before = readTree(box);
    assert.equal(await exits(box, 0, [...SYNC, "--check"]), "");
    const listing = { status: 0, stdout: "dropped\tb\napplied\ta\nunapplied\tc\n", stderr: "" };
    assert.deepEqual(await run(box, "", [...SYNC, "--status"]), listing);
    assert.deepEqual(readTree(box), before);
    box.write({ [F]: text({ 5: "mine", 20: "twenty" }) });
    await refuses(box, [...SYNC, "--check"], /clashes with a/);
    assert.match((await run(box, "", [...SYNC, "--status"])).stdout, /conflict\ta\nunapplied\tc\n/);
  });

  it("gives the library each patch's outcome, and what came off", async () => {
    const box = await switched();
    const { ok, patches, synced } = await apply([], { cwd: box.dir, env: box.env, series: SERIES[1], sync: true });
    assert.deepEqual(
      [ok, patches.map(({ name, outcome, state }) => `${name} ${outcome} ${state}`), synced],
      [true, ["a skipped applied", "c applied unapplied"], { takenOff: ["b"], changed: [F, G] }],
    );
  });

  it("refuses options that its record can't follow", async () => {
    for (const option of ["--index", "-3", "--reject", "--refresh"])
      assert.match(await exits(TREES.plain(), 129, [...SYNC, option]), /cannot be used together/);
    assert.match(await exits(TREES.plain(), 129, ["--sync"]), /needs --series/);
  });
});

describe("a --sync with nothing to do", () => {
  it("starts no program and writes nothing", async () => {
    const box = TREES.tracked();
    await synced(box, { a: five });
    const before = fs.statSync(box.path(".git"), { bigint: true }).mtimeNs;
    assert.equal(await exits(box, 0, SYNC, { env: { PATH: box.path("../tmp") } }), "");
    assert.equal(fs.statSync(box.path(".git"), { bigint: true }).mtimeNs, before);
  });

  it("sees a change in place that keeps a file's size and time", async () => {
    const box = TREES.plain();
    await synced(box, { a: five });
    const { mtime } = fs.statSync(box.path("patches/a"));
    fs.writeFileSync(box.path("patches/a"), diff(F, text(), text({ 5: "FIVE" })));
    fs.utimesSync(box.path("patches/a"), mtime, mtime);
    await exits(box, 0, SYNC);
    assert.equal(box.read(F), text({ 5: "FIVE" }));
  });
});

describe("runs of --sync that meet", () => {
  it("take turns", async () => {
    const box = TREES.plain().write({
      "patches/one": "a\n",
      "patches/two": "b\n",
      "patches/a": five,
      "patches/b": twenty,
    });
    const start = (name: string) =>
      spawn("git", ["tsapply", "--series", `patches/${name}`, "--sync"], {
        cwd: box.dir,
        env: box.env,
        stdio: "ignore",
      });
    const ends = await Promise.all(["one", "two", "one", "two", "one", "two"].map((name) => once(start(name), "exit")));
    assert.deepEqual(
      ends.map(([status]) => status),
      [0, 0, 0, 0, 0, 0],
    );
    assert.ok([text({ 5: "five" }), text({ 20: "twenty" })].includes(box.read(F)), box.read(F));
    await synced(box, {});
    assert.deepEqual(filesOf(box), filesOf(TREES.plain()));
  });
});
