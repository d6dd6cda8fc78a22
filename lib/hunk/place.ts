import { isBlank } from "../base/lines";
import { BACKSLASH, type Hunk } from "../patch/model";
import { type Anchors, anchorsOf } from "./anchors";
import type { Image } from "./image";
import { ADOPTING_LINE_ENDS, Matcher, type MatchRules } from "./match";
import type { HunkOptions } from "./options";
import { Searcher } from "./search";
import type { Sides } from "./sides";

export interface Found {
  kind: "found";
  at: number;
  /** From where the hunk was expected. */
  offset: number;
  matcher: Matcher;
  /** Context lines shed at each end. */
  shedLeading: number;
  shedTrailing: number;
  /** git's rules would not have put the hunk here. */
  repaired?: boolean;
}

export type Placement = Found | { kind: "ambiguous"; places: [number, number] } | { kind: "missing" };

const UNANCHORED: Anchors = { start: false, end: false };

/** A remark that a line has no newline shows that the hunk ends the file, whatever its header says. */
function endsFile({ lines }: Hunk): boolean {
  for (let index = 1; index < lines.count; index++) if (lines.first(index) === BACKSLASH) return true;
  return false;
}

/** Whether a hunk replaces a line with the same text and another line end. Taking the file's line ends would lose that. */
function changesLineEnds({ lines }: Hunk): boolean {
  const changed = new Set<string>();
  for (let index = 1; index < lines.count; index++) changed.add(lines.string(index));
  const hasOtherEnd = (line: string): boolean => changed.has(`${line[0] === "+" ? "-" : "+"}${line.slice(1, -2)}\n`);
  return [...changed].some((line) => /^[+-][^]*\r\n$/.test(line) && hasOtherEnd(line));
}

/** Decides where the hunks of one file go. */
export class Placer {
  private readonly searcher: Searcher;
  /** Where the last hunk went: the best guess for one that gives no line number. */
  private previous = 0;
  /** Whether a hunk was recounted. Editing it has put out the new line numbers of all after it, but not the old. */
  private edited = false;

  constructor(
    private readonly image: Image,
    private readonly rules: MatchRules,
    private readonly options: HunkOptions,
  ) {
    this.searcher = new Searcher(image);
  }

  expectedLine(hunk: Hunk): number {
    if (hunk.header === "unnumbered") return this.previous;
    return this.edited && !hunk.reversed ? this.byOldNumber(hunk) : Math.max(0, hunk.newStart - 1);
  }

  /** An empty side is numbered by the line before it. */
  private byOldNumber({ oldStart, oldCount }: Hunk): number {
    const { count, original } = this.image;
    return Math.max(0, oldStart - Math.min(oldCount, 1) + count - original.count);
  }

  place(sides: Sides): Placement {
    this.edited ||= sides.hunk.header === "miscounted";
    const placement = this.options.repair ? this.placeRepairing(sides) : this.placeAsGit(sides, this.rules);
    if (placement.kind === "found") this.previous = placement.at;
    return placement;
  }

  private find(matcher: Matcher, expected: number, anchors: Anchors, except?: number): number | undefined {
    const { image } = this;
    const flushWithEnd = image.count - matcher.preimage.count;
    // Overlapping hunks may have put lines before one that once was the whole file.
    const tiedToStart = anchors.start && !(anchors.end && matcher.rules.overlap && flushWithEnd !== 0);
    const only = (at: number): number | undefined => (at !== except && matcher.test(at) ? at : undefined);
    if (tiedToStart) return only(0);
    if (anchors.end && !matcher.rules.overhang) return only(flushWithEnd);
    const start = anchors.end ? flushWithEnd : expected;
    return this.searcher.nearest(matcher, start < 0 || start > image.count ? image.count : start, except);
  }

  private placeAsGit({ hunk, preimage }: Sides, rules: MatchRules): Placement {
    const { context: minimumContext = Infinity } = this.options;
    let anchors = anchorsOf(hunk, this.options.unidiffZero);
    let { leading, trailing } = hunk;
    for (let wanted = preimage; ;) {
      const shedLeading = hunk.leading - leading;
      const expected = this.expectedLine(hunk) - shedLeading;
      const matcher = new Matcher(this.image, wanted, rules, anchors.end);
      const at = this.find(matcher, expected, anchors);
      if (at !== undefined) {
        return {
          kind: "found",
          at,
          offset: at - expected,
          matcher,
          shedLeading,
          shedTrailing: hunk.trailing - trailing,
        };
      }
      if (Math.max(leading, trailing) <= minimumContext) return { kind: "missing" };
      if (anchors.start || anchors.end) {
        anchors = UNANCHORED;
        continue;
      }
      // The longer context loses a line; when they are equal, both do.
      leading = Math.min(leading, Math.max(leading, trailing) - 1);
      if (trailing > leading) trailing--;
      wanted = preimage.range(hunk.leading - leading, preimage.count - (hunk.trailing - trailing));
    }
  }

  private placeRepairing(sides: Sides): Placement {
    const { hunk } = sides;
    const ways = [this.rules, { overlap: this.rules.overlap, leniency: ADOPTING_LINE_ENDS }];
    // git's rules would put a hunk without context at the end of the file, whatever its number.
    const isBare = hunk.leading + hunk.trailing === 0 && hunk.oldStart > 0 && !this.options.unidiffZero;
    const strategies = [this.placeAsGit.bind(this), this.placeIfCertain.bind(this)];
    if (hunk.header || isBare) strategies.reverse();
    if (hunk.header === "unnumbered") strategies.pop();
    for (const strategy of strategies) {
      for (const rules of ways) {
        if (rules !== this.rules && changesLineEnds(hunk)) continue;
        const placement = strategy(sides, rules);
        if (placement.kind !== "missing") return placement;
      }
    }
    return { kind: "missing" };
  }

  /** Anywhere in the file. A place that the hunk's line number doesn't confirm must be the only one. */
  private placeIfCertain(sides: Sides, rules: MatchRules): Placement {
    const { hunk, preimage } = sides;
    const isNumbered = hunk.header !== "unnumbered";
    // A whole new file is no insertion into one that is already there.
    if (isNumbered && hunk.oldStart === 0 && preimage.count === 0) return { kind: "missing" };
    const anchors = { start: false, end: endsFile(hunk) };
    const matcher = new Matcher(this.image, preimage, rules, anchors.end);
    const expected = isNumbered && hunk.newCount === 0 ? this.byOldNumber(hunk) : this.expectedLine(hunk);
    const at = this.find(matcher, expected, anchors);
    if (at === undefined || this.isAlreadyExtended(sides, at, rules)) return { kind: "missing" };

    const other =
      isNumbered && at === expected
        ? undefined
        : (this.find(matcher, at, anchors, at) ?? this.placeBeforeBlanksWereLost(sides, expected, at));
    if (other !== undefined) return { kind: "ambiguous", places: [Math.min(at, other), Math.max(at, other)] };
    const ties = anchorsOf(hunk, this.options.unidiffZero);
    const repaired = (ties.start && at > 0) || (ties.end && at + preimage.count < this.image.count);
    // Only its tie to an end of the file kept it from fitting twice, as with an entry at the top of a change log.
    if (repaired && hunk.removed === 0 && this.hasNewSide(sides, at, rules)) return { kind: "missing" };
    return { kind: "found", at, offset: at - expected, matcher, shedLeading: 0, shedTrailing: 0, repaired };
  }

  /** A hunk may have had wrong counts because it lost its blank lines, and then belongs where its number says. */
  private placeBeforeBlanksWereLost({ hunk, preimage }: Sides, expected: number, found: number): number | undefined {
    if (hunk.header !== "miscounted") return undefined;
    const { image } = this;
    const pastBlanks = (line: number): number => {
      while (line < image.count && isBlank(image.line(line))) line++;
      return line;
    };
    if (pastBlanks(expected) === pastBlanks(found)) return undefined;
    for (let index = 0, line = expected; index < preimage.count; index++) {
      if (preimage.isBlank(index)) continue;
      line = pastBlanks(line);
      if (line >= image.count || !image.line(line++).equals(preimage.line(index))) return undefined;
    }
    return expected;
  }

  private hasNewSide({ postimage }: Sides, near: number, rules: MatchRules): boolean {
    return this.find(new Matcher(this.image, postimage, rules, false), near, UNANCHORED) !== undefined;
  }

  /** Set free from the start or end of the file, an insertion there would fit again after it has been applied. */
  private isAlreadyExtended({ hunk, postimage }: Sides, at: number, rules: MatchRules): boolean {
    if (hunk.removed > 0 || hunk.added === 0 || (hunk.leading === 0) === (hunk.trailing === 0)) return false;
    const result = new Matcher(this.image, postimage, rules, false);
    return result.test(hunk.leading === 0 ? at - hunk.added : at) !== undefined;
  }
}
