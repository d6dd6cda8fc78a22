import { addedMarker, BACKSLASH, type Hunk, MINUS, PLUS } from "../patch/model";
import { type Lines, SPACE } from "../text/lines";

/*
 * Compares and copies lines straight between a patch and a file, four bytes at a time. Lines are short, so a call
 * into Node for each would cost more than the work itself.
 */

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function areEqual(one: DataView, from: number, other: DataView, otherFrom: number, length: number): boolean {
  let at = 0;
  for (; at + 4 <= length; at += 4)
    if (one.getInt32(from + at, true) !== other.getInt32(otherFrom + at, true)) return false;
  for (; at < length; at++) if (one.getUint8(from + at) !== other.getUint8(otherFrom + at)) return false;
  return true;
}

function copy(source: DataView, from: number, target: DataView, to: number, length: number): void {
  let at = 0;
  for (; at + 4 <= length; at += 4) target.setInt32(to + at, source.getInt32(from + at, true), true);
  for (; at < length; at++) target.setUint8(to + at, source.getUint8(from + at));
}

/** Where the text of a hunk's line starts: after its marker, if an editor has left it one. */
export function textStart({ bytes, starts }: Lines, index: number): number {
  const marker = bytes[starts[index]];
  return starts[index] + (marker === SPACE || marker === PLUS || marker === MINUS ? 1 : 0);
}

/** Where it ends: before the newline, if the next line says that there is none. */
export function textEnd({ bytes, starts, count }: Lines, index: number): number {
  const end = starts[index + 1];
  return index + 1 < count && bytes[end] === BACKSLASH ? end - 1 : end;
}

/** A file, and the patch whose hunks are for it. */
export class PlainText {
  readonly fileView: DataView;
  readonly patchView: DataView;

  constructor(
    readonly file: Lines,
    patch: Buffer,
  ) {
    this.fileView = viewOf(file.bytes);
    this.patchView = viewOf(patch);
  }

  /** Whether the file has the hunk's preimage, byte for byte, at `line`. */
  has(hunk: Hunk, line: number): boolean {
    const { starts, count } = this.file;
    if (line < 0 || line + hunk.oldCount > count) return false;
    const { lines } = hunk;
    const added = addedMarker(hunk);
    for (let index = 1, next = line; index < lines.count; index++) {
      const marker = lines.bytes[lines.starts[index]];
      if (marker === added || marker === BACKSLASH) continue;
      const start = textStart(lines, index);
      const length = textEnd(lines, index) - start;
      if (length !== starts[next + 1] - starts[next]) return false;
      if (!areEqual(this.patchView, start, this.fileView, starts[next++], length)) return false;
    }
    return true;
  }

  /** The file with each hunk applied at its line of `places`, which are in order and don't overlap. */
  splice(hunks: readonly Hunk[], places: readonly number[]): Buffer {
    const { bytes, starts, count } = this.file;
    const result = Buffer.allocUnsafe(hunks.reduce((size, hunk) => size + growthOf(hunk), bytes.length));
    const resultView = viewOf(result);
    let size = 0;
    /** The file's lines before this one are dealt with. */
    let done = 0;
    const keepUpTo = (line: number): void => {
      if (line > done) size += bytes.copy(result, size, starts[done], starts[line]);
      done = line;
    };
    hunks.forEach((hunk, number) => {
      const { lines } = hunk;
      const added = addedMarker(hunk);
      for (let index = 1, line = places[number]; index < lines.count; index++) {
        const marker = lines.bytes[lines.starts[index]];
        if (marker === added) {
          keepUpTo(line);
          const length = textEnd(lines, index) - lines.starts[index] - 1;
          copy(this.patchView, lines.starts[index] + 1, resultView, size, length);
          size += length;
        } else if (marker === PLUS || marker === MINUS) {
          keepUpTo(line);
          done = ++line;
        } else if (marker !== BACKSLASH) {
          line++;
        }
      }
    });
    keepUpTo(count);
    return result;
  }
}

/** How many bytes longer a hunk makes its file. */
function growthOf(hunk: Hunk): number {
  const { lines } = hunk;
  const added = addedMarker(hunk);
  let growth = 0;
  for (let index = 1; index < lines.count; index++) {
    const marker = lines.bytes[lines.starts[index]];
    if (marker !== PLUS && marker !== MINUS) continue;
    const length = textEnd(lines, index) - lines.starts[index] - 1;
    growth += marker === added ? length : -length;
  }
  return growth;
}
