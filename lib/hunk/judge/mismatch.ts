/** How a hunk that doesn't fit differs from the lines that resemble it most. */
import type { ByteString } from "../../base/bytes";
import type { Lines } from "../../base/lines";
import { MISSING } from "./align";
import { diffTexts } from "./change";
import type { Judgement } from "./judge";
import type { Place } from "./places";
import { END, START } from "./target";

export interface DifferingLine {
  /** In the file before patching, from 1. */
  line: number;
  /** Either is missing where the other side simply has a line more. */
  expected?: Buffer;
  found?: Buffer;
}

/** Where the hunk almost fits, its first difference, and those after it. */
export interface Mismatch extends DifferingLine {
  start: number;
  further: DifferingLine[];
}

/** So short a hunk is worth showing beside the file even if they have no line in common. */
const FEW_LINES = 3;
const MOST_DIFFERENCES = 4;

const textsOf = (lines: Lines): ByteString[] => Array.from({ length: lines.count }, (_, line) => lines.string(line));
const withoutSpace = (texts: ByteString[]): ByteString[] => texts.map((text) => text.replace(/[ \t\r]+/g, ""));

/** The lines that a place stands for, were the hunk not tied to an end of the file. */
function stretchOf({ texts, at, from, to }: Place): number[] {
  const own = at.subarray(texts[0] === START ? 1 : 0, texts.at(-1) === END ? -1 : undefined);
  const [top, bottom] = [own.findIndex((line) => line !== MISSING), own.findLastIndex((line) => line !== MISSING)];
  return top < 0 ? [from, to] : [own[top] - top, own[bottom] + own.length - bottom];
}

/** Differences in white space are given only if there are no others. With none at all, the lines are left out. */
export function findMismatch(file: Lines, preimage: Lines, { nearest }: Judgement): Mismatch | undefined {
  const isClose = nearest !== undefined;
  // A file no longer than the hunk has only one place for it.
  if (!isClose && file.count > preimage.count) return undefined;
  const [from, to] = (isClose ? stretchOf(nearest) : [0, file.count]).map((line) =>
    Math.max(0, Math.min(line, file.count)),
  );
  const [expected, found] = [textsOf(preimage), textsOf(file.range(from, to))];
  const inWords = diffTexts(withoutSpace(expected), withoutSpace(found));
  if (!isClose && preimage.count > FEW_LINES && inWords.at(0)?.oldCount === preimage.count) return undefined;
  const changes = (inWords.length > 0 ? inWords : diffTexts(expected, found)).slice(0, MOST_DIFFERENCES);
  const differences = changes.flatMap(({ oldStart, oldCount, newStart, newCount }) =>
    Array.from({ length: Math.min(MOST_DIFFERENCES, Math.max(oldCount, 1)) }, (_, step) => ({
      line: from + newStart + Math.min(step, newCount) + 1,
      expected: step < oldCount ? preimage.line(oldStart + step) : undefined,
      found: step < newCount ? file.line(from + newStart + step) : undefined,
    })),
  );
  return { start: from + 1, line: from + 1, ...differences.at(0), further: differences.slice(1, MOST_DIFFERENCES) };
}
