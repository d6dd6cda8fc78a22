import { b, BOM, type ByteString } from "../../base/bytes";
import { countBelow } from "../../base/sorted";
import { LF, type Lines } from "../../base/lines";
import type { Image } from "../image";
import type { Leniency } from "../match";

/** Stand-ins for the two ends of a file, so that a hunk that is tied to an end has it as one more line of context. */
export const START = b`\0start`;
export const END = b`\0end`;

/** Whether a text starts with a BOM, and whether it lacks its last newline. These belong to no line. */
export interface Edges {
  bom: boolean;
  lacksNewline: boolean;
}

export function edgesOf(lines: Lines): Edges {
  const { count, bytes, starts } = lines;
  return { bom: lines.startsWith(0, BOM), lacksNewline: count > 0 && bytes[starts[count] - 1] !== LF };
}

/** A line without the edges of its text. */
export function bareLine(lines: Lines, index: number, newline: ByteString): ByteString {
  const text = lines.string(index).slice(index === 0 && lines.startsWith(0, BOM) ? BOM.length : 0);
  return text.endsWith("\n") ? text : b`${text}${newline}`;
}

/** The same hash as the line index has: it ignores white space. */
export function hashText(text: ByteString): number {
  let hash = text === START || text === END ? 1 : 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text.charCodeAt(at);
    if (byte > 0x20) hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return hash;
}

export function hasWords(text: ByteString): boolean {
  return /[\w\x80-\xff]/.test(text);
}

/** Lines of the file, from 0, and what takes their place. */
export interface Edit {
  from: number;
  to: number;
  lines: ByteString[];
}

/** diff's default for a line that names a function. */
const HEADING = /^[A-Za-z_$]/;
/** `diff -p` cuts a function name to so many bytes, and git to more. */
const SHORTEST_CUT = 40;
/** How many lines above a hunk its function's first line is looked for. */
const LONGEST_FUNCTION = 1000;
/** Beyond this many, the exact number of a line's copies makes no difference. */
const MANY_COPIES = 32;

/** The file that hunks are judged against. Lines are numbered from 0; line -1 is `START`, and line `count` is `END`. */
export class Target {
  readonly lines: Lines;
  readonly count: number;
  readonly edges: Edges;
  /** CRLF if the first and the last whole line end that way. */
  readonly newline: ByteString;
  private readonly texts: (ByteString | undefined)[];
  private readonly words = new Map<ByteString, { set: Set<string>; length: number }>();
  private headings: Set<string> | undefined;
  private marked: { starts: number[]; ends: number[] } | undefined;

  constructor(
    readonly image: Image,
    private readonly leniency?: Leniency,
  ) {
    const lines = (this.lines = image.original);
    this.count = lines.count;
    this.texts = new Array<undefined>(lines.count);
    this.edges = edgesOf(lines);
    const last = this.count - (this.edges.lacksNewline ? 2 : 1);
    this.newline = last >= 0 && lines.endsInCrlf(0) && lines.endsInCrlf(last) ? b`\r\n` : b`\n`;
  }

  text(line: number): ByteString {
    if (line >= 0 && line < this.count) return (this.texts[line] ??= bareLine(this.lines, line, this.newline));
    return line === -1 ? START : line === this.count ? END : "";
  }

  hash(line: number): number {
    const isIndexed = line > 0 && line < this.count;
    return isIndexed ? this.image.index.hashes[line] : line < -1 || line > this.count ? -1 : hashText(this.text(line));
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

  /** The lines with this hash; of very many, only those around `near`. */
  private copies(hash: number, near: number): number[] {
    const positions = this.image.index.withHash(hash);
    const middle = countBelow(positions, near);
    const found: number[] = [];
    for (let at = Math.max(0, middle - MANY_COPIES); at < Math.min(positions.length, middle + MANY_COPIES); at++)
      if (this.image.index.hashes[positions[at]] === hash) found.push(positions[at]);
    return found;
  }

  copiesOf(hash: number): number {
    return this.copies(hash, 0).length;
  }

  /** Up to `most` lines with this hash on each side of `near`. */
  nearestCopies(hash: number, near: number, most: number): number[] {
    const copies = this.copies(hash, near);
    const middle = countBelow(copies, near);
    return copies.slice(Math.max(0, middle - most), middle + most);
  }

  /** Undefined if that can't be told. A language's own diff driver may have taken the heading from an indented line. */
  isUnder(heading: ByteString, line: number): boolean | undefined {
    if (heading === "") return undefined;
    for (let above = Math.min(line, this.count) - 1; above >= Math.max(0, line - LONGEST_FUNCTION); above--) {
      const text = this.text(above);
      if (text.trimStart().startsWith(heading)) return true;
      if (HEADING.test(text)) return false;
    }
    return undefined;
  }

  hasHeading(heading: ByteString): boolean {
    const cut = (text: string): string => text.trimStart().slice(0, SHORTEST_CUT).trimEnd();
    this.headings ??= new Set(Array.from({ length: this.count }, (_, line) => cut(this.text(line))));
    return this.headings.has(cut(heading));
  }

  /** The conflicts that nobody has resolved, and that reach into the lines `from` up to `to`. */
  conflictsIn(from: number, to: number): [start: number, end: number][] {
    const { starts, ends } = (this.marked ??= this.findConflicts());
    const first = countBelow(ends, from + 1);
    return starts.slice(first, countBelow(starts, to)).map((start, at) => [start, ends[first + at]]);
  }

  private findConflicts(): { starts: number[]; ends: number[] } {
    const found = { starts: [] as number[], ends: [] as number[] };
    if (!this.lines.bytes.includes("<<< ")) return found;
    for (let line = 0, start = -1; line < this.count; line++) {
      const text = this.text(line);
      if (/^(?:<{3,} ours\r?\n|<{7} )/.test(text) && start < 0) start = line;
      if (!/^(?:>{3,} theirs\r?\n|>{7} )/.test(text) || start < 0) continue;
      found.starts.push(start);
      found.ends.push(line + 1);
      start = -1;
    }
    return found;
  }
}
