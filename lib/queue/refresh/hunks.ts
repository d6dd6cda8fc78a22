/*
 * The hunks that turn one version of a file into another, as like the old hunks as can be.
 *
 * An old hunk is kept if its old lines are in the one version and its new lines at the same place in the other. What
 * lies between kept hunks is compared afresh. A kept hunk so close to a fresh change that their context would overlap
 * is written anew with it, since git lets no two hunks share a line.
 */
import { b, type ByteString, trimEnd } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { applyHunks } from "../../hunk/apply-hunks";
import type { HunkResult } from "../../hunk/result";
import { Sides } from "../../hunk/sides";
import { type Change, diffLines } from "../../merge/diff";
import type { Hunk } from "../../patch/model";
import { type HunkRanges, parseHunkHeader } from "../../patch/text-hunk";
import { hunkHeader, hunkLine } from "../../patch/write-hunk";

const CONTEXT = 3;
const HEADING_WIDTH = 80;

export interface HunkStyle {
  /** Whether a fresh `@@` line names the function that it is in. */
  hasHeadings: boolean;
  /** Whether a hunk without context may stay so. */
  unidiffZero?: boolean;
}

export interface RefreshedHunks {
  text: Buffer[];
  /** Every old hunk is kept, with its numbers, and there is no other. */
  isSame: boolean;
}

/** Lines of both versions that make one hunk, context included: an old hunk, or else fresh changes. */
interface Span extends Change {
  kept?: Hunk;
  changes?: Change[];
}

const NO_LINES: Change = { oldStart: 0, oldCount: 0, newStart: 0, newCount: 0 };
const oldEnd = (change: Change): number => change.oldStart + change.oldCount;
const newEnd = (change: Change): number => change.newStart + change.newCount;
const sizeOf = (changes: Change[]): number => changes.reduce((sum, each) => sum + each.oldCount + each.newCount, 0);

function isAt(file: Lines, side: Lines, at: number): boolean {
  return at >= 0 && at + side.count <= file.count && file.slice(at, at + side.count).equals(side.slice(0, side.count));
}

class Refresher {
  private readonly changes: Change[];

  constructor(
    private readonly before: Lines,
    private readonly after: Lines,
    private readonly style: HunkStyle,
  ) {
    this.changes = diffLines(before, after);
  }

  spans(hunks: readonly Hunk[]): Span[] {
    const applied = applyHunks(this.before.bytes, hunks, { unidiffZero: this.style.unidiffZero });
    const placed = applied.content.equals(this.after.bytes) ? this.spansOf(applied.results) : undefined;
    if (placed) return placed;

    let kept: Span[] = [];
    for (const hunk of hunks) {
      const span = this.find(hunk, kept.at(-1));
      if (span) kept.push(span);
    }
    for (;;) {
      const fresh = this.changesBetween(kept);
      // Among repeated lines a hunk can seem to have been made when it wasn't. Then keeping it explains nothing.
      if (kept.length > 0 && sizeOf(fresh) >= sizeOf(this.changes)) kept = [];
      else {
        const spans = this.withContext(fresh);
        // A hunk with no old lines, such as that of a new file, has nothing to keep it apart from one that touches it.
        const isClear = (span: Span): boolean => {
          const gap = span.oldCount === 0 ? 1 : 0;
          return spans.every((other) => other.oldStart >= oldEnd(span) + gap || oldEnd(other) + gap <= span.oldStart);
        };
        if (kept.every(isClear)) return [...kept, ...spans].sort((one, other) => one.oldStart - other.oldStart);
        kept = kept.filter(isClear);
      }
    }
  }

  /** For hunks that make the whole change as they are. Undefined unless all may stay, and in their order. */
  private spansOf(results: HunkResult[]): Span[] | undefined {
    const spans: Span[] = [];
    let growth = 0;
    for (const result of results) {
      if (result.outcome !== "applied") return undefined;
      const { hunk, line } = result;
      const span = {
        oldStart: line - 1 - growth,
        oldCount: hunk.oldCount,
        newStart: line - 1,
        newCount: hunk.newCount,
      };
      if (span.oldStart < oldEnd(spans.at(-1) ?? NO_LINES) || !this.mayStandAt(hunk, span.oldStart)) return undefined;
      spans.push({ ...span, kept: hunk });
      growth += hunk.newCount - hunk.oldCount;
    }
    return spans;
  }

  /** git ties a hunk with no context after it to the end of the file, and `patch -F0` one with less than before it. */
  private mayStandAt(hunk: Hunk, at: number): boolean {
    if (hunk.leading + hunk.trailing === 0 && this.style.unidiffZero) return true;
    const endsFile = at + hunk.oldCount === this.before.count;
    if (!endsFile && (hunk.trailing === 0 || hunk.trailing < hunk.leading)) return false;
    if (at === 0) return true;
    // Line 1 ties a hunk to the start of the file, and one that was cut short there deserves its context now.
    return at + hunk.oldCount > 1 && (hunk.leading >= hunk.trailing || hunk.oldStart > 1);
  }

  /** Where the hunk was made, if it was, looking only around the lines that did change. */
  private find(hunk: Hunk, previous: Change = NO_LINES): Span | undefined {
    const { before, after } = this;
    const { preimage, postimage } = new Sides(hunk, {});
    const [oldCount, newCount] = [preimage.count, postimage.count];
    const [oldFrom, newFrom] = [oldEnd(previous), newEnd(previous)];
    const reach = oldCount + newCount;
    for (const change of this.changes) {
      if (oldEnd(change) + reach < oldFrom) continue;
      const shift = change.newStart - change.oldStart;
      const stated = hunk.oldStart - Math.min(hunk.oldCount, 1);
      const around = Array.from({ length: reach + 1 }, (_each, back) => change.oldStart - back);
      for (const oldStart of around.includes(stated) ? [stated, ...around] : around) {
        const newStart = oldStart + shift;
        if (oldStart < oldFrom || newStart < newFrom || !this.mayStandAt(hunk, oldStart)) continue;
        const coversChange = oldStart + oldCount >= change.oldStart - Math.abs(newCount - oldCount);
        if (coversChange && isAt(before, preimage, oldStart) && isAt(after, postimage, newStart))
          return { oldStart, oldCount, newStart, newCount, kept: hunk };
      }
    }
    return undefined;
  }

  private changesBetween(spans: Span[]): Change[] {
    const { before, after } = this;
    return [...spans, { oldStart: before.count, newStart: after.count }].flatMap((next, index) => {
      const previous = spans[index - 1] ?? NO_LINES;
      const [oldFrom, newFrom] = [oldEnd(previous), newEnd(previous)];
      const changes = diffLines(before.range(oldFrom, next.oldStart), after.range(newFrom, next.newStart));
      return changes.map((each) => ({ ...each, oldStart: each.oldStart + oldFrom, newStart: each.newStart + newFrom }));
    });
  }

  private withContext(changes: Change[]): Span[] {
    const groups: Change[][] = [];
    changes.forEach((change, index) => {
      if (index === 0 || change.oldStart - oldEnd(changes[index - 1]) > 2 * CONTEXT) groups.push([]);
      groups[groups.length - 1].push(change);
    });
    return groups.map((group) => {
      const [first, last] = [group[0], group[group.length - 1]];
      const leading = Math.min(CONTEXT, first.oldStart);
      const trailing = Math.min(CONTEXT, this.before.count - oldEnd(last));
      const [oldStart, newStart] = [first.oldStart - leading, first.newStart - leading];
      return {
        oldStart,
        oldCount: oldEnd(last) + trailing - oldStart,
        newStart,
        newCount: newEnd(last) + trailing - newStart,
        changes: group,
      };
    });
  }

  write(span: Span): Buffer[] {
    const { kept, changes = [] } = span;
    const ranges = rangesOf(span);
    if (kept) {
      const { lines } = kept;
      const heading = /^@@ [^@]*@@([^\r\n]*)/.exec(lines.string(0))?.[1] ?? "";
      return [hasRanges(kept, ranges) ? lines.line(0) : hunkHeader(ranges, heading), lines.slice(1, lines.count)];
    }
    const text = [hunkHeader(ranges, this.headingAbove(span.oldStart))];
    const add = (marker: " " | "+" | "-", file: Lines, from: number, to: number): void => {
      for (let line = from; line < to; line++) text.push(hunkLine(marker, file.line(line)));
    };
    let done = span.oldStart;
    for (const change of changes) {
      add(" ", this.before, done, change.oldStart);
      add("-", this.before, change.oldStart, (done = oldEnd(change)));
      add("+", this.after, change.newStart, newEnd(change));
    }
    add(" ", this.before, done, oldEnd(span));
    return text;
  }

  /** The nearest line above that starts like a name, as `diff -p` shows it. */
  private headingAbove(start: number): ByteString {
    for (let line = start - 1; this.style.hasHeadings && line >= 0; line--) {
      if (!/^[A-Za-z_$]/.test(String.fromCharCode(this.before.first(line)))) continue;
      const text = this.before.string(line);
      const cut =
        text.length > HEADING_WIDTH ? text.slice(0, HEADING_WIDTH).replace(/[\xc0-\xff][\x80-\xbf]*$/, "") : text;
      return b` ${trimEnd(cut, " \t\r\n")}`;
    }
    return "";
  }
}

/** An empty side is numbered by the line before it. */
function rangesOf({ oldStart, oldCount, newStart, newCount }: Change): HunkRanges {
  return { oldStart: oldStart + Math.min(oldCount, 1), oldCount, newStart: newStart + Math.min(newCount, 1), newCount };
}

/** Goes by the `@@` line as it is written, which `--recount` overrules. */
function hasRanges({ lines }: Hunk, ranges: HunkRanges): boolean {
  const stated = parseHunkHeader(lines.string(0));
  return (Object.keys(ranges) as (keyof HunkRanges)[]).every((key) => stated?.[key] === ranges[key]);
}

export function refreshHunks(before: Buffer, after: Buffer, hunks: readonly Hunk[], style: HunkStyle): RefreshedHunks {
  const refresher = new Refresher(Lines.of(before), Lines.of(after), style);
  const spans = refresher.spans(hunks);
  return {
    text: spans.flatMap((span) => refresher.write(span)),
    isSame: spans.length === hunks.length && spans.every((span) => span.kept && hasRanges(span.kept, rangesOf(span))),
  };
}
