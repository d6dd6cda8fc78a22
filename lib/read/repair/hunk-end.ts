import { CR, LF, type Lines, SPACE } from "../../base/lines";
import { BACKSLASH, MINUS, PLUS } from "../../patch/model";
import type { HunkRanges } from "../../patch/text-hunk";

/* Where a hunk ends by its looks, for when its counts can't be trusted. Lines may end in CRLF. */

export const FENCE = /^[ \t]*(?:```|~~~)/;
/** The start of another mail or commit. Its message may hold anything, even `@@` lines. */
export const MESSAGE_START = /^(?:From |commit [0-9a-f]{7})/;
/** What tools print between the patches of two files. */
const TOOL_LINE = /^(?:@@|diff |Index: |Only in |Binary files |\*\*\* |={20})/;
/** A list item or a rule. */
const DASHED_PROSE = /^-(?: [^ \t\r\n]|-)/;
const PLUS_ITEM = /^\+ [\w`"[\x80-\xff]|^\+ \*\*\w/;

export function isEmptyLine(lines: Lines, at: number): boolean {
  return lines.first(at) === LF || (lines.first(at) === CR && lines.length(at) === 2);
}

export function isChange(lines: Lines, at: number): boolean {
  return lines.first(at) === PLUS || lines.first(at) === MINUS;
}

export function hasMarker(lines: Lines, at: number): boolean {
  return lines.first(at) === SPACE || isChange(lines, at) || lines.first(at) === BACKSLASH;
}

export function isHunkHeader(lines: Lines, at: number): boolean {
  return lines.startsWith(at, "@@") && !lines.startsWith(at, "@@@");
}

export function isFileHeader(lines: Lines, at: number): boolean {
  if (!lines.startsWith(at, "--- ") || !lines.startsWith(at + 1, "+++ ")) return false;
  return isHunkHeader(lines, isEmptyLine(lines, at + 2) ? at + 3 : at + 2);
}

function isSignature(lines: Lines, at: number): boolean {
  if (!lines.startsWith(at, "--") || !/^-- ?\r?\n/.test(lines.string(at))) return false;
  return !hasMarker(lines, at + 1) && !isHunkHeader(lines, at + 1) && !lines.startsWith(at + 1, "diff ");
}

/** Whether no hunk can go on past this line. */
export function isBoundary(lines: Lines, at: number): boolean {
  if (at >= lines.count) return true;
  if (hasMarker(lines, at)) return isFileHeader(lines, at) || isSignature(lines, at);
  return [FENCE, MESSAGE_START, TOOL_LINE].some((pattern) => pattern.test(lines.string(at)));
}

/** The first line, from `from` on, that doesn't look like part of a hunk. */
export function endOfRun(lines: Lines, from: number): number {
  let at = from;
  while (isEmptyLine(lines, at) || (hasMarker(lines, at) && !isBoundary(lines, at))) at++;
  return at;
}

export type Counts = Pick<HunkRanges, "oldCount" | "newCount">;

export function tally(counts: Counts, marker: number): void {
  if (marker !== PLUS && marker !== BACKSLASH) counts.oldCount++;
  if (marker !== MINUS && marker !== BACKSLASH) counts.newCount++;
}

/** Where a hunk ends by its own counts, if they come out even before `limit`. */
export function endByCounts(
  lines: Lines,
  from: number,
  stated: Counts,
  limit = endOfRun(lines, from),
): number | undefined {
  const counts = { oldCount: 0, newCount: 0 };
  const isShort = (): boolean => counts.oldCount < stated.oldCount || counts.newCount < stated.newCount;
  let end = from;
  for (; end < limit && (isShort() || lines.first(end) === BACKSLASH); end++) tally(counts, lines.first(end));
  return counts.oldCount === stated.oldCount && counts.newCount === stated.newCount ? end : undefined;
}

/** The first added or removed line before `to`. After an empty line, a dash may well start prose. */
export function firstChange(lines: Lines, from: number, to: number): number | undefined {
  let mayBeProse = isEmptyLine(lines, from - 1);
  for (let at = from; at < to; at++) {
    if (isChange(lines, at) && !(mayBeProse && DASHED_PROSE.test(lines.string(at)))) return at;
    mayBeProse ||= isEmptyLine(lines, at) || FENCE.test(lines.string(at));
  }
  return undefined;
}

/** Changes may go on after a line without a marker: context that lost its space, or the rest of a wrapped line. */
export function apparentEnd(lines: Lines, from: number): number {
  let end = endOfRun(lines, from);
  let boundary = end;
  while (!isBoundary(lines, boundary)) boundary++;
  while (end < boundary) {
    const resumes = lines.first(end - 1) === PLUS ? end : firstChange(lines, end, boundary);
    if (resumes === undefined) break;
    end = endOfRun(lines, resumes + 1);
  }
  while (end > from && isEmptyLine(lines, end - 1)) end--;
  return end;
}

/** The end of a hunk without its last paragraph, if that could as well be a list in the prose that follows. */
export function endBeforeList(lines: Lines, from: number, end: number): number {
  let start = end;
  while (start > from && DASHED_PROSE.test(lines.string(start - 1))) start--;
  const isFollowedByPatch = end < lines.count && isBoundary(lines, end);
  if (start === from || !isEmptyLine(lines, start - 1) || isFollowedByPatch) return end;
  while (start > from && isEmptyLine(lines, start - 1)) start--;
  return start;
}

/** The end of a hunk without the list items at its end that start with a plus, if an empty line sets them off. */
export function endBeforePlusList(lines: Lines, from: number, end: number): number {
  let before = end;
  for (let at = end - 1; at > from; at--) {
    if (isEmptyLine(lines, at)) {
      if (before === at + 1 || PLUS_ITEM.test(lines.string(at + 1))) before = at;
    } else if (!PLUS_ITEM.test(lines.string(at)) && !/^ {2}[^ \t\r\n]/.test(lines.string(at))) {
      break;
    }
  }
  return before;
}

/** Whether the text between two hunks holds changes. Outside a fenced block, only another block of diff can. */
export function holdsChanges(lines: Lines, from: number, to: number): boolean {
  let fenced = false;
  for (let at = from; at < to; at++) {
    if (!FENCE.test(lines.string(at))) continue;
    if (!fenced && firstChange(lines, from, at) !== undefined) return true;
    fenced = true;
    if (/diff|patch/.test(lines.string(at)) && hasMarker(lines, at + 1)) return true;
  }
  return !fenced && firstChange(lines, from, to) !== undefined;
}
