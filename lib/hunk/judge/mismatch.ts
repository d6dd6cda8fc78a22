import type { Lines } from "../../base/lines";
import { diffLines } from "../../merge/diff";
import type { Judgement } from "./judge";

export interface Mismatch {
  /** Where the hunk almost fits, and the first line that differs; both in the file before patching, from 1. */
  start: number;
  line: number;
  /** Either is missing where the other side simply has a line more. */
  expected?: Buffer;
  found?: Buffer;
}

/** A place that has less of the hunk's old side than this is no near miss. */
const NEAR_SHARE = 0.3;
/** So short a hunk is worth showing beside the file even if they have no line in common. */
const FEW_LINES = 3;

/** The first difference at the place that most resembles the preimage. With none there, the lines are left out. */
export function findMismatch(file: Lines, preimage: Lines, { nearest }: Judgement): Mismatch | undefined {
  const isClose = nearest !== undefined && nearest.share >= NEAR_SHARE;
  // A file no longer than the hunk has only one place for it.
  if (!isClose && file.count > preimage.count) return undefined;
  const from = isClose ? Math.max(0, Math.min(nearest.from, file.count)) : 0;
  const to = isClose ? Math.max(from, Math.min(nearest.to, file.count)) : file.count;
  const [change] = diffLines(preimage, file.range(from, to));
  if (!isClose && preimage.count > FEW_LINES && change?.oldCount === preimage.count) return undefined;
  if (!change) return { start: from + 1, line: from + 1 };
  return {
    start: from + 1,
    line: from + change.newStart + 1,
    expected: change.oldCount > 0 ? preimage.line(change.oldStart) : undefined,
    found: change.newCount > 0 ? file.line(from + change.newStart) : undefined,
  };
}
