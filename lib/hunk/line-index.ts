import { type Lines, SPACE } from "../base/lines";

/** With more candidates than this, a longer run of lines is worth indexing. */
const FEW_CANDIDATES = 24;

/** A hash of each line. It ignores white space, so that one index serves every way of matching. */
export function hashLines({ bytes, starts, count }: Lines): Int32Array {
  const hashes = new Int32Array(count);
  for (let line = 0; line < count; line++) {
    let hash = 0;
    for (let at = starts[line], end = starts[line + 1]; at < end; at++) {
      const byte = bytes[at];
      if (byte > SPACE) hash = Math.imul(hash ^ byte, 0x01000193);
    }
    hashes[line] = hash;
  }
  return hashes;
}

/** From the hashes of all runs of `width` lines, those of all runs twice as long. */
function doubled(hashes: Int32Array, width: number): Int32Array {
  const result = new Int32Array(Math.max(0, hashes.length - width));
  for (let line = 0; line < result.length; line++) {
    result[line] = Math.imul(hashes[line] ^ (hashes[line] >>> 15), 0x2c1b3c6d) + hashes[line + width] + width;
  }
  return result;
}

/** Positions grouped by hash, ascending within each group. A group may hold strays of another hash. */
class Table {
  private readonly shift: number;
  private readonly bounds: Int32Array;
  private readonly positions: Int32Array;

  constructor(readonly hashes: Int32Array) {
    this.shift = Math.clz32(hashes.length | 0xff) + 1;
    const bounds = (this.bounds = new Int32Array((1 << (32 - this.shift)) + 1));
    const positions = (this.positions = new Int32Array(hashes.length));
    for (let line = 0; line < hashes.length; line++) bounds[this.group(hashes[line])]++;
    for (let group = 1; group < bounds.length; group++) bounds[group] += bounds[group - 1];
    for (let line = hashes.length - 1; line >= 0; line--) positions[--bounds[this.group(hashes[line])]] = line;
  }

  private group(hash: number): number {
    return Math.imul(hash, 0x9e3779b1) >>> this.shift;
  }

  size(hash: number): number {
    return this.bounds[this.group(hash) + 1] - this.bounds[this.group(hash)];
  }

  get(hash: number): Int32Array {
    return this.positions.subarray(this.bounds[this.group(hash)], this.bounds[this.group(hash) + 1]);
  }
}

/** Finds where given lines may be in a file, without scanning it. */
export class LineIndex {
  /** Table n indexes runs of 2^n lines. Longer runs tell places apart in files whose lines are nearly all alike. */
  private readonly tables: Table[];

  constructor(lines: Lines) {
    this.tables = [new Table(hashLines(lines))];
  }

  get hashes(): Int32Array {
    return this.tables[0].hashes;
  }

  /** The lines that may have this hash. */
  withHash(hash: number): Int32Array {
    return this.tables[0].get(hash);
  }

  /** Wherever `wanted` occurs, its line `offset` is on one of `positions`. */
  candidates(wanted: Lines): { positions: Int32Array; offset: number } {
    let hashes = hashLines(wanted);
    for (let level = 0, width = 1; ; level++, width *= 2) {
      const table = (this.tables[level] ??= new Table(doubled(this.tables[level - 1].hashes, width / 2)));
      let offset = 0;
      for (let run = 1; run < hashes.length; run++) {
        if (table.size(hashes[run]) < table.size(hashes[offset])) offset = run;
      }
      const positions = table.get(hashes[offset]);
      if (positions.length <= FEW_CANDIDATES || width * 2 > wanted.count) return { positions, offset };
      hashes = doubled(hashes, width);
    }
  }
}
