/** The lines of one text that the search may pair with lines of the other. All the rest count as changed. */
export interface Candidates {
  numbers: Int32Array;
  /** Where in its text each candidate is. */
  lines: Int32Array;
}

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

/**
 * Chooses among the lines `from` up to `to`, given how often each number occurs in the whole of the other text.
 *
 * Leaving out lines with no match costs nothing. Leaving out a frequent line, such as a blank one, in the middle of
 * rewritten text makes the diff longer, but git does so, and conflicts follow the diff.
 */
export function chooseCandidates(text: Int32Array, from: number, to: number, matches: Int32Array): Candidates {
  const frequent = Math.min(rootStep(text.length), ALWAYS_FREQUENT);
  const numbers = new Int32Array(to - from);
  const lines = new Int32Array(to - from);
  const unmatchedBefore = new Int32Array(to - from + 1);
  let count = 0;

  for (let line = from; line < to; ) {
    const found = matches[text[line]];
    if (found > 0 && found < frequent) {
      numbers[count] = text[line];
      lines[count++] = line++;
      continue;
    }
    // A stretch in which every line is either unmatched or frequent.
    let size = 0;
    for (; line + size < to; size++) {
      const next = matches[text[line + size]];
      if (next > 0 && next < frequent) break;
      unmatchedBefore[size + 1] = unmatchedBefore[size] + (next === 0 ? 1 : 0);
    }
    for (let at = 0; at < size; at++, line++) {
      if (matches[text[line]] === 0 || isSwamped(unmatchedBefore, at, size)) continue;
      numbers[count] = text[line];
      lines[count++] = line;
    }
  }
  return { numbers: numbers.subarray(0, count), lines: lines.subarray(0, count) };
}

/** Whether unmatched lines enclose and outweigh the frequent line `at` of a stretch. It counts once for each side. */
function isSwamped(unmatchedBefore: Int32Array, at: number, size: number): boolean {
  const first = Math.max(at - SURROUNDINGS, 0);
  const end = Math.min(at + 1 + SURROUNDINGS, size);
  const above = unmatchedBefore[at] - unmatchedBefore[first];
  const below = unmatchedBefore[end] - unmatchedBefore[at];
  const frequent = end - first - above - below + 1;
  return above > 0 && below > 0 && above + below > frequent * FREQUENT_WEIGHT;
}
