import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { cases, generation, run } from "../../support/damage-run";
import { formatted, mail } from "../../support/mailers";
import { executable, type Files, repository, sandbox } from "../../support/sandbox";
import { snapshot } from "../../support/snapshot";
import { creation, deletion, edit, move, numbered } from "../../support/text";

const mails = (...patches: string[]) => patches.map((patch) => mail(formatted(patch))).join("");
const change = (name: string, from: string, to: string) => edit(name, "@@ -1 +1 @@", `-${from}`, `+${to}`);
const IN_TURN = /^note: <stdin> has mails that build on one another, as in \w: taken in turn\n$/;

describe("several mails in one input", () => {
  const edited = change("a", "old", "new");
  cases(
    {
      "edit, then delete": { patch: mails(edited, deletion("a", "new")), after: {} },
      "edit, then rename": { patch: mails(edited, move("rename", "a", "c")), after: { c: "new\n" } },
      "edit, then copy": { patch: mails(edited, move("copy", "a", "c")), after: { a: "new\n", c: "new\n" } },
      "a rename and back": { patch: mails(move("rename", "a", "c"), move("rename", "c", "a")) },
      "create, then delete": { patch: mails(creation("c"), deletion("c", "new")) },
      "-R, last first": { patch: mails(creation("c", "old"), move("rename", "c", "a")), args: ["-R"], after: {} },
      "mails with no separators": {
        patch: mails(edited, deletion("a", "new")).replace(/^From 1.*\n/gm, ""),
        after: {},
      },
      "two edits, which git gets right": {
        patch: mails(edited, change("a", "new", "newer")),
        after: { a: "newer\n" },
        says: /^$/,
      },
      "within a mail, a copy reads the original": {
        patch: mails(creation("b"), edited + move("copy", "a", "c")),
        after: { a: "new\n", b: "new\n", c: "old\n" },
        says: /^$/,
      },
      "all or nothing": { patch: mails(edited, move("rename", "a", "c"), edited), status: 1, says: /renamed\/deleted/ },
      "a file created twice": { patch: mails(creation("c"), creation("c")), status: 1, says: /c: already exists/ },
      "a path that only a later mail frees": {
        patch: mails(creation("a"), deletion("a", "new")),
        status: 1,
        says: /a: already exists/,
      },
      "a link that an earlier mail made, and another renamed": {
        patch: mails(creation("l", "..", "120000"), move("rename", "l", "m"), creation("m/x")),
        status: 1,
        says: /beyond a symbolic link/,
      },
      "a link where an earlier mail made a folder": {
        patch: mails(creation("d/x"), creation("d", "..", "120000")),
        status: 128,
        says: /error/,
      },
      "one diff that deletes last": {
        patch: edited + deletion("a", "new"),
        after: {},
        says: /^note: <stdin> changes a and then deletes it: the deletion stands\n$/,
      },
      "one diff that creates last": { patch: deletion("a") + creation("a"), after: { a: "new\n" }, says: /^$/ },
    },
    { before: { a: "old\n" }, says: IN_TURN },
  );

  it("keeps the rejects of every mail", async () => {
    const box = sandbox().write({ a: "mine\n" });
    assert.equal((await run(box, mails(edited, change("a", "new", "newer")), ["--reject"])).status, 1);
    assert.match(box.read("a.rej"), /-old\n\+new\n[^]*-new\n\+newer\n$/);
  });

  it("lists each mail's changes as git does", async () => {
    const box = sandbox();
    const input = mails(creation("c"), move("rename", "c", "d"), deletion("d", "new"));
    const args = ["--stat", "--numstat", "--summary"];
    assert.equal((await run(box, input, args)).stdout, box.must("git", ["apply", ...args], { input }));
  });

  it("marks a new file under its last name with -N", async () => {
    const box = repository({ a: "old\n" });
    await run(box, mails(creation("c"), move("rename", "c", "d"), creation("e"), deletion("e", "new")), ["-N"]);
    assert.equal(box.git("status", "--porcelain"), " A d\n");
  });

  it("takes a mailbox as one patch of a series", async () => {
    const box = sandbox().write({
      a: "old\n",
      "../series": "1\n2\n",
      "../1": mails(edited, move("rename", "a", "c")),
      "../2": change("c", "new", "newer"),
    });
    assert.equal((await run(box, "", ["--series", "../series"])).status, 0);
    assert.deepEqual(readdirSync(box.dir), ["c"]);
    assert.equal(box.read("c"), "newer\n");
    assert.equal((await run(box, "", ["--series", "../series", "-R"])).status, 0);
    assert.deepEqual(readdirSync(box.dir), ["a"]);
  });

  describe("on a tree that has moved on", () => {
    function pullRequest(mine: Record<number, string>) {
      const box = repository({ a: numbered(30) });
      box.commit({ a: numbered(30, { 5: "five" }) });
      box.commit({ a: null, c: numbered(30, { 5: "five", 25: "later" }) });
      const patch = box.git("format-patch", "--stdout", "-2");
      box.git("reset", "-q", "--hard", "HEAD~2");
      return { box: box.commit({ a: numbered(30, mine) }), patch };
    }

    for (const option of ["-3", "--merge"]) {
      it(`merges each mail with ${option}`, async () => {
        const { box, patch } = pullRequest({ 3: "mine", 27: "mine too" });
        assert.equal((await run(box, patch, [option])).status, 0);
        assert.equal(box.read("c"), numbered(30, { 3: "mine", 5: "five", 25: "later", 27: "mine too" }));
        assert.equal(snapshot(box).files.a, undefined);
      });
    }

    it("leaves an earlier mail's conflict unmerged in the index", async () => {
      const { box, patch } = pullRequest({ 5: "mine" });
      assert.equal((await run(box, patch, ["-3"])).status, 1);
      assert.match(box.read("c"), /<<<<<<< ours\nmine\n=======\nfive\n[^]*later/);
      assert.match(box.git("ls-files", "--stage"), /^.* 1\tc\n.* 2\tc\n.* 3\tc\n$/);
      assert.equal(box.git("show", ":3:c"), numbered(30, { 5: "five", 25: "later" }));
    });
  });

  const { timeout, ...settings } = generation(5);
  it("gives the last tree of any history, and the first under -R", async () => {
    const text = (family: number, version: number) =>
      numbered(12, { 6: `v${version}` }).replaceAll("line", `${family}`.repeat(20));
    const entry = fc.tuple(fc.nat(3), fc.nat(1), fc.nat(7)).map(([family, version, kind]) => {
      if (kind === 0) return { link: `to ${family}` };
      return kind === 1 ? executable(text(family, version)) : text(family, version);
    });
    const tree = fc.dictionary(fc.constantFrom("a", "b", "a/x", "d/y"), entry).map((files) => {
      if ("a" in files) delete files["a/x"];
      return files as Files;
    });
    const options = fc.constantFrom([], ["--index"], ["--cached"], ["-3"], ["--merge"], ["--reject"]);
    const property = fc.asyncProperty(fc.array(tree, { minLength: 3, maxLength: 6 }), options, async (trees, args) => {
      const box = sandbox().init();
      for (const files of trees) box.write({ a: null, b: null, d: null }).commit(files);
      const first = `HEAD~${trees.length - 1}`;
      const [from, to] = [first, "HEAD"].map((commit) => box.git("rev-parse", `${commit}^{tree}`));
      const patch = box.git("format-patch", "--stdout", first);
      box.git("reset", "-q", "--hard", first);
      for (const [direction, wanted] of [
        [["--check"], from],
        [[], to],
        [["-R"], from],
      ] as const) {
        const result = await run(box, patch, [...args, ...direction, "--allow-empty"]);
        assert.equal(result.status, 0, `${direction.join()}\n${result.stderr}\n${patch}`);
        if (args[0] !== "--cached") box.stage();
        assert.equal(box.git("write-tree"), wanted, `${direction.join()}\n${result.stderr}\n${patch}`);
      }
    });
    await fc.assert(property, { ...settings, endOnFailure: true });
  }).timeout(timeout);
});
