/**
 * Applies the `git format-patch --stdout` of each run of successive commits as one input, as a pull request's `.patch`
 * is applied, then undoes it with `-R`, and checks the tree both times. The repository itself is only read.
 *
 *   tsx scripts/replay/mails.ts <repository> [commits in a run: 30] [take every nth run: 1]
 */
import { git, inScratchFolder, output, runScript } from "../process";
import { firstParentHistory } from "./commits";
import { prepare, step } from "./steps";

/** format-patch leaves merges out, so its mails need not add up to the tree. This gives each merge as one mail. */
const MERGES_AS_MAILS = ["log", "--reverse", "--first-parent", "--pretty=email", "--stat", "--patch", "--binary"];

runScript(() => {
  const [repository, ...numbers] = process.argv.slice(2);
  const [length = 30, stride = 1] = numbers.map(Number);
  if (!repository || !(length >= 1 && stride >= 1)) throw new Error("usage: mails.ts <repository> [length] [stride]");
  const commits = firstParentHistory(repository);
  const counts = { runs: 0, withMerges: 0 };
  inScratchFolder((scratch) => {
    prepare(scratch, repository);
    let tree = git(scratch, "write-tree");
    for (let at = 0; at + length < commits.length; at += stride) {
      const [from, to] = [commits[at], commits[at + length]];
      const range = `${from.id}..${to.id}`;
      const hasMerge = git(repository, "rev-list", "--merges", range) !== "";
      if (hasMerge) counts.withMerges++;
      const catchUp = output(repository, ["git", "diff-tree", "-p", "--binary", tree, from.tree]);
      step(scratch, `going to ${from.title}`, catchUp, [], (tree = from.tree));
      const mails = output(repository, ["git", ...(hasMerge ? MERGES_AS_MAILS : ["format-patch", "--stdout"]), range]);
      step(scratch, `applying ${range}`, mails, [], to.tree);
      step(scratch, `reversing ${range}`, mails, ["-R"], from.tree);
      counts.runs++;
    }
  });
  if (counts.runs === 0) throw new Error(`there are no ${length} successive commits`);
  console.log(`${counts.runs} runs of ${length} mails applied and reversed: every tree id matches`);
  if (counts.withMerges > 0) console.log(`${counts.withMerges} of them have a merge, and were made with git log`);
});
