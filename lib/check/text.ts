/** A file as the check sees it: a number for each line, where each line of the patch occurs, and what each lies under. */
import { CR, LF, Lines, SPACE, TAB } from "../base/lines";
import { countBelow } from "../base/sorted";

/** `diff -p` cuts the function name after `@@` to this many bytes. */
const HEADING_LENGTH = 40;

/** Only so many lines of a function are searched, which bounds the work for each hunk. */
const LONGEST_BODY = 1000;

const OPEN_BRACKET = 0x5b;

export const BLANK = 0;

/** Equal lines get equal ids. Line ends and a byte-order mark never count, and other white space only if `isStrict`. */
export function lineIdOf(bytes: Buffer, start: number, end: number, isStrict: boolean): number {
  if (bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) start += 3;
  // Two hashes make 53 bits. With 32, two of some ten thousand lines would share an id.
  let [low, high] = [0, 0];
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte <= SPACE && (!isStrict || byte === LF || byte === CR)) continue;
    low = ((Math.imul(low, 0x5bd1e995) ^ (low >>> 13)) + byte) | 0;
    high = Math.imul(high ^ byte, 0x01000193);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

export function headingIdOf(bytes: Buffer, start: number, end: number): number {
  return lineIdOf(bytes, start, Math.min(end, start + HEADING_LENGTH), false);
}

/** diff's own rule for a line that opens a function: it starts with a letter, `_` or `$`. */
export function opensFunction(firstByte: number): boolean {
  return ((firstByte | 0x20) >= 0x61 && (firstByte | 0x20) <= 0x7a) || firstByte === 0x5f || firstByte === 0x24;
}

/** Whether two lines differ in nothing but their words, as `[alpha]` and `[beta]` do. */
export function haveOneShape(one: string, other: string): boolean {
  const [first, second] = [one, other].map((line) => line.trim().replace(/[\w\x80-\xff.-]+/g, "w"));
  return first === second && /[^w ]/.test(first);
}

export class Text {
  readonly lines: Lines;
  readonly ids: Float64Array;
  private readonly positions = new Map<number, number[]>();
  private headings: { lines: number[]; byId: Map<number, number[]> } | undefined;
  private parents: Int32Array | undefined;

  /** Only the lines with a `wanted` id can be looked up. */
  constructor(content: Buffer, wanted: ReadonlySet<number>, isStrict: boolean) {
    const { starts, count } = (this.lines = Lines.of(content));
    this.ids = new Float64Array(count);
    for (let line = 0; line < count; line++) {
      const id = (this.ids[line] = lineIdOf(content, starts[line], starts[line + 1], isStrict));
      if (wanted.has(id)) append(this.positions, id, line);
    }
  }

  linesWith(id: number): readonly number[] {
    return this.positions.get(id) ?? [];
  }

  has(start: number, ids: readonly number[]): boolean {
    return start >= 0 && start <= this.ids.length && ids.every((id, index) => this.ids[start + index] === id);
  }

  /** Whether one of the lines `from` up to `to` has this id. */
  hasBetween(from: number, to: number, id: number): boolean {
    const lines = this.linesWith(id);
    return (lines.at(countBelow(lines, from)) ?? Infinity) < to;
  }

  /** The lines that open a function with this heading. */
  headingLines(id: number): readonly number[] {
    return this.allHeadings().byId.get(id) ?? [];
  }

  /** The lines that open the last `count` functions above a line, the nearest last. */
  headingsAbove(line: number, count: number): number[] {
    const { lines } = this.allHeadings();
    const end = countBelow(lines, line);
    return lines.slice(Math.max(0, end - count), end);
  }

  /** What follows a heading, up to the next one that is more than a word. */
  bodyOf(heading: number): Buffer {
    const { lines } = this.allHeadings();
    let next = countBelow(lines, heading + 1);
    while (next < lines.length && this.isOneWord(lines[next]) && !this.isOneWord(heading)) next++;
    return this.lines.slice(heading + 1, Math.min(lines.at(next) ?? this.ids.length, heading + LONGEST_BODY));
  }

  /** Whether a line at the margin has a name and a bracket, and the next one goes on with its body. */
  opensDefinition(line: number): boolean {
    return (
      /^[A-Za-z_$][^(]*\w\(.*[):{]\s*$/.test(this.lines.string(line)) && /^[ \t{]/.test(this.lines.string(line + 1))
    );
  }

  isOneWord(line: number): boolean {
    return /^\w+\W*$/.test(this.lines.string(line));
  }

  /**
   * The line that opens a line's block, or -1. In most languages that is the nearest line above that is indented less.
   * A `[section]` opens a block without any indentation.
   */
  parentOf(line: number): number {
    if (this.parents) return this.parents[line];
    const { bytes, starts, count } = this.lines;
    this.parents = new Int32Array(count);
    const open: { line: number; indent: number }[] = [];
    for (let each = 0; each < count; each++) {
      let indent = 0;
      while (bytes[starts[each] + indent] === SPACE || bytes[starts[each] + indent] === TAB) indent++;
      if (this.lines.isBlank(each)) continue;
      if (bytes[starts[each]] === OPEN_BRACKET && /^\[.+\]\s*$/.test(this.lines.string(each))) indent = -1;
      while ((open.at(-1)?.indent ?? -Infinity) >= indent) open.pop();
      this.parents[each] = open.at(-1)?.line ?? -1;
      open.push({ line: each, indent });
    }
    return this.parents[line];
  }

  private allHeadings(): NonNullable<Text["headings"]> {
    if (this.headings) return this.headings;
    const { bytes, starts, count } = this.lines;
    this.headings = { lines: [], byId: new Map() };
    for (let line = 0; line < count; line++) {
      if (!opensFunction(bytes[starts[line]])) continue;
      this.headings.lines.push(line);
      append(this.headings.byId, headingIdOf(bytes, starts[line], starts[line + 1]), line);
    }
    return this.headings;
  }
}

function append(lists: Map<number, number[]>, id: number, line: number): void {
  const list = lists.get(id);
  if (list) list.push(line);
  else lists.set(id, [line]);
}
