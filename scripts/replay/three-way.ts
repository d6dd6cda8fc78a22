/**
 * Applies each commit's patch with `-3` to older and newer commits, with the product and with git, and compares exit
 * status, files and index stages. The repository itself is only read.
 *
 *   tsx scripts/replay/three-way.ts <repository> [--reach <n>] [--files <n>]
 *
 * --reach  how many commits before the patch's parent, and after the patch, it is applied to (default 2)
 * --files  how many files of a refused patch are then tried one by one (default 4)
 *
 * One missing file refuses a whole patch before anything is merged. So a refused patch is tried again with all the
 * files that git can take, and then file by file.
 */
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { git, inScratchFolder, reportFailure, run, runScript } from "../process";
import { checkoutState, stateDifferences } from "./checkout-state";
import { type Commit, firstParentHistory, patchBetween } from "./commits";

type Outcome = "clean" | "conflicted" | "refused";
type Extent = "whole patches" | "without refused files" | "single files";

const counts = new Map<Extent, Record<Outcome | "conflicted files" | "different", number>>();

function checkOut(clone: string, target: Commit): void {
  git(clone, "reset", "-q", "--hard", target.id);
  git(clone, "clean", "-fdxq");
}

function compare(clone: string, target: Commit, extent: Extent, label: string, patch: Buffer): Outcome {
  const [ours, theirs] = ["tsapply", "apply"].map((command) => {
    checkOut(clone, target);
    const { status } = run(clone, ["git", command, "-3"], patch);
    return { status, state: [`status ${status}`, ...checkoutState(clone)] };
  });
  const conflicts = theirs.state.filter((line) => /^index \S+ \S+ 3\t/.test(line)).length;
  const outcome = theirs.status === 0 ? "clean" : conflicts > 0 ? "conflicted" : "refused";
  const count = counts.get(extent) ?? { clean: 0, conflicted: 0, refused: 0, "conflicted files": 0, different: 0 };
  counts.set(extent, count);
  count[outcome]++;
  count["conflicted files"] += conflicts;

  const differences = stateDifferences(ours.state, theirs.state);
  if (differences.length > 0) {
    count.different++;
    reportFailure([`${label}, onto ${target.title} (${extent}):`, ...differences].join("\n"));
  }
  return outcome;
}

function compareInParts(clone: string, target: Commit, label: string, patch: Buffer, fileLimit: number): void {
  const bytes = (section: string): Buffer => Buffer.from(section, "latin1");
  const sections = patch.toString("latin1").split(/(?<=\n)(?=diff --git )/);
  checkOut(clone, target);
  const check = ["git", "apply", "-3", "--check"];
  const taken = sections.filter((section) => run(clone, check, bytes(section)).status === 0);
  if (taken.length > 0) compare(clone, target, "without refused files", label, bytes(taken.join("")));

  // A file that the target has exactly as the patch expects it needs no merge.
  const blobs = git(clone, "ls-tree", "-r", target.tree);
  const drifted = sections.filter((section) => !blobs.includes(` blob ${/^index (\w+)/m.exec(section)?.[1]}`));
  const stride = Math.ceil(drifted.length / fileLimit);
  for (const section of drifted.filter((_, at) => fileLimit > 0 && at % stride === 0)) {
    compare(clone, target, "single files", `${label}, ${section.split("\n", 1)[0]}`, bytes(section));
  }
}

runScript(() => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { reach: { type: "string", default: "2" }, files: { type: "string", default: "4" } },
  });
  if (positionals.length !== 1) throw new Error("usage: three-way.ts <repository> [--reach <n>] [--files <n>]");
  const reach = Number(values.reach);
  inScratchFolder((clone) => {
    git(clone, "clone", "-q", "--shared", "--no-checkout", resolve(positionals[0]), ".");
    const commits = firstParentHistory(clone);
    for (let at = 1; at < commits.length; at++) {
      const { title, tree } = commits[at];
      const patch = patchBetween(clone, commits[at - 1].tree, tree);
      if (patch.length === 0) continue;
      const older = commits.slice(Math.max(0, at - 1 - reach), at - 1);
      for (const target of [...older, ...commits.slice(at + 1, at + 1 + reach)]) {
        if (compare(clone, target, "whole patches", title, patch) !== "refused") continue;
        compareInParts(clone, target, title, patch, Number(values.files));
      }
    }
  });
  if (counts.size === 0) throw new Error("nothing was compared: the history needs at least three commits");
  console.table(Object.fromEntries(counts));
});
