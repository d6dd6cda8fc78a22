/** Queues in a plain folder or a repository, run in this process. */
import assert from "node:assert/strict";
import { run } from "../support/damage-run";
import { type Files, repository, type RunOptions, type Sandbox, sandbox } from "../support/sandbox";
import { readTree } from "../support/snapshot";

export const series = ["--series", "patches/series"];

/** The files of the tree with their modes, but for patches. */
export function treeOf(box: Sandbox): Record<string, string> {
  return Object.fromEntries(Object.entries(readTree(box).files).filter(([name]) => !/^(\.\.|patches)\//.test(name)));
}

/** Runs the command, which must end with this status. Returns its standard error. */
export async function exits(box: Sandbox, status: number, args: string[], where?: RunOptions): Promise<string> {
  const result = await run(box, String(where?.input ?? ""), args, where);
  assert.equal(result.status, status, result.stderr);
  return result.stderr;
}

export async function jsonOf(box: Sandbox, args: string[]) {
  return JSON.parse((await run(box, "", ["--json", ...args])).stdout);
}

/** `patches/1.patch` and so on, a mail for each change to `base`, and their series. */
export function patchesFor(base: Files, changes: Files[]): Files {
  const box = repository(base);
  const files: Files = { "patches/series": changes.map((_, index) => `${index + 1}.patch\n`).join("") };
  changes.forEach((change, index) => {
    box.commit(change, `Change ${index + 1}\n\nWhy it is needed.`);
    files[`patches/${index + 1}.patch`] = box.git("format-patch", "--stdout", "-1", "--no-signature") + "-- \nsigned\n";
  });
  return files;
}

/** Requires that git and GNU patch take these patches in turn with no offset, and returns the tree that they leave. */
export function appliedStrictly(tree: Files, patches: string[], tool: "git" | "patch" = "git"): Sandbox {
  const box = sandbox().write(tree);
  for (const input of patches) {
    const { status, stdout, stderr } =
      tool === "git"
        ? box.run("git", ["apply", "-v"], { input })
        : box.run("patch", ["-p1", "-F0", "--binary", "-f"], { input });
    assert.equal(status, 0, `${stdout}${stderr}${input}`);
    assert.doesNotMatch(stdout + stderr, /offset|fuzz/, input);
  }
  return box;
}
