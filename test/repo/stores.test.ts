import assert from "node:assert/strict";
import fs from "node:fs";
import { sameAsGit, type Scenario } from "../support/oracle";
import { repository, type Sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, numbered } from "../support/text";
import { oldToNew, Rig } from "../write/rig";

const plumbing = { TSAPPLY_STORE: "git" };
const fsck = (box: Sandbox) => box.run("git", ["fsck", "--no-dangling"]);

describe("the plumbing store", () => {
  const forms: Record<string, string[]> = {
    "of version 2": [],
    "of version 4": ["--index-version=4"],
    "that is split": ["--split-index"],
    "that is split and of version 4": ["--index-version=4", "--split-index"],
  };
  for (const [title, options] of Object.entries(forms)) {
    it(`records stat data and intents in an index ${title}`, () => {
      // More than one thread puts tables of offsets in the index.
      const box = repository({ a: "old\n", "m/m": "old\n", z: "old\n" }).config({ "index.threads": "2" });
      box.config({ "core.fileMode": "false" }).git("update-index", "--force-write-index", ...options);
      // Each length of name is padded differently.
      const names = Array.from({ length: 8 }, (_, length) => `n${"x".repeat(length)}`);
      const input = names.map((name) => creation(name, "new", "100755")).join("");
      box.must("git", ["tsapply", "-N"], { input, env: plumbing });
      box.must("git", ["tsapply", "--index"], { input: oldToNew("m/m") + oldToNew("z"), env: plumbing });
      const { index, unstaged } = snapshot(box);
      const intents = index.flatMap((entry) => /^100755 .*\t(\w+) intent-to-add$/.exec(entry)?.[1] ?? []);
      assert.deepEqual([intents, unstaged, index.length], [names, names.map((name) => `A\t${name}`), 11]);
      assert.deepEqual(fsck(box), { status: 0, stdout: "", stderr: "" });
    });
  }

  sameAsGit(
    {
      "runs no clean filter on what it has written": {
        config: { "filter.x.smudge": "cat", "filter.x.clean": "false", "filter.x.required": "true" },
        dirty: { ".git/info/attributes": "n filter=x\n" },
        patch: creation("n"),
        inspect: (box) => box.git("ls-files", "--debug", "n").includes("size: 4"),
      },
      "records a file in a nested repository": {
        setup: (box) => void box.init("inner"),
        patch: creation("inner/n"),
      },
      "marks entries under core.ignoreStat": { config: { "core.ignoreStat": "true" }, patch: creation("n") },
    },
    { files: { f: "" }, args: ["--index"], env: plumbing, inspect: fsck },
  );

  it("neither writes nor expires a shared index", () => {
    const box = repository({ f: "old\n" }).config({ "core.splitIndex": "true", "splitIndex.maxPercentChange": "0" });
    box.config({ "splitIndex.sharedIndexExpire": "now" }).stage({ g: "" });
    const shared = () => fs.readdirSync(box.path(".git")).filter((name) => name.startsWith("sharedindex."));
    const before = shared();
    box.must("git", ["tsapply", "--index", "--apply", "--build-fake-ancestor=../fake"], { input: creation("n") });
    box.must("git", ["tsapply", "--index"], { input: oldToNew("f") });
    assert.deepEqual([before.length, shared(), box.git("status", "--porcelain")], [1, before, "M  f\nA  g\nA  n\n"]);
  });
});

describe("where libgit2 can't do as git does, the plumbing serves", () => {
  const alternate = (folder: string, line: (box: Sandbox) => string, nested = false): Scenario => ({
    change: { f: numbered(9, { 5: "theirs" }) },
    drift: { f: numbered(9, { 5: "ours" }) },
    setup: (box) => {
      fs.renameSync(box.path(".git/objects"), box.path("../home/moved"));
      const owner = nested ? "../home/middle" : ".git/objects";
      box.write({ ".git/objects/info/alternates": box.path("../home/middle") });
      box.write({ [`${owner}/info/alternates`]: `${line(box)}\n` });
      fs.renameSync(box.path("../home/moved"), box.path(folder));
    },
    args: ["-3"],
    status: 1,
  });
  sameAsGit(
    {
      "for a quoted alternate": alternate("../home/store", (box) => `"${box.path("../home/store")}"`),
      "for a relative alternate": alternate(".git/objects/old", () => "old"),
      "for an alternate's relative alternate": alternate("../home/store", () => "../store", true),
      "for an entry elsewhere in the index that it refuses": {
        config: { "core.protectNTFS": "false" },
        drift: { "git~1": "" },
        patch: creation("n"),
        args: ["--index"],
      },
    },
    { files: { f: numbered(9) } },
  );

  it("under core.fsync, and the index is synced before it is put in place", () => {
    const rig = new Rig({ args: ["--index"], patch: oldToNew("edited"), config: { "core.fsync": "all" } });
    rig.box.env.GIT_TRACE = rig.box.path("../home/trace");
    const steps = rig.steps();
    assert.ok(steps.slice(0, rig.commitStep(steps)).some((step) => step.startsWith("fsync")));
    assert.match(rig.box.read("../home/trace"), /git unpack-objects/);
  });
});
