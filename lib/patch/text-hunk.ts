import { b, type ByteString } from "../base/bytes";
import { LF, type Lines, SPACE } from "../base/lines";
import type { Cursor } from "./cursor";
import { BACKSLASH, type Hunk, MINUS, PLUS } from "./model";

export type HunkRanges = Pick<Hunk, "oldStart" | "oldCount" | "newStart" | "newCount">;

const HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;
/** The "\ No newline" line is translated, so git knows it only by its start and a least length. */
const SHORTEST_NO_NEWLINE = 12;
const UINT64_LIMIT = 2n ** 64n;

function overflows(digits: string | undefined): boolean {
  if (digits === undefined || digits.length < 20) return false;
  const significant = digits.replace(/^0+/, "");
  return significant.length > 20 || BigInt(significant) >= UINT64_LIMIT;
}

export function parseHunkHeader(line: ByteString): HunkRanges | undefined {
  const match = HEADER.exec(line);
  if (!match || !line.endsWith("\n") || (match[0].length > 20 && match.slice(1).some(overflows))) return undefined;
  return {
    oldStart: Number(match[1]),
    oldCount: Number(match[2] ?? 1),
    newStart: Number(match[3]),
    newCount: Number(match[4] ?? 1),
  };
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
  const { bytes, starts } = lines;
  const first = cursor.at;
  const ranges = parseHunkHeader(cursor.peek());
  if (!ranges) throw cursor.error(b`corrupt patch`);
  if (onRecountWarning) recount(cursor, ranges, onRecountWarning);

  let oldLeft = ranges.oldCount;
  let newLeft = ranges.newCount;
  let added = 0;
  let removed = 0;
  let leading = 0;
  let trailing = 0;
  let at = first + 1;
  for (; (oldLeft !== 0 || newLeft !== 0) && at < cursor.complete; at++) {
    const marker = bytes[starts[at]];
    if (marker === SPACE || marker === LF) {
      oldLeft--;
      newLeft--;
      if (added + removed === 0) leading++;
      trailing++;
    } else if (marker === PLUS) {
      newLeft--;
      added++;
      trailing = 0;
    } else if (marker === MINUS) {
      oldLeft--;
      removed++;
      trailing = 0;
    } else if (!lines.startsWith(at, "\\ ") || lines.length(at) < SHORTEST_NO_NEWLINE) {
      break;
    }
  }
  const whole = oldLeft === 0 && newLeft === 0;
  cursor.at = at;
  if (whole && cursor.sees("\\ ") && cursor.bytesLeft > SHORTEST_NO_NEWLINE) at++;
  hunks.push({
    lines: lines.range(first, at),
    inputLine: first + 1,
    oldStart: ranges.oldStart,
    oldCount: ranges.oldCount,
    newStart: ranges.newStart,
    newCount: ranges.newCount,
    leading,
    trailing,
    added,
    removed,
    reversed: false,
    header: undefined,
  });
  if (!whole || (added + removed === 0 && !onRecountWarning && !mayBeIdle)) throw cursor.error(b`corrupt patch`);
  cursor.at = at;
}
