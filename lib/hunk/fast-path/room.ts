import type { Hunk } from "../../patch/model";
import { growthOf, type RawText } from "./raw-text";

/** Memory is taken from the system in pieces of at least this size. What is never touched costs nothing. */
const SLAB_BYTES = 16 * 1024 * 1024;

let slab = Buffer.alloc(0);
let used = 0;

/**
 * The memory for one file's result. If the old file is read into it too, the result is built over that, and the next
 * file gets what is left. So a release costs the memory of its results alone:
 *
 *   after `allocate`   | earlier results | growth | old file       | free
 *   after `splice`     | earlier results | result           | free
 */
export class Room {
  private readonly growth: ReturnType<typeof growthOf>;
  private taken: { slab: Buffer; start: number; end: number } | undefined;

  constructor(private readonly hunks: readonly Hunk[]) {
    this.growth = growthOf(hunks);
  }

  /** A buffer to read the old file into. It keeps its bytes unless `splice` is called with it. */
  readonly allocate = (size: number): Buffer => {
    const needed = this.growth.peak + size;
    if (used + needed > slab.length) [slab, used] = [Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, needed)), 0];
    this.taken = { slab, start: used, end: (used += needed) };
    return slab.subarray(used - size, used);
  };

  /** The file with each hunk applied at its place. */
  splice(text: RawText, places: readonly number[]): Buffer {
    const { taken, growth, hunks } = this;
    const { file } = text;
    const size = file.length + growth.total;
    const isHere = file.buffer === taken?.slab.buffer && file.byteOffset === taken.start + growth.peak;
    const room = isHere ? taken.slab.subarray(taken.start, file.byteOffset + file.length) : Buffer.allocUnsafe(size);
    text.splice(hunks, places, room);
    if (!isHere) return room;
    if (slab === taken.slab && used === taken.end) used = taken.start + size;
    return room.subarray(0, size);
  }
}
