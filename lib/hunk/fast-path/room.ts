import { addedMarker, type Hunk } from "../../patch/model";
import { growthOf, splice, textEnd, textStart } from "./raw-text";

interface Slab {
  bytes: Buffer;
  used: number;
}

/** For each patch, the memory that its files are read into. What is never touched of it costs nothing. */
const slabs = new WeakMap<Buffer, Slab>();

/** A result of one line, as a source map or a minified bundle is, stands in the patch already and needs no memory. */
function wholeResultIn(hunks: readonly Hunk[], size: number): Buffer | undefined {
  const { lines, added } = hunks[0];
  if (hunks.length > 1 || added !== 1) return undefined;
  let index = 1;
  while (lines.first(index) !== addedMarker(hunks[0])) index++;
  const [start, end] = [textStart(lines, index), textEnd(lines, index)];
  return end - start === size ? lines.bytes.subarray(start, end) : undefined;
}

/**
 * The memory in which one file's result is built, over the old file. If that is read straight into it, no copy is
 * made, and the next file gets what is left. So a release costs the memory of its results alone:
 *
 *   after `allocate`   | earlier results | growth | old file       | free
 *   after `splice`     | earlier results | result           | free
 */
export class Room {
  private readonly growth: ReturnType<typeof growthOf>;
  private taken: { slab: Slab; start: number; end: number } | undefined;

  constructor(private readonly hunks: readonly Hunk[]) {
    this.growth = growthOf(hunks);
  }

  /** A buffer to read the old file into. It keeps its bytes unless `splice` is called with it. */
  readonly allocate = (size: number): Buffer => {
    const patch = this.hunks[0].lines.bytes;
    const needed = this.growth.peak + size;
    let slab = slabs.get(patch);
    if (!slab || slab.used + needed > slab.bytes.length)
      slabs.set(patch, (slab = { bytes: Buffer.allocUnsafeSlow(Math.max(needed, patch.length)), used: 0 }));
    this.taken = { slab, start: slab.used, end: (slab.used += needed) };
    return slab.bytes.subarray(slab.used - size, slab.used);
  };

  /** The file with each hunk applied at its place. The places are in order, and don't overlap. */
  splice(file: Buffer, places: readonly number[]): Buffer {
    const { taken, hunks } = this;
    const { peak, total } = this.growth;
    const size = file.length + total;
    const isHere = file.buffer === taken?.slab.bytes.buffer && file.byteOffset === taken.start + peak;
    const line = wholeResultIn(hunks, size);
    if (isHere && taken.slab.used === taken.end) taken.slab.used = taken.start + (line ? 0 : size);
    if (line) return line;
    const room = isHere
      ? taken.slab.bytes.subarray(taken.start, file.byteOffset + file.length)
      : Buffer.allocUnsafe(peak + file.length);
    if (!isHere) room.set(file, peak);
    const filled = splice(room, peak, hunks, places);
    room.copyWithin(filled, filled + peak - total);
    // A short result, such as that of a deletion, is not to keep a long room alive.
    if (!isHere && size < room.length / 2) return Buffer.from(room.subarray(0, size));
    return size === room.length ? room : room.subarray(0, size);
  }
}
