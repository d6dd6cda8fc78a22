import assert from "node:assert/strict";
import { assertSameAsGit, outcomeOf, sameAsGit, type Scenario } from "../../support/oracle";
import { describeIfWorks } from "../../support/requirements";
import type { Sandbox } from "../../support/sandbox";
import { noise, numbered } from "../../support/text";
import { afterGit, clashing, oneEdit } from "../fixtures";

/** Needs an old blob, and writes a conflict, a binary file and a new file. */
const merge: Scenario = {
  files: { ...oneEdit.files, image: noise(40), "far/away": "x\n" },
  change: { ...oneEdit.change, image: noise(40, 2), created: "new\n" },
  drift: clashing,
  args: ["-3"],
  status: 1,
  inspect: (box) => [box.git("status", "--porcelain=v2"), box.git("fsck", "--no-dangling")],
};

/** Replaces the repository by a clone that lacks the blobs of older commits. */
function clonePartially(box: Sandbox): void {
  box.git("clone", "--quiet", "--bare", ".", "../origin");
  box.git("-C", "../origin", "config", "uploadpack.allowFilter", "true");
  box.write({ "./": "" }).git("clone", "--quiet", "--filter=blob:none", `file://${box.path("../origin")}`, ".");
  assert.match(box.git("rev-list", "--objects", "--missing=print", "HEAD"), /^\?/m);
}

/** Kinds of repository that libgit2 can't open. */
function servedByGit(table: Record<string, Scenario>): void {
  for (const [title, row] of Object.entries(table)) {
    const scenario = { ...merge, ...row };
    describe(title, () => {
      it("works, with no word about the store", () => void assertSameAsGit(scenario));
      it("refuses a forced nodegit store", () => {
        const { status, stderr, index } = outcomeOf({ ...scenario, env: { TSAPPLY_STORE: "nodegit" } });
        assert.equal(status, 128);
        assert.match(stderr, /nodegit/);
        assert.deepEqual(index, outcomeOf({ ...scenario, args: ["--stat"] }, "apply").index);
      });
    });
  }
}

describe("kinds of repository", () => {
  servedByGit({
    "SHA-256": { init: ["--object-format=sha256"] },
    "a partial clone": { diffOptions: ["--full-index"], setup: clonePartially },
    "a split index": {
      setup: afterGit("config core.splitIndex true", "update-index --split-index"),
      inspect: (box) => box.git("rev-parse", "--shared-index-path").includes("sharedindex"),
    },
    "a path that is not UTF-8": {
      files: { "caf\xe9": numbered(12) },
      change: { "caf\xe9": oneEdit.change.f },
      drift: { "caf\xe9": clashing.f },
    },
  });

  describeIfWorks("git init --ref-format=reftable", "with a git that has reftable", () => {
    servedByGit({ reftable: { init: ["--ref-format=reftable"] } });
  });

  describeIfWorks(
    "git init -q && git worktree add -h 2>&1 | grep relative-paths",
    "with a git that has relative worktrees",
    () => {
      servedByGit({ "a relative worktree": { setup: afterGit("worktree add -q --relative-paths ../w"), cwd: "../w" } });
    },
  );

  sameAsGit(
    {
      "an ordinary one, with no store forced": {},
      "SHA-256, in the work tree only": { init: ["--object-format=sha256"], drift: {}, args: [], status: 0 },
      "a sparse checkout with a full index": { setup: afterGit("sparse-checkout set --cone --no-sparse-index near") },
      "a partial clone declared by extensions.partialClone": {
        diffOptions: ["--full-index"],
        setup(box) {
          clonePartially(box);
          box.config({ "extensions.partialClone": "origin" }).git("config", "--unset", "remote.origin.promisor");
        },
      },
    },
    merge,
  );
});
