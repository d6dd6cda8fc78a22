/** Adjacent lines of one text that are not kept: changed, or set aside. */
export interface ChangedLines {
  start: number;
  end: number;
  /** How many kept lines come before it. Changed runs of two texts with the same rank make up one change. */
  rank: number;
}

/** The runs of zeros in a table that holds 1 for each kept line. */
export function findRuns(kept: Uint8Array): ChangedLines[] {
  const runs: ChangedLines[] = [];
  let dropped = 0;
  for (let start = kept.indexOf(0); start >= 0;) {
    let end = start + 1;
    while (end < kept.length && kept[end] === 0) end++;
    runs.push({ start, end, rank: start - dropped });
    dropped += end - start;
    start = kept.indexOf(0, end);
  }
  return runs;
}
