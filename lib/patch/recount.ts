import { type ByteString, toBuffer } from "../text/bytes";
import { BACKSLASH, type Hunk, MINUS, PLUS } from "./model";
import { LF, Lines } from "../text/lines";
import { countBody, type HunkRanges, parseHunkHeader } from "./text-hunk";

export interface Recounted {
  /** Has the same number of lines. */
  bytes: Buffer;
  /** The repaired `@@` lines, by their number. */
  headers: Map<number, NonNullable<Hunk["header"]>>;
  /** The number of a line that breaks into a hunk, whose end then can't be known. */
  interruption?: number;
}

function startsFile(lines: Lines, index: number): boolean {
  return lines.startsWith(index, "diff ") || (lines.startsWith(index, "--- ") && lines.startsWith(index + 1, "+++ "));
}

function isSignature(lines: Lines, index: number): boolean {
  return /^-- ?\n/.test(lines.string(index));
}

/** Where the hunk would end by its own counts, if they come out even before `limit`. */
function statedEnd(lines: Lines, from: number, limit: number, { oldCount, newCount }: HunkRanges): number | undefined {
  let [oldLeft, newLeft, at] = [oldCount, newCount, from];
  for (; at < limit && (oldLeft > 0 || newLeft > 0 || lines.first(at) === BACKSLASH); at++) {
    const line = countBody(lines, at, at + 1);
    oldLeft -= line.old;
    newLeft -= line.new;
  }
  return oldLeft === 0 && newLeft === 0 ? at : undefined;
}

/** Whether what follows the stated end is something other than more of the hunk. */
function isBelievableEnd(lines: Lines, stated: number, runEnd: number): boolean {
  let next = stated;
  while (next < runEnd && lines.first(next) === LF) next++;
  if (next === runEnd || startsFile(lines, next) || (isSignature(lines, next) && next + 1 === runEnd)) return true;
  // After an empty line, prose may well be indented or start with a dash.
  if (next === stated || lines.startsWith(runEnd, "@@")) return false;
  for (; next < runEnd; next++) if (lines.first(next) === PLUS) return false;
  return true;
}

/** Where the hunk ends by its looks: before the next file's header, a mail signature, and empty lines. */
function apparentEnd(lines: Lines, from: number, runEnd: number): number {
  let end = runEnd;
  const moreFollows = runEnd === lines.count || lines.startsWith(runEnd, "@@") || startsFile(lines, runEnd);
  if (end - 2 >= from && lines.startsWith(end, "@@") && startsFile(lines, end - 2)) end -= 2;
  else if (end > from && !moreFollows && isSignature(lines, end - 1)) end--;
  while (end > from && lines.first(end - 1) === LF) end--;
  return end;
}

/** Whether changes go on after a line that is no part of a hunk, such as context that lost its space. */
function isInterrupted(lines: Lines, runEnd: number): boolean {
  const ends = (at: number): boolean => startsFile(lines, at) || /^(@@|```|~~~|From )/.test(lines.string(at));
  let afterEmptyLine = lines.first(runEnd - 1) === LF;
  for (let at = runEnd; at < lines.count && !ends(at); at++) {
    const isBullet = afterEmptyLine && /^-[ -]/.test(lines.string(at));
    if (lines.first(at) === PLUS || (lines.first(at) === MINUS && !isBullet && !isSignature(lines, at))) return true;
    afterEmptyLine ||= lines.first(at) === LF;
  }
  return false;
}

function headerFor(line: ByteString, counts: { old: number; new: number }): { text: ByteString; numbered: boolean } {
  const [, oldStart, newStart = oldStart] = /^@@ *-(\d{1,15})(?:,\d*)?(?: *\+(\d{1,15}))?/.exec(line) ?? [];
  const range = (start: string | undefined, count: number): string => `${start ?? Math.min(count, 1)},${count}`;
  return {
    text: `@@ -${range(oldStart, counts.old)} +${range(newStart, counts.new)} @@\n`,
    numbered: oldStart !== undefined,
  };
}

/** Rewrites each `@@` line that doesn't describe the lines below it. */
export function recountHunks(bytes: Buffer): Recounted {
  const lines = Lines.of(bytes);
  const headers: Recounted["headers"] = new Map();
  const chunks: Buffer[] = [];
  let copied = 0;
  let inFile = false;
  for (let index = 0; index < lines.count; index++) {
    inFile ||= lines.startsWith(index, "+++ ");
    if (!inFile || !lines.startsWith(index, "@@") || lines.startsWith(index, "@@@")) continue;
    const runEnd = countBody(lines, index + 1).end;
    const ranges = parseHunkHeader(lines.string(index));
    const stated = ranges && statedEnd(lines, index + 1, runEnd, ranges);
    if (stated !== undefined && isBelievableEnd(lines, stated, runEnd)) continue;
    if (isInterrupted(lines, runEnd)) return { bytes, headers, interruption: runEnd + 1 };

    const header = headerFor(lines.string(index), countBody(lines, index + 1, apparentEnd(lines, index + 1, runEnd)));
    headers.set(index + 1, header.numbered ? "miscounted" : "unnumbered");
    chunks.push(lines.slice(copied, index), toBuffer(header.text));
    copied = index + 1;
  }
  return { bytes: copied === 0 ? bytes : Buffer.concat([...chunks, lines.slice(copied, lines.count)]), headers };
}
