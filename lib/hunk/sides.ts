import { addedMarker, BACKSLASH, type Hunk, MINUS, PLUS } from "../patch/model";
import { toBuffer } from "../base/bytes";
import { isBlank, LF, Lines } from "../base/lines";
import { textEnd, textStart } from "./fast-path/raw-text";
import type { HunkOptions } from "./options";
import { fixWhitespace } from "./whitespace/fix";
import type { WhitespaceRule } from "./whitespace/rule";

const NO_LINES = Lines.of(Buffer.alloc(0));
const NO_MARKER = -1;

/** The hunk's context with the lines marked `own`, markers removed. An editor may have trimmed blank context. */
function extract({ lines }: Hunk, own: number, count: number): Lines {
  if (count === 0) return NO_LINES;
  const base = lines.starts[1];
  const bytes = Buffer.from(lines.slice(1, lines.count));
  const starts = new Uint32Array(count + 1);
  let kept = 0;
  let size = 0;
  for (let index = 1; index < lines.count; index++) {
    const marker = lines.first(index);
    if (marker === BACKSLASH || (marker !== own && (marker === PLUS || marker === MINUS))) continue;
    const start = textStart(lines, index);
    const end = textEnd(lines, index);
    if (end === start && marker === LF) continue;
    bytes.copyWithin(size, start - base, end - base);
    starts[++kept] = size += end - start;
  }
  return new Lines(bytes, kept === count ? starts : starts.subarray(0, kept + 1));
}

function endsInNewline(side: Lines): boolean {
  return side.count > 0 && side.bytes[side.starts[side.count] - 1] === LF;
}

/** What a hunk expects to find, and what it leaves in its place. */
export class Sides {
  readonly preimage: Lines;
  readonly postimage: Lines;
  /** Added lines whose whitespace was fixed. */
  fixedLines = 0;

  constructor(
    readonly hunk: Hunk,
    private readonly options: HunkOptions,
  ) {
    const added = addedMarker(hunk);
    this.preimage = extract(hunk, added === PLUS ? MINUS : PLUS, hunk.oldCount);
    this.postimage = extract(hunk, options.noAdd ? NO_MARKER : added, hunk.newCount);
    if (options.fixAdded) this.postimage = this.withAddedFixed(options.fixAdded);
    if (options.inaccurateEof && endsInNewline(this.preimage) && endsInNewline(this.postimage)) {
      for (const side of [this.preimage, this.postimage]) side.starts[side.count]--;
    }
  }

  /** For each line of the postimage, its line in the preimage; -1 for an added line. */
  origins(): number[] {
    const { lines } = this.hunk;
    const added = addedMarker(this.hunk);
    const origins: number[] = [];
    let old = 0;
    for (let index = 1; index < lines.count; index++) {
      const marker = lines.first(index);
      if (marker === added) {
        if (!this.options.noAdd) origins.push(-1);
      } else if (marker === PLUS || marker === MINUS) {
        old++;
      } else if (marker !== BACKSLASH) {
        origins.push(old++);
      }
    }
    return origins.slice(0, this.postimage.count);
  }

  private withAddedFixed(rule: WhitespaceRule): Lines {
    const fix = (origin: number, index: number): Buffer => {
      if (origin >= 0) return this.postimage.line(index);
      const { text, counts } = fixWhitespace(this.postimage.string(index), rule);
      if (counts) this.fixedLines++;
      return toBuffer(text);
    };
    return Lines.join(this.origins().map(fix));
  }
}

/** The blank lines that a hunk adds at its end, blank context aside, and the input line of the first; if any. */
export function addedBlankTail(hunk: Hunk): { count: number; line: number } | undefined {
  const { lines, inputLine } = hunk;
  const tail = { count: 0, line: 0 };
  for (let index = lines.count - 1; index > 0; index--) {
    if (lines.isBlank(index)) continue;
    if (lines.first(index) !== addedMarker(hunk) || !isBlank(lines.line(index), 1)) break;
    tail.count++;
    tail.line = inputLine + index;
  }
  return tail.count > 0 ? tail : undefined;
}
