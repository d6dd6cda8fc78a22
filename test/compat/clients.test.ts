import assert from "node:assert/strict";
import { describeIfWorks } from "../support/requirements";
import { executable, repository, type Sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { lines } from "../support/text";
import { clashing, everyKind, nearby, oneEdit } from "./fixtures";

interface Step {
  command: string;
  /** Whether the client is to call `git apply` in this step. */
  applies?: boolean;
  fails?: boolean;
}

/** Puts a `git` on PATH that turns `git apply` into `git <command>`, and logs the command that ran. */
function routeApply(box: Sandbox, command: string): void {
  const git = box.must("sh", ["-c", "command -v git"]).trim();
  const wrapper = lines(
    "#!/bin/sh",
    `test "$1" = apply || exec "${git}" "$@"`,
    "shift",
    `GIT_TRACE="$HOME/trace" exec "${git}" ${command} "$@"`,
  );
  box.write({ "../home/bin/git": executable(wrapper) });
  box.env.PATH = `${box.path("../home/bin")}:${box.env.PATH}`;
}

/** The state after each step of a client's work. */
function history(steps: Step[], command: string): unknown[] {
  const box = repository({ ...everyKind.files, ...oneEdit.files });
  box.write({
    "../all.patch": box.makePatch(everyKind.change),
    "../one.patch": box.makePatch(oneEdit.change),
    "../nearby": nearby.f,
    "../clashing": clashing.f,
  });
  routeApply(box, command);
  return steps.map((step) => {
    const { status, stdout, stderr } = box.write({ "../home/trace": "" }).run("sh", ["-c", step.command]);
    assert.equal(status !== 0, step.fails ?? false, `${step.command} exited ${status}:\n${stdout}${stderr}`);
    if (step.applies) assert.match(box.read("../home/trace"), new RegExp(`git[ -]${command}\\b`), step.command);
    return { step: step.command, status, tree: box.git("rev-parse", "HEAD^{tree}"), ...snapshot(box) };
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
});
