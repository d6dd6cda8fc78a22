/*
 * fast-path/ applies hunks that match exactly by copying runs of bytes, and leaves all others to ../place.ts.
 * only-places.ts finds those that have moved, raw-text.ts compares and copies, and room.ts reuses memory.
 */
import type { Hunk } from "../../patch/model";
import { Lines } from "../../base/lines";
import { anchorsOf } from "../anchors";
import type { Applied, AppliedHunk } from "../result";
import type { HunkOptions } from "../options";
import { findOnlyPlaces } from "./only-places";
import { RawText } from "./raw-text";
import { Room } from "./room";
import { addedBlankTail } from "../sides";

/**
 * The short way for the common case: the hunks are in order, and each matches exactly, either where it says or at
 * only one place. Then git's search can have no other outcome, and no image of the file need be kept. Returns undefined in
 * any other case.
 */
export function applyFast(
  content: Buffer,
  hunks: readonly Hunk[],
  options: HunkOptions,
  room?: Room,
): Applied | undefined {
  if (options.noAdd || options.inaccurateEof || options.fixWhitespace || options.repair) return undefined;
  const text = new RawText(content, hunks[0].lines.bytes);
  // Lenient matching, overlaps, and lines that a deletion has joined can each make a second, nearer place.
  let maySearch = !options.ignoreWhitespace && !options.allowOverlap;
  let lines: Lines | undefined;
  let onlyPlaces: Int32Array | undefined;
  const places: number[] = [];
  const results: AppliedHunk[] = [];
  let growth = 0;
  /** Where the last hunk ended in the file, as a line and as a byte. */
  let doneLines = 0;
  let doneBytes = 0;
  const startOf = (line: number): number => {
    if (line < doneLines) return -1;
    return lines ? (lines.starts.at(line) ?? -1) : text.skipLines(doneBytes, line - doneLines);
  };

  for (const hunk of hunks) {
    const anchors = anchorsOf(hunk, options.unidiffZero);
    if (anchors.start && results.length > 0) return undefined;
    const expected = Math.max(0, hunk.newStart - 1) - growth;
    let line = anchors.start ? 0 : expected;
    let start = startOf(line);
    let end = start < 0 ? -1 : text.match(hunk, start);
    if (end < 0 || (anchors.end && end < content.length)) {
      if (anchors.start || !(anchors.end || maySearch)) return undefined;
      lines ??= Lines.of(content);
      line = anchors.end
        ? lines.count - hunk.oldCount
        : ((onlyPlaces ??= findOnlyPlaces(text, lines, hunks))?.[results.length] ?? -1);
      start = startOf(line);
      end = start < 0 ? -1 : text.match(hunk, start);
      if (end < 0) return undefined;
    }

    places.push(start);
    results.push({
      outcome: "applied",
      hunk,
      fixedLines: 0,
      line: line + growth + 1,
      offset: line - expected,
      leading: hunk.leading,
      trailing: hunk.trailing,
      blankAtEof: end === content.length && options.rule?.blankAtEof ? addedBlankTail(hunk)?.line : undefined,
      relocated: false,
      adoptedLineEnds: false,
      keptBlankLastLine: false,
    });
    growth += hunk.newCount - hunk.oldCount;
    doneLines = line + hunk.oldCount;
    doneBytes = end;
    maySearch &&= hunk.newCount > 0;
  }
  return { content: (room ?? new Room(hunks)).splice(content, places), results };
}
