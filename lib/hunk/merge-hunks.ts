/** `--merge` for one file without its base: each hunk goes where the judge puts it, or nowhere. */
import type { MergeOptions } from "../merge/merge";
import type { Hunk } from "../patch/model";
import { applyHunks, judgeOf, rejectedHunk } from "./apply-hunks";
import { carryOut } from "./judge/carry-out";
import type { Judge, JudgeOptions, Verdict } from "./judge/judge";
import type { HunkOptions } from "./options";
import { type Applied, type HunkResult, isRejected } from "./result";
import { Sides } from "./sides";

export interface MergedHunks extends Applied {
  /** git's rules alone give this result. */
  fitsAsIs: boolean;
  /** Every hunk has the same side just where the patch says. */
  isAsStated: boolean;
}

/** Whether git's rules have put each hunk where the judge would. */
function followsJudge({ judgements }: Judge, { results }: Applied): boolean {
  let growth = 0;
  return results.every((result, index) => {
    if (result.outcome !== "applied") return false;
    const { verdict, fitsSomewhere } = judgements[index];
    const line = result.line - growth;
    growth += result.hunk.added - result.hunk.removed;
    // It fits only by an option such as `-C`, which is the user's word on how much has to match.
    if (!fitsSomewhere) return verdict.kind !== "present" && verdict.kind !== "ambiguous" && !("marked" in verdict);
    return verdict.kind === "absent" && !verdict.partly && verdict.line === line;
  });
}

function asApplied({ content, results }: Applied, verdictOf: (index: number) => Verdict): Applied {
  return { content, results: results.map((result, index) => ({ ...result, verdict: verdictOf(index) })) };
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

/** `markers` is asked only if there is a conflict to mark. */
export async function mergeHunks(
  content: Buffer,
  hunks: readonly Hunk[],
  options: JudgeOptions,
  markers: () => Promise<MergeOptions>,
): Promise<MergedHunks> {
  const judge = judgeOf(content, hunks, options);
  const { statedSide, judgements } = judge;
  let verdicts = judgements.map(({ verdict }) => verdict);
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
  if (followsJudge(judge, plain)) {
    const isLoose = judgements.some(({ fitsSomewhere }) => !fitsSomewhere);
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
  return { content: carried.content, results, fitsAsIs: false, isAsStated: false };
}

function lineOf(verdict: Verdict, hunk: Hunk): number {
  return "line" in verdict ? verdict.line : hunk.oldStart;
}
