/** The places where a hunk may belong, each with what the file has there. */
import type { ByteString } from "../../base/bytes";
import { ALIKE, Aligner, type Alignment, hasWords, MISSING } from "./align";
import { type Block, diffTexts, type HunkChange, type SideName } from "./change";
import { headingOf } from "./heading";
import { END, hashText, START, type Target } from "./target";

/** In bits, like the scores of alignments. */
export const INTACT_BONUS = 4;
const HEADING_BONUS = 4;
/** How much of its context a block's new lines need to count as there, with one untouched neighbour and with none. */
const CONTEXT_IF_JOINED = 0.3;
const CONTEXT_IF_APART = 0.5;

/** Lines of the file, from 0, and what takes their place. */
export interface Edit {
  from: number;
  to: number;
  lines: ByteString[];
}

export interface Place extends Pick<Alignment, "from" | "to" | "score" | "share" | "landmarks"> {
  /** The side of the hunk that was lined up with the file. */
  side: SideName;
  /** What the file has here: the old lines of every block, the new lines, some of each, or something else. */
  holds: SideName | "mixed" | "other";
  /** What is left to do here; nothing if it holds something else. */
  edits: Edit[];
  /** The side is there line for line. */
  isExact: boolean;
  isUnderHeading: boolean;
  /** The line at which its first change is, or would be. */
  changeAt: number;
  /** `from` and `to` without regard to the file's ends. */
  within: { from: number; to: number };
}

/** A block's own lines are there although a line beside them has changed, and nothing is left of the old ones. */
function isThereAnyway(target: Target, change: HunkChange, block: Block, { at, contextShare }: Alignment): boolean {
  const { from, to } = block.new;
  const added = change.linesOf(block, "new");
  if (!added.some(hasWords) || at[from] === MISSING || !target.has(at[from], added)) return false;
  const [first, end] = [at[from], at[from] + added.length];
  const [joinsAbove, joinsBelow] = [at[from - 1] === first - 1, at[to] === end];
  if (contextShare < (joinsAbove || joinsBelow ? CONTEXT_IF_JOINED : CONTEXT_IF_APART)) return false;

  const removed = change.linesOf(block, "old");
  const aligned = new Set(at);
  const reach = removed.length + 2;
  const beside = [...Array(reach).keys()].flatMap((step) => [
    ...(joinsAbove ? [] : [first - 1 - step]),
    ...(joinsBelow ? [] : [end + step]),
  ]);
  const strangers = beside
    .filter((line) => !aligned.has(line))
    .slice(0, 40)
    .map((line) => target.text(line));
  // Lines on the wrong side of a line of context may come too late, or too early.
  const displaced = change.new.filter((text, index) => at[index] === MISSING && hasWords(text));
  if (strangers.some((text) => displaced.includes(text))) return false;
  return !removed
    .slice(0, 40)
    .some((text) => strangers.some((other) => other === text || target.likeness(text, other) >= ALIKE));
}

/** Whether a line that a block removes still lies among the hunk's context, a little higher or lower. */
function hasStrayOldLine(target: Target, change: HunkChange, block: Block, { at, from, to }: Alignment): boolean {
  if (to - from === at.length && !at.includes(MISSING)) return false;
  const kept = new Set(change.new.map(hashText));
  const removed = new Set(change.linesOf(block, "old").filter(hasWords).map(hashText));
  const aligned = new Set(at);
  return target
    .hashes(from, to)
    .some((hash, index) => !aligned.has(from + index) && removed.has(hash) && !kept.has(hash));
}

/** Whether the lines that a block inserts lie among the hunk's context already, a little higher or lower. */
function hasStrayNewLines(target: Target, change: HunkChange, block: Block, { at, from, to }: Alignment): boolean {
  if (block.old.from < block.old.to || (to - from === at.length && !at.includes(MISSING))) return false;
  const added = change.linesOf(block, "new");
  const core = added.slice(added.findIndex(hasWords), added.findLastIndex(hasWords) + 1);
  if (core.length === 0 || change.old.includes(core[0])) return false;
  for (let line = from - core.length; line <= to; line++) if (target.has(line, core)) return true;
  return false;
}

/** As in a three-way merge, a block can be changed only if the line above it and the line below it are untouched. */
function linesBetweenNeighbours(
  target: Target,
  texts: ByteString[],
  { from, to }: Block[SideName],
  alignment: Alignment,
): { from: number; to: number } | undefined {
  const { at } = alignment;
  const isThere = (index: number): boolean => at[index] !== MISSING && target.has(at[index], [texts[index]]);
  if ((from > 0 && !isThere(from - 1)) || (to < texts.length && !isThere(to))) return undefined;
  return { from: from > 0 ? at[from - 1] + 1 : alignment.from, to: to < texts.length ? at[to] : alignment.to };
}

/** Blank lines, brackets and stock lines are everywhere, so untouched ones beside a block don't show that this is its place. */
function isAnchored(change: HunkChange, block: Block, side: SideName, { kept, isRare }: Alignment): boolean {
  const { from, to } = block[side];
  const worded = [...kept.keys()].filter((index) => hasWords(change[side][index]));
  const [above, below] = [worded.filter((index) => index < from), worded.filter((index) => index >= to)];
  const marksPlace = (index: number): boolean => kept[index] > 0 && isRare[index];
  if (block.old.to === block.old.from) return above.slice(-1).every((index) => kept[index] === 1 || marksPlace(index));
  if (side === "new" || worded.some((index) => index >= from && index < to && isRare[index])) return true;
  return [above, below].every((lines) => lines.some(marksPlace) || lines.filter((index) => kept[index] < 1).length < 2);
}

function readPlace(
  target: Target,
  change: HunkChange,
  side: SideName,
  alignment: Alignment,
): Pick<Place, "holds" | "edits"> {
  const edits: Edit[] = [];
  let made = 0;
  for (const block of change.blocks) {
    const span = linesBetweenNeighbours(target, change[side], block[side], alignment);
    const holds = (name: SideName): boolean => {
      const lines = change.linesOf(block, name);
      return span !== undefined && span.to - span.from === lines.length && target.has(span.from, lines);
    };
    // Where white space is ignored both may hold, and then the side that was lined up counts.
    const held = [side, side === "old" ? "new" : "old"].find((name) => holds(name as SideName));
    if (
      span &&
      held === "old" &&
      isAnchored(change, block, side, alignment) &&
      !hasStrayNewLines(target, change, block, alignment)
    )
      edits.push({ ...span, lines: change.linesOf(block, "new") });
    else if (held === "new" && !hasStrayOldLine(target, change, block, alignment)) made++;
    else if (held !== "new" && side === "new" && isThereAnyway(target, change, block, alignment)) made++;
    else return { holds: "other", edits: [] };
  }
  const { bom, open } = change.edges;
  const edgeIsLeft =
    (bom === !target.edges.bom && alignment.from <= 0) || (open === !target.edges.open && alignment.to >= target.count);
  if (edits.length === 0 && !edgeIsLeft) return { holds: "new", edits };
  return { holds: made > 0 ? "mixed" : "old", edits };
}

/** Where lines could be paired in several ways, a three-way merge goes by the one that diff finds. */
function asDiffed(target: Target, texts: ByteString[], alignment: Alignment): Alignment {
  const [from, to] = [Math.max(-1, alignment.from), Math.min(target.count + 1, alignment.to)];
  const found = Array.from({ length: to - from }, (_, index) => target.text(from + index));
  const at = new Int32Array(texts.length).fill(MISSING);
  let index = 0;
  const end = { oldStart: texts.length, oldCount: 0, newStart: found.length };
  for (const { oldStart, oldCount, newStart } of [
    ...diffTexts(target.normalised(texts), target.normalised(found)),
    end,
  ]) {
    for (; index < oldStart; index++) at[index] = from + newStart - (oldStart - index);
    index += oldCount;
  }
  return { ...alignment, at };
}

function within(texts: ByteString[], { at, from, to }: Alignment): Place["within"] {
  const [first, end] = [texts[0] === START.text ? 1 : 0, texts.length - (texts.at(-1) === END.text ? 1 : 0)];
  const paired = [...at.keys()].slice(first, end).filter((index) => at[index] !== MISSING);
  if (paired.length === 0) return { from, to };
  const [top, bottom] = [paired[0], paired[paired.length - 1]];
  return { from: at[top] - (top - first), to: at[bottom] + end - bottom };
}

/** Goes by the first line that is there from the change on, since others may have come in above it. */
function changeAt({ blocks }: HunkChange, side: SideName, { at, from }: Alignment): number {
  const start = blocks.at(0)?.[side].from ?? 0;
  if (start > 0 && at[start - 1] !== MISSING && blocks[0][side].to === start) return at[start - 1] + 1;
  return at.slice(start).find((line) => line !== MISSING) ?? from + start;
}

function placeOf(target: Target, change: HunkChange, side: SideName, alignment: Alignment): Place {
  const { from, to } = alignment;
  const isExact = to - from === change[side].length && target.has(from, change[side]);
  const { holds, edits } = readPlace(
    target,
    change,
    side,
    isExact ? alignment : asDiffed(target, change[side], alignment),
  );
  const isUnderHeading = target.isUnder(headingOf(change.hunk), from) === true;
  const score = alignment.score + (holds === "other" ? 0 : INTACT_BONUS) + (isUnderHeading ? HEADING_BONUS : 0);
  return {
    from,
    to,
    score,
    share: alignment.share,
    landmarks: alignment.landmarks,
    isUnderHeading,
    changeAt: changeAt(change, side, alignment),
    side,
    holds,
    edits,
    isExact,
    within: within(change[side], alignment),
  };
}

/** `near` is the line at which the hunk is expected to start. */
export function findPlaces(target: Target, change: HunkChange, near: number): Place[] {
  return (["old", "new"] as const).flatMap((side) =>
    new Aligner(target, change, side).find(near).map((alignment) => placeOf(target, change, side, alignment)),
  );
}

/** The place of a side that is known to be there line for line. */
export function exactPlace(target: Target, change: HunkChange, side: SideName, from: number): Place {
  const at = Int32Array.from(change[side].keys(), (index) => from + index);
  const alignment = {
    at,
    kept: change[side].map(() => 1),
    isRare: [],
    landmarks: [],
    from,
    to: from + at.length,
    score: 0,
    share: 1,
    contextShare: 1,
  };
  return placeOf(target, change, side, alignment);
}
