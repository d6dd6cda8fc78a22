/**
 * Measures a zlib stream (RFC 1950 and 1951) without producing its output. Node can inflate synchronously only into
 * memory, so this is how a large declared size is verified before any memory is spent on it.
 */

/** A canonical Huffman code: how many codes have each length, and the symbols in code order. */
interface Code {
  counts: number[];
  symbols: number[];
}

const LONGEST_CODE = 15;
const END_OF_BLOCK = 256;
const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/**
 * The code of the symbols from `start` to `end`. A stream may bring new codes every few bytes, so this is kept cheap.
 */
function buildCode(lengths: number[], start = 0, end = lengths.length): Code {
  const counts = repeated(LONGEST_CODE + 1, 0);
  for (let at = start; at < end; at++) if (lengths[at]) counts[lengths[at]]++;
  let used = 0;
  const next = counts.map((count) => (used += count) - count);
  const symbols = new Array<number>(used);
  for (let at = start; at < end; at++) if (lengths[at]) symbols[next[lengths[at]]++] = at - start;
  return { counts, symbols };
}

function repeated(count: number, value: number): number[] {
  return new Array<number>(count).fill(value);
}

class BitReader {
  /** In bits, starting after the two bytes of zlib header. */
  position = 16;

  constructor(private readonly bytes: Buffer) {}

  bit(): number {
    const byte = Math.floor(this.position / 8);
    if (byte >= this.bytes.length) throw new RangeError("the stream ends early");
    return (this.bytes[byte] >> (this.position++ & 7)) & 1;
  }

  bits(count: number): number {
    let value = 0;
    for (let shift = 0; shift < count; shift++) value |= this.bit() << shift;
    return value;
  }

  symbol({ counts, symbols }: Code): number {
    let rank = 0;
    let shorter = 0;
    for (let length = 1; length < counts.length; length++) {
      rank = rank * 2 + this.bit();
      if (rank < counts[length]) return symbols[shorter + rank];
      rank -= counts[length];
      shorter += counts[length];
    }
    throw new RangeError("no such code");
  }
}

function readCodes(reader: BitReader): [Code, Code] {
  const literalCount = reader.bits(5) + 257;
  const total = literalCount + reader.bits(5) + 1;
  const lengthsOfLengths = repeated(19, 0);
  for (const symbol of CODE_LENGTH_ORDER.slice(0, reader.bits(4) + 4)) lengthsOfLengths[symbol] = reader.bits(3);
  const code = buildCode(lengthsOfLengths);
  const lengths = repeated(total, 0);
  for (let at = 0; at < total;) {
    const symbol = reader.symbol(code);
    if (symbol < 16) lengths[at++] = symbol;
    else if (symbol === 16) lengths.fill(lengths[at - 1] ?? 0, at, (at += 3 + reader.bits(2)));
    else at += symbol === 17 ? 3 + reader.bits(3) : 11 + reader.bits(7);
  }
  return [buildCode(lengths, 0, literalCount), buildCode(lengths, literalCount)];
}

function matchLength(reader: BitReader, symbol: number): number {
  const rank = symbol - 257;
  if (rank < 8) return rank + 3;
  if (rank === 28) return 258;
  const extra = (rank >> 2) - 1;
  return 3 + ((4 + (rank & 3)) << extra) + reader.bits(extra);
}

function measureBlock(reader: BitReader, [literals, distances]: [Code, Code], limit: number): number {
  let size = 0;
  while (size <= limit) {
    const symbol = reader.symbol(literals);
    if (symbol === END_OF_BLOCK) break;
    if (symbol < END_OF_BLOCK) {
      size++;
    } else {
      size += matchLength(reader, symbol);
      reader.bits((reader.symbol(distances) >> 1) - 1);
    }
  }
  return size;
}

/** Whether `deflated` is a stream of exactly `expected` bytes. Its checksum is left to the real inflation. */
export function inflatesTo(deflated: Buffer, expected: number): boolean {
  const reader = new BitReader(deflated);
  const fixedLengths = [...repeated(144, 8), ...repeated(112, 9), ...repeated(24, 7), ...repeated(8, 8)];
  const fixed: [Code, Code] = [buildCode(fixedLengths), buildCode(repeated(32, 5))];
  let size = 0;
  try {
    for (let last = 0; !last && size <= expected;) {
      last = reader.bit();
      const type = reader.bits(2);
      if (type === 3) return false;
      if (type === 0) {
        reader.position = Math.ceil(reader.position / 8) * 8;
        const stored = reader.bits(16);
        reader.position += 16 + stored * 8;
        size += stored;
      } else {
        size += measureBlock(reader, type === 1 ? fixed : readCodes(reader), expected - size);
      }
    }
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
  return size === expected && reader.position <= deflated.length * 8;
}
