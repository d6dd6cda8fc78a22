/** Puts a merge through the check of check/, and decides which of its faults refuse a hunk and which only warn. */
import { b, type ByteString } from "../../base/bytes";
import { hasId, type HashName, isAbbreviatedId } from "../../base/object-id";
import { checkMerge, type Fault } from "../../check/check";
import type { Verdict } from "../../hunk/judge/verdict";
import type { HunkOptions } from "../../hunk/options";
import type { HunkResult } from "../../hunk/result";
import { type Hunk, hunkNumber, pathOf } from "../../patch/model";
import type { FileResult } from "../result";

/** A merge of one file that has not been checked yet. */
export interface Attempt {
  content: Buffer | undefined;
  /** If `content` has conflicts: the same with the file's own lines in their place. */
  unmarked?: Buffer;
  /** What became of each hunk when it was judged by itself. */
  results: HunkResult[];
  /** `content` comes from a merge of whole files, and not from those `results`. */
  isOnBase?: boolean;
}

export const UNPLACED: Verdict = { kind: "unplaced" };

function describe(fault: Fault, label: ByteString): ByteString {
  const sentences: Record<Fault["kind"], ByteString> = {
    stray: b`has changed near line ${fault.line ?? 0} in a way that the patch doesn't show`,
    missing: b`was applied, but its lines are not in the result as the patch has them`,
    misplaced: b`was applied, but may belong at line ${fault.line ?? 0}`,
    repeated: b`adds lines that the file already has at line ${fault.line ?? 0}`,
    unproven: b`is taken for applied, but line ${fault.line ?? 0} is like a line that it expects`,
  };
  return b`${label} ${sentences[fault.kind]}; check it`;
}

function verdictFor(fault: Fault): Verdict {
  if (fault.kind === "repeated") return { kind: "ambiguous", places: [fault.line], repeats: true };
  if (fault.kind !== "misplaced") return UNPLACED;
  return { kind: "ambiguous", places: [Math.min(fault.line, fault.at), Math.max(fault.line, fault.at)] };
}

export function checkAttempt(
  old: Buffer,
  { content, unmarked, results, isOnBase }: Attempt,
  { file, state }: FileResult,
  options: HunkOptions,
  hash: HashName,
): { warnings: ByteString[]; refusals: Map<Hunk, Verdict> } {
  const found = { warnings: [] as ByteString[], refusals: new Map<Hunk, Verdict>() };
  const hasNewId = content !== undefined && hasId(content, file.newId, hash);
  // From the patch's own old file to its own new one, the ids are the whole proof.
  if (!content || (hasNewId && state === "unapplied" && hasId(old, file.oldId, hash))) return found;

  const isDone = (each: HunkResult): boolean =>
    isOnBase === true || each.outcome === "applied" || (each.outcome === "merged" && each.conflicts === 0);
  const hunks = results.filter(isDone).map(({ hunk }) => hunk);
  // A repaired hunk that has to be merged into the patch's own old file is disproved, as any repair is, by the second id.
  const merged = results.filter((each) => each.outcome === "merged" && isDone(each) && each.hunk.header);
  if (!hasNewId && !unmarked && merged.length > 0 && isAbbreviatedId(file.newId) && hasId(old, file.oldId, hash))
    for (const { hunk } of merged) found.refusals.set(hunk, UNPLACED);
  const strictness = { isStrict: !options.ignoreWhitespace && !options.fixWhitespace, noAdd: options.noAdd === true };
  const indexes = new Map(file.hunks.map((hunk, index) => [hunk, index]));
  for (const fault of checkMerge(old, hunks, unmarked ?? content, strictness)) {
    const index = fault.hunk && indexes.get(fault.hunk);
    const label = fault.hunk ? b`hunk #${hunkNumber(fault.hunk, index ?? 0)} of ${pathOf(file)}` : pathOf(file);
    const fits = index === undefined ? state === "unapplied" : results[index].outcome === "applied";
    if (isOnBase && unmarked) {
      // Which hunks the conflicts have left out is not known, and the run stops for those anyway.
      if (fault.kind === "repeated") found.warnings.push(describe(fault, label));
    } else if (fault.kind === "unproven") {
      if (!hasNewId) found.warnings.push(describe(fault, label));
    } else if (fits && (fault.kind !== "misplaced" || options.repair)) {
      found.warnings.push(describe(fault, label));
    } else {
      for (const hunk of fault.hunk ? [fault.hunk] : hunks) found.refusals.set(hunk, verdictFor(fault));
    }
  }
  return found;
}
