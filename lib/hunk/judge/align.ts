/*
 * Lines up one side of a hunk with the file, and scores the result. Scores are in bits: a place that scores 1 more is
 * taken to be twice as likely. A line that is there earns its weight, a line that is not costs a little, and so does each
 * break in the run. The constants were tuned on the `tuning` set of scripts/accuracy.
 */
import type { ByteString } from "../../base/bytes";
import { countBelow } from "../../base/sorted";
import type { HunkChange, SideName } from "./change";
import { hashText, hasWords, type Target } from "./target";

const BREAK_COST = 2;
const EXTRA_LINE_COST = 0.2;
/** As a share of the line's weight. */
const MISSING_COST = 0.3;
/** Code is copied in blocks, so many changed lines prove little more than a few. */
const MOST_CHANGED_WEIGHT = 14;
/** What an edited line counts for. Less if the hunk adds it, since new code tends to be like the code beside it. */
const EDITED_LINE = 0.7;
const EDITED_ADDITION = 0.3;
/** Lines that share less of their words than this are unrelated. */
export const ALIKE = 0.5;
/** A stretch with less of a side's weight than this is no place for it. */
const LEAST_SHARE = 0.3;

/** Not tuned: these bound the work for one side. So many of its rarest lines point to so many copies either way... */
const CLUES = 8;
const COPIES = 4;
/** ...around which so many windows are searched; for a long side, two. */
const WINDOWS = 6;
const LONG_SIDE = 300;
const LONGEST_GAP_COMPARED = 12;

export const MISSING = -2;

export interface Alignment {
  /** For each line of the side, its line in the file, or `MISSING`. */
  at: Int32Array;
  /** How much of each line is there, from 0 to 1: an edited line counts for a part. */
  kept: number[];
  /** How many copies the file has of each line. */
  copies: number[];
  /** The lines of the file that the side stands for, allowing for those missing at its ends. */
  from: number;
  to: number;
  score: number;
  /** How much of the side's weight is there, from 0 to 1. */
  share: number;
}

/** A line of the side paired with one of the file, and the best way to get there. */
interface Pair {
  index: number;
  line: number;
  score: number;
  previous: Pair | undefined;
}

/** A long line is less likely to be there by chance than a short one, or a bracket. A run of blank lines counts once. */
function weightOf(text: ByteString, index: number, texts: ByteString[]): number {
  const { length } = text.trim();
  if (length === 0 && text === texts[index - 1]) return 0;
  return hasWords(text) ? Math.min(6, 2.5 + length / 6) : length > 0 ? 1 : 0.5;
}

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

export class Aligner {
  private readonly texts: ByteString[];
  private readonly hashes: number[];
  private readonly indexesOf = new Map<number, number[]>();
  private readonly copies: number[];
  private readonly weights: number[];
  private readonly isChanged: boolean[];
  /** How far a line may lie from where the others put it. */
  private readonly slack: number;
  /** Pairs that an earlier alignment has used, so that the next one is another place and not a variant. */
  private readonly used: number[][];

  constructor(
    private readonly target: Target,
    change: HunkChange,
    private readonly side: SideName,
  ) {
    const texts = (this.texts = change[side]);
    this.hashes = texts.map(hashText);
    this.hashes.forEach((hash, index) => this.indexesOf.get(hash)?.push(index) ?? this.indexesOf.set(hash, [index]));
    this.copies = this.hashes.map((hash) => target.copiesOf(hash));
    this.isChanged = change.changedLines(side);
    const weights = texts.map(weightOf);
    const scale = Math.min(1, MOST_CHANGED_WEIGHT / sum(weights.filter((_, index) => this.isChanged[index])));
    this.weights = weights.map((weight, index) => (this.isChanged[index] ? weight * scale : weight));
    this.slack = Math.min(40 + texts.length, 160);
    this.used = texts.map(() => []);
  }

  /** The stretches that resemble the side: around the line `near`, and wherever its rarest lines point. */
  find(near: number): Alignment[] {
    const starts = [near];
    for (const start of this.likelyStarts(near))
      if (starts.every((other) => Math.abs(other - start) >= this.slack / 2)) starts.push(start);
    // A window is searched twice, since it may hold a twin.
    const windows = starts.slice(0, WINDOWS).flatMap((start) => [start, start]);
    return (this.texts.length > LONG_SIDE ? starts.slice(0, 2) : windows).flatMap((start) => {
      const last = this.bestAround(start, near);
      const alignment = last && this.alignmentOf(last);
      return alignment && alignment.share >= LEAST_SHARE ? alignment : [];
    });
  }

  /** Where the side would start if one of its rarest lines is in its place. */
  private likelyStarts(near: number): number[] {
    const { target, hashes, copies } = this;
    const clues = [...hashes.keys()].filter((index) => copies[index] > 0).sort((a, b) => copies[a] - copies[b]);
    return clues
      .slice(0, CLUES)
      .flatMap((index) => target.nearestCopies(hashes[index], near + index, COPIES).map((line) => line - index));
  }

  /** The best chain of pairs in which the side starts at about `start`. It is given by its last pair. */
  private bestAround(start: number, near: number): Pair | undefined {
    const { weights, slack, used } = this;
    const count = weights.length;
    const carried = (pair: Pair | undefined, line: number): number =>
      pair ? pair.score - EXTRA_LINE_COST * (line - pair.line - 1) : -Infinity;
    /** For each line of the side, its last pair; and a Fenwick tree of the best pair to resume from, up to each. */
    const [latest, tree] = [new Array<Pair | undefined>(count), new Array<Pair | undefined>(count + 1)];
    let best: Pair | undefined;
    let bestScore = -Infinity;
    for (let line = start - slack; line < start + count + slack; line++) {
      const indexes = this.indexesOf.get(this.target.hash(line));
      if (!indexes) continue;
      for (let at = countBelow(indexes, line - start + slack + 1) - 1; at >= 0; at--) {
        const index = indexes[at];
        if (index < line - start - slack) break;
        if (used[index].includes(line)) continue;
        // Of equal places the nearest comes first.
        let score = (index > 0 ? -BREAK_COST : 0) - Math.abs(line - index - near) * 1e-9;
        let previous: Pair | undefined;
        for (let node = index; node > 0; node -= node & -node) {
          const resumed = carried(tree[node], line) - BREAK_COST;
          if (resumed > score) [score, previous] = [resumed, tree[node]];
        }
        const above = index > 0 ? latest[index - 1] : undefined;
        if (above?.line === line - 1 && above.score >= score) [score, previous] = [above.score, above];
        const pair = (latest[index] = { index, line, score: score + weights[index] * (1 + MISSING_COST), previous });
        // A pair that doesn't beat a node can't beat the wider nodes above it.
        for (
          let node = index + 1;
          node <= count && carried(pair, line) > carried(tree[node], line);
          node += node & -node
        )
          tree[node] = pair;
        const ended = pair.score - (index < count - 1 ? BREAK_COST : 0);
        if (ended > bestScore) [best, bestScore] = [pair, ended];
      }
    }
    return best;
  }

  private alignmentOf(last: Pair): Alignment {
    const { target, texts, weights, copies, isChanged } = this;
    const at = new Int32Array(texts.length).fill(MISSING);
    const kept = texts.map(() => 0);
    let cost = 0;
    /** The side's lines `from` up to `to` have no pair, but the file's lines in their place may be edits of them. */
    const gap = (from: number, to: number, firstLine: number, endLine: number): void => {
      cost += BREAK_COST;
      for (let index = from; index < Math.min(to, from + LONGEST_GAP_COMPARED); index++) {
        const worth = isChanged[index] && this.side === "new" ? EDITED_ADDITION : EDITED_LINE;
        for (let line = firstLine; line < Math.min(endLine, firstLine + LONGEST_GAP_COMPARED); line++) {
          const alike = target.likeness(texts[index], target.text(line));
          if (alike >= ALIKE) kept[index] = Math.max(kept[index], alike * worth);
        }
      }
    };
    const below = texts.length - last.index - 1;
    if (below > 0) gap(last.index + 1, texts.length, last.line + 1, last.line + below + 2);
    let first = last;
    for (let pair: Pair | undefined = last; pair; pair = pair.previous) {
      const { index, line, previous } = (first = pair);
      [at[index], kept[index]] = [line, 1];
      this.used[index].push(line);
      if (!previous) continue;
      cost += EXTRA_LINE_COST * (line - previous.line - 1);
      if (index - previous.index > 1 || line - previous.line > 1)
        gap(previous.index + 1, index, previous.line + 1, line);
    }
    if (first.index > 0) gap(0, first.index, first.line - first.index - 1, first.line);

    const [total, there] = [sum(weights), sum(weights.map((weight, index) => weight * kept[index]))];
    const score = there - (total - there) * MISSING_COST - cost;
    const isOnlyPunctuation = texts.some(hasWords) && !texts.some((text, index) => kept[index] > 0 && hasWords(text));
    const share = isOnlyPunctuation ? 0 : there / total;
    return { at, kept, copies, from: first.line - first.index, to: last.line + 1 + below, score, share };
  }
}
