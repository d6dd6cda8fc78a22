/**
 * Replays a repository's first-parent history with `git tsapply --index`, then undoes it with `-R`, and checks the
 * tree id and the work tree after every step. The repository itself is only read.
 *
 *   tsx scripts/replay/history.ts <repository>
 */
import { git, inScratchFolder, runScript } from "../process";
import { firstParentHistory, patchBetween } from "./commits";
import { prepare, step } from "./steps";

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
