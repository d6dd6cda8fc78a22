import type { ChangedLines } from "./changed-lines";

/**
 * In repetitive text a run can move without changing what the diff means. This picks the place that git picks: runs
 * that can touch are joined, and each lies as low as it can while facing a run of the other text, or else as low as it
 * can.
 */
export function settleRuns(
  text: Int32Array,
  runs: readonly ChangedLines[],
  otherRuns: readonly ChangedLines[],
): ChangedLines[] {
  const facing = new Set(otherRuns.map((run) => run.rank));
  const settled: ChangedLines[] = [];
  const waiting = runs.toReversed();

  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const run = { ...next };
    let highestRank: number;
    // A run that has grown on its way down may now rise further than it did.
    do highestRank = rise(text, run, settled);
    while (sink(text, run, waiting));

    let rank = run.rank;
    while (rank >= highestRank && !facing.has(rank)) rank--;
    if (rank >= highestRank) move(run, rank - run.rank);
    settled.push(run);
  }
  return settled;
}

/** Moves a run up as far as it goes, taking in the runs that it touches. Returns its rank there. */
function rise(text: Int32Array, run: ChangedLines, above: ChangedLines[]): number {
  while (run.start > 0 && text[run.start - 1] === text[run.end - 1]) {
    move(run, -1);
    if (above.length > 0 && above[above.length - 1].rank === run.rank) run.start = above.pop()!.start;
  }
  return run.rank;
}

/** Moves a run down as far as it goes, taking in the runs that it touches. Returns whether there were any. */
function sink(text: Int32Array, run: ChangedLines, below: ChangedLines[]): boolean {
  const count = below.length;
  while (run.end < text.length && text[run.start] === text[run.end]) {
    move(run, 1);
    if (below.length > 0 && below[below.length - 1].rank === run.rank) run.end = below.pop()!.end;
  }
  return below.length < count;
}

function move(run: ChangedLines, lines: number): void {
  run.start += lines;
  run.end += lines;
  run.rank += lines;
}
