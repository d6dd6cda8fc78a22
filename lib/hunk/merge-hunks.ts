/** `--merge` for one file without its base: each hunk goes where the judge puts it, or nowhere. */
import type { MergeOptions } from "../merge/merge";
import { BACKSLASH, type Hunk } from "../patch/model";
import { applyHunks, judgeOf, rejectedHunk } from "./apply-hunks";
import { applyFast } from "./fast-path/fast-path";
import { RawText, textStart } from "./fast-path/raw-text";
import { carryOut } from "./judge/carry-out";
import { headingOf, isUnder } from "./judge/heading";
import type { Judge, JudgeOptions, Verdict } from "./judge/judge";
import type { HunkOptions } from "./options";
import { type Applied, type AppliedHunk, type HunkResult, isRejected } from "./result";
import { Sides } from "./sides";

export interface MergedHunks extends Applied {
  /** git's rules alone give this result. */
  fitsAsIs: boolean;
  /** Every hunk has the same side just where the patch says. */
  isAsStated: boolean;
  /** The content with no conflict marked, if it has any. */
  unmarked?: Buffer;
}

/** Whether a hunk may fit only by an option such as `-C`, which is the user's word on how much has to match. */
function fitsLoosely({ hunk, leading, trailing }: AppliedHunk, options: HunkOptions): boolean {
  const { allowOverlap, repair, fixWhitespace, inaccurateEof } = options;
  return (
    leading < hunk.leading ||
    trailing < hunk.trailing ||
    [allowOverlap, repair, fixWhitespace, inaccurateEof].includes(true)
  );
}

/** Whether git's rules have put each hunk where the judge would. */
function followsJudge({ judgements }: Judge, { results }: Applied, options: HunkOptions): boolean {
  let growth = 0;
  return results.every((result, index) => {
    if (result.outcome !== "applied") return false;
    const { verdict, fitsSomewhere } = judgements[index];
    const { added, removed, oldCount } = result.hunk;
    const distance = "line" in verdict ? Math.abs(result.line - growth - verdict.line) : 0;
    growth += added - removed;
    if (verdict.kind === "absent") return !verdict.partly && distance <= (fitsSomewhere ? 0 : oldCount);
    const isMisfit = verdict.kind === "unplaced" || (verdict.kind === "conflict" && !verdict.marked);
    return isMisfit && !fitsSomewhere && fitsLoosely(result, options);
  });
}

function asApplied({ content, results }: Applied, verdictOf: (index: number) => Verdict): Applied {
  return { content, results: results.map((result, index) => ({ ...result, verdict: verdictOf(index) })) };
}

/** Whether the first lines in which a hunk's sides may differ do differ, so that both can't start at one line. */
function sidesPart({ lines, leading }: Hunk): boolean {
  const first = leading + 1;
  let other = first;
  while (other < lines.count && (lines.first(other) === lines.first(first) || lines.first(other) === BACKSLASH))
    other++;
  if (other === lines.count) return true;
  const [one, two] = [first, other].map((line) => lines.bytes.subarray(textStart(lines, line), lines.starts[line + 1]));
  return !one.equals(two);
}

/** What the judge would say of a patch on its own base, found without a table of the file's lines. */
function plainlyAsStated(content: Buffer, hunks: readonly Hunk[], options: HunkOptions): Applied | undefined {
  const isStrict =
    !options.ignoreWhitespace && hunks.every((hunk) => hunk.leading + hunk.trailing > 0 && sidesPart(hunk));
  const applied = isStrict && !options.unidiffZero ? applyFast(content, hunks, options) : undefined;
  if (!applied?.results.every((result) => result.outcome === "applied" && result.offset === 0)) return undefined;
  const text = new RawText(content, content);
  let [line, offset] = [1, 0];
  const named = new Set<boolean | undefined>();
  for (const hunk of hunks) {
    [line, offset] = [hunk.oldStart, text.skipLines(offset, hunk.oldStart - line)];
    if (offset < 0) return undefined;
    named.add(isUnder(headingOf(hunk), content, offset));
  }
  // Function names go stale in a queue. One that is right shows that the hunks are not in a twin.
  if (named.has(false) && !named.has(true)) return undefined;
  for (const result of applied.results) result.verdict = { kind: "absent", line: result.hunk.oldStart };
  return applied;
}

/** A change that the judge doesn't find in the result would be made again by the next run, so it is not made at all. */
function confirmed(verdicts: Verdict[], merged: Buffer, hunks: readonly Hunk[], options: HunkOptions): Verdict[] {
  if (options.noAdd || !verdicts.some(({ kind }) => kind === "absent")) return verdicts;
  const { judgements } = judgeOf(merged, hunks, options);
  return verdicts.map((verdict, index) => {
    const after = judgements[index].verdict;
    if (verdict.kind !== "absent" || after.kind === "present" || "marked" in after) return verdict;
    return { kind: "ambiguous", places: [verdict.line] };
  });
}

/** `markers` is asked only if there is a conflict to mark. The hunks in `refused` get the verdict that it gives them. */
export async function mergeHunks(
  content: Buffer,
  hunks: readonly Hunk[],
  options: JudgeOptions,
  markers: () => Promise<MergeOptions>,
  refused: ReadonlyMap<Hunk, Verdict>,
): Promise<MergedHunks> {
  const quick = refused.size === 0 && plainlyAsStated(content, hunks, options);
  if (quick) return { ...quick, fitsAsIs: true, isAsStated: true };
  const judge = judgeOf(content, hunks, options);
  const { judgements } = judge;
  const statedSide = refused.size === 0 && judge.statedSide;
  let verdicts = judgements.map(({ verdict }, index) => refused.get(hunks[index]) ?? verdict);
  if (statedSide === "new") {
    const results = hunks.map((hunk, index): HunkResult => {
      return { outcome: "merged", hunk, fixedLines: 0, line: hunk.newStart, conflicts: 0, verdict: verdicts[index] };
    });
    return { content, results, fitsAsIs: false, isAsStated: true };
  }

  const plain = applyHunks(content, hunks, options);
  const again = { ...options, sideById: undefined };
  if (statedSide === "old" && !plain.results.some(isRejected))
    return { ...asApplied(plain, (index) => verdicts[index]), fitsAsIs: true, isAsStated: true };
  if (refused.size === 0 && followsJudge(judge, plain, options)) {
    const isLoose = verdicts.some(({ kind }) => kind !== "absent");
    const fitted = (index: number): Verdict => ({ kind: "absent", line: lineOf(verdicts[index], hunks[index]) });
    if (isLoose || confirmed(verdicts, plain.content, hunks, again).every(({ kind }) => kind === "absent"))
      return { ...asApplied(plain, fitted), fitsAsIs: true, isAsStated: false };
  }

  const style = verdicts.some(({ kind }) => kind === "conflict") ? await markers() : undefined;
  let carried = carryOut(judge, verdicts, style);
  const made = verdicts;
  verdicts = confirmed(made, carried.content, hunks, again);
  if (verdicts.some((verdict, index) => verdict !== made[index])) carried = carryOut(judge, verdicts, style);

  const results = hunks.map((hunk, index): HunkResult => {
    const [verdict, done, fit] = [verdicts[index], carried.hunks[index], plain.results[index]];
    const sides = new Sides(hunk, options);
    if (!done) {
      const places = verdict.kind === "ambiguous" ? verdict.places : undefined;
      return { ...rejectedHunk(sides, options, () => [judge, index]), verdict, judge: () => verdict, places };
    }
    if (verdict.kind === "absent" && judgements[index].place?.isExact && fit.outcome === "applied")
      return { ...fit, line: done.line, offset: done.line - hunk.newStart, verdict };
    return { outcome: "merged", hunk, fixedLines: verdict.kind === "present" ? 0 : sides.fixedLines, ...done, verdict };
  });
  const unmarked = style && carryOut(judge, verdicts).content;
  return { content: carried.content, unmarked, results, fitsAsIs: false, isAsStated: false };
}

function lineOf(verdict: Verdict, hunk: Hunk): number {
  return "line" in verdict ? verdict.line : hunk.oldStart;
}
