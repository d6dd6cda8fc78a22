/*
 * Restores white space the way the file has it: tabs that became spaces, trimmed line ends, dropped blank lines, a hunk
 * at another indentation. The patch's text is rewritten and read again, so the hunk engine knows nothing of this.
 *
 * 1. survey.ts and align.ts find each hunk with no regard to white space. Its context and removed lines are then simply the file's.
 * 2. indentation.ts and tabs.ts work out from those lines what was done to the patch, and undo it on the added lines.
 * 3. restore-file.ts lets the ids pick among the readings, or else asks for a single one.
 *
 * Say a hunk has 7 spaces before "if (n) {", where the file has a tab. Tab stops every 8 columns explain that, with the
 * marker in the first column. An added line with 15 spaces then had two tabs, if the file has no other way to write them.
 */
import { b, type ByteString, looksBinary } from "../../../base/bytes";
import { TAB } from "../../../base/lines";
import { countLines, type Hunk, pathOf } from "../../../patch/model";
import { appliesPartly } from "../../../plan/options";
import type { FileResult } from "../../../plan/result";
import { fileFailureCount, type Trial, type TrialSetup } from "../../../plan/trial";
import { agreesWithIds, wantedId } from "../../proof";
import type { Edit, Refit } from "../refit";
import type { Draft } from "./draft";
import { DAMAGE, restoreFile } from "./restore-file";
import { type Survey, survey } from "./survey";
import type { TabRule } from "./tabs";

/** A larger file is not taken apart into lines for the sake of a repair. */
const LARGEST_FILE = 16 * 1024 * 1024;

function hasTabs({ lines }: Hunk): boolean {
  return lines.slice(1, lines.count).includes(TAB);
}

/** Whether a file that fits misses its id, where that is a sign of lost white space and not just of editing. */
function mayHaveLostSpace(result: FileResult, { hash, repairs }: Trial): boolean {
  const { file, triedOn, merged } = result;
  if (!triedOn || merged) return false;
  const mayHaveLostTabs = (file.creates === true || triedOn.includes(TAB)) && !file.hunks.some(hasTabs);
  const isSuspect = mayHaveLostTabs || repairs.length > 0 || file.hunks.some(({ header }) => header);
  return isSuspect && agreesWithIds(result, hash) === false;
}

/** Whether a patch that fits may have had tabs in its added lines, although its other lines show no loss. */
export function mayHaveLostTabs(trial: Trial): boolean {
  return trial.plan?.files.some((result) => mayHaveLostSpace(result, trial)) ?? false;
}

/** The rules that hold for every file that shows a loss of tabs, if the patch has none left. */
function lostTabsOf(surveys: Survey[], { parsed }: Trial): TabRule[] | undefined {
  const known = surveys.flatMap(({ tabRules }) => (tabRules ? [tabRules] : []));
  if (known.length === 0 || parsed.files.some(({ hunks }) => hunks.some(hasTabs))) return undefined;
  const common = known[0].filter((rule) => known.every((rules) => rules.includes(rule)));
  return common.length > 0 ? common : undefined;
}

function editsOf(drafts: Draft[]): Edit[] {
  let growth = 0;
  return drafts.map((draft) => {
    const { inputLine, lines, added, removed } = draft.found.hunk;
    const text = draft.text(growth);
    growth += added - removed;
    return { line: inputLine, count: lines.count, text };
  });
}

function isText({ file, triedOn }: FileResult): boolean {
  return file.hunks.length > 0 && triedOn !== undefined && triedOn.length <= LARGEST_FILE && !looksBinary(triedOn);
}

/** The results up to the first misfit of each path. Those after it were tried on content that is yet to change. */
function settled(results: FileResult[]): FileResult[] {
  const waiting = new Set<ByteString | undefined>();
  return results.filter((result) => {
    const { oldPath, newPath } = result.file;
    const isSettled = oldPath === undefined || !waiting.has(oldPath);
    if (!isSettled || fileFailureCount(result) > 0) waiting.add(newPath);
    return isSettled;
  });
}

export const restoreWhitespace: Refit = (trial: Trial, setup: TrialSetup) => {
  const { hash } = setup.repo.settings;
  const results = settled(trial.plan?.files ?? []).filter(isText);
  const surveyOf = (result: FileResult): Survey | undefined => result.triedOn && survey(result, result.triedOn, hash);
  const surveys: Survey[] = [];
  for (const result of results.filter((each) => each.hunks.some(({ outcome }) => outcome !== "applied"))) {
    const seen = surveyOf(result);
    if (seen?.found.length !== result.file.hunks.length && !appliesPartly(setup.plan)) return undefined;
    if (seen) surveys.push(seen);
  }
  const lostTabs = lostTabsOf(surveys, trial);
  const edits: Edit[] = [];
  const repairs: ByteString[] = [];
  const expected = new Map<ByteString, Buffer | undefined>();
  const restore = (seen: Survey | undefined, onlyIfProved: boolean): ByteString | undefined => {
    const restored = seen && restoreFile(seen, lostTabs, hash, onlyIfProved);
    if (!restored || restored.refusal !== undefined) return restored?.refusal;
    for (const edit of editsOf(restored.drafts)) edits.push(edit);
    repairs.push(...restored.damage);
    expected.set(pathOf(seen.result.file), restored.content);
    return undefined;
  };

  for (const seen of surveys) {
    const refusal = restore(seen, false);
    if (refusal) return { refusal };
  }
  // Damage to one file's hunks was done to all, even to those that still fit.
  const isDamaged = edits.length > 0;
  for (const result of results.filter((each) => fileFailureCount(each) === 0 && !each.file.deletes)) {
    const id = result.triedOn && wantedId(result.file, result.triedOn, hash);
    if (isDamaged && id === undefined && countLines(result.file).added > 0) repairs.push(DAMAGE.unproved);
    const isSuspect = id === undefined ? lostTabs !== undefined : isDamaged && !agreesWithIds(result, hash);
    const refusal = isSuspect || mayHaveLostSpace(result, trial) ? restore(surveyOf(result), !isSuspect) : undefined;
    if (refusal) return { refusal };
  }

  const check = ({ plan, hash: isUnaltered }: Trial): ByteString | undefined => {
    const paths = plan?.files.map(({ file }) => pathOf(file)) ?? [];
    const strays = ({ file, content, merged, failure, conflicts }: FileResult, index: number): boolean =>
      !merged &&
      !failure &&
      conflicts === 0 &&
      expected.get(pathOf(file))?.equals(content) === false &&
      paths.indexOf(paths[index]) === paths.lastIndexOf(paths[index]);
    const stray = isUnaltered && plan?.files.find(strays);
    return stray ? b`with its white space restored, a hunk of ${pathOf(stray.file)} fits in two places` : undefined;
  };
  return { edits, repairs, check };
};
