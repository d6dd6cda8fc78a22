import { findRuns, type ChangedLines } from "./changed-lines";

/** So many matches make a line frequent, however long the text is. */
const ALWAYS_FREQUENT = 1024;
/** How far on either side of a frequent line its surroundings reach. */
const SURROUNDINGS = 100;
/** How many unmatched lines it takes to outweigh a frequent one. */
const FREQUENT_WEIGHT = 3;

/** The smallest power of two whose square exceeds `size`. git's limits grow with a text in these steps. */
export function rootStep(size: number): number {
  let root = 1;
  while (root * root <= size) root *= 2;
  return root;
}

/** The lines of one text that the search may pair with lines of the other. */
export class Candidates {
  readonly numbers: Int32Array;
  /** For the search to fill in: 1 for each candidate that it pairs. */
  readonly paired: Uint8Array;
  private readonly setAside: ChangedLines[];

  /** Chooses among the lines `from` up to `to`, given how often each number occurs in the whole of the other text. */
  constructor(
    private readonly text: Int32Array,
    private readonly from: number,
    private readonly to: number,
    matches: Int32Array,
  ) {
    const part = text.subarray(from, to);
    this.setAside = findRuns(worthPairing(part, matches, Math.min(rootStep(text.length), ALWAYS_FREQUENT)));
    const last = this.setAside.at(-1);
    this.numbers = new Int32Array(last ? last.rank + part.length - last.end : part.length);
    this.paired = new Uint8Array(this.numbers.length);
    this.eachBlock((line, rank, count) => this.numbers.set(text.subarray(line, line + count), rank));
  }

  /** The lines between `from` and `to` that were set aside or not paired. */
  changedRuns(): ChangedLines[] {
    const unchanged = new Uint8Array(this.text.length).fill(1).fill(0, this.from, this.to);
    this.eachBlock((line, rank, count) => unchanged.set(this.paired.subarray(rank, rank + count), line));
    return findRuns(unchanged);
  }

  /** Visits each block of adjacent candidates, with its place in the text and its place among the candidates. */
  private eachBlock(visit: (line: number, rank: number, count: number) => void): void {
    let line = this.from;
    let rank = 0;
    for (const run of this.setAside) {
      visit(line, rank, run.rank - rank);
      line = this.from + run.end;
      rank = run.rank;
    }
    visit(line, rank, this.to - line);
  }
}

/**
 * 1 for each line that stays in the search.
 *
 * Leaving out lines with no match costs nothing. Leaving out a frequent line, such as a blank one, in the middle of
 * rewritten text makes the diff longer, but git does so, and conflicts follow the diff.
 */
function worthPairing(text: Int32Array, matches: Int32Array, frequent: number): Uint8Array {
  const worth = new Uint8Array(text.length).fill(1);
  const unmatched = findUnmatched(text, matches);
  const isRare = (line: number): boolean => matches[text[line]] > 0 && matches[text[line]] < frequent;
  // The surroundings, `start` up to `end`, stop at a rare line and hold `unmatched[first]` up to `unmatched[last]`.
  let first = 0;
  let last = 0;
  let start = 0;
  let end = 0;

  unmatched.forEach((above, index) => {
    worth[above] = 0;
    const below = unmatched.at(index + 1) ?? Infinity;
    if (below - above > 2 * SURROUNDINGS) return;
    for (let line = above + 1; line < below && !isRare(line); line++) {
      if (line > end) {
        start = end = line;
        while (start > Math.max(line - SURROUNDINGS, 0) && !isRare(start - 1)) start--;
      }
      start = Math.max(start, line - SURROUNDINGS);
      while (end < Math.min(line + 1 + SURROUNDINGS, text.length) && !isRare(end)) end++;
      while (first < unmatched.length && unmatched[first] < start) first++;
      while (last < unmatched.length && unmatched[last] < end) last++;
      // The line itself counts once for each side.
      const weight = (end - start - (last - first) + 1) * FREQUENT_WEIGHT;
      if (above >= start && below < end && last - first > weight) worth[line] = 0;
    }
  });
  return worth;
}

function findUnmatched(text: Int32Array, matches: Int32Array): number[] {
  const lines: number[] = [];
  for (let line = 0; line < text.length; line++) if (matches[text[line]] === 0) lines.push(line);
  return lines;
}
