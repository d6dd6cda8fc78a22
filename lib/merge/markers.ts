import { LF, type Lines } from "../base/lines";
import type { Region, Versions } from "./regions";

/** A conflict between markers, as pieces to be joined. */
export function markConflict(region: Region, texts: Versions<Lines>, size: number, showBase: boolean): Buffer[] {
  const newline = newlineFor(region, texts);
  const marker = (sign: string, label: string): Buffer => Buffer.from(sign.repeat(size) + label + newline);
  return [
    marker("<", " ours"),
    ...wholeLines(region, texts, "ours", newline),
    ...(showBase ? [marker("|", " base"), ...wholeLines(region, texts, "base", newline)] : []),
    marker("=", ""),
    ...wholeLines(region, texts, "theirs", newline),
    marker(">", " theirs"),
  ];
}

/** Our side of a conflict and then theirs, without markers. */
export function uniteConflict(region: Region, texts: Versions<Lines>): Buffer[] {
  return [...wholeLines(region, texts, "ours", newlineFor(region, texts)), linesOf(region, texts, "theirs")];
}

export function linesOf(region: Region, texts: Versions<Lines>, version: keyof Versions<Lines>): Buffer {
  return texts[version].slice(region[version].start, region[version].end);
}

/** Ends an unfinished last line, so that what follows starts a line of its own. */
function wholeLines(region: Region, texts: Versions<Lines>, version: keyof Versions<Lines>, newline: string): Buffer[] {
  const bytes = linesOf(region, texts, version);
  return bytes.length === 0 || bytes[bytes.length - 1] === LF ? [bytes] : [bytes, Buffer.from(newline)];
}

/** CRLF if the base begins with such a line, and neither side has a bare LF just above the conflict. */
function newlineFor(region: Region, { base, ours, theirs }: Versions<Lines>): string {
  const crlf = base.count > 0 && base.endsInCrlf(0);
  return crlf && !bareLfAbove(ours, region.ours.start) && !bareLfAbove(theirs, region.theirs.start) ? "\r\n" : "\n";
}

/** At the top of a text, its first line stands in. A text without any newline has no say. */
function bareLfAbove(text: Lines, line: number): boolean {
  const finished = text.bytes.at(-1) === LF ? text.count : text.count - 1;
  return finished > 0 && !text.endsInCrlf(Math.min(Math.max(line, 1), finished) - 1);
}

/** Whether a line starts with seven or more of `sign`, and a space. On bytes, since a text may outgrow a string. */
function hasMarker(text: Buffer, sign: string): boolean {
  const end = `${sign.repeat(7)} `;
  for (let at = text.indexOf(end); at >= 0; at = text.indexOf(end, at + end.length)) {
    let start = at;
    while (text[start - 1] === text[at]) start--;
    const before = text.toString("latin1", Math.max(0, start - 4), start);
    if (/(?:^|[\r\n])(?:\xef\xbb\xbf)?$/.test(before)) return true;
  }
  return false;
}

/** Whether a text has a conflict that nobody has resolved. */
export function hasConflictMarkers(text: Buffer): boolean {
  return hasMarker(text, "<") && hasMarker(text, ">");
}
