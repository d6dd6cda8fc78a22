/** One input that holds several diffs. git removes all files first and then writes all, so a deletion can be undone. */
import { basename } from "node:path";
import type { Case } from "../generator/cases";
import { type Outcome, runGit } from "../runs";
import {
  changePath,
  entryPath,
  hasConflicts,
  isAtOrBelow,
  isQuiet,
  linesOf,
  type Rule,
  runGitInTurn,
  withoutLines,
  withPathsFrom,
} from "./rule";

const DELETION_STANDS = /^note: \S+ changes (.*) and then deletes it: the deletion stands$/m;

/** By the last part of its path, since a wrong -p changes the rest. */
const isTransient = ({ transient }: Case, name: string) => transient.some((path) => basename(path) === basename(name));

/** With rejects, git writes the files but not the index. */
function withPathsDeleted(git: Outcome, paths: string[], inIndexToo: boolean): Outcome {
  const files = Object.fromEntries(Object.entries(git.files).filter(([name]) => !paths.includes(name)));
  const index = git.index.filter((entry) => !inIndexToo || !paths.includes(entryPath(entry)));
  const unstaged = git.unstaged.flatMap((line) => {
    if (!paths.includes(changePath(line))) return [line];
    return inIndexToo ? [] : [`D${line.slice(1)}`];
  });
  return { ...git, files, index, unstaged };
}

/** The case with these files gone already, and their changes excluded. */
function withoutPaths(one: Case, paths: string[]): Case {
  const rest = (tree: Case["disk"]) =>
    Object.fromEntries(Object.entries(tree).filter(([name]) => !paths.includes(name)));
  const repository = one.repository && { ...one.repository, index: rest(one.repository.index) };
  const args = [...paths.map((path) => `--exclude=${path}`), ...one.args];
  const inIndex = one.target === "workTree" ? { dirty: [...one.dirty, ...paths] } : { repository };
  return { ...one, ...inIndex, disk: rest(one.disk), args };
}

export const severalDiffsRules: Rule[] = [
  {
    name: "a file that an input deletes last is gone",
    async *takeOut(comparison) {
      const { one, git } = comparison;
      const noted = linesOf(comparison.product.stderr).flatMap((line) => DELETION_STANDS.exec(line)?.[1] ?? []);
      const paths = isQuiet(one) ? one.gone.filter((name) => !(name in comparison.product.files)) : noted;
      if (one.steps.length === one.patches.length || paths.length === 0) return;
      const separately = await runGitInTurn(comparison);
      const isGone = (name: string) =>
        one.target === "workTree"
          ? !(name in separately.files)
          : !separately.index.some((entry) => entryPath(entry) === name);
      // A traditional diff also deletes a file that becomes a link.
      if (!paths.every((name) => isTransient(one, name) || (one.touched.includes(name) && isGone(name)))) return;
      const product = withoutLines(comparison.product, DELETION_STANDS);
      // The note comes before it is known whether anything will be written.
      if (git.status !== 0) yield { product };
      const wroteIndex = one.target !== "workTree" && (git.status === 0 || hasConflicts(git));
      yield { git: withPathsDeleted(git, paths, wroteIndex), product };
      // The folders above and the files below such a path may differ too.
      const isRelated = (name: string) => paths.some((path) => isAtOrBelow(name, path) || isAtOrBelow(path, name));
      yield { git: withPathsFrom(git, separately, isRelated), product };
      if (git.status !== 128) return;
      // The file that git left was in the way of another.
      const isAboutThem = (line: string) =>
        paths.includes(/^(?:Checking|Applied|Skipped) patch '?(.*?)(?:\.{3}| cleanly\.|'\.)\n/.exec(line)?.[1] ?? "");
      const comparable = (outcome: Outcome) =>
        withoutLines(
          { ...outcome, stderr: outcome.stderr.replace(/: Not a directory$/gm, ": No such file or directory") },
          isAboutThem,
        );
      const stdout = linesOf(product.stdout)
        .filter((line) => !paths.some((path) => line.endsWith(` ${path}\n`)))
        .join("");
      yield {
        git: comparable(await runGit(comparison.box, withoutPaths(one, paths))),
        product: comparable({ ...product, stdout }),
      };
    },
  },
];
