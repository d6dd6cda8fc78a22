import { addedMarker, BACKSLASH, type Hunk, MINUS, PLUS } from "../../patch/model";
import { LF, type Lines, SPACE } from "../../base/lines";

/*
 * Counts, compares and copies lines straight between a patch and a file, four bytes at a time. Lines are short, so a
 * call into Node for each would cost more than the work itself.
 */

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function newlinesIn(word: number): number {
  const zeroIfNewline = word ^ 0x0a0a0a0a;
  const topBits = ~(((zeroIfNewline & 0x7f7f7f7f) + 0x7f7f7f7f) | 0 | zeroIfNewline) & 0x80808080;
  return Math.imul(topBits >>> 7, 0x01010101) >>> 24;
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

/** A file, and the patch whose hunks are for it. Places in the file are byte offsets, and -1 is none. */
export class RawText {
  readonly fileView: DataView;
  readonly patchView: DataView;

  constructor(
    readonly file: Buffer,
    patch: Buffer,
  ) {
    this.fileView = viewOf(file);
    this.patchView = viewOf(patch);
  }

  /** The start of the line that is `count` lines after the one at `from`. */
  skipLines(from: number, count: number): number {
    const { file, fileView } = this;
    const size = file.length;
    let at = from;
    let left = count;
    for (; at + 4 <= size; at += 4) {
      const found = newlinesIn(fileView.getInt32(at, true));
      if (found >= left) break;
      left -= found;
    }
    while (left > 0 && at < size) if (file[at++] === LF) left--;
    return left === 0 ? at : -1;
  }

  /** Where the hunk's preimage ends, if the file has it byte for byte at `from`. */
  match(hunk: Hunk, from: number): number {
    const { fileView, patchView } = this;
    const size = this.file.length;
    const { lines } = hunk;
    const added = addedMarker(hunk);
    let at = from;
    for (let index = 1; index < lines.count; index++) {
      const marker = lines.bytes[lines.starts[index]];
      if (marker === added || marker === BACKSLASH) continue;
      let next = textStart(lines, index);
      const end = textEnd(lines, index);
      const lacksNewline = end < lines.starts[index + 1];
      if (at + end - next > size || (lacksNewline && (end === next || at + end - next < size))) return -1;
      for (; next + 4 <= end; next += 4, at += 4)
        if (patchView.getInt32(next, true) !== fileView.getInt32(at, true)) return -1;
      for (; next < end; next++, at++) if (patchView.getUint8(next) !== fileView.getUint8(at)) return -1;
    }
    return at;
  }

  /** The file with each hunk applied at its place. The places are in order, and don't overlap. */
  splice(hunks: readonly Hunk[], places: readonly number[]): Buffer {
    const splicer = new Splicer(
      this,
      hunks.reduce((size, hunk) => size + growthOf(hunk), this.file.length),
    );
    hunks.forEach((hunk, number) => splicer.apply(hunk, places[number]));
    splicer.keepUpTo(this.file.length);
    return splicer.result;
  }
}

/** Fills the result from front to back. */
class Splicer {
  readonly result: Buffer;
  private readonly view: DataView;
  private filled = 0;
  /** The file's bytes before this one are dealt with. */
  private done = 0;

  constructor(
    private readonly text: RawText,
    size: number,
  ) {
    this.result = Buffer.allocUnsafe(size);
    this.view = viewOf(this.result);
  }

  apply(hunk: Hunk, place: number): void {
    const { lines } = hunk;
    const added = addedMarker(hunk);
    for (let index = 1, at = place; index < lines.count; index++) {
      const marker = lines.bytes[lines.starts[index]];
      const start = textStart(lines, index);
      const length = marker === BACKSLASH ? 0 : textEnd(lines, index) - start;
      if (marker === PLUS || marker === MINUS) {
        this.keepUpTo(at);
        this.done += marker === added ? 0 : length;
        this.add(start, marker === added ? length : 0);
      }
      at += marker === added ? 0 : length;
    }
  }

  keepUpTo(end: number): void {
    if (end > this.done) this.filled += this.text.file.copy(this.result, this.filled, this.done, end);
    this.done = end;
  }

  private add(start: number, length: number): void {
    const { view, filled, text } = this;
    let at = 0;
    for (; at + 4 <= length; at += 4) view.setInt32(filled + at, text.patchView.getInt32(start + at, true), true);
    for (; at < length; at++) view.setUint8(filled + at, text.patchView.getUint8(start + at));
    this.filled += length;
  }
}
