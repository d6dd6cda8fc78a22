import type { Lines } from "../text/lines";
import { chooseCandidates } from "./candidates";
import { numberLines } from "./numbering";
import { findMatches, runLength } from "./search";
import { findRuns, settleRuns, type Run } from "./slide";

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

  const [old, fresh] = [
    [before, after],
    [after, before],
  ].map(([text, other]) => {
    addToTally(tally, other, 1);
    const candidates = chooseCandidates(text, head, text.length - tail, tally);
    if (other.length * 16 > tally.length) tally.fill(0);
    else addToTally(tally, other, -1);
    return { ...candidates, unchanged: new Uint8Array(text.length).fill(1).fill(0, head, text.length - tail) };
  });

  findMatches(old.numbers, fresh.numbers, (x, y, count) => {
    markUnchanged(old.unchanged, old.lines, x, count);
    markUnchanged(fresh.unchanged, fresh.lines, y, count);
  });

  const added = findRuns(fresh.unchanged);
  const removed = settleRuns(before, findRuns(old.unchanged), added);
  return pairRuns(removed, settleRuns(after, added, removed));
}

function addToTally(tally: Int32Array, text: Int32Array, amount: number): void {
  for (let line = 0; line < text.length; line++) tally[text[line]] += amount;
}

function markUnchanged(unchanged: Uint8Array, lines: Int32Array, from: number, count: number): void {
  const first = lines[from];
  if (lines[from + count - 1] === first + count - 1) unchanged.fill(1, first, first + count);
  else for (let at = from; at < from + count; at++) unchanged[lines[at]] = 1;
}

function pairRuns(removed: readonly Run[], added: readonly Run[]): Change[] {
  const changes: Change[] = [];
  let oldPassed = 0;
  let newPassed = 0;
  for (let r = 0, a = 0; r < removed.length || a < added.length; ) {
    const rank = Math.min(removed.at(r)?.rank ?? Infinity, added.at(a)?.rank ?? Infinity);
    const oldCount = removed.at(r)?.rank === rank ? size(removed[r++]) : 0;
    const newCount = added.at(a)?.rank === rank ? size(added[a++]) : 0;
    changes.push({ oldStart: rank + oldPassed, oldCount, newStart: rank + newPassed, newCount });
    oldPassed += oldCount;
    newPassed += newCount;
  }
  return changes;
}

function size(run: Run): number {
  return run.end - run.start;
}
