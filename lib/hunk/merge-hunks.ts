/** `--merge` for one file without its base: each hunk goes where the judge puts it, or nowhere. */
import { LF } from "../base/lines";
import type { MergeOptions } from "../merge/merge";
import type { Hunk } from "../patch/model";
import { applyHunks, judgeOf, rejectedHunk } from "./apply-hunks";
import { carryOut } from "./judge/carry-out";
import type { Judge, JudgeOptions } from "./judge/judge";
import type { Verdict } from "./judge/verdict";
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

/** git matches a last line that has no newline with the start of any line, and so may join that line to the next. */
function joinsLines(content: Buffer, hunks: readonly Hunk[], options: HunkOptions): boolean {
  const last = hunks.at(-1);
  if (!last || options.inaccurateEof) return false;
  const { preimage } = new Sides(last, {});
  const line = preimage.count > 0 ? preimage.line(preimage.count - 1) : undefined;
  return line !== undefined && line.at(-1) !== LF && !content.subarray(-line.length).equals(line);
}

function fitting({ content, results }: Applied, isAsStated: boolean): MergedHunks {
  for (const result of results) result.verdict = { kind: "absent", line: "line" in result ? result.line : 1 };
  return { content, results, fitsAsIs: true, isAsStated };
}

/** A change that the judge doesn't find in the result would be made again by the next run, so it is not made at all. */
function confirmed(verdicts: Verdict[], merged: Buffer, hunks: readonly Hunk[], options: HunkOptions): Verdict[] {
  if (options.noAdd || !verdicts.some(({ kind }) => kind === "absent")) return verdicts;
  const { judgements } = judgeOf(merged, hunks, { ...options, sideById: undefined });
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
  const plain = applyHunks(content, hunks, options);
  const fits = refused.size === 0 && !plain.results.some(isRejected) && !joinsLines(content, hunks, options);
  if (fits && options.sideById === "old") return fitting(plain, true);
  const judge = judgeOf(content, hunks, options);
  const statedSide = refused.size === 0 && judge.statedSide();
  if (fits && statedSide === "old") return fitting(plain, true);
  if (statedSide === "new") {
    const results = hunks.map((hunk): HunkResult => {
      const verdict = { kind: "present", line: Math.max(1, hunk.newStart) } as const;
      return { outcome: "merged", hunk, fixedLines: 0, line: hunk.newStart, conflicts: 0, verdict };
    });
    return { content, results, fitsAsIs: false, isAsStated: true };
  }

  const { judgements } = judge;
  let verdicts = judgements.map(({ verdict }, index) => refused.get(hunks[index]) ?? verdict);
  if (fits && followsJudge(judge, plain, options)) {
    const isLoose = verdicts.some(({ kind }) => kind !== "absent");
    if (isLoose || confirmed(verdicts, plain.content, hunks, options).every(({ kind }) => kind === "absent"))
      return fitting(plain, false);
  }

  const style = verdicts.some(({ kind }) => kind === "conflict") ? await markers() : undefined;
  let carried = carryOut(judge, verdicts, style);
  const made = verdicts;
  verdicts = confirmed(made, carried.content, hunks, options);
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
