import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { crc32 } from "node:zlib";
import type { Sandbox } from "../support/sandbox";
import { creation, deletion, modeChange } from "../support/text";
import { BASE, change, exits, F, filesOf, G, refuses, setSeries, SYNC, text, TREES } from "./support";

const RECORD = ".tsapply-sync";
const five = change(F, { 5: "five" });

async function synced(patches: Record<string, string> = { a: five, b: creation("pkg/n") }): Promise<Sandbox> {
  const box = setSeries(TREES.plain(), patches);
  await exits(box, 0, SYNC);
  return box;
}

/** Changes the record's body, and gives it the right checksum again. */
function forge(box: Sandbox, edit: (body: string) => string, version = 1): void {
  const body = edit(box.read(RECORD).replace(/^.*\n/, ""));
  const header = { format: "git-tsapply sync", version, size: body.length, crc32: crc32(body) };
  box.write({ [RECORD]: `${JSON.stringify(header)}\n${body}` });
}

describe("the record of --sync", () => {
  it("opens as version 1 wrote it", async () => {
    const box = TREES.tracked().write({
      [F]: { content: text({ 5: "five", 28: "mine" }), mode: 0o755 },
      [G]: null,
      "pkg/n": "new\n",
      [`.git/${RECORD}`]: fs.readFileSync(path.join(__dirname, "version-1.record")),
    });
    assert.equal(await exits(box, 0, SYNC), "Took off 2 patches.\n");
    assert.deepEqual(filesOf(box), filesOf(TREES.plain({ ...BASE, [F]: text({ 28: "mine" }) })));
  });

  it("is private, keeps a private file private, and doesn't grow with the runs", async () => {
    const box = TREES.plain({ ...BASE, "pkg/key": { content: "old\n", mode: 0o600 } });
    const sizes = [];
    for (let round = 0; round < 5; round++) {
      await exits(setSeries(box, { a: five, b: deletion("pkg/key") }), 0, SYNC);
      sizes.push(fs.statSync(box.path(RECORD)).size);
      await exits(setSeries(box, { c: modeChange(G) }), 0, SYNC);
    }
    assert.ok(Math.max(...sizes) - Math.min(...sizes) < 50, sizes.join());
    assert.deepEqual(
      [RECORD, "pkg/key"].map((name) => fs.statSync(box.path(name)).mode & 0o777),
      [0o600, 0o600],
    );
  });

  const damages: Record<string, (box: Sandbox) => unknown> = {
    emptied: (box) => box.write({ [RECORD]: "" }),
    "cut short": (box) => box.write({ [RECORD]: box.read(RECORD).slice(0, -9) }),
    "changed in one byte": (box) => box.write({ [RECORD]: box.read(RECORD).replace("pkg/n", "pkg/g") }),
    "a link": (box) => box.write({ [RECORD]: { link: G } }),
    "of another layout": (box) => forge(box, () => '[{"series":1}]'),
    "about a file outside": (box) => forge(box, (body) => body.replaceAll("pkg/n", "../outside")),
    "about the git folder": (box) => forge(box, (body) => body.replaceAll("pkg/n", ".git/config")),
    "about content without its id": (box) => forge(box, (body) => body.replace(/"pieces":\[\[0,/, '"pieces":[[1,')),
    "about a huge file": (box) => forge(box, (body) => body.replace(/"pieces":\[4\]/, '"pieces":[4000000000000]')),
  };
  for (const [name, damage] of Object.entries(damages)) {
    it(`is said to be damaged, and nothing is taken off, if it is ${name}`, async () => {
      const box = (await synced()).write({ "../outside": "new\n" });
      const before = filesOf(box);
      damage(box);
      assert.match(
        await exits(setSeries(box, { a: five }), 0, SYNC),
        /warning: the record .* is damaged.*\n.*still in the tree/,
      );
      assert.deepEqual([filesOf(box), box.read("../outside")], [before, "new\n"]);
      assert.equal(await exits(box, 0, SYNC), "");
    });
  }

  it("is said to be lost", async () => {
    const box = (await synced()).write({ [RECORD]: null });
    assert.match(await exits(box, 0, SYNC), /no record of an earlier --sync, and the tree has 2 patches/);
  });

  it("is left alone if a newer release wrote it", async () => {
    const box = await synced();
    forge(box, (body) => body, 2);
    await refuses(box, SYNC, /newer git-tsapply/, 128);
  });

  it("leads no write through a link", async () => {
    const box = await synced({
      a: deletion("pkg/f", "x").replace(/@@[^]*/, `@@ -1,30 +0,0 @@\n${text().replace(/^l/gm, "-l")}`),
    });
    forge(box, (body) => body.replaceAll("pkg/f", "out/f"));
    await refuses(
      box.write({ "../outside/": "", out: { link: "../outside" }, patches: null }),
      SYNC,
      /symbolic link/,
      128,
    );
  });

  it("can't be written by a patch", () =>
    refuses(setSeries(TREES.plain(), { a: creation(RECORD) }), SYNC, /invalid path/, 128));
});
