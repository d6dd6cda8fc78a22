/** One input that holds several diffs. git removes all files first and then writes all, so a deletion can be undone. */
import { basename } from "node:path";
import type { Case } from "../generator/cases";
import { type Outcome, runGit, runProduct } from "../runs";
import {
  changePath,
  type Comparison,
  entryPath,
  given,
  hasConflicts,
  isAtOrBelow,
  isQuiet,
  linesOf,
  type Rule,
  runGitInTurn,
  withoutLines,
  withoutOptions,
  withPathsFrom,
  WHITESPACE_TALLY,
  WRITE_FAILED,
} from "./rule";

const DELETION_STANDS = /^note: \S+ changes (.*) and then deletes it: the deletion stands$/m;

/** By the last part of its path, since a wrong -p changes the rest. */
const isTransient = ({ transient }: Case, name: string) => transient.some((path) => basename(path) === basename(name));

/** With rejects, git writes the files but not the index. */
function withPathsDeleted(git: Outcome, paths: string[], inIndexToo: boolean, onDisk: boolean): Outcome {
  const files = Object.fromEntries(Object.entries(git.files).filter(([name]) => !onDisk || !paths.includes(name)));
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
  const args = [...paths.map((path) => `--exclude=${path.replace(/[^ -~]/g, "?")}`), ...one.args];
  const inIndex = one.target === "workTree" ? { dirty: [...one.dirty, ...paths] } : { repository };
  return { ...one, ...inIndex, disk: given(one, /^--cached$/) ? one.disk : rest(one.disk), args };
}

/** The files whose deletion the product lets stand, if git too deletes each when it is given the diffs in turn. */
async function standingDeletions(comparison: Comparison) {
  const { box, one, product } = comparison;
  if (one.steps.length === one.patches.length) return undefined;
  const aloud = one.args.map((arg) => (arg === "--quiet" ? "-v" : arg.replace(/^(-\w*)q/, "$1v")));
  const { stderr } = isQuiet(one) ? await runProduct(box, { ...one, args: aloud }) : product;
  const paths = linesOf(stderr).flatMap((line) => DELETION_STANDS.exec(line)?.[1] ?? []);
  if (paths.length === 0) return undefined;
  const separately = await runGitInTurn(comparison);
  // A traditional diff also deletes a file that becomes a link. After a conflict, git is not given the later diffs.
  const isDeleted = (name: string) => separately.status !== 0 || !isKeptIn(separately, one, name);
  if (!paths.every((name) => isTransient(one, name) || (one.touched.includes(name) && isDeleted(name)))) return;
  return { paths, separately, product: withoutLines(product, DELETION_STANDS) };
}

const isKeptIn = ({ files, index }: Outcome, { target }: Case, name: string) =>
  target === "workTree" ? name in files : index.some((entry) => entryPath(entry) === name);

export const severalDiffsRules: Rule[] = [
  {
    name: "a file that an input deletes last is gone",
    async *takeOut(comparison) {
      const { one, git } = comparison;
      const standing = await standingDeletions(comparison);
      if (!standing) return;
      const { paths, separately, product } = standing;
      // The note comes before it is known whether anything will be written.
      if (git.status !== 0) yield { product };
      const wroteIndex = one.target !== "workTree" && (git.status === 0 || hasConflicts(git));
      yield { git: withPathsDeleted(git, paths, wroteIndex, !given(one, /^--cached$/)), product };
      // The folders above and the files below such a path may differ too.
      const isRelated = (name: string) => paths.some((path) => isAtOrBelow(name, path) || isAtOrBelow(path, name));
      yield { git: withPathsFrom(git, separately, isRelated), product };
    },
  },
  {
    // git's checks are compared with git's, and the rest with what it writes when those files are left out.
    name: "a deleted file is not in the way of another",
    async *takeOut(comparison) {
      const { box, one, git } = comparison;
      if (git.status !== 128 || !(isQuiet(one) || WRITE_FAILED.test(git.stderr))) return;
      const standing = await standingDeletions(comparison);
      if (!standing) return;
      const { paths, separately, product } = standing;
      const said = withoutLines(git, WRITE_FAILED).stderr;
      if (!product.stderr.startsWith(said)) return;
      const isAboutThem = (line: string) =>
        WHITESPACE_TALLY.test(line) || paths.includes(/^Applied patch (.*) cleanly\.\n/.exec(line)?.[1] ?? "");
      const rest = withoutLines({ ...product, stderr: product.stderr.slice(said.length) }, isAboutThem);
      const without = await runGit(box, withoutPaths(one, paths));
      const { stdout } = await runGit(box, withoutOptions(one, /^--(apply|rej\w*)$/));
      const ending = withoutLines(rest, /^hint: /).stderr;
      const stderr = withoutLines(without, WHITESPACE_TALLY).stderr.endsWith(ending) ? ending : without.stderr;
      yield { git: { ...without, stderr, stdout: without.stdout && stdout }, product: rest };
      // A file that is moved to such a path can't be left out, but git takes the diffs one by one.
      if (separately.status === 0 && /^(Applied patch .* cleanly\.\n)*$/.test(ending))
        yield { git: { ...separately, stderr: ending, stdout }, product: rest };
    },
  },
];
