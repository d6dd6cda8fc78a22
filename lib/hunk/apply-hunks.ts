/*
 * hunk/ turns a file's old bytes and its hunks into new bytes. There are three ways:
 *
 * - fast-path/ copies hunks that match exactly straight from the patch to the result.
 * - This file serves every other plain run. place.ts finds git's place for each hunk in an `Image` of the file.
 * - merge-hunks.ts serves `--merge`, and acts on the verdicts of judge/.
 */
import type { Hunk } from "../patch/model";
import { anchorsOf } from "./anchors";
import { Image } from "./image";
import { ADOPTING_LINE_ENDS, fixingWhitespace, IGNORING_WHITESPACE, type MatchRules } from "./match";
import { Judge, type JudgeOptions } from "./judge/judge";
import { findMismatch } from "./judge/mismatch";
import { type Found, Placer } from "./place";
import { applyFast } from "./fast-path/fast-path";
import type { Room } from "./fast-path/room";
import type { HunkOptions } from "./options";
import type { Applied, AppliedHunk, HunkResult, RejectedHunk } from "./result";
import { addedBlankTail, Sides } from "./sides";
import { NO_CHECKS } from "./whitespace/rule";

/** To explain one hunk of a huge patch, only so many around it are judged. */
const HUNKS_EXPLAINED_TOGETHER = 200;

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

  const span = lenient ? matcher.span(leniency) : matcher.preimage.count;
  const end = Math.min(at + span, image.count);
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
    keptBlankLastLine: span < matcher.preimage.count && sides.origins().includes(shedLeading + span),
  };
}

/** Applies every hunk that fits, in order, and says what became of each. Content that is in the `room` may be used up. */
export function applyHunks(content: Buffer, hunks: readonly Hunk[], options: HunkOptions, room?: Room): Applied {
  if (hunks.length === 0) return { content, results: [] };
  return applyFast(content, hunks, options, room) ?? applyToImage(content, hunks, options);
}

export function judgeOf(content: Buffer, hunks: readonly Hunk[], options: JudgeOptions): Judge {
  return new Judge(content, hunks, { ...options, leniency: matchRules(options).leniency });
}

/** `ask` gives a judge, and the hunk's number among its hunks. */
export function rejectedHunk(sides: Sides, options: HunkOptions, ask: () => [Judge, number]): RejectedHunk {
  const { hunk, preimage, fixedLines } = sides;
  const anchors = anchorsOf(hunk, options.unidiffZero);
  return {
    outcome: "rejected",
    hunk,
    fixedLines,
    preimage: preimage.slice(0, preimage.count),
    anchor: anchors.end ? "end" : anchors.start ? "start" : undefined,
    judge() {
      const [judge, index] = ask();
      return judge.judgements[index].verdict;
    },
    nearest() {
      const [judge, index] = ask();
      return findMismatch(judge.target.lines, preimage, judge.judgements[index]);
    },
  };
}

/** The way that serves every case. */
export function applyToImage(content: Buffer, hunks: readonly Hunk[], options: HunkOptions): Applied {
  const image = new Image(content);
  const placer = new Placer(image, matchRules(options), options);
  let judge: Judge | undefined;
  const ask = (index: number): [Judge, number] => {
    const first = index - (index % HUNKS_EXPLAINED_TOGETHER);
    if (judge?.hunks[0] !== hunks[first])
      judge = judgeOf(content, hunks.slice(first, first + HUNKS_EXPLAINED_TOGETHER), options);
    return [judge, index - first];
  };

  const results = hunks.map((hunk, index): HunkResult => {
    const sides = new Sides(hunk, options);
    const placement = placer.place(sides);
    if (placement.kind === "found") return write(image, sides, placement, options);
    const places = placement.kind === "ambiguous" ? placement.places.map((at) => image.originOf(at) + 1) : undefined;
    return { ...rejectedHunk(sides, options, () => ask(index)), places };
  });
  let joined: Buffer | undefined;
  return {
    results,
    // Where a hunk has failed, it is seldom wanted.
    get content(): Buffer {
      return (joined ??= image.toBuffer());
    },
  };
}
