import { FILE_LIMIT } from "../../base/limits";

/** Reads git's delta format: two sizes, then instructions to copy from the base or to insert bytes. */
class DeltaReader {
  at = 0;

  constructor(private readonly delta: Buffer) {}

  /** Seven bits a byte, lowest first. NaN if the delta ends in the middle. */
  size(): number {
    let value = 0;
    for (let scale = 1; this.at < this.delta.length; scale *= 128) {
      const byte = this.delta[this.at++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    return NaN;
  }

  /** A little-endian number of which only the bytes flagged in `present` are stored. */
  private sparse(present: number): number {
    let value = 0;
    for (let flags = present, scale = 1; flags > 0; flags >>= 1, scale *= 256) {
      if (flags & 1) value += this.delta[this.at++] * scale;
    }
    return value;
  }

  /** Calls `emit` for each run of the result. Whether the instructions are sound, and make exactly `size` bytes. */
  run(base: Buffer, size: number, emit?: (source: Buffer, start: number, length: number) => void): boolean {
    const { delta } = this;
    let left = size;
    while (this.at < delta.length && left >= 0) {
      const instruction = delta[this.at++];
      if (instruction & 0x80) {
        const start = this.sparse(instruction & 0x0f);
        const length = this.sparse((instruction >> 4) & 0x07) || 0x10000;
        if (this.at > delta.length || start + length > base.length) return false;
        emit?.(base, start, length);
        left -= length;
      } else {
        if (instruction === 0 || this.at + instruction > delta.length) return false;
        emit?.(delta, this.at, instruction);
        left -= instruction;
        this.at += instruction;
      }
    }
    return left === 0;
  }
}

/** The result of a delta, or nothing if it is not one for this base. Its declared size is verified before use. */
export function applyDelta(base: Buffer, delta: Buffer): Buffer | undefined {
  const reader = new DeltaReader(delta);
  if (reader.size() !== base.length) return undefined;
  const size = reader.size();
  const instructions = reader.at;
  if (size > FILE_LIMIT || !reader.run(base, size)) return undefined;

  const result = Buffer.allocUnsafe(size);
  let filled = 0;
  reader.at = instructions;
  reader.run(base, size, (source, start, length) => (filled += source.copy(result, filled, start, start + length)));
  return result;
}
