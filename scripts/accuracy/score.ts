/** Compares what a tool made of a case with the truth. */
import { Lines } from "../../lib/base/lines";
import { type Change, diffLines } from "../../lib/merge/diff";
import type { Case, Result } from "./cases";

/**
 * Where the true merge conflicts, stopping is right. But git also calls it a conflict when two changes merely touch, and
 * now and then makes a change twice. A result with exit 0 that differs from git's is graded `touching` if it has both
 * sides' changes whole, each once, and nothing else.
 */
export type Grade = "right" | "touching" | "needless stop" | "wrong";

const oldEnd = ({ oldStart, oldCount }: Change): number => oldStart + oldCount;

function textsOf(lines: Lines, from = 0, count = lines.count): string[] {
  return Array.from({ length: count }, (_, index) => lines.string(from + index));
}

/** The patch's changes that the target lacks, by diffs of the whole files: an added line is not there, or a removed one is. */
function missingChanges(base: Lines, patched: Lines, target: Lines): Change[] {
  const later = diffLines(patched, target);
  return diffLines(base, patched).filter(({ oldStart, oldCount, newStart, newCount }) => {
    // Its function may have moved, which a diff can't follow. Text that the base had as well proves nothing.
    const made = patched.slice(Math.max(0, newStart - 1), Math.min(patched.count, newStart + newCount + 1));
    if (newCount > 0 && target.bytes.includes(made) && !base.bytes.includes(made)) return false;
    const removed = textsOf(base, oldStart, oldCount);
    const telling = removed.some((text) => /\w/.test(text)) ? removed.filter((text) => /\w/.test(text)) : removed;
    return later.some((each) => {
      if (each.oldStart > newStart + newCount || newStart > oldEnd(each)) return false;
      const isLost = each.oldCount > 0 && each.oldStart < newStart + newCount && newStart < oldEnd(each);
      return (
        (newCount > 0 && isLost) || textsOf(target, each.newStart, each.newCount).some((text) => telling.includes(text))
      );
    });
  });
}

/** The target with the missing changes, if none overlaps one of its own. Two insertions at one point go either way. */
function touchingMerges(each: Case): string[] {
  const [base, patched, target] = [each.base, each.patched, each.target].map((content) => Lines.of(content));
  const ours = diffLines(base, target);
  const missing = missingChanges(base, patched, target);
  const overlap = (one: Change, other: Change): boolean => one.oldStart < oldEnd(other) && other.oldStart < oldEnd(one);
  if (missing.some((change) => ours.some((other) => overlap(change, other)))) return [];
  return [true, false].map((oursFirst) => {
    const texts = textsOf(target);
    for (const change of missing.toReversed()) {
      const isAbove = (other: Change): boolean =>
        oldEnd(other) <= change.oldStart && (oursFirst || change.oldCount > 0 || other.oldStart < change.oldStart);
      const growth = ours.filter(isAbove).reduce((total, other) => total + other.newCount - other.oldCount, 0);
      texts.splice(change.oldStart + growth, change.oldCount, ...textsOf(patched, change.newStart, change.newCount));
    }
    return texts.join("");
  });
}

export function grade(each: Case, result: Result): Grade {
  const { truth } = each;
  if (!result) return truth ? "needless stop" : "right";
  if (truth?.equals(result)) return "right";
  return touchingMerges(each).includes(result.toString("latin1")) ? "touching" : "wrong";
}
