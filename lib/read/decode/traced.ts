import { b, type ByteString, toBuffer } from "../../base/bytes";
import { LF, Lines } from "../../base/lines";

/** Lines that were decoded from the user's text, and that know where in it they come from. */
export interface Traced {
  lines: Lines;
  /** The number of the line in the user's text, from 1, for the index of one of `lines`. */
  origin: (at: number) => number;
}

/** The user's text can't be decoded. `line` is in that text; without one, the fault is the whole input's. */
export class DecodeError extends Error {
  declare readonly message: ByteString;

  constructor(
    message: ByteString,
    readonly line?: number,
  ) {
    super(message);
  }
}

export function tracedRange(text: Traced, from: number, to: number): Traced {
  return { lines: text.lines.range(from, to), origin: (at) => text.origin(from + at) };
}

export function bytesOf({ lines }: Traced): Buffer {
  return lines.slice(0, lines.count);
}

/** Builds a text piece by piece. A line comes from where its first piece does. */
export class Tracer {
  private readonly pieces: ByteString[] = [];
  private readonly origins: number[] = [];
  private isInLine = false;

  add(piece: ByteString, origin: number): void {
    for (let at = 0; at < piece.length;) {
      if (!this.isInLine) this.origins.push(origin);
      const end = piece.indexOf("\n", at) + 1;
      this.isInLine = end === 0;
      at = end || piece.length;
    }
    this.pieces.push(piece);
  }

  /** Adds whole lines, and so ends any line that is open. */
  copy({ lines, origin }: Traced, from = 0, to = lines.count): void {
    if (from >= to) return;
    if (this.isInLine) this.add(b`\n`, 0);
    for (let at = from; at < to; at++) this.origins.push(origin(at));
    this.pieces.push(lines.slice(from, to).toString("latin1"));
    this.isInLine = lines.bytes[lines.starts[to] - 1] !== LF;
  }

  /** `end` is the line to name for anything past the last. */
  finish(end: number): Traced {
    const { origins } = this;
    return { lines: Lines.of(toBuffer(this.pieces.join(""))), origin: (at) => origins.at(at) ?? end };
  }
}
