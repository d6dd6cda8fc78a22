import type { Lines } from "../base/lines";

/** Texts with each line replaced by a number, which is the same for equal lines and below `limit`. */
export interface Numbered {
  texts: Int32Array[];
  limit: number;
}

/** After this many lines in a row that follow the first text, whole blocks are worth comparing natively. */
const STREAK = 8;

/** Numbers the lines of a text and of its versions. The closer they are to it, the less is hashed. */
export function numberLines(original: Lines, ...versions: Lines[]): Numbered {
  const table = new LineTable([original, ...versions]);
  const numbers = numberAll(table, original.count);
  const texts = versions.map((version, index) => {
    const own = new Int32Array(version.count);
    // The line of the original that is likely to come next. A wrong guess only costs time.
    let expected = 0;
    let streak = 0;
    for (let line = 0; line < version.count;) {
      const number = table.number(index + 1, line);
      own[line++] = number;
      const follows = expected < original.count && numbers[expected] === number;
      expected = follows || number >= original.count ? expected + 1 : number + 1;
      streak = follows ? streak + 1 : 0;
      if (streak < STREAK) continue;
      const count = countEqualLines(original, expected, version, line);
      own.set(numbers.subarray(expected, expected + count), line);
      expected += count;
      line += count;
      streak = 0;
    }
    return own;
  });
  return { texts: [numbers, ...texts], limit: table.limit };
}

function numberAll(table: LineTable, count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let line = 0; line < count; line++) numbers[line] = table.number(0, line);
  return numbers;
}

/** How many lines from `a[from]` and `b[to]` on are equal; it may miss the last few. */
function countEqualLines(a: Lines, from: number, b: Lines, to: number): number {
  const most = Math.min(a.count - from, b.count - to);
  let count = 0;
  let growing = true;
  for (let block = STREAK; block >= STREAK; block = growing ? block * 2 : block >> 1) {
    if (count + block <= most && blocksEqual(a, from + count, b, to + count, block)) count += block;
    else growing = false;
  }
  return count;
}

function blocksEqual(a: Lines, from: number, b: Lines, to: number, count: number): boolean {
  const aStart = a.starts[from];
  const bStart = b.starts[to];
  if (a.bytes.compare(b.bytes, bStart, b.starts[to + count], aStart, a.starts[from + count]) !== 0) return false;
  // Equal bytes can still be divided differently, since `Lines.join` allows a line without a newline anywhere.
  for (let line = 1; line < count; line++) {
    if (a.starts[from + line] - aStart !== b.starts[to + line] - bStart) return false;
  }
  return true;
}

/** A hash set of lines. A line's number is where it was first added, counting through all the texts. */
class LineTable {
  readonly limit: number;
  private readonly offsets: number[] = [];
  private readonly views: DataView[];
  /** Pairs of a hash and a number plus one, so that zero marks a free slot. */
  private slots: Int32Array;
  private size = 0;

  constructor(private readonly texts: Lines[]) {
    let total = 0;
    for (const text of texts) {
      this.offsets.push(total);
      total += text.count;
    }
    this.limit = total;
    this.views = texts.map(({ bytes }) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    this.slots = new Int32Array(2 ** (32 - Math.clz32(texts[0].count * 3 + 16)));
  }

  number(text: number, line: number): number {
    const view = this.views[text];
    const { starts } = this.texts[text];
    const start = starts[line];
    const end = starts[line + 1];
    const hash = hashBytes(view, start, end);
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.holds(slots[slot + 1] - 1, view, start, end)) return slots[slot + 1] - 1;
    }
    const number = this.offsets[text] + line;
    slots[slot] = hash;
    slots[slot + 1] = number + 1;
    if (++this.size * 8 > slots.length * 3) this.grow();
    return number;
  }

  private holds(number: number, view: DataView, start: number, end: number): boolean {
    let text = this.texts.length - 1;
    while (this.offsets[text] > number) text--;
    const { starts } = this.texts[text];
    const line = number - this.offsets[text];
    if (starts[line + 1] - starts[line] !== end - start) return false;
    const known = this.views[text];
    const shift = starts[line] - start;
    let at = start;
    for (; at + 4 <= end; at += 4) if (view.getInt32(at, true) !== known.getInt32(at + shift, true)) return false;
    for (; at < end; at++) if (view.getUint8(at) !== known.getUint8(at + shift)) return false;
    return true;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(old.length * 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

/** Every byte reaches every bit, or lines that differ in one digit would crowd into a few slots. */
function hashBytes(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; at < end; at++) hash = Math.imul(hash ^ view.getUint8(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}
