import assert from "node:assert/strict";
import { describeIfWorks } from "../support/requirements";
import { binFolder, repository } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { numbered } from "../support/text";
import { clashing, everyKind, nearby, oneEdit } from "./fixtures";

interface Step {
  command: string;
  /** Whether the client is to call `git apply` in this step. */
  applies?: boolean;
  fails?: boolean;
}

/** The state after each step of a client's work, with git's own apply or with ours through the shim. */
function history(steps: Step[], command: string): unknown[] {
  const box = repository({ ...everyKind.files, ...oneEdit.files });
  box.write({
    "../all.patch": box.makePatch(everyKind.change),
    "../one.patch": box.makePatch(oneEdit.change),
    "../nearby": nearby.f,
    "../clashing": clashing.f,
    "../staged": numbered(12, { 2: "untidy" }),
    "../unstaged": numbered(12, { 2: "untidy", 9: "untidy, and not staged" }),
  });
  if (command === "tsapply") {
    const shim = box.git("tsapply", "--shim").trimEnd();
    box.env.PATH = `${shim}:${box.env.PATH}`;
    // lint-staged puts these folders first on PATH, and then Node's own, which may have a git too.
    box.write({ "../node_modules/.bin/git": { link: `${shim}/git` } });
  }
  box.env.GIT_TRACE = box.path("../home/trace");
  return steps.map((step) => {
    const { status, stdout, stderr } = box.write({ "../home/trace": "" }).run("sh", ["-c", step.command]);
    assert.equal(status !== 0, step.fails ?? false, `${step.command} exited ${status}:\n${stdout}${stderr}`);
    const called = /(?<=built-in: git |exec: git-)(ts)?apply\b/.exec(box.read("../home/trace"))?.[0];
    if (step.applies) assert.equal(called, command, step.command);
    const state = snapshot(box);
    delete state.files["../node_modules/.bin/git"];
    return { step: step.command, status, tree: box.git("rev-parse", "HEAD^{tree}"), ...state };
  });
}

const assertSameHistory = (...steps: Step[]) => assert.deepEqual(history(steps, "tsapply"), history(steps, "apply"));
const commitAsF = (name: string) => `cp ../${name} f && git commit -qam ${name}`;

describe("real clients", () => {
  describeIfWorks("command -v guilt", "guilt", () => {
    it("imports, pushes, pops and meets a conflict", () => {
      assertSameHistory(
        { command: "guilt init && guilt import -P one ../one.patch && guilt import -P all ../all.patch" },
        { command: "guilt push --all", applies: true },
        { command: `guilt pop --all && ${commitAsF("nearby")}` },
        { command: "guilt push --all", applies: true },
        { command: `guilt pop --all && ${commitAsF("clashing")}` },
        { command: "guilt push --all", applies: true, fails: true },
        { command: "guilt push -f; test -s f.rej", applies: true },
      );
    });
  });

  describeIfWorks("command -v stg", "stgit", () => {
    it("imports, pushes, pops and meets a conflict", () => {
      assertSameHistory(
        { command: "stg init && stg import ../all.patch && stg import ../one.patch", applies: true },
        { command: `stg pop --all && ${commitAsF("nearby")}` },
        { command: "stg push --all", applies: true },
        { command: `stg pop --all && ${commitAsF("clashing")}` },
        { command: "stg push --all", applies: true, fails: true },
      );
    });
  });

  describe("lint-staged", () => {
    const partlyStage = { command: "cp ../staged f && git add f && cp ../unstaged f" };
    const lint = (task: string) => `echo '{"f": "${task}"}' | ${binFolder}/../node_modules/.bin/lint-staged --config -`;
    const holds = (staged: string, unstaged: string) => ({
      command: `git show :f | grep -qx '${staged}' && ! git show :f | grep -q 'not staged' && grep -qx '${unstaged}' f`,
    });

    it("fixes the staged part of a file, and puts the rest back", () => {
      assertSameHistory(
        partlyStage,
        { command: lint("perl -pi -e s/untidy/tidy/"), applies: true },
        holds("tidy", "untidy, and not staged"),
      );
    });

    it("puts the rest back after a fix has moved it", () => {
      assertSameHistory(
        partlyStage,
        { command: lint("perl -ni -e /untidy/||print"), applies: true },
        { command: "! git show :f | grep untidy && grep -v -x untidy ../unstaged | cmp - f" },
      );
    });

    it("puts everything back when a fix clashes with the rest", () => {
      assertSameHistory(
        partlyStage,
        { command: lint("perl -pi -e s/9/nine/"), applies: true, fails: true },
        { command: "cmp f ../unstaged && git show :f | cmp - ../staged" },
      );
    });
  });
});
