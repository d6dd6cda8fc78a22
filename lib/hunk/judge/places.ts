/*
 * The places where a hunk may belong, each with the verdict that it would give. A block of changed lines is read as a
 * three-way merge would read it: between its two neighbours, untouched, the file has the old lines or the new ones.
 * The constants were tuned on the `tuning` set of scripts/accuracy.
 */
import type { ByteString } from "../../base/bytes";
import { ALIKE, Aligner, type Alignment, MISSING } from "./align";
import { type Block, diffTexts, type HunkChange, type SideName } from "./change";
import { type Edit, END, hasWords, START, type Target } from "./target";
import type { Verdict } from "./verdict";

/** In bits, like the scores of alignments: for a place with no conflict, and for one in the function named after `@@`. */
const INTACT_BONUS = 4;
const HEADING_BONUS = 4;
/** A line with more copies than this doesn't mark a place. */
const FEW_COPIES = 3;
/** Not tuned: only so many lines beside a block are looked at, which keeps a long hunk linear. */
const REACH = 40;

export interface Place extends Pick<Alignment, "from" | "to" | "score" | "share"> {
  /** The side of the hunk that was lined up with the file, and whether it is there line for line. */
  side: SideName;
  isExact: boolean;
  isUnderHeading: boolean;
  verdict: Extract<Verdict, { line: number }>;
  /** What is left to do here; nothing for a conflict. */
  edits: Edit[];
  /** The lines of context here that the file has nowhere else. */
  landmarks: Set<ByteString>;
  /** `from` and `to` without regard to the file's ends. */
  within: { from: number; to: number };
}

const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, step) => from + step);

/** Reads the blocks of a hunk at one place. */
class BlockReader {
  private readonly texts: ByteString[];
  private paired: Set<number> | undefined;

  constructor(
    private readonly target: Target,
    private readonly change: HunkChange,
    private readonly side: SideName,
    private readonly alignment: Alignment,
  ) {
    this.texts = change[side];
  }

  /** The edit that a block still needs here. */
  read(block: Block): Edit | "present" | "conflict" {
    const { target, change, side } = this;
    const span = this.betweenNeighbours(block[side]);
    // Where white space is ignored both sides may be there, and then the one that was lined up counts.
    const found = ([side, side === "old" ? "new" : "old"] as const).find((name) => {
      const lines = change.linesOf(block, name);
      return span && span.to - span.from === lines.length && target.has(span.from, lines);
    });
    if (span && found === "old" && this.isAnchored(block)) return { ...span, lines: change.linesOf(block, "new") };
    const isPresent = found === "new" ? !this.hasMovedOldLine(block) : side === "new" && this.hasOwnLines(block);
    return isPresent ? "present" : "conflict";
  }

  private betweenNeighbours({ from, to }: Block[SideName]): { from: number; to: number } | undefined {
    const { target, texts, alignment } = this;
    const { at } = alignment;
    const isThere = (index: number): boolean => at[index] !== MISSING && target.has(at[index], [texts[index]]);
    if ((from > 0 && !isThere(from - 1)) || (to < texts.length && !isThere(to))) return undefined;
    return { from: from > 0 ? at[from - 1] + 1 : alignment.from, to: to < texts.length ? at[to] : alignment.to };
  }

  /** Blank lines, brackets and stock lines are everywhere, so such neighbours don't show that this is the block's place. */
  private isAnchored(block: Block): boolean {
    const { kept, copies } = this.alignment;
    const { from, to } = block[this.side];
    const worded = (first: number, end: number): number[] =>
      range(Math.max(0, first), Math.min(end, kept.length)).filter((index) => hasWords(this.texts[index]));
    const [above, below] = [worded(from - REACH, from), worded(to, to + REACH)];
    const marksPlace = (index: number): boolean => kept[index] > 0 && copies[index] <= FEW_COPIES;
    if (block.old.to === block.old.from)
      return above.slice(-1).every((index) => kept[index] === 1 || marksPlace(index));
    if (this.side === "new" || worded(from, to).some(marksPlace)) return true;
    return [above, below].every(
      (lines) => lines.some(marksPlace) || lines.filter((index) => kept[index] < 1).length < 2,
    );
  }

  /** The file's lines `from` up to `to` that are no part of the side. */
  private strangers(from: number, to: number): ByteString[] {
    const paired = (this.paired ??= new Set(this.alignment.at));
    return range(from, to).flatMap((line) => (paired.has(line) ? [] : this.target.text(line)));
  }

  /** A line that the block removes is not gone if it has only changed places with a line of context. */
  private hasMovedOldLine(block: Block): boolean {
    const { from, to, at } = this.alignment;
    const line = at[block[this.side].from - 1] ?? from;
    const removed = new Set(this.change.linesOf(block, "old").filter(hasWords));
    const near = removed.size > 0 ? this.strangers(Math.max(from, line - REACH), Math.min(to, line + REACH)) : [];
    return near.some((text) => removed.has(text) && this.change.isOnlyOld(text));
  }

  /** The block's new lines are there although a neighbour has changed, and none of its old ones lies beside them. */
  private hasOwnLines(block: Block): boolean {
    const { target, change, texts } = this;
    const { at } = this.alignment;
    const { from, to } = block.new;
    const added = change.linesOf(block, "new");
    if (!added.some(hasWords) || at[from] === MISSING || !target.has(at[from], added)) return false;
    const removed = change.linesOf(block, "old").slice(0, REACH);
    const [first, end, reach] = [at[from], at[from] + added.length, removed.length + 2];
    const beside = [
      ...(at[from - 1] === first - 1 ? [] : this.strangers(first - reach, first)),
      ...(at[to] === end ? [] : this.strangers(end, end + reach)),
    ];
    // Lines on the wrong side of a line of context may come too late, or too early.
    const displaced = range(from - REACH, to + REACH).flatMap((index) => (at[index] === MISSING ? texts[index] : []));
    return !beside.some(
      (text) =>
        (hasWords(text) && displaced.includes(text)) ||
        removed.some((old) => old === text || target.likeness(old, text) >= ALIKE),
    );
  }
}

/** Where lines could be paired in several ways, a three-way merge goes by the one that diff finds. */
function asDiffed(target: Target, texts: ByteString[], alignment: Alignment): Alignment {
  const [from, to] = [Math.max(-1, alignment.from), Math.min(target.count + 1, alignment.to)];
  const found = range(from, to).map((line) => target.text(line));
  const at = new Int32Array(texts.length).fill(MISSING);
  const changes = diffTexts(target.normalised(texts), target.normalised(found));
  const end = { oldStart: texts.length, oldCount: 0, newStart: found.length };
  let index = 0;
  for (const { oldStart, oldCount, newStart } of [...changes, end]) {
    for (; index < oldStart; index++) at[index] = from + newStart - (oldStart - index);
    index += oldCount;
  }
  return { ...alignment, at };
}

function within(texts: ByteString[], { at, from, to }: Alignment): Place["within"] {
  const [first, end] = [texts[0] === START ? 1 : 0, texts.length - (texts.at(-1) === END ? 1 : 0)];
  const paired = range(first, end).filter((index) => at[index] !== MISSING);
  if (paired.length === 0) return { from, to };
  const [top, bottom] = [paired[0], paired[paired.length - 1]];
  return { from: at[top] - (top - first), to: at[bottom] + end - bottom };
}

function placeOf(target: Target, change: HunkChange, side: SideName, alignment: Alignment): Place {
  const { from, to, share, at, copies } = alignment;
  const texts = change[side];
  const isExact = to - from === texts.length && target.has(from, texts);
  const reader = new BlockReader(target, change, side, isExact ? alignment : asDiffed(target, texts, alignment));
  const blocks = change.blocks.map((block) => reader.read(block));
  const isIntact = !blocks.includes("conflict");
  const edits = isIntact ? blocks.filter((block) => typeof block === "object") : [];
  const { bom, open } = change.edges;
  const isEdgeLeft = (bom === !target.edges.bom && from <= 0) || (open === !target.edges.open && to >= target.count);
  const line = Math.max(0, from) + 1;
  let verdict: Place["verdict"] = { kind: isIntact ? "present" : "conflict", line };
  if (isIntact && (edits.length > 0 || isEdgeLeft))
    verdict = { kind: "absent", line, partly: blocks.includes("present") };

  const isUnderHeading = target.isUnder(change.heading, from) === true;
  const score = alignment.score + (isIntact ? INTACT_BONUS : 0) + (isUnderHeading ? HEADING_BONUS : 0);
  const isChanged = change.changedLines(side);
  const landmarks = new Set(
    texts.filter((text, index) => at[index] !== MISSING && copies[index] === 1 && !isChanged[index] && hasWords(text)),
  );
  return {
    from,
    to,
    score,
    share,
    side,
    isExact,
    isUnderHeading,
    verdict,
    edits,
    landmarks,
    within: within(texts, alignment),
  };
}

/** The place of a side that is known to be there line for line. */
export function exactPlace(target: Target, change: HunkChange, side: SideName, from: number): Place {
  const at = Int32Array.from(change[side].keys(), (index) => from + index);
  const kept = change[side].map(() => 1);
  return placeOf(target, change, side, { at, kept, copies: [], from, to: from + at.length, score: 0, share: 1 });
}

/** `near` is the line at which the hunk is expected to start. A side with no lines can only be taken to be there. */
export function findPlaces(target: Target, change: HunkChange, near: number): Place[] {
  return (["old", "new"] as const).flatMap((side) =>
    change[side].length === 0
      ? exactPlace(target, change, side, Math.max(0, Math.min(near, target.count)))
      : new Aligner(target, change, side).find(near).map((alignment) => placeOf(target, change, side, alignment)),
  );
}
