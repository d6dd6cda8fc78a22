import assert from "node:assert/strict";
import { gunzipSync, gzipSync } from "node:zlib";
import { apply } from "../../lib";
import { contents } from "../support/damage-run";
import { executable, type Files, repository, sandbox } from "../support/sandbox";
import { creation, crlf, edit, lines, noise, numbered } from "../support/text";
import { stamps } from "./fixtures";
import { appliedStrictly, exits, jsonOf, patchesFor, series, treeOf } from "./in-process";

const base = { f: numbered(40), g: numbered(10) };
const shifted = { ...base, f: `top\n${base.f}` };
const header = lines("--- a/f", "+++ b/f");
const body = lines(" line 4", "-line 5", "+five", " line 6");

/** Refreshes one patch on a tree, checks it against git, and returns it. */
async function refreshed(tree: Files, patch: string, args: string[] = []): Promise<string> {
  const box = sandbox().write({ ...tree, "../p": patch });
  await exits(box, 0, ["--refresh", ...args, "../p"]);
  assert.deepEqual(treeOf(appliedStrictly(tree, [box.read("../p")])), treeOf(box));
  return box.read("../p");
}

describe("--refresh", () => {
  it("changes only the numbers of a hunk that has moved", async () => {
    const patch = (numbers: string) =>
      `Why\n\n--- x/f.orig\t2020-01-01\n+++ x/f\t2020-01-02\n@@ ${numbers} @@ main()\n${body}end\n`;
    assert.equal(await refreshed(shifted, patch("-4,3 +4,3")), patch("-5,3 +5,3"));
  });

  it("makes of a merged mail what git would, with its diffstat and ids", async () => {
    const upstream = { f: numbered(40, { 3: "three" }), g: numbered(10, { 5: "five" }) };
    const old = patchesFor(base, [{ f: numbered(40, { 5: "five", 30: "thirty" }), g: upstream.g }])[
      "patches/1.patch"
    ] as string;
    const ideal = patchesFor(upstream, [{ f: numbered(40, { 3: "three", 5: "five", 30: "thirty" }) }])[
      "patches/1.patch"
    ] as string;
    const [from] = old.split("\n");
    assert.equal(await refreshed(upstream, old, ["--merge"]), ideal.replace(/.*/, from));
  });

  it("keeps a hunk byte for byte beside one that it rewrites", async () => {
    const odd = lines(" line 29", "-line 30", "-line 31", "+line 30", "+thirty-one", " line 32");
    const patch = `${header}@@ -3,5 +3,5 @@\n line 3\n${body} line 7\n@@ -29,4 +29,4 @@ kept\n${odd}`;
    const fresh = await refreshed({ f: numbered(40, { 3: "three" }) }, patch, ["-C1"]);
    assert.ok(fresh.endsWith(`@@ -29,4 +29,4 @@ kept\n${odd}`), fresh);
    assert.match(fresh, /^ three$/m);
  });

  it("keeps renames, modes, binary changes and missing last newlines", async () => {
    const old = { ...base, bin: noise(300), run: "x\n", tail: numbered(9).slice(0, -1) };
    const change = {
      f: null,
      moved: numbered(40, { 5: "five" }),
      bin: noise(300, 2),
      run: executable("x\n"),
      tail: `${numbered(8)}nine`,
    };
    const patch = patchesFor(old, [change])["patches/1.patch"] as string;
    const fresh = await refreshed({ ...old, ...shifted, tail: `top\n${old.tail}` }, patch);
    const gist = (text: string) => text.replace(/^(@@|index).*/gm, "");
    assert.notEqual(fresh, patch);
    assert.equal(gist(fresh), gist(patch));
  });

  const damaged = {
    "wrong counts": [`Why\n${header}@@ -4,9 +4,2 @@\n${body}`, "--repair"],
    "wrong counts under --recount": [`Why\n${header}@@ -4,9 +4,2 @@\n${body}`, "--recount"],
    "a bare @@": [`Why\n${header}@@\n${body}`, "--repair"],
    "a wrong -p": [`Why\n--- a/x/f\n+++ b/x/f\n@@ -4,3 +4,3 @@\n${body}`, "--repair"],
  };
  for (const [title, [patch, option]] of Object.entries(damaged)) {
    it(`writes back a patch with ${title}`, async () => {
      assert.equal(await refreshed(base, patch, [option]), `Why\n${header}@@ -4,3 +4,3 @@\n${body}`);
    });
  }

  it("writes back a patch that was turned to CRLF, and keeps its description", async () => {
    const patch = `${header}@@ -4,3 +4,3 @@\n${body}`;
    assert.equal(await refreshed(base, crlf(`Why\n${patch}`)), `Why\r\n${patch}`);
  });

  it("keeps the CRs of a CRLF file", async () => {
    const fresh = await refreshed({ f: crlf(shifted.f) }, `${header}@@ -4,3 +4,3 @@\n${crlf(body)}`);
    assert.equal(fresh, `${header}@@ -5,3 +5,3 @@\n${crlf(body)}`);
  });

  it("keeps a compressed patch compressed", async () => {
    const box = sandbox().write({ ...shifted, p: gzipSync(`${header}@@ -4,3 +4,3 @@\n${body}`) });
    await exits(box, 0, ["--refresh", "p"]);
    assert.equal(gunzipSync(Buffer.from(box.read("p"), "latin1")).toString(), `${header}@@ -5,3 +5,3 @@\n${body}`);
  });

  it("keeps each mail of a mailbox its own change", async () => {
    const changes = [{ f: numbered(40, { 5: "five" }) }, { f: null, h: numbered(40, { 5: "5" }) }];
    const mails = patchesFor(base, changes);
    const box = sandbox().write({ ...shifted, "../p": `${mails["patches/1.patch"]}\n${mails["patches/2.patch"]}` });
    await exits(box, 0, ["--refresh", "../p"]);
    const fresh = box.read("../p").split(/^(?=From [0-9a-f]{40})/m);
    assert.match(fresh[0], /^\+five$/m);
    assert.deepEqual(treeOf(appliedStrictly(shifted, fresh)), treeOf(box));
  });

  it("follows a series line's -p0 and -R", async () => {
    const undo = (start: number) => `--- f\n+++ f\n@@ -${start},3 +${start},3 @@\n line 4\n-five\n+line 5\n line 6\n`;
    const box = sandbox().write({ ...shifted, "patches/series": "p -p0 -R # why\n", "patches/p": undo(4) });
    await exits(box, 0, [...series, "--refresh"]);
    assert.deepEqual([box.read("patches/p"), box.read("patches/series")], [undo(5), "p -p0 -R # why\n"]);
  });

  it("works with -3, --directory and --exclude", async () => {
    const box = repository({ "d/f": base.f, "d/g": base.g });
    const patch = box.makePatch({ "d/f": numbered(40, { 5: "five" }), "d/g": "g\n" }, ["--relative=d"]);
    box.commit({ "d/f": numbered(40, { 3: "three" }) }).write({ "../p": patch });
    await exits(box, 0, ["--refresh", "-3", "--directory=d", "--exclude=d/g", "../p"]);
    assert.equal(
      box.read("../p"),
      box.git("diff", "--cached", "--relative=d") + patch.slice(patch.indexOf("diff --git a/g")),
    );
  });

  it("touches neither a patch that fits exactly, stale ids and all, nor one that is there already", async () => {
    const files = patchesFor(base, [{ f: numbered(40, { 5: "five" }) }, { g: numbered(10, { 5: "five" }) }]);
    const box = sandbox().write({
      f: numbered(40, { 30: "far" }),
      g: numbered(10, { 3: "three", 5: "five" }),
      ...files,
    });
    const ofPatches = () => stamps(box).filter((stamp) => /^patches\/\d/.test(stamp));
    const before = ofPatches();
    const said = await exits(box, 0, [...series, "--refresh", "--merge"]);
    assert.match(said, /1 unchanged: 1\.patch\n.*1 already there, and can be dropped: 2\.patch\n/);
    assert.deepEqual(ofPatches(), before);
  });

  it("harms nothing on a patched tree", async () => {
    const files = patchesFor(base, [{ f: numbered(40, { 5: "five" }) }, { f: numbered(40, { 5: "5" }), new: "new\n" }]);
    const box = sandbox().write({ ...shifted, ...files });
    assert.deepEqual((await jsonOf(box, [...series, "--refresh"])).summary.refreshed, ["1.patch", "2.patch"]);
    const before = stamps(box);
    assert.deepEqual((await jsonOf(box, [...series, "--refresh"])).summary.alreadyThere, ["1.patch", "2.patch"]);
    assert.deepEqual(stamps(box), before);
  });

  it("rewrites nothing under --atomic if a later patch fails", async () => {
    const box = sandbox().write({
      ...shifted,
      p: `${header}@@ -4,3 +4,3 @@\n${body}`,
      q: edit("g", "@@ -1 +1 @@", "-x", "+y"),
    });
    const before = contents(box);
    assert.doesNotMatch(await exits(box, 1, ["--refresh", "--atomic", "p", "q"]), /Refreshed/);
    assert.deepEqual(contents(box), before);
  });

  it("doesn't call a patch unchanged that lies outside the current folder", async () => {
    const box = repository({ ...base, "sub/p": creation("n") });
    assert.match(await exits(box, 128, ["--refresh", "p"], { cwd: "sub" }), /cannot refresh.*--relative/);
  });

  it("needs patch files, and a run that applies them forward", async () => {
    const box = sandbox().write({ p: creation("n") });
    for (const args of [[], ["-"], ["p", "--check"], ["p", "-R"], ["p", "--status"], ["p", "--stat"]])
      assert.match(await exits(box, 129, ["--refresh", ...args], { input: creation("n") }), /--refresh/);
    assert.equal((await apply(creation("n"), { cwd: box.dir, refresh: true })).exitCode, 129);
    assert.deepEqual(contents(box), { p: creation("n") });
  });
});

describe("--to", () => {
  const changes = [{ f: numbered(40, { 5: "five" }) }, { f: numbered(40, { 5: "5" }) }, { g: "g\n" }];

  it("ends a series at a patch, in either direction", async () => {
    const box = sandbox().write({ ...base, ...patchesFor(base, changes) });
    await exits(box, 0, [...series, "--to", "2.patch"]);
    assert.deepEqual([box.read("f"), box.read("g")], [changes[1].f, base.g]);
    await exits(box, 0, [...series, "--skip-applied", "--to=patches/1.patch"]);
    await exits(box, 0, [...series, "--skip-applied"]);
    await exits(box, 0, [...series, "-R", "--to=2.patch"]);
    assert.deepEqual([box.read("f"), box.read("g")], [changes[0].f, base.g]);
  });

  it("refuses a patch that is not in the series, and a call without one", async () => {
    const box = sandbox().write({ ...base, ...patchesFor(base, changes) });
    assert.match(await exits(box, 128, [...series, "--to=9.patch"]), /9\.patch is not in patches\/series/);
    await exits(box, 129, ["--to=1.patch", "patches/1.patch"]);
    assert.equal(box.read("f"), base.f);
  });
});
