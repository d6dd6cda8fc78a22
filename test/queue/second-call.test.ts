/** What a refresh writes and says where the way through the queue is not the straight one. */
import assert from "node:assert/strict";
import fs from "node:fs";
import { executable, repository, sandbox } from "../support/sandbox";
import { creation, crlf, deletion, lines, numbered } from "../support/text";
import { appliedStrictly, exits, patchesFor, series } from "./in-process";

const base = { f: numbered(60) };
const steps = [{ 10: "ten" }, { 10: "ten", 30: "thirty" }, { 10: "ten", 30: "thirty", 50: "fifty" }];
const patches = () =>
  patchesFor(
    base,
    steps.map((edits) => ({ f: numbered(60, edits) })),
  );
const mailbox = (files: object) => Object.values(files).slice(1).join("");
const inFavourOfPatch = (text: string) => text.replace(/^<{7}[^]*?^={7}\n([^]*?)^>{7}.*\n/gm, "$1");
const addedIn = (mail: string) => mail.match(/^\+[a-z].*/gm) ?? [];
const small = lines("--- a/f", "+++ b/f", "@@ -4,3 +4,3 @@", " line 4", "-line 5", "+five", " line 6");

describe("a refreshed mailbox", () => {
  for (const conflicting of [[10], [30], [10, 50]]) {
    it(`keeps each change in its mail after a conflict at ${conflicting.join(" and ")}`, async () => {
      const upstream = { f: numbered(60, Object.fromEntries(conflicting.map((line) => [line, "upstream"]))) };
      const box = sandbox().write({ ...upstream, "../p": mailbox(patches()) });
      await exits(box, 1, ["--merge", "--refresh", "../p"]);
      await exits(box.write({ f: inFavourOfPatch(box.read("f")) }), 0, ["--continue"]);
      const mails = box.read("../p").split(/^(?=From \w{40})/m);
      assert.deepEqual(mails.map(addedIn), [["+ten"], ["+thirty"], ["+fifty"]]);
      assert.equal(appliedStrictly(upstream, mails).read("f"), numbered(60, steps[2]));
    });
  }

  it("warns where a later mail has changed the lines in conflict", async () => {
    const twice = patchesFor(base, [{ f: numbered(60, { 10: "ten" }) }, { f: numbered(60, { 10: "TEN" }) }]);
    const box = sandbox().write({ f: numbered(60, { 10: "upstream" }), "../p": mailbox(twice) });
    await exits(box, 1, ["--merge", "--refresh", "../p"]);
    assert.match(box.read("f.rej"), /^\+TEN$/m);
    const said = await exits(box.write({ f: numbered(60, { 10: "TEN" }), "f.rej": null }), 0, ["--continue"]);
    assert.match(said, /changes to f may have moved/);
  });
});

describe("a refreshed patch", () => {
  it("keeps what a reply says below the quote", async () => {
    const ending = "\nAcked-by: B\n-- \nB\n";
    const box = sandbox().write({ ...base, "../p": `Hello\n${small.replace(/^(?=.)/gm, "> ")}${ending}` });
    await exits(box, 0, ["--repair", "--refresh", "../p"]);
    assert.equal(box.read("../p"), `Hello\n${small}${ending}`);
  });

  it("is taken by GNU patch on a CRLF file", async () => {
    const tree = { f: crlf(`top\n${base.f}`) };
    const box = sandbox().write({ ...tree, "../p": crlf(small) });
    await exits(box, 0, ["--refresh", "../p"]);
    const other = sandbox().write(tree);
    other.must("patch", ["-p1", "-F0", "-f"], { input: box.read("../p") });
    assert.equal(other.read("f"), box.read("f"));
  });

  it("doesn't leave out a new mode in silence", async () => {
    const box = sandbox().write({ f: numbered(60, { 5: "upstream" }), "../p": small });
    await exits(box, 1, ["--merge", "--refresh", "../p"]);
    box.write({ f: executable(numbered(60, { 5: "five" })) });
    assert.match(await exits(box, 0, ["--continue"]), /^warning: f has another mode now/m);
  });

  it("can't be a pipe", async () => {
    const box = sandbox().write(base);
    box.must("mkfifo", ["../p"]);
    assert.match(await exits(box, 129, ["--refresh", "../p"]), /is a pipe/);
    box.must("rm", ["../p"]);
  });
});

describe("the advice to drop a patch", () => {
  it("is not given for one that the stopped queue applied", async () => {
    const box = sandbox().write({ f: `top\n${numbered(60, { 30: "upstream" })}`, ...patches() });
    await exits(box, 1, [...series, "--refresh"]);
    const again = await exits(box, 1, [...series, "--refresh", "--merge"]);
    const summary = await exits(box.write({ f: inFavourOfPatch(box.read("f")) }), 0, ["--continue"]);
    assert.doesNotMatch(again + summary, /can be dropped/);
    assert.match(summary, /refreshed: 1\.patch/);
  });

  it("is given for a mail that -3 finds made", async () => {
    const box = repository(base).commit({ f: numbered(60, steps[0]) });
    box.commit({ f: numbered(60, { 10: "upstream", 30: "thirty" }), ...patches() });
    await exits(box, 1, [...series, "--commit", "-3"]);
    const summary = await exits(box.write({ f: inFavourOfPatch(box.read("f")) }), 0, ["--continue"]);
    assert.match(summary, /can be dropped: 2\.patch\n/);
  });
});

describe("going on", () => {
  const stopped = async (input: string, files = {}) => {
    const box = sandbox().write({ f: numbered(60, { 5: "upstream" }), ...files, "../p": input, "../series": "p\n" });
    return { box, stop: () => exits(box, 1, ["--merge", "--series", "../series"]) };
  };

  for (const way of ["--abort", "--drop"]) {
    it(`${way} brings a private file back as private`, async () => {
      const { box, stop } = await stopped(deletion("secret") + small, { secret: "old\n" });
      fs.chmodSync(box.path("secret"), 0o600);
      await stop();
      await exits(box, 0, [way]);
      assert.equal(fs.statSync(box.path("secret")).mode & 0o777, 0o600);
    });
  }

  it("doesn't pass over a patch that was put in above the stop", async () => {
    const { box, stop } = await stopped(small);
    await stop();
    box.write({ f: numbered(60, { 5: "five" }), "../q": creation("n"), "../series": "q\np\n" });
    assert.match(await exits(box, 128, ["--continue"]), /q has been put before p/);
  });
});
