import assert from "node:assert/strict";
import { forEachStore, sameAsGit, sameAsGitInEachStore } from "../support/oracle";
import { repository } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, deletion, move, numbered } from "../support/text";
import { oldToNew } from "./rig";

const JOURNAL = ".tsapply-1-1-a.journal";
const AWKWARD = ["$(touch ran)", "`touch ran`", "a;touch ran", "a'; touch ran; '", "%f%A", "$&", "a\nb"];
const MAGIC = ["--help", "-f", "*", ":(glob)*", ":!bystander", ":", "[b]ystander"];
const each = (content: string, ...more: string[]) =>
  Object.fromEntries([...AWKWARD, ...MAGIC, ...more].map((name) => [name, content]));

describe("a hostile patch", () => {
  describe("can't write a file of a run's own", () => {
    const attempts: Record<string, [patch: string, ...args: string[]]> = {
      "by creating it": [creation(JOURNAL)],
      "in a subfolder": [creation(`d/${JOURNAL}`)],
      "by a rename": [move("rename", "a", JOURNAL)],
      "in another case": [creation(JOURNAL.toUpperCase())],
      "in an HFS spelling": [creation(JOURNAL.replace("s", "s\xe2\x80\x8c"))],
      "in the index": [creation(JOURNAL), "--cached"],
      "with --unsafe-paths": [creation(`.git/${JOURNAL}`), "--unsafe-paths"],
      "as a .rej file": [oldToNew(JOURNAL), "--merge"],
    };
    for (const [title, [input, ...args]] of Object.entries(attempts)) {
      it(title, () => {
        const box = repository({ a: "old\n" });
        const before = snapshot(box);
        assert.notEqual(box.tsapply(args, { input }).status, 0);
        assert.deepEqual(snapshot(box), before);
      });
    }
  });

  it("can't use an HFS spelling of .git unless core.protectHFS is off", () => {
    const box = repository();
    const input = creation(".g\xe2\x80\x8cit/x");
    assert.equal(box.tsapply([], { input }).status, 128);
    assert.equal(box.config({ "core.protectHFS": "false" }).tsapply([], { input }).status, 0);
  });

  describe("can't send a .rej file through a link", () => {
    const attempts: Record<string, string> = {
      "at its place": oldToNew("a"),
      "that the patch makes at its place": creation("b.rej", "../outside/file", "120000") + oldToNew("b"),
      "above it": oldToNew("link/file"),
      "that the patch makes above it": creation("made", "../outside", "120000") + oldToNew("made/file"),
      "that the patch fails to remove": deletion("link", "elsewhere", "120000") + oldToNew("link/missing"),
    };
    for (const [title, input] of Object.entries(attempts)) {
      it(title, () => {
        for (const option of ["--reject", "--merge"]) {
          const links = { "a.rej": { link: "../outside/file" }, link: { link: "../outside" } };
          const box = repository({ a: "other\n", b: "other\n", ...links, "../outside/file": "safe\n" });
          assert.notEqual(box.tsapply([option], { input }).status, 0);
          const outside = Object.entries(snapshot(box).files).filter(([name]) => name.startsWith("../"));
          assert.deepEqual(outside, [["../outside/file", "644 safe\n"]]);
        }
      });
    }
  });

  it("can't write through a link that it only pretends to remove", () => {
    const box = repository({ link: { link: "../outside" }, "../outside/": "" });
    const input = deletion("link", "elsewhere", "120000") + creation("link/planted");
    assert.notEqual(box.tsapply(["--reject"], { input }).status, 0);
    assert.equal(snapshot(box).files["../outside"], "empty folder");
  });

  sameAsGit({ "gets a link that ends at a NUL in its target": { patch: creation("link", "a\0b", "120000") } });

  describe("has its names taken as plain text", () => {
    const bystander = { files: { bystander: "committed\n" }, dirty: { bystander: "edited\n", untracked: "" } };
    sameAsGitInEachStore({
      "by the index": { ...bystander, change: each("new\n"), args: ["--index"] },
      "by a filter": {
        config: { "filter.f.smudge": "printf '%%s:' %f; cat", "filter.f.clean": "tail -c 4" },
        files: { ".gitattributes": "* filter=f\n.gitattributes -filter\n", ...each("old\n") },
        change: each("new\n"),
        args: ["--index"],
      },
    });

    forEachStore((env) => {
      it("by --intent-to-add", () => {
        const box = repository();
        const input = box.makePatch(each("new\n"));
        assert.equal(box.write({ bystander: "" }).tsapply(["-N"], { input, env }).status, 0);
        assert.deepEqual(box.git("ls-files", "-z").split("\0").slice(0, -1), Object.keys(each("")).sort());
      });
    });

    it("by a merge driver", () => {
      const all = (content: string) => each(content, "\xff'$(touch ran)");
      const box = repository({ ".gitattributes": "* merge=m\n", ...all(numbered(3)) });
      const input = box.makePatch(all(numbered(3, { 2: "theirs" })));
      box.commit(all(numbered(3, { 2: "ours" }))).config({ "merge.m.driver": "printf %%s %P >%A" });
      assert.equal(box.tsapply(["-3"], { input }).status, 0);
      for (const name of Object.keys(all(""))) assert.equal(box.read(name), name);
      assert.equal(snapshot(box).files.ran, undefined);
    });

    it("by the store, on an index line", () => {
      const box = repository({ a: "old\n" }).commit({ a: "other\n" });
      const input = oldToNew("a").replace("--- ", "index HEAD~:a..1234567 100644\n--- ");
      const { status, stderr } = box.tsapply(["-3"], { input, env: { TSAPPLY_STORE: "git" } });
      assert.match(stderr, /lacks the necessary blob/);
      assert.deepEqual([status, box.read("a")], [1, "other\n"]);
    });
  });
});
