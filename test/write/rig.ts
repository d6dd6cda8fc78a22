/** A sandbox with a patch that takes every kind of step, and ways to make any of those steps go wrong. */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { runCommand } from "../../lib/cli/command";
import { binFolder, type Env, type Files, type Sandbox, sandbox } from "../support/sandbox";
import { type Snapshot, snapshot } from "../support/snapshot";
import { creation, deletion, edit, move } from "../support/text";

/** As test/write/inject.ts reads them. */
export type Faults = Record<string | number, string>;

export interface Setting {
  args?: string[];
  env?: Env;
  outside?: boolean;
  /** Instead of `PATCH`. */
  patch?: string;
  config?: Record<string, string>;
  attributes?: string;
  /** Faults that every run meets. */
  faults?: Faults;
}

const FILES: Files = {
  edited: "old\n",
  "emptied/deleted": "deleted\n",
  before: "renamed\n",
  "to-folder": "a file\n",
  "to-file/inner": "inner\n",
  "to-link/deep/inner": "deep\n",
};

export const oldToNew = (name: string) => edit(name, "@@ -1 +1 @@", "-old", "+new");

export const PATCH = [
  oldToNew("edited"),
  deletion("emptied/deleted", "deleted"),
  move("rename", "before", "made/after"),
  creation("link", "edited", "120000"),
  deletion("to-folder", "a file") + creation("to-folder/inner", "in a folder"),
  deletion("to-file/inner", "inner") + creation("to-file", "now a file"),
].join("");

/** A program of this folder's as one script. */
export function bundle(name: string): string {
  const entryPoints = [path.join(__dirname, name)];
  return buildSync({ entryPoints, bundle: true, platform: "node", write: false }).outputFiles[0].text;
}

const injector = bundle("inject.ts");

/** Runs a script with faults. `steps` describes those that it began. */
export function runWithFaults(box: Sandbox, command: string[], faults: Faults, input = "") {
  box.write({ "../home/inject.cjs": injector });
  const env = {
    ...box.env,
    NODE_OPTIONS: `--require "${box.path("../home/inject.cjs")}"`,
    STEP_LOG: box.path("../home/steps"),
    FAULTS: JSON.stringify(faults),
  };
  const result = spawnSync(process.execPath, command, { cwd: box.dir, env, input, encoding: "latin1" });
  return { ...result, steps: box.read("../home/steps").split("\n").slice(0, -1) };
}

/** `--recover` in this process, which spares hundreds of start-ups. */
export async function recoverIn(box: Sandbox): Promise<{ status: number; stderr: string }> {
  let stderr = "";
  const status = await runCommand(["--recover"], {
    cwd: box.dir,
    env: box.env,
    readStdin: assert.fail,
    stdout: (bytes) => assert.fail(bytes.toString()),
    stderr: (bytes) => (stderr += bytes.toString()),
  });
  return { status, stderr };
}

export class Rig {
  readonly box = sandbox();
  readonly old: Snapshot;
  /** What `git apply` makes of the patch. */
  readonly new: Snapshot;
  readonly args: string[];
  private readonly statuses: string[];

  constructor(private readonly setting: Setting = {}) {
    const { box } = this;
    this.args = setting.args ?? [];
    Object.assign(box.env, setting.env);
    if (!setting.outside)
      box
        .init()
        .commit(FILES)
        .config(setting.config ?? {});
    if (setting.attributes) box.write({ ".git/info/attributes": setting.attributes });
    this.reset();
    this.old = this.state();
    const before = this.gitStatus();
    box.must("git", ["apply", ...this.args], { input: setting.patch ?? PATCH });
    this.new = this.state();
    this.statuses = [before, this.gitStatus()];
    this.reset();
  }

  /** It must not write the index, which would mend what a run had left. */
  private gitStatus(): string {
    return this.setting.outside ? "" : this.box.git("--no-optional-locks", "status", "--porcelain");
  }

  /** Asserts that git finds the repository sound, and sees the patch in it or not. */
  assertSound(isApplied: boolean, step: string): void {
    if (this.setting.outside) return;
    assert.deepEqual(this.box.run("git", ["fsck", "--no-dangling"]), { status: 0, stdout: "", stderr: "" }, step);
    assert.equal(this.gitStatus(), this.statuses[Number(isApplied)], step);
  }

  state(): Snapshot {
    return snapshot(this.box);
  }

  reset(): void {
    const { box } = this;
    for (const name of fs.readdirSync(box.dir)) if (name !== ".git") box.write({ [name]: null });
    box.write(FILES);
    if (!this.setting.outside) box.git("add", "--all");
  }

  /** Runs the real command. */
  run(faults: Faults = {}, args = this.args, input = this.setting.patch ?? PATCH) {
    const command = [path.join(binFolder, "git-tsapply"), ...args];
    return runWithFaults(this.box, command, { ...this.setting.faults, ...faults }, input);
  }

  /** The steps of a run that goes well. */
  steps(faults: Faults = {}): string[] {
    const { status, stderr, steps } = this.run(faults);
    assert.deepEqual([status, stderr, this.state()], [0, "", this.new]);
    this.reset();
    return steps;
  }

  /** The number of the step that commits the run: until it is done, everything can be undone. */
  commitStep(steps = this.steps()): number {
    const publishes = steps.findIndex((step) => /^rename .*\/index$/.test(step));
    return publishes >= 0 ? publishes : steps.findLastIndex((step) => step.startsWith("writeFile"));
  }

  killAt(step: number): void {
    assert.equal(this.run({ [step]: "SIGKILL" }).signal, "SIGKILL");
  }

  recover() {
    return recoverIn(this.box);
  }
}
