/** One input that holds several diffs. git removes all files first and then writes all, so a deletion can be undone. */
import { basename } from "node:path";
import type { Case } from "../generator/cases";
import type { Outcome } from "../runs";
import {
  changePath,
  isAtOrBelow,
  isQuiet,
  isRejecting,
  linesOf,
  type Rule,
  runGitInTurn,
  withoutLines,
  withPathsFrom,
} from "./rule";

const DELETION_STANDS = /^note: \S+ changes (.*) and then deletes it: the deletion stands$/m;

/** By the last part of its path, since a wrong -p changes the rest. */
const isTransient = ({ transient }: Case, name: string) => transient.some((path) => basename(path) === basename(name));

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
      const paths = isQuiet(one) ? one.gone.filter((name) => !(name in comparison.product.files)) : noted;
      if (one.steps.length === one.patches.length || paths.length === 0) return;
      if (!paths.every((name) => isTransient(one, name))) return;
      const product = withoutLines(comparison.product, DELETION_STANDS);
      // The note comes before it is known whether anything will be written.
      if (git.status !== 0) yield { product };
      // With rejects, git writes the files but not the index.
      if (git.status === 1 && isRejecting(one)) yield { git: withFilesDeleted(git, paths), product };
      const separately = await runGitInTurn(comparison);
      const isRelated = (name: string) => paths.some((path) => isAtOrBelow(name, path) || isAtOrBelow(path, name));
      yield { git: withPathsFrom(git, separately, isRelated), product };
    },
  },
];
