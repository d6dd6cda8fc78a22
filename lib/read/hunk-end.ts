/* Where a hunk ends, for when its counts can't be trusted. */
import type { ByteString } from "../base/bytes";
import type { Lines } from "../base/lines";
import { BACKSLASH, MINUS, PLUS } from "../patch/model";
import type { HunkRanges } from "../patch/text-hunk";
import { FENCE, hasMarker, isBoundary, isChange, isEmptyLine, isForeign, kindOf } from "./line-kinds";

/** A list item or a rule. */
const DASHED_PROSE = /^-(?: [^ \t\r\n]|-)/;
const PLUS_ITEM = /^\+ [\w`"[\x80-\xff]|^\+ \*\*\w/;

export function isListItem(line: ByteString): boolean {
  return DASHED_PROSE.test(line) || PLUS_ITEM.test(line);
}

export function nextBoundary(lines: Lines, at: number): number {
  while (!isBoundary(lines, at)) at++;
  return at;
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
  const boundary = nextBoundary(lines, end);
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
    if (isForeign(kindOf(lines, at))) return true;
    if (!FENCE.test(lines.string(at))) continue;
    if (!fenced && firstChange(lines, from, at) !== undefined) return true;
    fenced = true;
    if (/diff|patch/.test(lines.string(at)) && hasMarker(lines, at + 1)) return true;
  }
  return !fenced && firstChange(lines, from, to) !== undefined;
}
