import { diffLines } from "../../merge/diff";
import type { Lines } from "../../base/lines";
import type { Image } from "../image";
import { BLANK_HASH, countBelow, hashLines } from "../line-index";

/** The stretch of the original file that most resembles some lines. */
export interface Resemblance {
  from: number;
  to: number;
  /** The numbers of the telling lines among those sought, and of those that are there. */
  sought: number[];
  found: number[];
  /** A line of the file that is one of the lines sought. */
  witness: number;
}

export interface Mismatch {
  /** Where the hunk almost fits, and the first line that differs; both in the file before patching, from 1. */
  start: number;
  line: number;
  /** Either is missing where the other side simply has a line more. */
  expected?: Buffer;
  found?: Buffer;
}

/** The work for one hunk is bounded: so many of its rarest lines, each at so many places either way. */
const CLUES = 8;
const PLACES = 3;

/** The lines that can show a place. Blank lines never do, and punctuation only if there is nothing else. */
export function tellingLines(lines: Lines, hashes = hashLines(lines)): number[] {
  const filled = [...hashes.keys()].filter((line) => hashes[line] !== BLANK_HASH);
  const worded = filled.filter((line) => /[\w\x80-\xff]/.test(lines.string(line)));
  return worded.length > 0 ? worded : filled;
}

/** The best of the places that the rarest lines point to, comparing line for line. */
function bestAligned(image: Image, sought: Int32Array, telling: number[], near: number): Resemblance | undefined {
  const { index } = image;
  const { hashes } = index;
  const clues = telling
    .map((line) => ({ line, positions: index.withHash(sought[line]) }))
    .filter(({ positions }) => positions.length > 0)
    .sort((a, b) => a.positions.length - b.positions.length);
  let best: Resemblance | undefined;
  const tried = new Set<number>();
  for (const [rank, { line, positions }] of clues.entries()) {
    if (tried.size >= CLUES && rank >= CLUES) break;
    const middle = countBelow(positions, near + line);
    for (const witness of positions.subarray(Math.max(0, middle - PLACES), middle + PLACES)) {
      const from = witness - line;
      if (hashes[witness] !== sought[line] || tried.has(from)) continue;
      tried.add(from);
      const found = telling.filter((each) => hashes[from + each] === sought[each]);
      if (best && (found.length - best.found.length || Math.abs(best.from - near) - Math.abs(from - near)) <= 0)
        continue;
      best = { from, to: from + sought.length, sought: telling, found, witness };
    }
  }
  return best;
}

/** Widens or narrows a place by a diff, which sees past lines that were inserted or removed since. */
function realigned(original: Lines, lines: Lines, place: Resemblance): Resemblance {
  const telling = new Set(place.sought);
  const slack = Math.max(lines.count, 20);
  const base = Math.max(0, place.from - slack);
  const window = original.range(base, Math.min(original.count, place.to + slack));
  const pairs: [number, number][] = [];
  let line = 0;
  const end = { oldStart: lines.count, oldCount: 0, newStart: window.count };
  for (const change of [...diffLines(lines, window), end]) {
    for (; line < change.oldStart; line++) {
      if (telling.has(line)) pairs.push([line, base + change.newStart - (change.oldStart - line)]);
    }
    line += change.oldCount;
  }
  if (pairs.length <= place.found.length) return place;
  const [first, last] = [pairs[0], pairs[pairs.length - 1]];
  const from = first[1] - first[0];
  return { ...place, from, to: last[1] + lines.count - last[0], found: pairs.map(([each]) => each), witness: first[1] };
}

function settled({ original }: Image, lines: Lines, aligned: Resemblance): Resemblance {
  const place = aligned.found.length === aligned.sought.length ? aligned : realigned(original, lines, aligned);
  return { ...place, from: Math.max(0, place.from), to: Math.min(original.count, place.to) };
}

function findResemblance(image: Image, lines: Lines, near: number): Resemblance | undefined {
  const hashes = hashLines(lines);
  const aligned = bestAligned(image, hashes, tellingLines(lines, hashes), near);
  return aligned && settled(image, lines, aligned);
}

/** The place that most resembles some lines, and what there is of them around the line `near`. */
export function findResemblances(image: Image, lines: Lines, near: number): Resemblance[] {
  const best = findResemblance(image, lines, near);
  if (!best) return [];
  const from = Math.max(0, Math.min(near, image.original.count - 1));
  if (best.from === from) return [best];
  const hashes = hashLines(lines);
  const found = best.sought.filter((line) => image.index.hashes[from + line] === hashes[line]);
  const local = { from, to: from + lines.count, sought: best.sought, found, witness: from + (found[0] ?? 0) };
  return [best, settled(image, lines, local)];
}

export function isBelievable({ found: { length: shared }, sought: { length: total } }: Resemblance): boolean {
  return shared * 2 >= total || (shared >= 3 && shared * 3 >= total);
}

/** The first difference at the place that most resembles the preimage. With none there, the lines are left out. */
export function findMismatch(image: Image, preimage: Lines, near: number): Mismatch | undefined {
  const { original } = image;
  const place = findResemblance(image, preimage, near);
  const isClose = place !== undefined && place.found.length * 3 >= place.sought.length;
  // A file no longer than the hunk has only one place for it.
  if (!isClose && original.count > preimage.count) return undefined;
  const { from, to } = isClose ? place : { from: 0, to: original.count };
  const [change] = diffLines(preimage, original.range(from, to));
  if (!change) return { start: from + 1, line: from + 1 };
  return {
    start: from + 1,
    line: from + change.newStart + 1,
    expected: change.oldCount > 0 ? preimage.line(change.oldStart) : undefined,
    found: change.newCount > 0 ? original.line(from + change.newStart) : undefined,
  };
}
