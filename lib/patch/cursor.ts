import { b, type ByteString } from "../base/bytes";
import { LF, type Lines } from "../base/lines";
import { PatchError } from "./model";

/** A position in a patch that is being read. */
export class Cursor {
  /** The index of the next line. */
  at = 0;
  /** The lines that end in a newline: all of them, unless the input was cut short. */
  readonly complete: number;

  constructor(
    readonly lines: Lines,
    readonly inputName: ByteString,
    readonly ownLine: (line: number) => number = (line) => line,
  ) {
    this.complete = lines.count - (lines.count > 0 && lines.bytes.at(-1) !== LF ? 1 : 0);
  }

  get done(): boolean {
    return this.at >= this.lines.count;
  }

  /** The number of the next line, as an editor counts. */
  get lineNumber(): number {
    return this.at + 1;
  }

  get bytesLeft(): number {
    return this.done ? 0 : this.lines.bytes.length - this.lines.start(this.at);
  }

  peek(ahead = 0): ByteString {
    return this.lines.string(this.at + ahead);
  }

  sees(prefix: string, ahead = 0): boolean {
    return this.lines.startsWith(this.at + ahead, prefix);
  }

  /** "`what` at `<input>:<line>`", with `detail` after a colon. */
  error(what: ByteString, detail?: ByteString): PatchError {
    const place = b`${this.inputName}:${this.ownLine(this.lineNumber)}`;
    return new PatchError(b`${what} at ${place}${detail === undefined ? "" : b`: ${detail}`}`, this.lineNumber);
  }
}
