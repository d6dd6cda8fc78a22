import { b, type ByteString, toBuffer } from "../base/bytes";
import { LF, type Lines, SPACE } from "../base/lines";
import type { Cursor } from "./cursor";
import { BACKSLASH, type Hunk, MINUS, PLUS } from "./model";

export type HunkRanges = Pick<Hunk, "oldStart" | "oldCount" | "newStart" | "newCount">;

/** The "\ No newline" line is translated, so git knows it only by its start and a least length. */
const SHORTEST_NO_NEWLINE = 12;
const UINT64_LIMIT = 2n ** 64n;
const [ZERO, NINE, COMMA, AT] = [0x30, 0x39, 0x2c, 0x40];

/** Reads `-1,2 +3,4 @@`, from the fourth byte of a line that starts with "@@ -" and ends in a newline. */
function readRanges(bytes: Buffer, start: number): HunkRanges | undefined {
  const numbers = [0, 1, 0, 1];
  let at = start + 3;
  for (let slot = 0; slot < 4; slot++) {
    if (slot % 2 === 1 && bytes[at] !== COMMA) continue;
    if (slot === 2 && (bytes[at++] !== SPACE || bytes[at] !== PLUS)) return undefined;
    const first = ++at;
    let value = 0;
    for (; bytes[at] >= ZERO && bytes[at] <= NINE; at++) value = value * 10 + bytes[at] - ZERO;
    if (at === first || value > 1e20) return undefined;
    if (value > 1e15) {
      const exact = BigInt(bytes.toString("latin1", Math.max(first, at - 21), at));
      if (exact >= UINT64_LIMIT) return undefined;
      value = Number(exact);
    }
    numbers[slot] = value;
  }
  if (bytes[at] !== SPACE || bytes[at + 1] !== AT || bytes[at + 2] !== AT) return undefined;
  return { oldStart: numbers[0], oldCount: numbers[1], newStart: numbers[2], newCount: numbers[3] };
}

export function parseHunkHeader(line: ByteString): HunkRanges | undefined {
  return line.startsWith("@@ -") && line.endsWith("\n") ? readRanges(toBuffer(line), 0) : undefined;
}

/** Counts the old and new lines from `from` on. `end` is the first line that can't be part of a hunk. */
function countBody(lines: Lines, from: number): { end: number; old: number; new: number } {
  const counts = { end: from, old: 0, new: 0 };
  for (; counts.end < lines.count; counts.end++) {
    const marker = lines.first(counts.end);
    const isContext = marker === SPACE || marker === LF;
    if (isContext || marker === MINUS) counts.old++;
    if (isContext || marker === PLUS) counts.new++;
    if (!isContext && marker !== MINUS && marker !== PLUS && marker !== BACKSLASH) break;
  }
  return counts;
}

/** `--recount`: the body runs to the next hunk or file. Where something else ends it, the stated counts stand. */
function recount(cursor: Cursor, ranges: HunkRanges, warn: (message: ByteString) => void): void {
  const { lines } = cursor;
  const body = countBody(lines, cursor.at + 1);
  if (body.end === lines.count || lines.startsWith(body.end, "@@ ") || lines.startsWith(body.end, "diff ")) {
    ranges.oldCount = body.old;
    ranges.newCount = body.new;
  } else {
    warn(b`recount: unexpected line: ${lines.string(body.end)}`);
  }
}

/**
 * Reads the lines of a hunk that has only its header so far, and counts them. Returns whether they are as many as the
 * header states. Every line of a patch passes through this loop, which is apart so that V8 compiles it early.
 */
function readBody(cursor: Cursor, hunk: Hunk): boolean {
  const { lines, complete } = cursor;
  const { bytes, table, from } = lines;
  let oldLeft = hunk.oldCount;
  let newLeft = hunk.newCount;
  let at = cursor.at + 1;
  for (; (oldLeft !== 0 || newLeft !== 0) && at < complete; at++) {
    const start = table[from + at];
    const marker = bytes[start];
    if (marker === PLUS) {
      newLeft--;
      hunk.added++;
      hunk.trailing = 0;
    } else if (marker === MINUS) {
      oldLeft--;
      hunk.removed++;
      hunk.trailing = 0;
    } else if (marker === SPACE || marker === LF) {
      oldLeft--;
      newLeft--;
      if (hunk.added + hunk.removed === 0) hunk.leading++;
      hunk.trailing++;
    } else if (marker !== BACKSLASH || bytes[start + 1] !== SPACE || lines.length(at) < SHORTEST_NO_NEWLINE) {
      break;
    }
  }
  cursor.at = at;
  return oldLeft === 0 && newLeft === 0;
}

/**
 * Reads the hunk at the cursor into `hunks`. One that turns out corrupt is added as far as it was read, because its
 * whitespace errors are reported before the corruption. `onRecountWarning` turns `--recount` on.
 */
export function readHunk(
  cursor: Cursor,
  hunks: Hunk[],
  onRecountWarning?: (message: ByteString) => void,
  mayBeIdle = false,
): void {
  const { lines } = cursor;
  const first = cursor.at;
  const ranges = first < cursor.complete && cursor.sees("@@ -") && readRanges(lines.bytes, lines.start(first));
  if (!ranges) throw cursor.error(b`corrupt patch`);
  if (onRecountWarning) recount(cursor, ranges, onRecountWarning);

  const hunk: Hunk = {
    lines,
    inputLine: first + 1,
    oldStart: ranges.oldStart,
    oldCount: ranges.oldCount,
    newStart: ranges.newStart,
    newCount: ranges.newCount,
    leading: 0,
    trailing: 0,
    added: 0,
    removed: 0,
    reversed: false,
    header: undefined,
  };
  const isWhole = readBody(cursor, hunk);
  const end = cursor.at + (isWhole && cursor.sees("\\ ") && cursor.bytesLeft > SHORTEST_NO_NEWLINE ? 1 : 0);
  hunk.lines = lines.range(first, end);
  hunks.push(hunk);
  const isIdle = hunk.added + hunk.removed === 0;
  if (!isWhole || (isIdle && !onRecountWarning && !mayBeIdle)) throw cursor.error(b`corrupt patch`);
  cursor.at = end;
}
