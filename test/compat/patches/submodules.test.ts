import { sameAsGit, sameAsGitInEachStore, type Scenario } from "../../support/oracle";
import { readIndex } from "../../support/snapshot";
import { creation, deletion, edit, lines } from "../../support/text";
import { afterGit } from "../fixtures";

const [first, second, third] = ["1", "2", "3"].map((digit) => digit.repeat(40));
const at = (id: string) => `Subproject commit ${id}`;
const moving = (from: string) =>
  edit("sub", "@@ -1 +1 @@", `-${at(from)}`, `+${at(second)}`).replace(
    "---",
    `${lines(`index ${from.slice(0, 7)}..2222222 160000`)}---`,
  );
const register = `update-index --add --cacheinfo 160000,${first},sub`;
const registered: Scenario = { files: { f: "x\n" }, dirty: { "sub/": "" }, setup: afterGit(register) };

const changes: Record<string, Scenario> = {
  added: { patch: creation("d/new", at(second), "160000") },
  moved: { patch: moving(first) },
  removed: { patch: deletion("sub", at(first), "160000") },
  "removed while checked out": { patch: deletion("sub", at(first), "160000"), dirty: { "sub/file": "kept\n" } },
};

const LEFT_OUT = /^warning: the new commit of the submodule \S+ is left out/;

describe("submodules", () => {
  describe("in the work tree", () => {
    sameAsGit(
      {
        ...changes,
        added: { ...changes.added, adds: LEFT_OUT },
        moved: { ...changes.moved, adds: LEFT_OUT },
        "the old commit is ignored": { patch: moving(third), adds: LEFT_OUT },
        "the folder must exist": { patch: moving(first), dirty: {}, status: 1 },
      },
      registered,
    );
  });

  describe("in the index", () => {
    sameAsGitInEachStore(
      {
        ...changes,
        "the old commit must match": { patch: moving(third), status: 1 },
        "a checkout at another commit is ignored": {
          patch: moving(first),
          setup: afterGit(register, "init -q sub", "-C sub commit -q --allow-empty -m other"),
        },
        "-3 applies directly": { patch: moving(first), args: ["-3"] },
        "--build-fake-ancestor reads the commit from the hunk": {
          patch: moving(third),
          args: ["--build-fake-ancestor=fake"],
          inspect: (box) => readIndex(box, { env: { GIT_INDEX_FILE: "fake" } }),
        },
      },
      { ...registered, args: ["--index"] },
    );
  });
});
