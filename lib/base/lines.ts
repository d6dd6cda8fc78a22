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

/** Bytes with a table of where their lines start. A line includes its newline. */
export class Lines {
  readonly count: number;
  private anyCr: boolean | undefined;

  /** `starts` has one more element than there are lines: where the last line ends. */
  constructor(
    readonly bytes: Buffer,
    readonly starts: Uint32Array,
  ) {
    this.count = starts.length - 1;
  }

  static of(bytes: Buffer): Lines {
    let starts = new Uint32Array((bytes.length >>> 5) + 8);
    let count = 0;
    for (let at = 0; at < bytes.length;) {
      at = bytes.indexOf(LF, at) + 1 || bytes.length;
      if (++count === starts.length) {
        const grown = new Uint32Array(count * 2);
        grown.set(starts);
        starts = grown;
      }
      starts[count] = at;
    }
    return new Lines(bytes, starts.subarray(0, count + 1));
  }

  /** Keeps the given division into lines, even where one lacks a newline. */
  static join(lines: readonly Buffer[]): Lines {
    const starts = new Uint32Array(lines.length + 1);
    lines.forEach((line, index) => (starts[index + 1] = starts[index] + line.length));
    return new Lines(Buffer.concat(lines), starts);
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
    return this.bytes.subarray(this.starts[from], this.starts[to]);
  }

  /** The lines `from` up to `to`, numbered from 0 again. Nothing is copied. */
  range(from: number, to: number): Lines {
    return new Lines(this.bytes, this.starts.subarray(from, to + 1));
  }

  /** A line as a byte string; empty past the last line. */
  string(index: number): ByteString {
    return index < this.count ? this.bytes.toString("latin1", this.starts[index], this.starts[index + 1]) : "";
  }

  length(index: number): number {
    return this.starts[index + 1] - this.starts[index];
  }

  /** A line's first byte; -1 past the last line. */
  first(index: number): number {
    return index < this.count ? this.bytes[this.starts[index]] : -1;
  }

  startsWith(index: number, prefix: string): boolean {
    if (index >= this.count || this.length(index) < prefix.length) return false;
    const start = this.starts[index];
    for (let at = 0; at < prefix.length; at++) if (this.bytes[start + at] !== prefix.charCodeAt(at)) return false;
    return true;
  }

  isBlank(index: number): boolean {
    return isBlank(this.bytes, this.starts[index], this.starts[index + 1]);
  }

  endsInCrlf(index: number): boolean {
    const end = this.starts[index + 1];
    return this.length(index) >= 2 && this.bytes[end - 1] === LF && this.bytes[end - 2] === CR;
  }
}
