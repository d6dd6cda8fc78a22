/*
 * Counts, compares and copies lines straight between a patch and a file. Every byte of a large patch passes through
 * here, so this file trades some clarity for speed, in three ways:
 *
 * - Short lines are handled four bytes at a time, since a call into Node for each would cost more than the work.
 * - The loops call no helper. V8 then compiles each early and once, and not among the hundreds of functions that a
 *   large patch makes warm.
 * - A result is built over the file that it comes from, since touching new memory costs more than filling it.
 */
import { type Lines, SPACE } from "../../base/lines";
import { addedMarker, BACKSLASH, type Hunk, MINUS, PLUS } from "../../patch/model";

/** From this length on, a line is worth a call into Node. Tuned on the bundles and source maps of npm releases. */
const LONG_LINE = 400;

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Where the text of a hunk's line starts: after its marker, if an editor has left it one. */
export function textStart({ bytes, table, from }: Lines, index: number): number {
  const start = table[from + index];
  return start + (bytes[start] === SPACE || bytes[start] === PLUS || bytes[start] === MINUS ? 1 : 0);
}

/** Where it ends: before the newline, if the next line says that there is none. */
export function textEnd({ bytes, table, from, count }: Lines, index: number): number {
  const end = table[from + index + 1];
  return index + 1 < count && bytes[end] === BACKSLASH ? end - 1 : end;
}

/** How many bytes longer the hunks make their file: in the end, and at most on the way from first line to last. */
export function growthOf(hunks: readonly Hunk[]): { total: number; peak: number } {
  let total = 0;
  let peak = 0;
  for (let number = 0; number < hunks.length; number++) {
    const { bytes, table, from, count } = hunks[number].lines;
    const sign = hunks[number].reversed ? -1 : 1;
    for (let line = from + 1, last = from + count - 1; line <= last; line++) {
      const marker = bytes[table[line]];
      if (marker !== PLUS && marker !== MINUS) continue;
      const next = table[line + 1];
      const length = next - table[line] - (line < last && bytes[next] === BACKSLASH ? 2 : 1);
      total += (marker === PLUS ? sign : -sign) * length;
      if (total > peak) peak = total;
    }
  }
  return { total, peak };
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
    for (; at + 16 <= size; at += 16) {
      // XOR makes each newline zero, and the sum then sets the top bit of every byte but those.
      const a = fileView.getInt32(at, true) ^ 0x0a0a0a0a;
      const b = fileView.getInt32(at + 4, true) ^ 0x0a0a0a0a;
      const c = fileView.getInt32(at + 8, true) ^ 0x0a0a0a0a;
      const d = fileView.getInt32(at + 12, true) ^ 0x0a0a0a0a;
      let others = ((((a & 0x7f7f7f7f) + 0x7f7f7f7f) | a) >> 7) & 0x01010101;
      others += ((((b & 0x7f7f7f7f) + 0x7f7f7f7f) | b) >> 7) & 0x01010101;
      others += ((((c & 0x7f7f7f7f) + 0x7f7f7f7f) | c) >> 7) & 0x01010101;
      others += ((((d & 0x7f7f7f7f) + 0x7f7f7f7f) | d) >> 7) & 0x01010101;
      others += others >> 16;
      const newlines = 16 - ((others + (others >> 8)) & 0xff);
      if (newlines >= left) break;
      left -= newlines;
    }
    while (left > 0 && at < size) if (file[at++] === 0x0a) left--;
    return left === 0 ? at : -1;
  }

  /** Where the hunk's preimage ends, if the file has it byte for byte at `place`. */
  match(hunk: Hunk, place: number): number {
    const { file, fileView, patchView } = this;
    const { bytes, table, from, count } = hunk.lines;
    const size = file.length;
    const added = addedMarker(hunk);
    let at = place;
    for (let line = from + 1, last = from + count - 1; line <= last; line++) {
      let start = table[line];
      const marker = bytes[start];
      if (marker === added || marker === BACKSLASH) continue;
      if (marker === SPACE || marker === PLUS || marker === MINUS) start++;
      const lacksNewline = line < last && bytes[table[line + 1]] === BACKSLASH;
      const end = table[line + 1] - (lacksNewline ? 1 : 0);
      const fileEnd = at + end - start;
      if (fileEnd > size || (lacksNewline && (end === start || fileEnd < size))) return -1;
      if (end - start >= LONG_LINE) {
        if (file.compare(bytes, start, end, at, fileEnd) !== 0) return -1;
      } else {
        for (; start + 4 <= end; start += 4, at += 4)
          if (patchView.getInt32(start, true) !== fileView.getInt32(at, true)) return -1;
        for (; start < end; start++, at++) if (bytes[start] !== file[at]) return -1;
      }
      at = fileEnd;
    }
    return at;
  }
}

/**
 * Applies each hunk at its place, to the file that `room` has from `lead` on. The result starts at 0. `lead` must be
 * the hunks' peak growth, so that writing never overtakes reading. Returns how much of the result is done: the rest is
 * the end of the file, which is still to be moved.
 */
export function splice(room: Buffer, lead: number, hunks: readonly Hunk[], places: readonly number[]): number {
  const roomView = viewOf(room);
  const patchView = viewOf(hunks[0].lines.bytes);
  let filled = 0;
  /** The file's bytes before this one are dealt with. */
  let done = lead;
  for (let number = 0; number < hunks.length; number++) {
    const { bytes, table, from, count } = hunks[number].lines;
    const added = addedMarker(hunks[number]);
    for (let line = from + 1, last = from + count - 1, at = lead + places[number]; line <= last; line++) {
      let start = table[line];
      const marker = bytes[start];
      if (marker === BACKSLASH) continue;
      const end = table[line + 1] - (line < last && bytes[table[line + 1]] === BACKSLASH ? 1 : 0);
      if (marker !== PLUS && marker !== MINUS) {
        at += end - start - (marker === SPACE ? 1 : 0);
        continue;
      }
      start++;
      if (at > done) room.copyWithin(filled, done, at);
      filled += at - done;
      if (marker !== added) {
        at += end - start;
      } else if (end - start >= LONG_LINE) {
        filled += bytes.copy(room, filled, start, end);
      } else {
        for (; start + 4 <= end; start += 4, filled += 4)
          roomView.setInt32(filled, patchView.getInt32(start, true), true);
        while (start < end) room[filled++] = bytes[start++];
      }
      done = at;
    }
  }
  return filled;
}
