/** Whether two outcomes are the same, differ in one of the documented ways, or really differ. */
import { isDeepStrictEqual } from "node:util";
import type { Case } from "./cases";
import type { Outcome } from "./runs";

export type Verdict =
  | "same"
  | "different"
  | "git crashed, so there is nothing to compare"
  | "deliberate: a failed write changes nothing"
  | "deliberate: a missing file is restored only by a patch that is applied"
  | "deliberate: -3 does not rename or copy over unstaged work"
  | "deliberate: --reject does not overwrite a file that it failed to remove"
  | "deliberate: a link that an earlier input made can be replaced by a folder"
  | "deliberate: rerere needs the index written"
  | "deliberate: a result is not swapped for its replacement"
  | "deliberate: a fake ancestor is made from the index as it was"
  | "deliberate: a replaced base is compared by content"
  | "deliberate: mixed line ends are mended"
  | "2.55: -R expects the mode on the index line";

/** Versions of git word the place of a parse error differently, and the usage text is our own. */
function comparable(outcome: Outcome): Outcome {
  if (outcome.status === 129) return { ...outcome, stdout: "", stderr: outcome.stderr.split("\n")[0] };
  const place = /^(error: .*?) (?:(?:at|on) line \d+|\(line \d+\)|at (?:<stdin>|\S+\.patch):\d+)/gm;
  return outcome.status === 128 ? { ...outcome, stderr: outcome.stderr.replace(place, "$1") } : outcome;
}

export function differingFields(git: Outcome, product: Outcome): (keyof Outcome)[] {
  const [expected, actual] = [comparable(git), comparable(product)];
  const fields = Object.keys(expected) as (keyof Outcome)[];
  return fields.filter((field) => !isDeepStrictEqual(expected[field], actual[field]));
}

/** git 2.39 counts lines on from one input to the next, and fails to count a "\\ No newline" that ends a hunk. */
function oldGitMiscounts({ patches }: Case): boolean {
  return patches.length > 1 || /^\\ /m.test(patches[0]);
}

function withoutLineNumbers(outcome: Outcome): Outcome {
  return { ...outcome, stderr: outcome.stderr.replace(/^(<stdin>|\S+\.patch):\d+: /gm, "$1: ") };
}

const RERERE = /^(?:Recorded preimage for|Resolved) '.*\n/gm;

/** Deliberately, rerere runs once, when the index is written, and not after each input. */
function withRerereLast(outcome: Outcome): Outcome {
  return {
    ...outcome,
    stderr: outcome.stderr.replace(RERERE, "") + (outcome.stderr.match(RERERE) ?? []).sort().join(""),
  };
}

/** Deliberately left out: git repeats it each time that it happens to look. */
const UNREADABLE_ATTRIBUTES = /^warning: unable to access '.*\.gitattributes': .*\n/gm;

/** git may end the target of a conflicted link with bytes from its own memory. */
function withoutStrayBytes(outcome: Outcome): Outcome {
  const trimmed = (file: string) => file.replace(/^(link [^]*>{3} theirs\r?\n)[^]*$/, "$1");
  return {
    ...outcome,
    files: Object.fromEntries(Object.entries(outcome.files).map(([name, file]) => [name, trimmed(file)])),
  };
}

/** Each input is its own transaction, so those before the one that failed may stand. */
function changedNothing(product: Outcome, states: Outcome[]): boolean {
  const isOneOf = (field: "files" | "index") => states.some((state) => isDeepStrictEqual(state[field], product[field]));
  return isOneOf("files") && isOneOf("index") && product.strays.length === 0;
}

/** An internal error, a name read from freed memory, and git tripping over its own temporary file. */
const GIT_BROKE_DOWN =
  /^(fatal: internal error|error: : patch does not apply|warning: unable to unlink '.*~\d+': Is a directory)$/m;

function isQuiet({ args }: Case): boolean {
  return args.some((arg) => /^(-\w*q\w*|--quiet)$/.test(arg));
}

/** Under -q there is no note, and it is enough that a traditional diff has some CRs and only git refuses it. */
function mendedLineEnds(one: Case, git: Outcome, product: Outcome): boolean {
  if (!isQuiet(one)) return product.droppedCrs === true && git.stderr.includes("error: patch failed: ");
  return (
    git.status === 1 &&
    product.status === 0 &&
    one.patches.some((patch) => /\r\n/.test(patch) && !/^index /m.test(patch))
  );
}

function diedWhileWriting({ status, stderr, files }: Outcome, one: Case, states: Outcome[]): boolean {
  if (status !== 128) return false;
  const saidSo =
    /^(error|fatal): (unable to (write|add|remove|stat|create)|failed to write|corrupt patch for submodule)/m.test(
      stderr,
    );
  // Under -q git says nothing, and only the half-applied tree tells.
  return saidSo || (isQuiet(one) && !states.some((state) => isDeepStrictEqual(state.files, files)));
}

function differsOnlyByRestoredFiles(one: Case, git: Outcome, product: Outcome): boolean {
  if (!["index", "threeWay", "threeWayCached"].includes(one.target)) return false;
  const onlyChecked = one.args.includes("--check") && !one.args.some((arg) => /^--(apply|no-check)$/.test(arg));
  const refused = git.status !== 0 && !git.index.some((entry) => / [123]\t/.test(entry));
  if (!onlyChecked && !refused && one.target !== "threeWayCached") return false;

  const restored = one.dirty.filter((name) => !(name in one.disk) && name in git.files && !(name in product.files));
  const unaffected = ([name, content]: [string, string]) =>
    !restored.some((file) => file === name || (content === "empty folder" && file.startsWith(`${name}/`)));
  const rest = (outcome: Outcome): Outcome => ({
    ...outcome,
    files: Object.fromEntries(Object.entries(outcome.files).filter(unaffected)),
    unstaged: [],
  });
  return restored.length > 0 && differingFields(rest(git), rest(product)).length === 0;
}

function unquoted(name: string): string {
  const unescape = (_: string, code: string) =>
    code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code === "t" ? "\t" : code;
  return name.startsWith('"') ? name.slice(1, -1).replace(/\\(\d{3}|.)/g, unescape) : name;
}

function movesOntoUnstagedWork(one: Case): boolean {
  // Only a move with edits, and so with an index line, is merged. git itself refuses the others.
  const moves = [...one.patches.join("").matchAll(/^(?:rename|copy) from (.*)\n(?:rename|copy) to (.*)\nindex /gm)];
  const flagged = Object.entries(one.repository?.flags ?? {}).filter(([, flag]) => flag === "intent-to-add");
  const unstaged = [...one.dirty, ...flagged.map(([name]) => name)].filter((name) => name in one.disk);
  return moves.some(([, from, to]) => {
    return unstaged.some((name) => `/${name}`.endsWith(`/${unquoted(one.reverse ? from : to)}`));
  });
}

/** A removal failed in both, and only the product then also refused to put another file there. */
function overwroteWhatItFailedToRemove(one: Case, git: Outcome, product: Outcome): boolean {
  const refusals = [...product.stderr.matchAll(/^error: (.*): (?:already exists in .*|does not match index)\n/gm)];
  const count = ({ stderr }: Outcome, line: string) => stderr.split(line).length;
  const onlyOurs = refusals.filter(([line]) => count(product, line) > count(git, line));
  const wentOn = git.status !== 0 && product.status === 1 && one.args.some((arg) => arg.startsWith("--rej"));
  return wentOn && onlyOurs.length > 0 && git.stderr.includes("error: ");
}

/** Both refuse, and only the words differ. */
function isReversedOntoAnotherType(one: Case, git: Outcome, product: Outcome): boolean {
  const plain = (outcome: Outcome): Outcome => ({
    ...outcome,
    stderr: outcome.stderr.replace(
      /^error: (?:new mode .* does not match old mode .*|.*: wrong type)$/gm,
      "wrong type",
    ),
  });
  return one.reverse && differingFields(plain(git), plain(product)).length === 0;
}

/** `earlierStates` is called only when it is needed, since it runs git again. */
export async function judge(
  one: Case,
  git: Outcome,
  product: Outcome,
  earlierStates: () => Promise<Outcome[]>,
): Promise<Verdict> {
  if (product.status === null) return "different";
  if (git.status === null || GIT_BROKE_DOWN.test(git.stderr)) return "git crashed, so there is nothing to compare";
  if (git.stderr !== product.stderr && oldGitMiscounts(one)) [git, product] = [git, product].map(withoutLineNumbers);
  if (one.patches.length > 1) [git, product] = [git, product].map(withRerereLast);
  git = withoutStrayBytes({ ...git, stderr: git.stderr.replace(UNREADABLE_ATTRIBUTES, "") });
  if (differingFields(git, product).length === 0) return "same";
  if (differsOnlyByRestoredFiles(one, git, product)) {
    return "deliberate: a missing file is restored only by a patch that is applied";
  }
  if (overwroteWhatItFailedToRemove(one, git, product)) {
    return "deliberate: --reject does not overwrite a file that it failed to remove";
  }
  if (one.patches.length > 1 && git.rerere !== "" && !git.index.some((entry) => / [123]\t/.test(entry))) {
    const silent = (outcome: Outcome) => ({ ...outcome, rerere: "", stderr: outcome.stderr.replace(RERERE, "") });
    if (differingFields(silent(git), silent(product)).length === 0) return "deliberate: rerere needs the index written";
  }
  const hasReplacement = ({ files }: Outcome) => Object.values(files).some((file) => /^\w+ replacement\n/.test(file));
  if (one.repository?.replaced && git.status === product.status && hasReplacement(git) && !hasReplacement(product)) {
    return "deliberate: a result is not swapped for its replacement";
  }
  if (
    one.args.includes("--apply") &&
    /^error: mode change for .* not in current HEAD$/m.test(git.stderr) &&
    product.status === 0
  ) {
    return "deliberate: a fake ancestor is made from the index as it was";
  }
  const movesOnly = one.patches.some((patch) => patch.includes("\nsimilarity index 100%\n"));
  if (one.args.includes("--apply") && movesOnly && differingFields(git, product).join() === "fakeAncestor") {
    return "deliberate: a fake ancestor is made from the index as it was";
  }
  const [gitGaveUp, productGaveUp] = [git, product].map(({ stderr }) => stderr.includes("Cannot merge binary files"));
  if (one.repository?.replaced && gitGaveUp && !productGaveUp)
    return "deliberate: a replaced base is compared by content";
  if (mendedLineEnds(one, git, product)) return "deliberate: mixed line ends are mended";
  if (isReversedOntoAnotherType(one, git, product)) return "2.55: -R expects the mode on the index line";
  const [gitSawLink, productSawLink] = [git, product].map(({ stderr }) => stderr.includes("is beyond a symbolic link"));
  if (gitSawLink && !productSawLink && one.patches.slice(0, -1).some((patch) => patch.includes("mode 120000"))) {
    return "deliberate: a link that an earlier input made can be replaced by a folder";
  }
  const states = await earlierStates();
  if (!changedNothing(product, states)) return "different";
  if (productSawLink && product.status === 128 && git.status === 1 && git.stderr.includes("Applied patch ")) {
    return "deliberate: --reject does not overwrite a file that it failed to remove";
  }
  if (product.status !== 0 && /^(error: cannot checkout|fatal: cannot create directory at) /m.test(git.stderr)) {
    return "deliberate: a missing file is restored only by a patch that is applied";
  }
  if (product.status === 128 && diedWhileWriting(git, one, states)) return "deliberate: a failed write changes nothing";
  if (product.status === 1 && one.target === "threeWay" && movesOntoUnstagedWork(one)) {
    return "deliberate: -3 does not rename or copy over unstaged work";
  }
  return "different";
}
