import type { Hunk } from "../patch/model";
import type { Lines } from "../text/lines";
import type { AppliedHunk, HunkOptions } from "./apply-hunks";
import { findOnlyPlaces } from "./only-places";
import { anchorsOf } from "./anchors";
import { PlainText } from "./plain-text";
import { addedBlankTail } from "./sides";

/**
 * The short way for the common case: the hunks are in order, and each matches exactly, either where it says or at
 * only one place. Then git's search can have no other outcome, and no image of the file need be kept. Gives nothing in
 * any other case.
 */
export function applyPlainly(
  file: Lines,
  hunks: readonly Hunk[],
  options: HunkOptions,
): { content: Buffer; results: AppliedHunk[] } | undefined {
  if (options.noAdd || options.inaccurateEof || options.fixWhitespace || options.repair) return undefined;
  const text = new PlainText(file, hunks[0].lines.bytes);
  // Lenient matching, overlaps, and lines that a deletion has joined can each make a second, nearer place.
  let maySearch = !options.ignoreWhitespace && !options.allowOverlap;
  let onlyPlaces: Int32Array | undefined;
  const places: number[] = [];
  const results: AppliedHunk[] = [];
  let growth = 0;
  let done = 0;

  for (const [number, hunk] of hunks.entries()) {
    const expected = Math.max(0, hunk.newStart - 1) - growth;
    const anchors = anchorsOf(hunk, options.unidiffZero);
    const flushWithEnd = file.count - hunk.oldCount;
    let place = anchors.start ? -growth : anchors.end ? flushWithEnd : expected;
    if ((anchors.start && number > 0) || (anchors.end && place !== flushWithEnd)) return undefined;
    if (!text.has(hunk, place)) {
      if (anchors.start || anchors.end || !maySearch) return undefined;
      place = (onlyPlaces ??= findOnlyPlaces(text, hunks))?.[number] ?? -1;
    }
    if (place < done) return undefined;

    const blanks = place === flushWithEnd && options.rule?.blankAtEof ? addedBlankTail(hunk) : undefined;
    places.push(place);
    results.push({
      outcome: "applied",
      hunk,
      fixedLines: 0,
      line: place + growth + 1,
      offset: place - expected,
      leading: hunk.leading,
      trailing: hunk.trailing,
      blankAtEof: blanks?.line,
      relocated: false,
      adoptedLineEnds: false,
    });
    growth += hunk.newCount - hunk.oldCount;
    done = place + hunk.oldCount;
    maySearch &&= hunk.newCount > 0;
  }
  return { content: text.splice(hunks, places), results };
}
