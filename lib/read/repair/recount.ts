import { b, type ByteString, toBuffer } from "../../base/bytes";
import { Lines, SPACE } from "../../base/lines";
import {
  apparentEnd,
  type Counts,
  endBeforeList,
  endByCounts,
  endBeforePlusList,
  endOfRun,
  firstChange,
  hasMarker,
  holdsChanges,
  isBoundary,
  isChange,
  isEmptyLine,
  isHunkHeader,
  MESSAGE_START,
  tally,
} from "./hunk-end";
import type { Hunk } from "../../patch/model";
import { parseHunkHeader } from "../../patch/text-hunk";
import type { RepairedText } from "./repaired-text";

export const IDLE_HUNK = b`has a hunk that changes nothing`;
const UNMARKED_CONTEXT = b`has context lines without their leading space`;

export interface Recounted extends RepairedText {
  /** The repaired `@@` lines, by their number in `bytes`. */
  headers: Map<number, NonNullable<Hunk["header"]>>;
  /**
   * The first line without a marker that has changes after it. It was taken for context, which the file must confirm.
   */
  interruption?: ByteString;
  /** The first line of a new file that has no `+`. Whether a space took its place can't be known. */
  unadded?: ByteString;
  /** Whether a file's only hunk changes nothing. */
  keepsIdleHunk: boolean;
}

/**
 * A `trusting` reading believes counts that come out even, and takes all that looks like part of a hunk. One `by looks`
 * leaves out what may be prose. A `spaceless` one is trusting, but takes a context line's first space for its own.
 */
export type CountingRule = "trusting" | "by looks" | "spaceless";

/** Where the hunk ends by its own counts, if they come out even and what follows is not more of it. */
function statedEnd(lines: Lines, from: number, stated: Counts, limit = endOfRun(lines, from)): number | undefined {
  const end = endByCounts(lines, from, stated, limit);
  if (end === undefined) return undefined;
  const goesOn = (end < limit && !isEmptyLine(lines, end)) || firstChange(lines, end, limit) !== undefined;
  return goesOn ? undefined : end;
}

function headerFor(line: ByteString, { oldCount, newCount }: Counts): { text: ByteString; numbered: boolean } {
  const [, oldStart, newStart = oldStart] = /^@@ *-(\d{1,15})(?:,\w*)?(?: *\+(\d{1,15}))?/.exec(line) ?? [];
  const range = (start: ByteString | undefined, count: number): ByteString =>
    b`${start ?? Math.min(count, 1)},${count}`;
  return {
    text: b`@@ -${range(oldStart, oldCount)} +${range(newStart, newCount)} @@${line.endsWith("\r\n") ? "\r\n" : "\n"}`,
    numbered: oldStart !== undefined,
  };
}

class Recounter {
  private readonly kept: ByteString[] = [];
  private readonly repairs = new Set<ByteString>();
  private readonly headers: Recounted["headers"] = new Map();
  /** How many lines have been left out so far. */
  private dropped = 0;
  private interruption: ByteString | undefined;
  private unadded: ByteString | undefined;
  private keepsIdleHunk = false;

  constructor(
    private readonly lines: Lines,
    private readonly reading: CountingRule,
  ) {}

  run(previous: ByteString[]): Recounted {
    const { lines, kept, headers } = this;
    /** Where the current file's header or latest hunk ended. */
    let joint: number | undefined;
    for (let at = 0; at < lines.count;) {
      if (joint !== undefined && isHunkHeader(lines, at)) {
        this.closeGap(joint, at);
        joint = at = this.takeHunk(at);
        continue;
      }
      const line = lines.string(at++);
      kept.push(line);
      if (line.startsWith("+++ ")) joint = at;
      else if (line.startsWith("diff ") || MESSAGE_START.test(line)) joint = undefined;
    }
    const repairs = [...previous, ...this.repairs];
    const { interruption, unadded, keepsIdleHunk } = this;
    return { bytes: toBuffer(kept.join("")), repairs, headers, interruption, unadded, keepsIdleHunk };
  }

  /** Drops the prose before a hunk. If it holds changes it stays, and the patch will be refused. */
  private closeGap(from: number, to: number): void {
    if (from === to || holdsChanges(this.lines, from, to)) return;
    this.kept.length -= to - from;
    this.dropped += to - from;
    this.repairs.add(b`has other lines between its hunks`);
  }

  private endOf(header: number, stated: Counts | undefined): number {
    const { lines, reading } = this;
    if (reading !== "by looks")
      return (stated && statedEnd(lines, header + 1, stated)) ?? apparentEnd(lines, header + 1);
    const end = apparentEnd(lines, header + 1);
    const earlier = endBeforeList(lines, header + 1, end);
    if (earlier < end) this.repairs.add(b`is followed by a list`);
    return earlier;
  }

  /** Returns the line after the hunk. */
  private takeHunk(header: number): number {
    const { lines } = this;
    let heading = lines.string(header);
    const stated = parseHunkHeader(heading);
    const createsFile = lines.startsWith(header - 2, "--- /dev/null");
    // A new file has no old lines, so counts that say otherwise can only come out even by chance.
    const next = this.endOf(header, createsFile && stated?.oldCount ? undefined : stated);
    const end = this.withoutPlusList(header + 1, next, stated, createsFile);
    const counts = { oldCount: 0, newCount: 0 };
    const body: ByteString[] = [];
    let changes = false;
    for (let at = header + 1; at < end; at++) {
      let line = this.withMarker(at, createsFile);
      // git takes an empty line for context that was trimmed, but not one from a CRLF file.
      if (line === "\r\n" && !heading.endsWith("\r\n")) {
        this.repairs.add(UNMARKED_CONTEXT);
        line = b` ${line}`;
      }
      tally(counts, line.charCodeAt(0));
      changes ||= isChange(lines, at);
      body.push(line);
    }
    const isEven = stated?.oldCount === counts.oldCount && stated.newCount === counts.newCount;
    // At the end of the input, such a hunk was more likely cut off, unless its counts say that it is whole.
    if (!changes && (end < lines.count || isEven)) {
      this.repairs.add(IDLE_HUNK);
      // A file's header needs a hunk after it.
      const isOnly = this.kept.at(-1)?.startsWith("+++ ") && !isHunkHeader(lines, next) && body.length > 0;
      // Counts that differ, or text straight after the hunk, show that it had changes once.
      const isWhole =
        stated?.oldCount === stated?.newCount && (isEven || isBoundary(lines, next) || isEmptyLine(lines, next));
      if (!isOnly || !isWhole) {
        this.dropped += next - header;
        return next;
      }
      this.keepsIdleHunk = true;
    }
    if (!isEven) {
      const { text, numbered } = headerFor(heading, counts);
      heading = text;
      this.headers.set(header + 1 - this.dropped, numbered ? "miscounted" : "unnumbered");
    }
    this.kept.push(heading, body.join(""));
    this.dropped += next - end;
    return next;
  }

  /** Such a list is prose if the counts end before it, or if it follows the only unmarked empty line of a new file. */
  private withoutPlusList(from: number, end: number, stated: Counts | undefined, createsFile: boolean): number {
    const { lines } = this;
    const before = endBeforePlusList(lines, from, end);
    if (before === end || (stated && statedEnd(lines, from, stated, end) === end)) return end;
    const isAllAdded =
      createsFile && stated?.newCount !== end - from && !/\n\r?\n/.test(lines.slice(from, before).toString("latin1"));
    if (!isAllAdded && !(stated && statedEnd(lines, from, stated, before) === before)) return end;
    this.repairs.add(b`is followed by a list`);
    return before;
  }

  private withMarker(at: number, createsFile: boolean): ByteString {
    const line = this.lines.string(at);
    const isIndented = this.lines.first(at) === SPACE;
    if (createsFile && isIndented) this.unadded ??= line;
    if (hasMarker(this.lines, at)) return isIndented && this.reading === "spaceless" ? b` ${line}` : line;
    if (isEmptyLine(this.lines, at)) {
      if (createsFile) this.repairs.add(b`has empty lines without their '+'`);
      return createsFile ? b`+${line}` : line;
    }
    if (createsFile) this.unadded ??= line;
    this.interruption ??= line;
    this.repairs.add(UNMARKED_CONTEXT);
    return b` ${line}`;
  }
}

/** Makes each `@@` line describe the lines below it, and joins up the hunks of a file. */
export function recountHunks(text: RepairedText, reading: CountingRule): Recounted {
  return { ...text, ...new Recounter(Lines.of(text.bytes), reading).run(text.repairs) };
}
