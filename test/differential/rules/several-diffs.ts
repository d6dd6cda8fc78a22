/** One input that holds several diffs. git removes all files first and then writes all, so a deletion can be undone. */
import type { Case } from "../generator/cases";
import { type Outcome, runGitSeparately } from "../runs";
import {
  changePath,
  type Comparison,
  isAtOrBelow,
  isQuiet,
  isRejecting,
  linesOf,
  type Rule,
  withoutLines,
  withPathsFrom,
} from "./rule";

const DELETION_STANDS = /^note: \S+ changes (.*) and then deletes it: the deletion stands$/m;

const isTransient = ({ transient }: Case, name: string) => transient.includes(name);

/** What git makes of the diffs when it is called for each. */
async function inTurn({ box, one, git }: Comparison): Promise<Outcome> {
  const patchFiles = one.steps.map((_, at) => box.path(`../${at + 1}.patch`));
  const args = [...one.args.filter((arg) => arg !== "-" && !one.patchFiles.includes(arg)), ...patchFiles];
  const outcome = await runGitSeparately(box, { ...one, patches: one.steps, patchFiles, args });
  return withPathsFrom(outcome, git, (name) => /^\.\.\/\d+\.patch$/.test(name));
}

function withFilesDeleted(git: Outcome, paths: string[]): Outcome {
  const files = Object.fromEntries(Object.entries(git.files).filter(([name]) => !paths.includes(name)));
  const unstaged = git.unstaged.map((line) => (paths.includes(changePath(line)) ? `D${line.slice(1)}` : line));
  return { ...git, files, unstaged };
}

export const severalDiffsRules: Rule[] = [
  {
    name: "a file that an input deletes last is gone",
    async *takeOut(comparison) {
      const { one, git } = comparison;
      const noted = linesOf(comparison.product.stderr).flatMap((line) => DELETION_STANDS.exec(line)?.[1] ?? []);
      const paths = isQuiet(one) ? one.transient : noted;
      if (one.steps.length === one.patches.length || paths.length === 0) return;
      if (!paths.every((name) => isTransient(one, name))) return;
      const product = withoutLines(comparison.product, DELETION_STANDS);
      // The note comes before it is known whether anything will be written.
      if (git.status !== 0) yield { product };
      // With rejects, git writes the files but not the index.
      if (git.status === 1 && isRejecting(one)) yield { git: withFilesDeleted(git, paths), product };
      const separately = await inTurn(comparison);
      const isRelated = (name: string) => paths.some((path) => isAtOrBelow(name, path) || isAtOrBelow(path, name));
      yield { git: withPathsFrom(git, separately, isRelated), product };
    },
  },
];
