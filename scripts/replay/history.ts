/**
 * Replays a repository's first-parent history with `git tsapply --index`, then undoes it with `-R`, and checks the
 * tree id and the work tree after every step. The repository itself is only read.
 *
 *   tsx scripts/replay/history.ts <repository>
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { git, inScratchFolder, output, runScript } from "../process";
import { firstParentHistory, patchBetween } from "./commits";

/** The scratch repository shares no objects with the source, so each blob in it was written by the product. */
function prepare(scratch: string, repository: string): void {
  git(scratch, "init", "-q", `--object-format=${git(repository, "rev-parse", "--show-object-format")}`);
  // A history may hold blobs that its own attributes would have converted.
  mkdirSync(join(scratch, ".git", "info"), { recursive: true });
  writeFileSync(join(scratch, ".git", "info", "attributes"), "* -text -ident -filter -working-tree-encoding\n");
}

function step(scratch: string, label: string, patch: Buffer, options: string[], expectedTree: string): void {
  try {
    output(scratch, ["git", "tsapply", "--index", ...options, ...(patch.length === 0 ? ["--allow-empty"] : [])], patch);
    const stray = git(scratch, "diff-files", "--name-only") + git(scratch, "ls-files", "--others", "--directory");
    if (stray) throw new Error(`the work tree and the index disagree on:\n${stray}`);
    const tree = git(scratch, "write-tree");
    if (tree !== expectedTree) throw new Error(`the tree is ${tree}, and should be ${expectedTree}`);
  } catch (error) {
    throw new Error(`${label}: ${(error as Error).message}`, { cause: error });
  }
}

runScript(() => {
  if (process.argv.length !== 3) throw new Error("usage: history.ts <repository>");
  const repository = process.argv[2];
  const commits = firstParentHistory(repository);
  inScratchFolder((scratch) => {
    prepare(scratch, repository);
    const emptyTree = git(scratch, "write-tree");
    const steps = commits.map(({ title, tree }, at) => ({ title, from: commits[at - 1]?.tree ?? emptyTree, to: tree }));
    for (const { title, from, to } of steps) {
      step(scratch, `applying ${title}`, patchBetween(repository, from, to), [], to);
    }
    for (const { title, from, to } of steps.toReversed()) {
      step(scratch, `reversing ${title}`, patchBetween(repository, from, to), ["-R"], from);
    }
  });
  console.log(`${commits.length} commits applied and reversed: every tree id matches`);
});
