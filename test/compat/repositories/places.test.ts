import fs from "node:fs";
import { sameAsGit, sameAsGitInEachStore, type Scenario } from "../../support/oracle";
import { executable, type Sandbox } from "../../support/sandbox";
import { readIndex } from "../../support/snapshot";
import { creation, lines, numbered } from "../../support/text";
import { afterGit, clashing, nearby, oneEdit } from "../fixtures";

const cached = ["-3", "--cached"];
const bare = { setup: afterGit("clone -q --bare . ../bare", "-C ../bare read-tree HEAD"), cwd: "../bare" };
const rename = (from: string, to: string) => (box: Sandbox) => fs.renameSync(box.path(from), box.path(to));
const withOptions = (...options: string[]): Scenario => ({
  launch: (box, command, run) => box.run("git", [...options, ...command], run),
});
const trailingSpace = { change: { f: numbered(12, { 6: "space " }) } };

/** Runs the command from a hook, with the variables that git sets for it. */
function fromHook(...commitOptions: string[]): Scenario {
  return {
    launch(box, command, { input, env }) {
      const hook = executable(lines("#!/bin/sh", `git ${command.join(" ")} ../hook.patch`));
      box.write({ ".git/hooks/pre-commit": hook, "../hook.patch": input, other: "edited\n" });
      return box.run("git", ["commit", "--quiet", "--allow-empty", "--message=Hooked", ...commitOptions], { env });
    },
    inspect: (box) => box.git("ls-tree", "HEAD"),
  };
}

describe("places to run in", () => {
  sameAsGitInEachStore(
    {
      "a linked worktree": { setup: afterGit("worktree add -q ../linked"), cwd: "../linked", inspect: readIndex },
      "a submodule": {
        setup: afterGit("init -q ../super", "-C ../super -c protocol.file.allow=always submodule add -q ../work sub"),
        cwd: "../super/sub",
      },
      "a bare repository": { ...bare, args: cached },
      "inside .git": { cwd: ".git", args: cached },
      "a pre-commit hook": fromHook(),
      "a pre-commit hook that is given a temporary index": fromHook("--all"),
      "GIT_DIR alone": { setup: rename(".git", "../moved"), env: { GIT_DIR: "../moved" } },
      "GIT_DIR and GIT_WORK_TREE, from a subfolder": {
        files: { "d/f": numbered(12) },
        change: { "d/f": oneEdit.change.f },
        drift: { "d/f": nearby.f },
        setup: rename(".git", "../moved"),
        cwd: "d",
        env: { GIT_DIR: "../../moved", GIT_WORK_TREE: ".." },
      },
      GIT_INDEX_FILE: {
        setup: afterGit("read-tree --index-output=.git/second HEAD"),
        env: { GIT_INDEX_FILE: ".git/second" },
        args: cached,
        inspect: readIndex,
      },
      "a GIT_INDEX_FILE that does not exist yet": {
        patch: creation("n"),
        env: { GIT_INDEX_FILE: "../fresh" },
        args: ["--cached"],
        inspect: readIndex,
      },
      GIT_OBJECT_DIRECTORY: {
        setup: rename(".git/objects", ".git/store"),
        env: { GIT_OBJECT_DIRECTORY: ".git/store" },
      },
      GIT_ALTERNATE_OBJECT_DIRECTORIES: {
        setup(box) {
          rename(".git/objects", ".git/store")(box);
          box.write({ ".git/objects/": "" });
        },
        env: { GIT_ALTERNATE_OBJECT_DIRECTORIES: ".git/store" },
      },
      "an alternates file": { setup: afterGit("clone -q --shared . ../borrower"), cwd: "../borrower" },
      "packed objects": { setup: afterGit("repack -adq") },
      "a blob replaced through refs/replace": {
        drift: clashing,
        setup: afterGit("replace HEAD:f HEAD~:f"),
        args: ["--cached"],
      },
      "git -C": { ...withOptions("-C", "../work"), cwd: "../home", inspect: readIndex },
      "git -c": { ...withOptions("-c", "merge.conflictStyle=diff3"), drift: clashing, status: 1 },
    },
    { ...oneEdit, drift: nearby, args: ["-3"] },
  );

  sameAsGit(
    {
      "a bare repository, without --cached": { ...bare, patch: creation("n"), inspect: (box) => box.read("../bare/n") },
      "git -C into a subfolder": {
        ...withOptions("-C", "d"),
        dirty: { "d/": "" },
        patch: creation("d/n") + creation("n"),
      },
      "git --git-dir and --work-tree": {
        ...withOptions("--git-dir=../moved", "--work-tree=."),
        setup: rename(".git", "../moved"),
        args: ["--index"],
      },
    },
    oneEdit,
  );

  describe("sources of settings", () => {
    const setting = "[apply]\n\twhitespace = fix\n";
    sameAsGit(
      {
        "git -c": withOptions("-c", "apply.whitespace=fix"),
        "the global file": { dirty: { "../home/.gitconfig": setting } },
        "the last value wins": { dirty: { "../home/.gitconfig": setting }, config: { "apply.whitespace": "nowarn" } },
        "include.path": { config: { "include.path": "more" }, dirty: { ".git/more": setting } },
        includeIf: { config: { "includeIf.onbranch:main.path": "more" }, dirty: { ".git/more": setting } },
        GIT_CONFIG_COUNT: {
          env: { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "apply.whitespace", GIT_CONFIG_VALUE_0: "fix" },
        },
      },
      { ...oneEdit, ...trailingSpace },
    );
  });
});
