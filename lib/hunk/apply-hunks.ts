import type { Hunk } from "../patch/model";
import { anchorsOf } from "./anchors";
import { Contest } from "./judge/contest";
import { Image } from "./image";
import { ADOPTING_LINE_ENDS, fixingWhitespace, IGNORING_WHITESPACE, type MatchRules } from "./match";
import { mergeHunk } from "./judge/merge-hunk";
import { findMismatch } from "./judge/nearest";
import { type Found, Placer } from "./place";
import { applyFast } from "./fast-path/fast-path";
import type { HunkOptions } from "./options";
import type { Applied, AppliedHunk, HunkResult } from "./result";
import { addedBlankTail, Sides } from "./sides";
import { NO_CHECKS } from "./whitespace/rule";

function matchRules({ allowOverlap, ignoreWhitespace, fixWhitespace, rule = NO_CHECKS }: HunkOptions): MatchRules {
  return {
    leniency: ignoreWhitespace ? IGNORING_WHITESPACE : fixWhitespace ? fixingWhitespace(rule) : undefined,
    overhang: fixWhitespace && rule.blankAtEof,
    overlap: allowOverlap,
  };
}

function write(image: Image, sides: Sides, found: Found, options: HunkOptions): AppliedHunk {
  const { at, offset, matcher, shedLeading, shedTrailing } = found;
  const { hunk, fixedLines } = sides;
  const { leniency } = matcher.rules;
  let { postimage } = sides;
  if (shedLeading + shedTrailing > 0) postimage = postimage.range(shedLeading, postimage.count - shedTrailing);
  const lenient = leniency !== undefined && matcher.test(at) === "lenient";
  if (lenient) {
    const origins = sides.origins().slice(shedLeading, shedLeading + postimage.count);
    postimage = matcher.adapt(
      at,
      postimage,
      origins.map((origin) => Math.max(-1, origin - shedLeading)),
      leniency,
    );
  }

  const end = Math.min(at + (lenient ? matcher.span(leniency) : matcher.preimage.count), image.count);
  const blanks = end === image.count && options.rule?.blankAtEof && !options.noAdd ? addedBlankTail(hunk) : undefined;
  if (blanks && options.fixWhitespace) postimage = postimage.range(0, Math.max(0, postimage.count - blanks.count));
  image.replace(at, end, postimage);
  return {
    outcome: "applied",
    hunk,
    fixedLines,
    line: at + 1,
    offset,
    leading: hunk.leading - shedLeading,
    trailing: hunk.trailing - shedTrailing,
    blankAtEof: blanks?.line,
    relocated: options.repair === true && (offset !== 0 || found.repaired === true),
    adoptedLineEnds: lenient && leniency === ADOPTING_LINE_ENDS,
  };
}

/** Applies every hunk that fits, in order, and says what became of each. */
export function applyHunks(content: Buffer, hunks: readonly Hunk[], options: HunkOptions): Applied {
  if (hunks.length === 0) return { content, results: [] };
  return (options.merge ? undefined : applyFast(content, hunks, options)) ?? applyToImage(content, hunks, options);
}

/** The way that serves every case. */
export function applyToImage(content: Buffer, hunks: readonly Hunk[], options: HunkOptions): Applied {
  const image = new Image(content);
  const placer = new Placer(image, matchRules(options), options);
  const contest = options.merge && new Contest(image, matchRules(options), options.unidiffZero);

  const apply = (hunk: Hunk): HunkResult => {
    const sides = new Sides(hunk, options);
    const placement = placer.place(sides);
    const fit = placement.kind === "found" ? placement : undefined;
    if (fit && !contest) return write(image, sides, fit, options);

    const { preimage, fixedLines } = sides;
    const stated = hunk.oldStart - Math.min(hunk.oldCount, 1);
    const near = hunk.header === "unnumbered" ? image.originOf(placer.expectedLine(hunk)) : stated;
    const isOpen = placement.kind !== "ambiguous";
    const place = isOpen ? contest?.decide(sides, near, fit) : undefined;
    if (place && "kind" in place) return write(image, sides, place, options);
    const merged = options.merge && isOpen && mergeHunk(image, sides, place, options.merge);
    if (merged) return { outcome: "merged", hunk, fixedLines, line: merged.at + 1, conflicts: merged.conflicts };
    const anchors = anchorsOf(hunk, options.unidiffZero);
    return {
      outcome: "rejected",
      hunk,
      fixedLines,
      preimage: preimage.slice(0, preimage.count),
      places: placement.kind === "ambiguous" ? placement.places.map((at) => image.originOf(at) + 1) : undefined,
      anchor: anchors.end ? "end" : anchors.start ? "start" : undefined,
      nearest: () => findMismatch(image, preimage, near),
    };
  };
  const results = hunks.map(apply);
  let joined: Buffer | undefined;
  return {
    results,
    // Where a hunk has failed, it is seldom wanted.
    get content(): Buffer {
      return (joined ??= image.toBuffer());
    },
  };
}
