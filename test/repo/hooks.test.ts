import assert from "node:assert/strict";
import { forEachStore } from "../support/oracle";
import { gitIsTarget } from "../support/requirements";
import { executable, repository } from "../support/sandbox";
import { creation } from "../support/text";

const LOG = 'echo "ran on ${GIT_INDEX_FILE:-the index}" >>../log';
const input = creation("n");

describe("hooks", () => {
  forEachStore((env) => {
    it("in the configuration hear once of the real index, where git knows such hooks", () => {
      const box = repository({ f: "" }).write({ "../log": "" });
      box.config({ "hook.mine.event": "post-index-change", "hook.mine.command": `${LOG}; :` });
      box.must("git", ["tsapply", "--index"], { input, env });
      assert.equal(box.read("../log"), gitIsTarget() ? "ran on the index\n" : "");
    });

    it("are found under a core.hooksPath that git must expand", () => {
      const box = repository({ f: "" }).write({ "../hooks/post-index-change": executable(`#!/bin/sh\n${LOG}\n`) });
      box.config({ "core.hooksPath": `%(prefix)/${"../".repeat(12)}${box.path("../hooks")}` });
      box.must("git", ["tsapply", "--index"], { input, env });
      assert.equal(box.read("../log"), "ran on the index\n");
    });
  });

  it("never hear of a draft, even while a run is undone", () => {
    const hook = executable(`#!/bin/sh\n${LOG}\n`);
    const box = repository({ f: "" }).write({ "../log": "", "../monitor": hook, ".git/hooks/post-index-change": hook });
    box.config({ "hook.mine.event": "post-index-change", "hook.mine.command": `${LOG}; :` });
    box.config({ "core.fsmonitor": box.path("../monitor") });
    const options = { env: { TSAPPLY_STORE: "git" } };
    assert.equal(box.tsapply(["--index"], { ...options, input: creation(`d/${"n".repeat(300)}`) }).status, 128);
    box.must("git", ["tsapply", "--index"], { ...options, input });
    assert.doesNotMatch(box.read("../log"), /tsapply-/);
  });
});
