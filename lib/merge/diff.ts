import type { Lines } from "../base/lines";
import { Candidates } from "./candidates";
import { numberLines } from "./numbering";
import type { ChangedLines } from "./changed-lines";
import { findMatches, runLength } from "./search";
import { settleRuns } from "./slide";

/** Old lines and the new lines that replace them, counted from 0. Either count may be 0. */
export interface Change {
  oldStart: number;
  oldCount: number;
  newStart: number;
  newCount: number;
}

/** The changes that `git diff --no-indent-heuristic` shows, in order, with an unchanged line between any two. */
export function diffLines(before: Lines, after: Lines): Change[] {
  const { texts, limit } = numberLines(before, after);
  return diffNumbered(texts[0], texts[1], new Int32Array(limit));
}

/** The same for numbered lines. `tally` is working space: a zero for each number, and left that way. */
export function diffNumbered(before: Int32Array, after: Int32Array, tally: Int32Array): Change[] {
  const shorter = Math.min(before.length, after.length);
  const head = runLength(before, 0, after, 0, 1, shorter);
  const tail = runLength(before, before.length - 1, after, after.length - 1, -1, shorter - head);

  const candidates = (text: Int32Array, other: Int32Array): Candidates => {
    addToTally(tally, other, 1);
    const chosen = new Candidates(text, head, text.length - tail, tally);
    // Clearing it all is quickest, but not for each of many small conflicts in a long file.
    if (other.length * 16 > tally.length) tally.fill(0);
    else addToTally(tally, other, -1);
    return chosen;
  };
  const old = candidates(before, after);
  const fresh = candidates(after, before);

  findMatches(old.numbers, fresh.numbers, (x, y, count) => {
    old.paired.fill(1, x, x + count);
    fresh.paired.fill(1, y, y + count);
  });

  const added = fresh.changedRuns();
  const removed = settleRuns(before, old.changedRuns(), added);
  return pairRuns(removed, settleRuns(after, added, removed));
}

function addToTally(tally: Int32Array, text: Int32Array, amount: number): void {
  for (let line = 0; line < text.length; line++) tally[text[line]] += amount;
}

function pairRuns(removed: readonly ChangedLines[], added: readonly ChangedLines[]): Change[] {
  const changes: Change[] = [];
  let oldPassed = 0;
  let newPassed = 0;
  for (let r = 0, a = 0; r < removed.length || a < added.length;) {
    const rank = Math.min(removed.at(r)?.rank ?? Infinity, added.at(a)?.rank ?? Infinity);
    const oldCount = removed.at(r)?.rank === rank ? size(removed[r++]) : 0;
    const newCount = added.at(a)?.rank === rank ? size(added[a++]) : 0;
    changes.push({ oldStart: rank + oldPassed, oldCount, newStart: rank + newPassed, newCount });
    oldPassed += oldCount;
    newPassed += newCount;
  }
  return changes;
}

function size(run: ChangedLines): number {
  return run.end - run.start;
}
