/**
 * Lines up one side of a hunk with the file, and scores the result. Scores are in bits: a place that scores 1 more is
 * taken to be twice as likely. A line that is there earns its weight, which is greater the longer and rarer it is. A
 * line that is not there costs a little, and so does each break in the run.
 */
import type { ByteString } from "../../base/bytes";
import type { HunkChange, SideName } from "./change";
import { countBelow } from "../line-index";
import { END, hashText, START, type Target } from "./target";

const BREAK_COST = 2;
const EXTRA_LINE_COST = 0.2;
/** As shares of a line's weight. */
const MISSING_COST = 0.3;
const RESPACED_COST = 0.3;
/** Code is copied in blocks, so many changed lines prove little more than a few. */
const MOST_CHANGED_WEIGHT = 14;
const MOST_UNIQUE_LINES = 10;
/** What an edited line counts for. Less if the hunk adds it, since new code tends to be like the code beside it. */
const EDITED_LINE = 0.7;
const EDITED_ADDITION = 0.3;
const FAINTEST_SHARE = 0.25;
const END_WEIGHT = 3;
const FEW_COPIES = 3;
/** Lines that share less of their words than this are unrelated. */
export const ALIKE = 0.5;

/** The work for one side is bounded: so many of its rarest lines, each at so many places either way, and so on. */
const CLUES = 8;
const COPIES = 4;
const WINDOWS = 6;
const PLACES_PER_WINDOW = 4;
const LONG_SIDE = 300;
const LONGEST_GAP_COMPARED = 12;

export const MISSING = -2;

export interface Alignment {
  /** For each line of the side, its line in the file, or `MISSING`. */
  at: Int32Array;
  /** How much of each line is there, from 0 to 1: an edited line counts for a part. */
  kept: number[];
  /** Whether the file has few enough copies of each line for it to mark a place. */
  isRare: boolean[];
  /** The hashes of its context lines that the file has here and nowhere else. */
  landmarks: number[];
  /** The lines of the file that the side stands for, allowing for those missing at its ends. */
  from: number;
  to: number;
  score: number;
  /** How much of the side's weight is there, from 0 to 1; and the same for its context alone. */
  share: number;
  contextShare: number;
}

/** A line of the side paired with one of the file, and the best way to get there. */
interface Pair {
  index: number;
  line: number;
  score: number;
  previous: Pair | undefined;
}

export function hasWords(text: ByteString): boolean {
  return /[\w\x80-\xff]/.test(text);
}

function weightOf(text: ByteString, copies: number): number {
  if (text === START.text || text === END.text) return END_WEIGHT;
  if (!hasWords(text)) return /[^ \t\r\n]/.test(text) ? 1 : 0.5;
  const length = text.replace(/[ \t\r\n]+/g, "").length;
  return Math.max(1.2, Math.min(6, 2.5 + length / 6) / (1 + Math.log2(Math.max(1, copies)) * 0.4));
}

export class Aligner {
  private readonly texts: ByteString[];
  private readonly hashes: number[];
  private readonly copies: number[];
  private readonly weights: number[];
  private readonly isChanged: boolean[];
  /** How far a line may lie from where the others put it. */
  private readonly slack: number;
  /** Pairs that an earlier alignment has used, so that the next one is another place and not a variant. */
  private readonly used: number[][];
  private readonly indexesOf = new Map<number, number[]>();

  constructor(
    private readonly target: Target,
    change: HunkChange,
    private readonly side: SideName,
  ) {
    const texts = (this.texts = change[side]);
    this.hashes = texts.map((text) => [START, END].find((end) => end.text === text)?.hash ?? hashText(text));
    this.hashes.forEach((hash, index) => this.indexesOf.get(hash)?.push(index) ?? this.indexesOf.set(hash, [index]));
    this.copies = this.hashes.map((hash) => target.copiesOf(hash));
    this.isChanged = texts.map(() => false);
    for (const block of change.blocks) this.isChanged.fill(true, block[side].from, block[side].to);
    const weights = texts.map((text, index) => weightOf(text, this.copies[index]));
    const changed = weights.reduce((total, weight, index) => total + (this.isChanged[index] ? weight : 0), 0);
    const scale = Math.min(1, MOST_CHANGED_WEIGHT / changed);
    this.weights = weights.map((weight, index) => (this.isChanged[index] ? weight * scale : weight));
    this.slack = Math.min(40 + texts.length, 160);
    this.used = texts.map(() => []);
  }

  /** The places that resemble the side: around the line `near`, and wherever its rarest lines point. */
  find(near: number): Alignment[] {
    if (this.texts.length === 0) {
      const from = Math.max(0, Math.min(near, this.target.count));
      return [
        {
          at: new Int32Array(0),
          kept: [],
          isRare: [],
          landmarks: [],
          from,
          to: from,
          score: 0,
          share: 1,
          contextShare: 1,
        },
      ];
    }
    const found: Alignment[] = [];
    const searched: number[] = [];
    for (const start of this.likelyStarts(near)) {
      if (searched.some((other) => Math.abs(other - start) < this.slack / 2)) continue;
      if (searched.push(start) > WINDOWS) break;
      for (let left = this.texts.length > LONG_SIDE ? 1 : PLACES_PER_WINDOW; left > 0; left--) {
        const last = this.bestAround(start, near);
        if (!last) break;
        const alignment = this.alignmentOf(last);
        if (alignment.share < FAINTEST_SHARE) break;
        found.push(alignment);
      }
    }
    return found;
  }

  /** Where the side would start if one of its rarest lines is in its place, the most promising first. */
  private likelyStarts(near: number): number[] {
    const { target, hashes, copies, weights, texts } = this;
    const clues = [...hashes.keys()].filter((index) => copies[index] > 0).sort((a, b) => copies[a] - copies[b]);
    // Context gets clues of its own, since the changed lines may all point to a block that they were copied from.
    const context = clues.filter((index) => !this.isChanged[index]);
    const starts = new Set<number>();
    for (const index of new Set([...clues.slice(0, CLUES), ...context.slice(0, CLUES / 2)]))
      for (const line of target.nearestCopies(hashes[index], near + index, COPIES)) starts.add(line - index);
    if (texts[0] === START.text) starts.add(-1);
    if (texts.at(-1) === END.text) starts.add(target.count + 1 - texts.length);
    const promise = (start: number): number =>
      target
        .hashes(start, start + hashes.length)
        .reduce((total, hash, index) => total + (hash === hashes[index] ? weights[index] : 0), 0) -
      Math.log2(1 + Math.abs(start - near)) / 2;
    const ranked = [...starts]
      .map((start) => ({ start, promise: promise(start) }))
      .sort((a, b) => b.promise - a.promise);
    return [...ranked.slice(0, 1).map(({ start }) => start), near, ...ranked.slice(1).map(({ start }) => start)];
  }

  /** The best chain of pairs in which the side starts at about `start`. It is given by its last pair. */
  private bestAround(start: number, near: number): Pair | undefined {
    const { weights, slack, used } = this;
    const count = weights.length;
    const carried = (pair: Pair | undefined, line: number): number =>
      pair ? pair.score - EXTRA_LINE_COST * (line - pair.line - 1) : -Infinity;
    /** For each line of the side, its last pair; and a Fenwick tree of the best pair to resume from, up to each. */
    const [latest, tree] = [new Array<Pair | undefined>(count), new Array<Pair | undefined>(count + 1)];
    let [best, bestScore]: [Pair | undefined, number] = [undefined, -Infinity];
    const hashes = this.target.hashes(start - slack, start + count + slack);
    for (let line = start - slack; line < start + count + slack; line++) {
      const indexes = this.indexesOf.get(hashes[line - start + slack]);
      if (!indexes) continue;
      for (
        let at = countBelow(indexes as unknown as Int32Array, line - start + slack + 1) - 1;
        indexes[at] >= line - start - slack;
        at--
      ) {
        const index = indexes[at];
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
        for (let node = index + 1; node <= count; node += node & -node)
          if (carried(pair, line) > carried(tree[node], line)) tree[node] = pair;
        const ended = pair.score - (index < count - 1 ? BREAK_COST : 0);
        if (ended > bestScore) [best, bestScore] = [pair, ended];
      }
    }
    return best;
  }

  private alignmentOf(last: Pair): Alignment {
    const { target, texts, weights } = this;
    const at = new Int32Array(texts.length).fill(MISSING);
    const kept = texts.map(() => 0);
    let cost = 0;
    const gap = (from: number, to: number, firstLine: number, endLine: number): void => {
      cost += BREAK_COST;
      for (let index = from; index < Math.min(to, from + LONGEST_GAP_COMPARED); index++) {
        for (let line = firstLine; line < Math.min(endLine, firstLine + LONGEST_GAP_COMPARED); line++) {
          const alike = line < 0 || line >= target.count ? 0 : target.likeness(texts[index], target.text(line));
          if (alike >= ALIKE)
            kept[index] = Math.max(
              kept[index],
              alike * (this.isChanged[index] && this.side === "new" ? EDITED_ADDITION : EDITED_LINE),
            );
        }
      }
    };
    const below = texts.length - last.index - 1;
    if (below > 0) gap(last.index + 1, texts.length, last.line + 1, last.line + below + 2);
    let pair = last;
    for (; ; pair = pair.previous) {
      const { index, line, previous } = pair;
      at[index] = line;
      this.used[index].push(line);
      kept[index] = target.text(line) === texts[index] ? 1 : 1 - RESPACED_COST;
      if (!pair.previous || !previous) break;
      cost += EXTRA_LINE_COST * (line - previous.line - 1);
      if (index - previous.index > 1 || line - previous.line > 1)
        gap(previous.index + 1, index, previous.line + 1, line);
    }
    if (pair.index > 0) gap(0, pair.index, pair.line - pair.index - 1, pair.line);

    const sum = (part: (index: number) => number): number =>
      weights.reduce((total, weight, index) => total + weight * part(index), 0);
    const [total, there] = [sum(() => 1), sum((index) => kept[index])];
    // The weights of a long block are scaled down, but each line of it that the file has only here still tells.
    const unique = texts.filter(
      (text, index) => this.isChanged[index] && kept[index] === 1 && this.copies[index] === 1 && text.length > 16,
    ).length;
    const onlyPunctuation = texts.some(hasWords) && !texts.some((text, index) => kept[index] > 0 && hasWords(text));
    const context = sum((index) => (this.isChanged[index] ? 0 : 1));
    return {
      at,
      kept,
      landmarks: this.hashes.filter(
        (_, index) =>
          at[index] !== MISSING && this.copies[index] === 1 && !this.isChanged[index] && hasWords(texts[index]),
      ),
      isRare: this.copies.map((copies) => copies <= FEW_COPIES),
      from: pair.line - pair.index,
      to: last.line + 1 + below,
      score: there - (total - there) * MISSING_COST - cost + Math.min(MOST_UNIQUE_LINES, unique),
      share: onlyPunctuation ? 0 : there / total,
      contextShare: context === 0 ? 1 : sum((index) => (this.isChanged[index] ? 0 : kept[index])) / context,
    };
  }
}
