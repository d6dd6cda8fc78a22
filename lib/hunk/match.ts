import { type ByteString, toBuffer, trimEnd } from "../base/bytes";
import { isBlank, LF, Lines } from "../base/lines";
import type { Image } from "./image";
import { fixWhitespace } from "./whitespace/fix";
import type { WhitespaceRule } from "./whitespace/rule";

/** A way of matching lines that are not the same byte for byte. */
export interface Leniency {
  /** Lines match if this makes them equal. */
  normalise(line: ByteString): ByteString;
  /** What becomes of a context line, given the file's version of it; undefined past the end of the file. */
  context(found: ByteString | undefined, expected: ByteString): ByteString;
  /** What becomes of an added line, given the file's line that it follows. */
  added?(line: ByteString, neighbour: ByteString): ByteString;
}

export const IGNORING_WHITESPACE: Leniency = {
  normalise: (line) => trimEnd(line, "\r\n").replace(/[ \t\r]+/g, " "),
  context: (found, expected) => found ?? expected,
};

/** Earlier patches may have been applied with their errors fixed, or the file may have errors that the patch lacks. */
export function fixingWhitespace(rule: WhitespaceRule): Leniency {
  const fix = (line: ByteString): ByteString => fixWhitespace(line, rule).text;
  return { normalise: fix, context: (_found, expected) => fix(expected) };
}

export const ADOPTING_LINE_ENDS: Leniency = {
  normalise: (line) => line.replace(/\r\n$/, "\n"),
  context: (found) => found ?? "",
  added: (line, neighbour) => line.replace(/\r?\n$/, neighbour.endsWith("\r\n") ? "\r\n" : "\n"),
};

export interface MatchRules {
  leniency?: Leniency;
  /** Blank lines at the end of the preimage may lie past the end of the file: an earlier fix may have cut them. */
  overhang?: boolean;
  /** Lines that an earlier hunk wrote may be matched. */
  overlap?: boolean;
}

/** Tests one preimage against places in an image. */
export class Matcher {
  private normalised: ByteString[] | undefined;

  constructor(
    readonly image: Image,
    readonly preimage: Lines,
    readonly rules: MatchRules,
    private readonly mustEndFile: boolean,
  ) {}

  test(at: number): "exact" | "lenient" | undefined {
    const { image, preimage, rules } = this;
    const end = at + preimage.count;
    if (at < 0 || at > image.count) return undefined;
    if (end > image.count ? !rules.overhang : this.mustEndFile && end < image.count) return undefined;
    if (!rules.overlap && image.hasWrittenLines(at, end)) return undefined;
    if (end <= image.count && this.isExact(at)) return "exact";
    return rules.leniency && this.isLenient(at, rules.leniency) ? "lenient" : undefined;
  }

  private isExact(at: number): boolean {
    const { image, preimage } = this;
    const { bytes, starts, count } = preimage;
    if (count === 0) return true;
    const { source, from, at: pieceStart, count: pieceCount } = image.pieceAt(at);
    const first = from + at - pieceStart;
    if (at + count <= pieceStart + pieceCount && preimage.length(count - 1) > 0 && bytes[starts[count] - 1] === LF) {
      const start = source.starts[first];
      const end = source.starts[first + count];
      const sameSize = end - start === starts[count] - starts[0];
      return sameSize && source.bytes.compare(bytes, starts[0], starts[count], start, end) === 0;
    }
    for (let line = 0; line < count - 1; line++) if (!image.line(at + line).equals(preimage.line(line))) return false;
    // Like git, let a last line that has no newline stand for the same text followed by any white space.
    const expected = preimage.line(count - 1);
    const found = image.line(at + count - 1);
    if (this.mustEndFile) return found.equals(expected);
    return found.subarray(0, expected.length).equals(expected) && isBlank(found, expected.length);
  }

  private isLenient(at: number, leniency: Leniency): boolean {
    const { image, preimage } = this;
    const within = Math.min(preimage.count, image.count - at);
    if (within < preimage.count) {
      if (isBlank(preimage.slice(0, within)) || !isBlank(preimage.slice(within, preimage.count))) return false;
    }
    const normalised = (this.normalised ??= []);
    for (let line = 0; line < within; line++) {
      normalised[line] ??= leniency.normalise(preimage.string(line));
      if (leniency.normalise(image.line(at + line).toString("latin1")) !== normalised[line]) return false;
    }
    return true;
  }

  /** How many lines a lenient match replaces. A last line that fixing leaves nothing of stays as the file has it. */
  span(leniency: Leniency): number {
    const last = this.preimage.string(this.preimage.count - 1);
    return this.preimage.count - (leniency.context(last, last) === "" && last !== "" ? 1 : 0);
  }

  /** The postimage to write after a lenient match. `origins` gives each of its lines' line in the preimage, or -1. */
  adapt(at: number, postimage: Lines, origins: number[], leniency: Leniency): Lines {
    const { image } = this;
    const found = (line: number): ByteString | undefined =>
      line >= 0 && line < image.count ? image.line(line).toString("latin1") : undefined;
    const lines: Buffer[] = [];
    let neighbour = found(at)?.endsWith("\n") ? at : at - 1;
    origins.forEach((origin, index) => {
      const line = postimage.string(index);
      let text: ByteString;
      if (origin < 0) {
        text = leniency.added?.(line, found(neighbour) ?? line) ?? line;
      } else {
        text = leniency.context(found(at + origin), line);
        neighbour = at + origin;
      }
      // An added line counts even if `--inaccurate-eof` has left nothing of it.
      if (text !== "" || origin < 0) lines.push(toBuffer(text));
    });
    return Lines.join(lines);
  }
}
