/** What a rule is, and the ways in which rules edit a case or an outcome. */
import type { Sandbox } from "../../support/sandbox";
import type { Case } from "../generator/cases";
import { type Outcome, runGit, runGitSeparately } from "../runs";

export interface Comparison {
  /** Where git can be run again. */
  box: Sandbox;
  one: Case;
  git: Outcome;
  product: Outcome;
}

type Change = Partial<Comparison>;

export interface Rule {
  name: string;
  /** Set where only one of the two gits has the difference. With the other, the rule excuses nothing. */
  onlyWith?: "2.55" | "an older git";
  /** Yields the comparison with this rule's difference taken out, once for each way in which it may have arisen. */
  takeOut(comparison: Comparison): Iterable<Change> | AsyncIterable<Change>;
}

export const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

export function withoutLines(outcome: Outcome, isUnwanted: RegExp | ((line: string) => boolean)): Outcome {
  const test = isUnwanted instanceof RegExp ? (line: string) => isUnwanted.test(line) : isUnwanted;
  return {
    ...outcome,
    stderr: linesOf(outcome.stderr)
      .filter((line) => !test(line))
      .join(""),
  };
}

export const WRITE_FAILED =
  /^(error|fatal): (unable to (write|add|remove|stat|create)|failed to write|corrupt patch for submodule|'.*' appears as both a file and)/m;

export const WHITESPACE_TALLY = /^warning: (squelched )?\d+ .*whitespace errors?\.?\n/;

export const withoutOptions = (one: Case, unwanted: RegExp): Case => ({
  ...one,
  args: one.args.filter((arg) => !unwanted.test(arg)),
});

export const given = ({ args }: Case, option: RegExp) => args.some((arg) => option.test(arg));
export const isQuiet = (one: Case) => given(one, /^(-\w*q\w*|--quiet)$/);
export const isRejecting = (one: Case) => given(one, /^--rej/);
export const hasConflicts = ({ index }: Outcome) => index.some((entry) => /^\d+ \w+ [123]\t/.test(entry));

/** The path of a line of `Outcome.index`. */
export const entryPath = (entry: string) =>
  entry.slice(entry.indexOf("\t") + 1).replace(/( (assume-unchanged|intent-to-add|skip-worktree))+$/, "");

/** A name as git may quote it in a header or a message. */
export function unquoted(name: string): string {
  const unescape = (_: string, code: string) =>
    code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code === "t" ? "\t" : code;
  return name.startsWith('"') ? name.slice(1, -1).replace(/\\(\d{3}|.)/g, unescape) : name;
}

/** The path of a line of `Outcome.unstaged`. */
export const changePath = (line: string) => line.slice(2);

/** `outcome`, but with the files and entries that `source` has at the chosen paths. */
export function withPathsFrom(outcome: Outcome, source: Outcome, isChosen: (name: string) => boolean): Outcome {
  const mixed = <T>(own: T[], other: T[], pathOf: (item: T) => string) =>
    [...own.filter((item) => !isChosen(pathOf(item))), ...other.filter((item) => isChosen(pathOf(item)))].sort(
      (a, b) => Number(pathOf(a) > pathOf(b)) - Number(pathOf(a) < pathOf(b)),
    );
  return {
    ...outcome,
    files: Object.fromEntries(mixed(Object.entries(outcome.files), Object.entries(source.files), ([name]) => name)),
    index: mixed(outcome.index, source.index, entryPath),
    unstaged: mixed(outcome.unstaged, source.unstaged, changePath),
  };
}

export const isAtOrBelow = (name: string, top: string) => `${name}/`.startsWith(`${top}/`);

/** git's outcome with other patches. The patch files lie in the sandbox too, and are given as the case has them. */
export async function runGitWithPatches({ box, one, git }: Comparison, patches: string[]): Promise<Outcome> {
  return withPathsFrom(await runGit(box, { ...one, patches }), git, (name) => /^\.\.\/\d+\.patch$/.test(name));
}

/** A patch that git can't read, whatever the options. */
const CORRUPT = "@@ -1 +1 @@\n";

/** What git leaves if it stops on coming to an input: one state for each input. */
export async function* statesOnStopping(comparison: Comparison): AsyncGenerator<Outcome> {
  const { patches } = comparison.one;
  for (const at of patches.keys()) yield runGitWithPatches(comparison, patches.with(at, CORRUPT));
}

/** The same edit to both standard errors. */
export function editingBoth({ git, product }: Comparison, edit: (stderr: string) => string): Change {
  return { git: { ...git, stderr: edit(git.stderr) }, product: { ...product, stderr: edit(product.stderr) } };
}

/** What git makes of the diffs when it is called for each. */
export async function runGitInTurn({ box, one, git }: Comparison): Promise<Outcome> {
  const patchFiles = one.steps.map((_, at) => box.path(`../${at + 1}.patch`));
  const args = [...one.args.filter((arg) => arg !== "-" && !one.patchFiles.includes(arg)), ...patchFiles];
  const outcome = await runGitSeparately(box, { ...one, patches: one.steps, patchFiles, args });
  return withPathsFrom(outcome, git, (name) => /^\.\.\/\d+\.patch$/.test(name));
}
