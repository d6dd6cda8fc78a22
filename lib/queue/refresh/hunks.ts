/*
 * The hunks that turn one version of a file into another, as like the old hunks as can be.
 *
 * An old hunk is kept if its old lines are in the one version and its new lines at the same place in the other. What
 * lies between kept hunks is compared afresh. A kept hunk so close to a fresh change that their context would overlap
 * is written anew with it, since git lets no two hunks share a line.
 */
import { b, type ByteString, trimEnd } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { Sides } from "../../hunk/sides";
import { type Change, diffLines } from "../../merge/diff";
import type { Hunk } from "../../patch/model";
import type { HunkRanges } from "../../patch/text-hunk";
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
}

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
        const isClear = (span: Span): boolean =>
          spans.every((other) => other.oldStart >= oldEnd(span) || oldEnd(other) <= span.oldStart);
        if (kept.every(isClear)) return [...kept, ...spans].sort((one, other) => one.oldStart - other.oldStart);
        kept = kept.filter(isClear);
      }
    }
  }

  /** git ties a hunk with no context after it to the end of the file, and `patch -F0` one with less than before it. */
  private mayStandAt(hunk: Hunk, at: number): boolean {
    if (hunk.leading + hunk.trailing === 0 && this.style.unidiffZero) return true;
    const endsFile = at + hunk.oldCount === this.before.count;
    if (!endsFile && (hunk.trailing === 0 || hunk.trailing < hunk.leading)) return false;
    return at === 0 || hunk.leading >= hunk.trailing ? at === 0 || hunk.leading > 0 : hunk.oldStart > 1;
  }

  /** Where the hunk was made, if it was, looking only around the lines that did change. */
  private find(hunk: Hunk, previous: Span | undefined): Span | undefined {
    const { before, after } = this;
    const { preimage, postimage } = new Sides(hunk, {});
    const [oldCount, newCount] = [preimage.count, postimage.count];
    const [oldFrom, newFrom] = previous ? [oldEnd(previous), newEnd(previous)] : [0, 0];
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
      const [oldFrom, newFrom] = index > 0 ? [oldEnd(spans[index - 1]), newEnd(spans[index - 1])] : [0, 0];
      return this.changesIn({
        oldStart: oldFrom,
        oldCount: next.oldStart - oldFrom,
        newStart: newFrom,
        newCount: next.newStart - newFrom,
      });
    });
  }

  private changesIn(span: Change): Change[] {
    const [before, after] = [
      this.before.range(span.oldStart, oldEnd(span)),
      this.after.range(span.newStart, newEnd(span)),
    ];
    return diffLines(before, after).map((change) => ({
      ...change,
      oldStart: change.oldStart + span.oldStart,
      newStart: change.newStart + span.newStart,
    }));
  }

  private withContext(changes: Change[]): (Span & { changes: Change[] })[] {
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

  write(span: Span & { changes?: Change[] }): Buffer[] {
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

function hasRanges(hunk: Hunk, { oldStart, newStart }: HunkRanges): boolean {
  return hunk.oldStart === oldStart && hunk.newStart === newStart;
}

export function refreshHunks(before: Buffer, after: Buffer, hunks: readonly Hunk[], style: HunkStyle): RefreshedHunks {
  const refresher = new Refresher(Lines.of(before), Lines.of(after), style);
  const spans = refresher.spans(hunks);
  return {
    text: spans.flatMap((span) => refresher.write(span)),
    isSame: spans.length === hunks.length && spans.every((span) => span.kept && hasRanges(span.kept, rangesOf(span))),
  };
}
