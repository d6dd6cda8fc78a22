/*
 * How much gzip data unpacks to, without unpacking it. The size in its trailer may lie, and zlib has no synchronous way
 * to count without keeping what it counts. But the size of DEFLATE data (RFC 1951) follows from its symbols alone: a
 * literal is one byte, and a match says its length. Nothing is verified here; zlib does that afterwards.
 */

const LONGEST_CODE = 15;
const END_OF_BLOCK = 256;
/** The order in which a block lists the lengths of the code that its own code lengths are written in. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** A canonical Huffman code: how many codes there are of each length, and the symbols in the order of their codes. */
interface Code {
  counts: Uint16Array;
  symbols: Uint16Array;
}

function codeOf(lengths: number[]): Code {
  const counts = new Uint16Array(LONGEST_CODE + 1);
  for (const length of lengths) counts[length]++;
  const next = [0, 0];
  for (let length = 1; length < LONGEST_CODE; length++) next.push(next[length] + counts[length]);
  const symbols = new Uint16Array(lengths.length);
  lengths.forEach((length, symbol) => length > 0 && (symbols[next[length]++] = symbol));
  return { counts, symbols };
}

function fixedCodes(): [Code, Code] {
  const literalLength = (symbol: number): number => (symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
  return [
    codeOf(Array.from({ length: 288 }, (_each, symbol) => literalLength(symbol))),
    codeOf(Array<number>(30).fill(5)),
  ];
}

class Malformed extends Error {}

class Measure {
  size = 0;
  private byte = 0;
  private bit = 0;
  private readonly fixed = fixedCodes();

  constructor(
    private readonly data: Buffer,
    private readonly limit: number,
  ) {}

  /** Files that were joined are members of one stream. */
  members(): void {
    while (this.size < this.limit && this.data[this.byte] === 0x1f && this.data[this.byte + 1] === 0x8b) {
      this.header();
      for (let isLast = false; !isLast && this.size < this.limit;) {
        isLast = this.bits(1) === 1;
        this.block(this.bits(2));
      }
      this.skip(8);
    }
  }

  private header(): void {
    const flags = this.data[this.byte + 3];
    this.skip(10);
    if (flags & 4) this.skip(this.bits(16));
    // The file's name and a comment.
    for (const flag of [8, 16]) if (flags & flag) while (this.bits(8) !== 0);
    if (flags & 2) this.skip(2);
  }

  /** Goes on to the next whole byte, and past `count` more. */
  private skip(count: number): void {
    this.byte += (this.bit > 0 ? 1 : 0) + count;
    this.bit = 0;
  }

  private nextBit(): number {
    if (this.byte >= this.data.length) throw new Malformed();
    const value = (this.data[this.byte] >> this.bit) & 1;
    this.bit = (this.bit + 1) & 7;
    if (this.bit === 0) this.byte++;
    return value;
  }

  private bits(count: number): number {
    let value = 0;
    for (let at = 0; at < count; at++) value |= this.nextBit() << at;
    return value;
  }

  private symbol({ counts, symbols }: Code): number {
    // `rank` is how far the bits so far lie past the first code of their length.
    for (let length = 1, rank = 0, shorter = 0; length <= LONGEST_CODE; length++) {
      rank = rank * 2 + this.nextBit();
      if (rank < counts[length]) return symbols[shorter + rank];
      rank -= counts[length];
      shorter += counts[length];
    }
    throw new Malformed();
  }

  private block(type: number): void {
    if (type === 3) throw new Malformed();
    if (type > 0) return this.compressed(...(type === 1 ? this.fixed : this.ownCodes()));
    this.skip(0);
    const length = this.bits(16);
    this.skip(2 + length);
    this.size += length;
  }

  private ownCodes(): [Code, Code] {
    const [literals, distances, listed] = [this.bits(5) + 257, this.bits(5) + 1, this.bits(4) + 4];
    const ofLengths = Array<number>(LENGTH_ORDER.length).fill(0);
    for (const symbol of LENGTH_ORDER.slice(0, listed)) ofLengths[symbol] = this.bits(3);
    const code = codeOf(ofLengths);
    const lengths: number[] = [];
    while (lengths.length < literals + distances) {
      const symbol = this.symbol(code);
      const length = symbol < 16 ? symbol : symbol === 16 ? (lengths.at(-1) ?? 0) : 0;
      const times = symbol < 16 ? 1 : symbol === 18 ? 11 + this.bits(7) : 3 + this.bits(symbol - 14);
      for (let left = times; left > 0; left--) lengths.push(length);
    }
    return [codeOf(lengths.slice(0, literals)), codeOf(lengths.slice(literals))];
  }

  private compressed(literals: Code, distances: Code): void {
    for (let symbol; this.size < this.limit && (symbol = this.symbol(literals)) !== END_OF_BLOCK;) {
      this.size += symbol < END_OF_BLOCK ? 1 : this.matchLength(symbol - 257);
      if (symbol > END_OF_BLOCK) this.bits((this.symbol(distances) >> 1) - 1);
    }
  }

  /** From 3 up. After the first eight, each four symbols take one more extra bit; the last stands for 258 alone. */
  private matchLength(index: number): number {
    if (index < 8 || index >= 28) return index < 8 ? 3 + index : 258;
    const extra = (index >> 2) - 1;
    return 3 + ((4 + (index & 3)) << extra) + this.bits(extra);
  }
}

/** The size, or some number from `limit` up. For corrupt data, the size up to the fault. */
export function unpackedSize(data: Buffer, limit: number): number {
  const measure = new Measure(data, limit);
  try {
    measure.members();
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
  }
  return measure.size;
}
