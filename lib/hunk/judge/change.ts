import { type ByteString, trimEnd } from "../../base/bytes";
import type { Lines } from "../../base/lines";
import { type Change, diffNumbered } from "../../merge/diff";
import type { Hunk } from "../../patch/model";
import { anchorsOf } from "../anchors";
import type { Sides } from "../sides";
import { bareLine, type Edges, edgesOf, END, START, type Target } from "./target";

export type SideName = "old" | "new";

/** A run of changed lines: where it starts and ends on each side. A line of context lies between any two. */
export type Block = Record<SideName, { from: number; to: number }>;

export function diffTexts(before: readonly ByteString[], after: readonly ByteString[]): Change[] {
  const numbers = new Map<ByteString, number>();
  const [old, fresh] = [before, after].map((texts) =>
    Int32Array.from(texts, (text) => numbers.get(text) ?? numbers.set(text, numbers.size).size - 1),
  );
  return diffNumbered(old, fresh, new Int32Array(numbers.size));
}

/** A hunk as the judge sees it: the lines of its two sides, with `START` and `END` where it is tied to them. */
export class HunkChange {
  readonly hunk: Hunk;
  readonly old: ByteString[];
  readonly new: ByteString[];
  /** The edges that the hunk changes, and to what. */
  readonly edges: Partial<Edges> = {};
  /** Where the patch has the first of `old`, and of `new`. */
  readonly stated: Record<SideName, number>;
  /** The function name after `@@`; empty if there is none. */
  readonly heading: ByteString;
  private newLines: Set<ByteString> | undefined;
  private diffed: Block[] | undefined;

  constructor(sides: Sides, { newline, count }: Target, unidiffZero = false) {
    const { hunk, preimage, postimage } = sides;
    this.hunk = hunk;
    this.heading = trimEnd(/^@@ [^@]*@@[ \t]+(.*)/s.exec(hunk.lines.string(0))?.[1] ?? "", " \t\r\n");
    const anchors = anchorsOf(hunk, unidiffZero);
    // A hunk without context says nothing of the file's ends, unless it may be the whole file.
    const isBare = hunk.leading + hunk.trailing === 0 && hunk.oldCount === hunk.removed;
    const isWhole = anchors.start && anchors.end && count <= Math.max(preimage.count, postimage.count);
    const isTied = !isBare || isWhole || (hunk.oldStart === 0 && !unidiffZero);
    const [start, end] = [anchors.start && isTied ? [START] : [], anchors.end && isTied ? [END] : []];

    const takesCrlf =
      newline === "\r\n" && ![preimage, postimage].some((side) => side.slice(0, side.count).includes("\r\n"));
    const textsOf = (side: Lines): ByteString[] => {
      const texts = Array.from({ length: side.count }, (_, line) => bareLine(side, line, newline));
      return [...start, ...(takesCrlf ? texts.map((text) => text.replace(/\r?\n$/, newline)) : texts), ...end];
    };
    this.old = textsOf(preimage);
    this.new = textsOf(postimage);

    const [before, after] = [edgesOf(preimage), edgesOf(postimage)];
    if (before.bom !== after.bom) this.edges.bom = after.bom;
    if (before.lacksNewline !== after.lacksNewline) this.edges.lacksNewline = after.lacksNewline;
    // An empty side is numbered by the line before it.
    const first = (line: number, lines: number): number => line - Math.min(lines, 1) - start.length;
    this.stated = { old: first(hunk.oldStart, hunk.oldCount), new: first(hunk.newStart, hunk.newCount) };
  }

  /** Found afresh, as a three-way merge would: a block that could lie higher or lower goes as low as it can. */
  get blocks(): Block[] {
    return (this.diffed ??= diffTexts(this.old, this.new).map((change) => ({
      old: { from: change.oldStart, to: change.oldStart + change.oldCount },
      new: { from: change.newStart, to: change.newStart + change.newCount },
    })));
  }

  get changesNothing(): boolean {
    const isSame = this.old.length === this.new.length && this.old.every((text, index) => text === this.new[index]);
    return isSame && Object.keys(this.edges).length === 0;
  }

  /** For each line of a side, whether it lies in a block. */
  changedLines(side: SideName): boolean[] {
    const isChanged = this[side].map(() => false);
    for (const block of this.blocks) isChanged.fill(true, block[side].from, block[side].to);
    return isChanged;
  }

  isOnlyOld(text: ByteString): boolean {
    return !(this.newLines ??= new Set(this.new)).has(text);
  }

  linesOf(block: Block, side: SideName): ByteString[] {
    return this[side].slice(block[side].from, block[side].to);
  }
}
