import { diffNumbered, type Change } from "./diff";
import { runLength } from "./search";

/** The lines `start` up to, but not including, `end`. */
export interface Span {
  start: number;
  end: number;
}

export interface Versions<T> {
  base: T;
  ours: T;
  theirs: T;
}

/** A part of the file that was changed, and whose lines the result takes. Between regions it takes ours. */
export interface Region extends Versions<Span> {
  take: "ours" | "theirs" | "conflict";
}

/** Conflicts with no more lines than this between them are shown as one. */
const NEARBY = 3;

/** Walks through the changes of one side. */
class Side {
  /** How many lines longer than the base the side is, up to the next change. */
  growth = 0;
  taken = 0;

  constructor(private readonly changes: readonly Change[]) {}

  /** The base line at which the next change starts. */
  get next(): number {
    return this.changes.at(this.taken)?.oldStart ?? Infinity;
  }

  /** Passes the next change, and returns the base line at which it ends. */
  take(): number {
    const change = this.changes[this.taken++];
    this.growth += change.newCount - change.oldCount;
    return change.oldStart + change.oldCount;
  }
}

/** Gathers changes that overlap or touch in the base, as diff3 does. One that both sides made alike is no region. */
export function findRegions(texts: Versions<Int32Array>, tally: Int32Array): Region[] {
  const ours = new Side(diffNumbered(texts.base, texts.ours, tally));
  const theirs = new Side(diffNumbered(texts.base, texts.theirs, tally));
  const regions: Region[] = [];

  for (let start; (start = Math.min(ours.next, theirs.next)) < Infinity;) {
    const ourStart = start + ours.growth;
    const theirStart = start + theirs.growth;
    const startTogether = ours.next === theirs.next;
    const ourEnds: number[] = [];
    const theirEnds: number[] = [];
    let end = start;
    while (Math.min(ours.next, theirs.next) <= end) {
      const side = ours.next <= end ? ours : theirs;
      const changeEnd = side.take();
      (side === ours ? ourEnds : theirEnds).push(changeEnd);
      end = Math.max(end, changeEnd);
    }
    const region: Region = {
      take: theirEnds.length === 0 ? "ours" : ourEnds.length === 0 ? "theirs" : "conflict",
      base: { start, end },
      ours: { start: ourStart, end: end + ours.growth },
      theirs: { start: theirStart, end: end + theirs.growth },
    };
    // Sides that reach the same text through different changes still conflict in the styles that show the base.
    const samePlace = startTogether && ourEnds[0] === theirEnds[0];
    if (!samePlace || !sidesAgree(region, texts)) regions.push(region);
  }
  return regions;
}

/** For the merge style: leaves only the lines in which the sides differ. The base spans lose their meaning. */
export function narrowConflicts(regions: readonly Region[], texts: Versions<Int32Array>, tally: Int32Array): Region[] {
  const narrowed: Region[] = [];
  for (const region of regions.flatMap((each) => splitConflict(each, texts, tally))) {
    const last = narrowed.at(-1);
    if (last?.take === "conflict" && region.take === "conflict" && region.ours.start - last.ours.end <= NEARBY) {
      narrowed[narrowed.length - 1] = {
        ...last,
        ours: { start: last.ours.start, end: region.ours.end },
        theirs: { start: last.theirs.start, end: region.theirs.end },
      };
    } else {
      narrowed.push(region);
    }
  }
  return narrowed;
}

function splitConflict(region: Region, texts: Versions<Int32Array>, tally: Int32Array): Region[] {
  if (region.take !== "conflict") return [region];
  const { base, ours, theirs } = region;
  const changes = diffNumbered(
    texts.ours.subarray(ours.start, ours.end),
    texts.theirs.subarray(theirs.start, theirs.end),
    tally,
  );
  if (changes.length === 0) return [{ ...region, take: "ours" }];
  return changes.map(({ oldStart, oldCount, newStart, newCount }) => ({
    take: "conflict",
    base,
    ours: { start: ours.start + oldStart, end: ours.start + oldStart + oldCount },
    theirs: { start: theirs.start + newStart, end: theirs.start + newStart + newCount },
  }));
}

/** For the zdiff3 style: moves out the lines with which both sides begin and end. The base stays whole. */
export function trimConflict(region: Region, texts: Versions<Int32Array>): Region {
  if (region.take !== "conflict") return region;
  const { ours, theirs } = region;
  const shorter = Math.min(length(ours), length(theirs));
  const head = runLength(texts.ours, ours.start, texts.theirs, theirs.start, 1, shorter);
  const tail = runLength(texts.ours, ours.end - 1, texts.theirs, theirs.end - 1, -1, shorter - head);
  return {
    ...region,
    ours: { start: ours.start + head, end: ours.end - tail },
    theirs: { start: theirs.start + head, end: theirs.end - tail },
  };
}

function sidesAgree({ ours, theirs }: Region, texts: Versions<Int32Array>): boolean {
  const count = length(ours);
  return count === length(theirs) && runLength(texts.ours, ours.start, texts.theirs, theirs.start, 1, count) === count;
}

function length(span: Span): number {
  return span.end - span.start;
}
