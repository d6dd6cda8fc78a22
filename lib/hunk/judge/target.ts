import { b, type ByteString } from "../../base/bytes";
import { LF, type Lines } from "../../base/lines";
import type { Image } from "../image";
import { countBelow } from "../line-index";
import type { Leniency } from "../match";
import { isUnder } from "./heading";

/** Stand-ins for the two ends of a file, so that a hunk that is tied to an end has it as one more line of context. */
export const START = { text: b`\0start`, hash: 0x51a27 };
export const END = { text: b`\0end`, hash: 0xe2d };

export const BOM = b`\xef\xbb\xbf`;

/** Whether a text starts with a BOM, and whether it lacks its last newline. These belong to no line. */
export interface Edges {
  bom: boolean;
  open: boolean;
}

export function edgesOf(lines: Lines): Edges {
  const { count, bytes, starts } = lines;
  return { bom: lines.startsWith(0, BOM), open: count > 0 && bytes[starts[count] - 1] !== LF };
}

/** A line without the edges of its text. */
export function bareLine(lines: Lines, index: number, newline: ByteString): ByteString {
  const text = lines.string(index).slice(index === 0 && lines.startsWith(0, BOM) ? BOM.length : 0);
  return text.endsWith("\n") ? text : b`${text}${newline}`;
}

/** The same hash as the line index has: it ignores white space. */
export function hashText(text: ByteString): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text.charCodeAt(at);
    if (byte > 0x20) hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return hash;
}

/** Beyond this many, the exact number of a line's copies makes no difference. */
const MANY_COPIES = 64;

/** The file that hunks are judged against. Lines are numbered from 0; line -1 is `START`, and line `count` is `END`. */
export class Target {
  readonly lines: Lines;
  readonly count: number;
  readonly edges: Edges;
  /** CRLF if the first and the last whole line end that way. */
  readonly newline: ByteString;
  private readonly texts: (ByteString | undefined)[];
  private readonly words = new Map<ByteString, { set: Set<string>; length: number }>();
  private marked: [from: number, to: number][] | undefined;

  constructor(
    readonly image: Image,
    private readonly leniency?: Leniency,
  ) {
    const lines = (this.lines = image.original);
    this.count = lines.count;
    this.texts = new Array<undefined>(lines.count);
    this.edges = edgesOf(lines);
    const last = this.count - (this.edges.open ? 2 : 1);
    this.newline = last >= 0 && lines.endsInCrlf(0) && lines.endsInCrlf(last) ? b`\r\n` : b`\n`;
  }

  text(line: number): ByteString {
    if (line >= 0 && line < this.count) return (this.texts[line] ??= bareLine(this.lines, line, this.newline));
    return line === -1 ? START.text : line === this.count ? END.text : "";
  }

  /** The hashes of the lines `from` up to `to`. A line beyond the ends gets one that no text has in practice. */
  hashes(from: number, to: number): Int32Array {
    const result = new Int32Array(to - from).fill(-1);
    const first = Math.max(0, from);
    if (to > first && first < this.count) result.set(this.image.index.hashes.subarray(first, to), first - from);
    // A typed array ignores a write outside it.
    if (this.edges.bom) result[-from] = hashText(this.text(0));
    result[-1 - from] = START.hash;
    result[this.count - from] = END.hash;
    return result;
  }

  /** Whether the file has these lines from `line` on, as strictly as the options ask. */
  has(line: number, texts: readonly ByteString[]): boolean {
    const { leniency } = this;
    return texts.every((text, index) => {
      const found = this.text(line + index);
      return found === text || (found !== "" && !!leniency && leniency.normalise(found) === leniency.normalise(text));
    });
  }

  normalised(texts: ByteString[]): ByteString[] {
    const { leniency } = this;
    return leniency ? texts.map((text) => leniency.normalise(text)) : texts;
  }

  /** The share of their words, by length, that two lines have in common. */
  likeness(one: ByteString, other: ByteString): number {
    const [ours, theirs] = [this.wordsOf(one), this.wordsOf(other)];
    let common = 0;
    for (const word of ours.set) if (theirs.set.has(word)) common += word.length;
    return (2 * common) / (ours.length + theirs.length || 1);
  }

  private wordsOf(text: ByteString): { set: Set<string>; length: number } {
    let words = this.words.get(text);
    if (words) return words;
    const set = new Set(text.slice(0, 400).match(/[A-Za-z\x80-\xff]+|\d+/g));
    this.words.set(text, (words = { set, length: [...set].join("").length }));
    return words;
  }

  copiesOf(hash: number): number {
    const { index } = this.image;
    const positions = index.withHash(hash);
    if (positions.length > MANY_COPIES) return positions.length;
    return positions.reduce((total, line) => total + (index.hashes[line] === hash ? 1 : 0), 0);
  }

  /** Up to `most` lines with this hash on each side of `near`. */
  nearestCopies(hash: number, near: number, most: number): number[] {
    const { index } = this.image;
    const positions = index.withHash(hash);
    const middle = countBelow(positions, near);
    const around = positions.subarray(Math.max(0, middle - MANY_COPIES), middle + MANY_COPIES);
    const copies = [...around].filter((line) => index.hashes[line] === hash);
    return [
      ...copies.filter((line) => line < near).slice(-most),
      ...copies.filter((line) => line >= near).slice(0, most),
    ];
  }

  isUnder(heading: ByteString, line: number): boolean | undefined {
    return isUnder(heading, this.lines.bytes, this.lines.starts[Math.max(0, Math.min(line, this.count))]);
  }

  /** Whether any of the lines `from` up to `to` belongs to a conflict that nobody has resolved. */
  isInConflict(from: number, to: number): boolean {
    this.marked ??= this.findConflicts();
    return this.marked.some(([start, end]) => start < to && from < end);
  }

  /** The lines `from` up to `to`, with each conflict among them taken whole and settled for "theirs". */
  asTheirs(from: number, to: number): ByteString[] {
    const conflicts = (this.marked ??= this.findConflicts()).filter(([start, end]) => start < to && from < end);
    const [first, last] = [Math.min(from, conflicts.at(0)?.[0] ?? from), Math.max(to, conflicts.at(-1)?.[1] ?? to)];
    const texts: ByteString[] = [];
    for (let line = first, isOurs = false; line < last; line++) {
      isOurs ||= conflicts.some(([start]) => start === line);
      if (!isOurs) texts.push(this.text(line));
      isOurs &&= !/^={3,}\r?\n/.test(this.text(line));
    }
    return texts;
  }

  private findConflicts(): [number, number][] {
    const found: [number, number][] = [];
    if (!this.lines.bytes.includes("<<< ")) return found;
    for (let line = 0, start = -1; line < this.count; line++) {
      const text = this.text(line);
      if (/^(?:<{3,} ours\r?\n|<{7} )/.test(text) && start < 0) start = line;
      if (!/^(?:>{3,} theirs\r?\n|>{7} )/.test(text) || start < 0) continue;
      found.push([start, line + 1]);
      start = -1;
    }
    return found;
  }
}
