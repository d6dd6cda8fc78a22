/** Differences in which the product leaves alone what git writes. */
import type { Case } from "../generator/cases";
import { initialState, type Outcome } from "../runs";
import {
  type Comparison,
  entryPath,
  given,
  hasConflicts,
  isAtOrBelow,
  isQuiet,
  isRejecting,
  linesOf,
  type Rule,
  runGitInTurn,
  statesOnStopping,
  unquoted,
  withoutLines,
  withPathsFrom,
  WHITESPACE_TALLY,
  WRITE_FAILED,
} from "./rule";

/** Whether the product gave its `reason`, and otherwise said only what git said, in git's order. */
function saidOnly({ one, git, product }: Comparison, isReason: (line: string) => boolean): boolean {
  const [theirs, ours] = [linesOf(git.stderr), linesOf(product.stderr)];
  let at = 0;
  // git never gets as far as counting whitespace errors, or counts those of later inputs too.
  const isTally = (line: string) => WHITESPACE_TALLY.test(line);
  const inOrder = ours.every((line) => isReason(line) || isTally(line) || (at = theirs.indexOf(line, at) + 1) > 0);
  return inOrder && (isQuiet(one) || ours.some(isReason));
}

/** The product stopped with `status` for this reason, and left what git leaves when it stops before an input. */
async function* stopped(comparison: Comparison, status: number, isReason: (line: string) => boolean) {
  const { git, product } = comparison;
  if (!saidOnly(comparison, isReason)) return;
  for await (const state of statesOnStopping(comparison)) {
    for (const { stdout } of [state, git]) yield { git: { ...state, status, stdout, stderr: product.stderr } };
  }
}

/** The sources and targets of the renames and copies, in the direction in which they are applied. */
function movesOf({ patches, reverse, touched }: Case) {
  const inTree = (name: string) => touched.find((full) => `/${full}` === `/${name}`) ?? `vendor/x/${name}`;
  const headers = [...patches.join("").matchAll(/^(rename|copy) from (.*)\n\1 to (.*)\n(index )?/gm)];
  return headers.map(([, kind, from, to, index]) => {
    const [source, target] = (reverse ? [to, from] : [from, to]).map((name) => inTree(unquoted(name)));
    return { kind, source, target, hasEdits: index !== undefined };
  });
}

/** The paths at which one input puts a file and then deletes it, by git's summary, which is in the order of applying. */
function createdThenDeleted({ box, one }: Comparison): string[] {
  const options = [...one.args.filter((arg) => /^(-p\d|--recount)$/.test(arg)), ...(one.reverse ? ["-R"] : [])];
  const moveTargets = movesOf(one).map(({ target }) => target);
  return one.patches.flatMap((input) => {
    const { stdout } = box.run("git", ["apply", "--summary", ...options], { input });
    return [...stdout.matchAll(/^ delete (?:mode \d+ )?(.*)$/gm)].flatMap(({ 1: name, index }) => {
      const created = [...stdout.slice(0, index).matchAll(/^ create (?:mode \d+ )?(.*)$/gm)].map((match) => match[1]);
      return [...created, ...moveTargets].includes(name) ? name : [];
    });
  });
}

const SEARCHED_TEXT = /^error: while searching for:\n[^]*?^(?=error: patch failed)/gm;
const IN_THE_WAY = /^error: (.*): (?:already exists in .*|does not match index)\n/;
const BEYOND_LINK = / is beyond a symbolic link\n/;
const pathInTheWay = (line: string) => IN_THE_WAY.exec(line)?.[1];

const missingFiles = ({ dirty, disk }: Case) => dirty.filter((name) => !(name in disk));
const usesIndex = ({ target }: Case) => ["index", "threeWay", "threeWayCached"].includes(target);

/** Paths that the product refuses more often than git does. */
function refusedByProductOnly(git: Outcome, product: Outcome): string[] {
  const count = ({ stderr }: Outcome, line: string) => stderr.split(line).length;
  return linesOf(product.stderr).flatMap(
    (line) => (count(product, line) > count(git, line) && pathInTheWay(line)) || [],
  );
}

export const refusalRules: Rule[] = [
  {
    name: "a missing file is restored only by a patch that is applied",
    async *takeOut(comparison) {
      const { box, one, git } = comparison;
      const missing = missingFiles(one);
      if (!usesIndex(one) || missing.length === 0) return;
      const onlyChecked = given(one, /^--(check|stat|numstat|summary|build-fake.*)$/) && !given(one, /^--apply$/);
      const refused = git.status !== 0 && (isRejecting(one) || one.patches.length > 1 || !hasConflicts(git));
      if (!onlyChecked && !refused && one.target !== "threeWayCached") return;
      const before = await initialState(box, one);
      // A folder that was empty is no longer so once git has put the file in it.
      const restored = missing.filter(
        (name) => name in git.files && git.index.includes(before.index.find((entry) => entryPath(entry) === name)!),
      );
      const isAffected = (name: string) => restored.some((file) => isAtOrBelow(file, name));
      yield { git: withPathsFrom(git, before, isAffected) };
    },
  },
  {
    name: "a missing file that can't be restored is refused in other words",
    async *takeOut(comparison) {
      const { one, git, product } = comparison;
      const couldNot = isQuiet(one) || /^(error: cannot checkout|fatal: cannot create directory at) /m.test(git.stderr);
      const blocked = missingFiles(one).filter((name) => Object.keys(one.disk).some((file) => isAtOrBelow(name, file)));
      if (!usesIndex(one) || git.status === 0 || !couldNot || blocked.length === 0) return;
      const isReason = (line: string) => line.startsWith("error: ") && blocked.some((name) => line.includes(name));
      yield* stopped(comparison, product.status === 1 ? 1 : 128, isReason);
    },
  },
  {
    name: "a failed write changes nothing",
    async *takeOut(comparison) {
      const { one, git } = comparison;
      if (git.status !== 128 || !(isQuiet(one) || WRITE_FAILED.test(git.stderr))) return;
      yield* stopped(comparison, 128, (line) => WRITE_FAILED.test(line) || BEYOND_LINK.test(line));
    },
  },
  {
    name: "-3 does not rename or copy over unstaged work",
    async *takeOut(comparison) {
      const { one } = comparison;
      const flagged = Object.entries(one.repository?.flags ?? {}).filter(([, flag]) => flag === "intent-to-add");
      const unstaged = [...one.dirty, ...flagged.map(([name]) => name)].filter((name) => name in one.disk);
      // Only a move with edits is merged. git itself refuses the others.
      const targets = movesOf(one).flatMap(({ target, hasEdits }) =>
        hasEdits && unstaged.includes(target) ? [target] : [],
      );
      if (one.target !== "threeWay" || targets.length === 0) return;
      yield* stopped(comparison, 1, (line) => targets.includes(pathInTheWay(line)!));
    },
  },
  {
    name: "a file that is created and deleted again does not replace another",
    async *takeOut(comparison) {
      const { one } = comparison;
      const isPassing = (name: string) =>
        one.transient.includes(name) && (name in one.disk || name in (one.repository?.index ?? {}));
      if (one.steps.length === one.patches.length || !one.transient.some(isPassing)) return;
      // Given the diffs one by one, git refuses it too.
      const refusals = linesOf((await runGitInTurn(comparison)).stderr);
      const kept = refusals.flatMap((line) => pathInTheWay(line) ?? []).filter(isPassing);
      // The later changes to that path then meet the file that is there, and fail in their own ways.
      const stderr = comparison.product.stderr.replace(SEARCHED_TEXT, "");
      const isAboutKept = (line: string) =>
        line === "error: removal patch leaves file contents\n" ||
        (line.startsWith("error: ") && kept.some((name) => line.includes(` ${name}:`)));
      const product = { ...comparison.product, stderr };
      if (!kept.some((name) => isQuiet(one) || stderr.includes(`error: ${name}: already exists`))) return;
      for await (const change of stopped({ ...comparison, product }, 1, isAboutKept)) yield { ...change, product };
    },
  },
  {
    // Both fail, so only the messages about that path, and about how each file was tried, may differ.
    name: "a file that is created and deleted again fails in other words where another is in its way",
    *takeOut(comparison) {
      const { one, git, product } = comparison;
      const passing = createdThenDeleted(comparison).filter(
        (name) => name in one.disk || name in (one.repository?.index ?? {}),
      );
      if (passing.length === 0 || !/^error: /m.test(git.stderr)) return;
      const names = [
        ...passing,
        ...movesOf(one).flatMap(({ source, target }) => (passing.includes(target) ? source : [])),
      ];
      const isAboutThem = (line: string) =>
        /^(Falling back to direct|Performing three-way|error: removal patch leaves)/.test(line) ||
        names.some((name) => line.split(/[ ':\n]/).includes(name));
      const comparable = (outcome: Outcome) =>
        withoutLines({ ...outcome, stderr: outcome.stderr.replace(SEARCHED_TEXT, "") }, isAboutThem);
      yield { git: comparable(git), product: comparable(product) };
    },
  },
  {
    name: "--reject does not overwrite a file that it failed to remove",
    async *takeOut(comparison) {
      const { one, git, product } = comparison;
      // With --check, --reject exits 0 whatever fails.
      if (!isRejecting(one) || (git.status === 0 && !/^error: /m.test(git.stderr))) return;
      const kept = refusedByProductOnly(git, product).filter((name) => one.touched.includes(name));
      if (kept.length === 0 || !saidOnly(comparison, (line) => kept.includes(pathInTheWay(line)!))) return;
      // A rename that is refused keeps its source.
      const sources = movesOf(one).flatMap(({ kind, source, target }) =>
        kind === "rename" && kept.includes(target) ? [source] : [],
      );
      for await (const state of statesOnStopping(comparison)) {
        // Where git refused that rename too, its source may have taken another change.
        for (const paths of [[...kept, ...sources], kept, ...sources.map((source) => [...kept, source])]) {
          const isKept = (name: string) =>
            paths.some((path) => isAtOrBelow(name, path) || isAtOrBelow(path, name) || name === `${path}.rej`);
          yield {
            git: { ...withPathsFrom(git, state, isKept), status: Math.min(git.status ?? 1, 1), stderr: product.stderr },
          };
        }
      }
    },
  },
  {
    name: "--reject does not write through a link that it failed to remove",
    async *takeOut(comparison) {
      const { one, git } = comparison;
      const hasLink = Object.entries(one.disk).some(
        ([name, { mode }]) => mode === "120000" && one.transient.includes(name),
      );
      if (!isRejecting(one) || git.status !== 1 || !hasLink) return;
      yield* stopped(comparison, 128, (line) => BEYOND_LINK.test(line));
    },
  },
];
