/** `--sync` and `--save` among the other things that people do to a tree. */
import assert from "node:assert/strict";
import fs from "node:fs";
import { executable, repository, type Sandbox } from "../support/sandbox";
import { creation, crlf, lines, move } from "../support/text";
import { BASE, change, exits, F, G, refuses, reinstall, save, SERIES, setSeries, SYNC, text, TREES } from "./support";

const five = change(F, { 5: "five" });
const REFRESH = [...SERIES, "--merge", "--refresh"];

async function synced(box: Sandbox, patches: Record<string, string> = { a: five }): Promise<Sandbox> {
  await exits(setSeries(box, patches), 0, SYNC);
  return box;
}

describe("--sync", () => {
  it("lets a rebase start from its hook, and works at the rebase's stops", () => {
    const box = setSeries(TREES.tracked(), { a: five }).commit();
    box.git("switch", "-qc", "upstream");
    box.commit({ x: "x\n" }).git("switch", "-q", "main");
    const sync = `git tsapply ${SYNC.join(" ")}`;
    box.commit({ y: "y\n" }).write({ ".git/hooks/post-checkout": executable(`#!/bin/sh\nexec ${sync}\n`) });
    box.git("rebase", "-q", "upstream", "--exec", `${sync} && cp ${F} ../seen && ${sync} -R`);
    assert.deepEqual([box.read("../seen"), box.read(F), box.read("x")], [text({ 5: "five" }), text(), "x\n"]);
  });

  it("reads a traditional diff from the folder where it first did", async () => {
    const box = await synced(TREES.tracked({ ...BASE, [`d/${F}`]: text() }), { a: five.replace(/^diff .*\n/, "") });
    await exits(box, 0, ["--series", "../patches/series", "--sync"], { cwd: "d" });
    assert.deepEqual([box.read(F), box.read(`d/${F}`)], [text({ 5: "five" }), text()]);
  });

  it("doesn't take a patch for applied among conflict markers", async () => {
    const box = await synced(TREES.tracked());
    box.write({ [F]: text({ 5: "<<<<<<< ours\nnew\n=======\nfive\n>>>>>>> theirs" }) });
    await refuses(box, SYNC, /pkg\/f has conflict markers/);
  });

  it("names a queue that has stopped at conflict markers", async () => {
    const box = setSeries(TREES.tracked({ ...BASE, [F]: text({ 5: "upstream" }) }), { a: five });
    await exits(box, 1, REFRESH);
    await refuses(box, SYNC, /A queue has stopped.*--continue/);
  });

  it("names --refresh beside an option that would help only once", async () => {
    const box = setSeries(TREES.tracked({ [F]: `top\n${text()}` }), { a: change(F, { 2: "two" }) });
    await refuses(box, SYNC, /applies with --repair[^]*give --merge --refresh in place of --sync/);
  });

  it("notes a missing series only if its folder has patches", async () => {
    const box = setSeries(TREES.tracked(), { a: five });
    assert.match(await exits(box, 0, ["--series", "patches/serie", "--sync"]), /^note: patches\/serie is missing/);
    assert.equal(await exits(box.write({ patches: null }), 0, SYNC), "");
  });

  it("warns of a patch that stays, if it was committed and then amended", async () => {
    const box = (await synced(TREES.tracked())).commit().write({ [F]: text({ 5: "FIVE" }) });
    await exits(box, 0, save("a"));
    assert.match(await exits(box, 0, [...SYNC, "-R"]), /^warning: a stays in the tree/);
  });

  it("doesn't start a second series from a subfolder", async () => {
    const box = (await synced(TREES.tracked())).write({ [G]: text({ 1: "mine" }) });
    assert.match(await exits(box, 128, save("b"), { cwd: "pkg" }), /there is no pkg\/patches\/series/);
    assert.ok(!fs.existsSync(box.path("pkg/patches")));
  });

  it("starts a subfolder's own series under --relative", async () => {
    const box = (await synced(TREES.tracked())).write({ [G]: text({ 1: "mine" }) });
    await exits(box, 0, save("b", "--relative", "g"), { cwd: "pkg" });
    assert.deepEqual([box.read("pkg/patches/series"), box.read("patches/series")], ["b\n", "a\n"]);
  });

  it("lets a patch write conflict markers", async () => {
    const marked = lines("<<<<<<< ours", "1", "=======", "2", ">>>>>>> theirs");
    const patch = creation("pkg/new").replace(/@@[^]*/, `@@ -0,0 +1,5 @@\n${marked.replace(/^(?=.)/gm, "+")}`);
    const box = await synced(await synced(TREES.tracked(), { a: patch }), { a: patch, b: five });
    assert.equal(box.read("pkg/new"), marked);
    await synced(box, {});
    assert.ok(!fs.existsSync(box.path("pkg/new")));
  });

  it("keeps an edit in an LF file that core.autocrlf converts", async () => {
    const box = TREES.ignored();
    box.git("config", "core.autocrlf", "true");
    (await synced(box)).write({ [F]: crlf(text({ 5: "five", 20: "mine" })) });
    assert.equal((await synced(box, {})).read(F), crlf(text({ 20: "mine" })));
  });
});

describe("in a submodule", () => {
  function withSubmodule(): Sandbox {
    const upstream = repository({ f: text(), g: text() }).commit({ f: text({ 5: "five", 20: "next" }) });
    const box = repository({ README: "\n" });
    box.git("-c", "protocol.file.allow=always", "submodule", "-q", "add", upstream.dir, "pkg");
    box.git("-C", "pkg", "checkout", "-q", "HEAD~");
    return box.commit();
  }

  it("what its own HEAD has is upstream's", async () => {
    const box = await synced(withSubmodule());
    box.git("-C", "pkg", "checkout", "-qf", "main");
    // A hook in a linked worktree has this variable.
    box.env.GIT_DIR = box.path(".git");
    assert.equal((await synced(box, {})).read(F), text({ 5: "five", 20: "next" }));
  });

  it("--save needs no clean copy", async () => {
    const box = (await synced(withSubmodule())).write({ [G]: text({ 9: "nine" }) });
    assert.match(await exits(box, 0, save("b")), /Saved pkg\/g into b/);
    assert.equal((await synced(box, {})).read(G), text());
  });
});

for (const kind of ["ignored", "plain"] as const) {
  describe(`--refresh after --sync, where the files are ${kind}`, () => {
    it("leaves the refreshed patch for --sync to take off", async () => {
      const box = await synced(TREES[kind]());
      reinstall(box, { ...BASE, [F]: text({ 7: "next" }) });
      assert.match(await exits(box, 0, REFRESH), /Refreshed a/);
      assert.equal(await exits(box, 0, SYNC), "");
      assert.equal((await synced(box, {})).read(F), text({ 7: "next" }));
    });

    it("drops the patch that upstream took, and not one that --sync applied", async () => {
      const box = await synced(TREES[kind]({ ...BASE, h: text() }), { a: five, b: change("h", { 5: "h five" }) });
      reinstall(box, { ...BASE, [F]: text({ 5: "five" }) });
      assert.doesNotMatch(await exits(box, 0, REFRESH), /b is already there/);
      assert.deepEqual([box.read("patches/series"), box.read("h")], [lines("# a", "b"), text({ 5: "h five" })]);
      await exits(box, 0, [...SYNC, "-R"]);
      assert.deepEqual([box.read(F), box.read("h")], [text({ 5: "five" }), text()]);
    });

    for (const way of ["--continue", "--abort"])
      it(`leaves every patch for --sync to take off after ${way}`, async () => {
        const box = await synced(TREES[kind]({ ...BASE, h: text() }), { a: five, b: change("h", { 5: "h five" }) });
        reinstall(box, { ...BASE, [F]: text({ 5: "next" }) });
        await exits(box, 1, REFRESH);
        if (way === "--continue") box.write({ [F]: text({ 5: "both" }) });
        await exits(box, 0, [way]);
        assert.equal(box.read("h"), text({ 5: "h five" }));
        if (way === "--abort") box.write({ "patches/series": "b\n" });
        await exits(box, 0, [...SYNC, "-R"]);
        assert.deepEqual([box.read(F), box.read("h")], [text({ 5: "next" }), text()]);
      });

    it("stops at an edit of a patch's own line", async () => {
      const box = (await synced(TREES[kind]())).write({ [F]: text({ 5: "mine" }) });
      await refuses(box, REFRESH, /your edit clashes with a\n.*--save a/);
    });
  });
}

describe("--save", () => {
  it("leaves another series' change to that series", async () => {
    const box = await synced(TREES.tracked());
    box.write({ "other/series": "b\n", "other/b": change(F, { 20: "other" }) + change(G, { 5: "other" }) });
    await exits(box, 0, ["--series", "other/series", "--sync"]);
    await exits(box.write({ [F]: text({ 5: "five", 12: "mine", 20: "other" }) }), 0, save("a"));
    assert.deepEqual(box.read("patches/a").match(/^\+\w.*/gm), ["+five", "+mine"]);
    await refuses(box.write({ [G]: text({ 5: "mine" }) }), save("a"), /belong to b of other\/series/);
  });

  it("doesn't overlook that a later patch was undone", async () => {
    const box = await synced(TREES.tracked(), { a: five, b: change(F, { 20: "twenty" }) });
    await refuses(box.write({ [F]: text({ 5: "five" }) }), save("a"), /pkg\/f lacks the changes of b/);
    await refuses(box, save("a", F), /belong to b/);
  });

  it("amends a patch whose file a later one renames", async () => {
    const box = await synced(TREES.tracked(), { a: five, b: move("rename", F, "pkg/h") });
    await exits(box.write({ "pkg/h": text({ 5: "FIVE" }) }), 0, save("a"));
    assert.equal(box.read("patches/a"), change(F, { 5: "FIVE" }));
    assert.equal(await exits(box, 0, SYNC), "");
    assert.equal((await synced(box, {})).read(F), text());
  });

  it("takes no execute bit for an edit under core.fileMode=false", async () => {
    const box = TREES.tracked().write({ [F]: executable(text({ 5: "five" })) });
    box.git("config", "core.filemode", "false");
    await exits(box, 0, save("a"));
    assert.doesNotMatch(box.read("patches/a"), /new mode/);
  });

  it("saves an LF file that core.autocrlf would convert", async () => {
    const box = TREES.ignored().write({ "../clean/f": text(), "../clean/g": text(), [F]: text({ 5: "five" }) });
    box.git("config", "core.autocrlf", "true");
    await exits(box, 0, save("a", "--base", "../clean", "pkg"));
    assert.deepEqual(box.read("patches/a").match(/^[-+]\w.*\r?/gm), [`-${text().split("\n")[4]}`, "+five"]);
    assert.equal(await exits(box, 0, SYNC), "");
    assert.equal(box.read(F), text({ 5: "five" }));
  });

  it("refuses a clean copy of another release", async () => {
    const manifest = (version: string) => JSON.stringify({ name: "pkg", version });
    const box = TREES.ignored({ ...BASE, [F]: text({ 5: "five" }), "pkg/package.json": manifest("2.0.0") });
    box.write({ "../clean/f": text(), "../clean/g": text(), "../clean/package.json": manifest("1.0.0") });
    await refuses(box, save("a", "--base", "../clean", "pkg"), /is version 1.0.0, but .* has 2.0.0/, 128);
  });
});
