import type { ByteString } from "./bytes";

export const LF = 0x0a;
export const CR = 0x0d;
export const TAB = 0x09;
export const SPACE = 0x20;

/** git's idea of white space, which leaves out form feed and vertical tab. */
export function isSpace(byte: number): boolean {
  return byte === SPACE || byte === LF || byte === TAB || byte === CR;
}

export function isBlank(bytes: Buffer, start = 0, end = bytes.length): boolean {
  for (let at = start; at < end; at++) if (!isSpace(bytes[at])) return false;
  return true;
}

/** A string finds its newlines sooner than a buffer does. Pieces of this size stay in the processor's cache. */
const SCANNED_AT_ONCE = 32 * 1024;

/** Adds to `table` where each line that ends in `text` does so, and returns the new count of lines. */
function noteLineEnds(text: string, offset: number, table: Uint32Array, countBefore: number): number {
  let count = countBefore;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) table[++count] = offset + at + 1;
  return count;
}

/** Bytes with a table of where their lines start. A line includes its newline. */
export class Lines {
  private ownStarts: Uint32Array | undefined;
  private anyCr: boolean | undefined;

  /** The lines are `count` of those in `table`, from the one at `from`. The entry after a line's says where it ends. */
  constructor(
    readonly bytes: Buffer,
    readonly table: Uint32Array,
    readonly from = 0,
    readonly count = table.length - 1,
  ) {}

  static of(bytes: Buffer): Lines {
    let table = new Uint32Array((bytes.length >>> 5) + 8);
    let count = 0;
    for (let at = 0; at < bytes.length; at += SCANNED_AT_ONCE) {
      const text = bytes.toString("latin1", at, at + SCANNED_AT_ONCE);
      const countBefore = count;
      count = noteLineEnds(text, at, table, countBefore);
      if (count + 1 < table.length) continue;
      // What didn't fit the table was lost, so the piece is scanned again.
      const grown = new Uint32Array(count * 2 + 2);
      grown.set(table);
      noteLineEnds(text, at, (table = grown), countBefore);
    }
    if (table[count] < bytes.length) table[++count] = bytes.length;
    return new Lines(bytes, table, 0, count);
  }

  /** Keeps the given division into lines, even where one lacks a newline. */
  static join(lines: readonly Buffer[]): Lines {
    const starts = new Uint32Array(lines.length + 1);
    lines.forEach((line, index) => (starts[index + 1] = starts[index] + line.length));
    return new Lines(Buffer.concat(lines), starts);
  }

  /** Where each line starts, and then where the last one ends. */
  get starts(): Uint32Array {
    return (this.ownStarts ??= this.table.subarray(this.from, this.from + this.count + 1));
  }

  /** Whether `bytes` has a CR anywhere. */
  get hasCr(): boolean {
    return (this.anyCr ??= this.bytes.includes(CR));
  }

  line(index: number): Buffer {
    return this.slice(index, index + 1);
  }

  /** The bytes of the lines `from` up to, but not including, `to`. */
  slice(from: number, to: number): Buffer {
    return this.bytes.subarray(this.start(from), this.start(to));
  }

  /** The lines `from` up to `to`, numbered from 0 again. Nothing is copied. */
  range(from: number, to: number): Lines {
    const end = Math.max(0, Math.min(to, this.count));
    const first = Math.max(0, Math.min(from, end));
    return new Lines(this.bytes, this.table, this.from + first, end - first);
  }

  has(index: number): boolean {
    return index >= 0 && index < this.count;
  }

  /** Where a line starts. Past the last line, that is where the last one ends. */
  start(index: number): number {
    return this.table[this.from + Math.max(0, Math.min(index, this.count))];
  }

  /** A line as a byte string; empty past the last line. */
  string(index: number): ByteString {
    const at = this.from + index;
    return this.has(index) ? this.bytes.toString("latin1", this.table[at], this.table[at + 1]) : "";
  }

  length(index: number): number {
    return this.has(index) ? this.table[this.from + index + 1] - this.table[this.from + index] : 0;
  }

  /** A line's first byte; -1 past the last line. */
  first(index: number): number {
    return this.has(index) ? this.bytes[this.table[this.from + index]] : -1;
  }

  startsWith(index: number, prefix: string): boolean {
    if (!this.has(index)) return false;
    const start = this.table[this.from + index];
    if (this.table[this.from + index + 1] - start < prefix.length) return false;
    for (let at = 0; at < prefix.length; at++) if (this.bytes[start + at] !== prefix.charCodeAt(at)) return false;
    return true;
  }

  isBlank(index: number): boolean {
    return isBlank(this.bytes, this.start(index), this.start(index + 1));
  }

  endsInCrlf(index: number): boolean {
    const end = this.start(index + 1);
    return this.length(index) >= 2 && this.bytes[end - 1] === LF && this.bytes[end - 2] === CR;
  }
}
