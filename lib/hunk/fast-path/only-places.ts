import { addedMarker, BACKSLASH, type Hunk } from "../../patch/model";
import type { Lines } from "../../base/lines";
import { type RawText, textEnd, textStart } from "./raw-text";

/** A hunk is known by the first lines of its preimage. */
const KEY_LINES = 4;
const NOWHERE = -1;
const SEVERAL = -2;

/** A line's length and four bytes from its middle: enough to tell most lines apart, at the same cost for any. */
function glimpse(view: DataView, start: number, end: number): number {
  const middle = end - start >= 4 ? view.getInt32((start + end - 4) >>> 1, true) : 0;
  const mixed = Math.imul(middle + end - start, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** Shifts one more line into a key. After `KEY_LINES` lines, the first has left no trace. */
function extend(key: number, line: number): number {
  return (key << (32 / KEY_LINES)) ^ line;
}

/** Undefined if the preimage is too short, or has a line without a newline, which matches more than its own bytes. */
function keyOf({ patchView }: RawText, hunk: Hunk): number | undefined {
  const { lines } = hunk;
  let key = 0;
  let taken = 0;
  for (let index = 1; index < lines.count; index++) {
    const marker = lines.first(index);
    if (marker === BACKSLASH) return undefined;
    if (marker === addedMarker(hunk) || taken++ >= KEY_LINES) continue;
    key = extend(key, glimpse(patchView, textStart(lines, index), textEnd(lines, index)));
  }
  return taken >= KEY_LINES ? key : undefined;
}

/**
 * For each hunk, the one line of the file at which it matches; negative if there is none, or more than one. It takes
 * one pass over the file for all hunks together, and returns up if the lines are too much alike for that to be cheap.
 */
export function findOnlyPlaces(
  text: RawText,
  { starts, count }: Lines,
  hunks: readonly Hunk[],
): Int32Array | undefined {
  // Chains of hunks by key, numbered from 1.
  const shift = Math.clz32(hunks.length * 8);
  const heads = new Int32Array(2 ** (32 - shift));
  const chains = new Int32Array(hunks.length + 1);
  const keys = new Int32Array(hunks.length + 1);
  const slotOf = (key: number): number => Math.imul(key, 0x2c1b3c6d) >>> shift;
  hunks.forEach((hunk, number) => {
    const key = keyOf(text, hunk);
    if (key === undefined) return;
    keys[number + 1] = key;
    chains[number + 1] = heads[slotOf(key)];
    heads[slotOf(key)] = number + 1;
  });

  const places = new Int32Array(hunks.length).fill(NOWHERE);
  let budget = count + hunks.length * 64;
  for (let line = 0, key = 0; line < count; line++) {
    key = extend(key, glimpse(text.fileView, starts[line], starts[line + 1]));
    for (let link = heads[slotOf(key)]; link !== 0; link = chains[link]) {
      if (--budget < 0) return undefined;
      if (keys[link] !== key) continue;
      const hunk = hunks[link - 1];
      budget -= Math.min(hunk.oldCount, count >> 4);
      const first = line + 1 - KEY_LINES;
      if (first >= 0 && text.match(hunk, starts[first]) >= 0)
        places[link - 1] = places[link - 1] === NOWHERE ? first : SEVERAL;
    }
  }
  return places;
}
