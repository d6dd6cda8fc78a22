import assert from "node:assert/strict";
import fs from "node:fs";
import { forEachStore, sameAsGit } from "../support/oracle";
import { repository } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation } from "../support/text";
import { oldToNew, Rig } from "./rig";

describe("beside other processes", () => {
  sameAsGit(
    {
      "a held lock gives git's message, and stays": { args: ["--index"], status: 128 },
      "a held lock doesn't stop a run in the work tree": {},
      "a held lock doesn't stop --check": { args: ["--index", "--check"] },
    },
    { files: { a: "old\n" }, dirty: { ".git/index.lock": "" }, patch: oldToNew("a") },
  );

  it("a folder that another run has just made is no obstacle", () => {
    const rig = new Rig();
    const { status } = rig.run({ [rig.steps().findIndex((step) => step.startsWith("mkdir made"))]: "sh mkdir made" });
    assert.deepEqual([status, rig.state()], [0, rig.new]);
  });

  forEachStore((env) => {
    it("the index is locked while the patch is checked", () => {
      const box = repository({ a: "old\n" }).write({ ".git/info/attributes": "a filter=f\n", other: "" });
      box.config({ "filter.f.smudge": "git add other 2>../home/said; cat" });
      assert.equal(box.tsapply(["--index"], { input: oldToNew("a"), env }).status, 0);
      assert.match(box.read("../home/said"), /index\.lock': File exists/);
    });

    it("concurrent runs and git add lose no entry", () => {
      const box = repository();
      const numbers = ["1", "2", "3", "4"];
      for (const n of numbers) box.write({ [`../home/${n}`]: creation(`new/patched${n}`), [`added${n}`]: n });
      const script = `
        retry() { until said=$("$@" 2>&1); do case $said in *"File exists"*) sleep 0.05;; *) echo "$said"; break;; esac; done; }
        for n in ${numbers.join(" ")}; do retry git tsapply --index ../home/$n & retry git add added$n & done; wait`;
      assert.equal(box.must("sh", ["-c", script], { env }), "");
      const { index, unstaged, strays } = snapshot(box);
      assert.deepEqual([index.length, unstaged, strays], [8, [], []]);
    });

    it("a racily clean entry is still found to be changed", () => {
      const box = repository({ a: "old\n", racy: "one\n" }).config({ "core.trustctime": "false" });
      const { mtime } = fs.statSync(box.path("racy"));
      fs.writeFileSync(box.path("racy"), "two\n");
      for (const name of ["racy", ".git/index"]) fs.utimesSync(box.path(name), mtime, mtime);
      assert.equal(box.tsapply(["--index"], { input: oldToNew("a"), env }).status, 0);
      assert.deepEqual(snapshot(box).unstaged, ["M\tracy"]);
    });
  });
});
