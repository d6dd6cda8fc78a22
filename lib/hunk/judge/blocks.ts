/*
 * Reads a hunk's blocks of changed lines at one place, as a three-way merge would read them: between its two neighbours,
 * untouched, the file has a block's old lines or its new ones. Anything else is a conflict. For a block that turns `old`
 * into `new` between `above` and `below`:
 *
 *     above old below      an edit to make          above mine below      a conflict
 *     above new below      present                  mine old below        a conflict, since the two changes touch
 *     mine new below       present all the same
 */
import type { ByteString } from "../../base/bytes";
import { ALIKE, type Alignment, MISSING } from "./align";
import { type Block, diffTexts, type HunkChange, type SideName } from "./change";
import { type Edit, hasWords, type Target } from "./target";

/** Not tuned: only so many lines beside a block are looked at, which keeps a long hunk linear. */
const REACH = 40;

const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, step) => from + step);

export class BlockReader {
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

  /** Blank lines and brackets are everywhere, so such neighbours alone don't show that this is the block's place. */
  private isAnchored(block: Block): boolean {
    const { kept } = this.alignment;
    const { from, to } = block[this.side];
    const worded = (first: number, end: number): number[] =>
      range(Math.max(0, first), Math.min(end, kept.length)).filter((index) => hasWords(this.texts[index]));
    const isKept = (index: number): boolean => kept[index] > 0;
    const [above, below] = [worded(from - REACH, from), worded(to, to + REACH)];
    if (block.old.to === block.old.from) return above.slice(-1).every(isKept);
    if (this.side === "new" || worded(from, to).some(isKept)) return true;
    return [above, below].every((lines) => lines.length < 2 || lines.some(isKept));
  }

  /** The file's lines `from` up to `to` that are no part of the side. */
  private unpairedLines(from: number, to: number): ByteString[] {
    const paired = (this.paired ??= new Set(this.alignment.at));
    return range(from, to).flatMap((line) => (paired.has(line) ? [] : this.target.text(line)));
  }

  /** A line that the block removes is not gone if it has only changed places with a line of context. */
  private hasMovedOldLine(block: Block): boolean {
    const { from, to, at } = this.alignment;
    const line = at[block[this.side].from - 1] ?? from;
    const removed = new Set(this.change.linesOf(block, "old").filter(hasWords));
    const near = removed.size > 0 ? this.unpairedLines(Math.max(from, line - REACH), Math.min(to, line + REACH)) : [];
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
      ...(at[from - 1] === first - 1 ? [] : this.unpairedLines(first - reach, first)),
      ...(at[to] === end ? [] : this.unpairedLines(end, end + reach)),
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
export function asDiffed(target: Target, texts: ByteString[], alignment: Alignment): Alignment {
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
