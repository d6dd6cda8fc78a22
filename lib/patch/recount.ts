import { type ByteString, toBuffer } from "../text/bytes";
import { Lines } from "../text/lines";
import type { Mended } from "./decode";
import {
  apparentEnd,
  endBeforeList,
  endOfRun,
  firstChange,
  hasMarker,
  holdsChanges,
  isChange,
  isEmptyLine,
  isHunkHeader,
  MESSAGE_START,
} from "./hunk-end";
import { BACKSLASH, type Hunk, MINUS, PLUS } from "./model";
import { type HunkRanges, parseHunkHeader } from "./text-hunk";

export interface Recounted extends Mended {
  /** The repaired `@@` lines, by their number in `bytes`. */
  headers: Map<number, NonNullable<Hunk["header"]>>;
  /**
   * The first line without a marker that has changes after it. It was taken for context, which the file must confirm.
   */
  interruption?: ByteString;
}

type Counts = Pick<HunkRanges, "oldCount" | "newCount">;

function tally(counts: Counts, marker: number): void {
  if (marker !== PLUS && marker !== BACKSLASH) counts.oldCount++;
  if (marker !== MINUS && marker !== BACKSLASH) counts.newCount++;
}

/** Where the hunk ends by its own counts, if they come out even and what follows is not more of it. */
function statedEnd(lines: Lines, from: number, stated: Counts): number | undefined {
  const limit = endOfRun(lines, from);
  const counts = { oldCount: 0, newCount: 0 };
  const isShort = (): boolean => counts.oldCount < stated.oldCount || counts.newCount < stated.newCount;
  let end = from;
  for (; end < limit && (isShort() || lines.first(end) === BACKSLASH); end++) tally(counts, lines.first(end));
  if (isShort() || counts.oldCount > stated.oldCount || counts.newCount > stated.newCount) return undefined;
  const goesOn = (end < limit && !isEmptyLine(lines, end)) || firstChange(lines, end, limit) !== undefined;
  return goesOn ? undefined : end;
}

function headerFor(line: ByteString, { oldCount, newCount }: Counts): { text: ByteString; numbered: boolean } {
  const [, oldStart, newStart = oldStart] = /^@@ *-(\d{1,15})(?:,\w*)?(?: *\+(\d{1,15}))?/.exec(line) ?? [];
  const range = (start: string | undefined, count: number): string => `${start ?? Math.min(count, 1)},${count}`;
  return {
    text: `@@ -${range(oldStart, oldCount)} +${range(newStart, newCount)} @@${line.endsWith("\r\n") ? "\r\n" : "\n"}`,
    numbered: oldStart !== undefined,
  };
}

class Recounter {
  private readonly kept: ByteString[] = [];
  private readonly found = new Set<ByteString>();
  private readonly headers: Recounted["headers"] = new Map();
  /** How many lines have been left out so far. */
  private dropped = 0;
  private interruption: ByteString | undefined;

  constructor(
    private readonly lines: Lines,
    private readonly trusting: boolean,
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
    const found = [...previous, ...this.found];
    return { bytes: toBuffer(kept.join("")), found, headers, interruption: this.interruption };
  }

  /** Drops the prose before a hunk. If it holds changes it stays, and the patch will be refused. */
  private closeGap(from: number, to: number): void {
    if (from === to || holdsChanges(this.lines, from, to)) return;
    this.kept.length -= to - from;
    this.dropped += to - from;
    this.found.add("has other lines between its hunks");
  }

  private endOf(header: number, stated: Counts | undefined): number {
    const { lines, trusting } = this;
    if (trusting) return (stated && statedEnd(lines, header + 1, stated)) ?? apparentEnd(lines, header + 1);
    const end = apparentEnd(lines, header + 1);
    const earlier = endBeforeList(lines, header + 1, end);
    if (earlier < end) this.found.add("is followed by a list");
    return earlier;
  }

  /** Gives the line after the hunk. */
  private takeHunk(header: number): number {
    const { lines } = this;
    let heading = lines.string(header);
    const stated = parseHunkHeader(heading);
    const createsFile = lines.startsWith(header - 2, "--- /dev/null");
    // A new file has no old lines, so counts that say otherwise can only come out even by chance.
    const end = this.endOf(header, createsFile && stated?.oldCount ? undefined : stated);
    const counts = { oldCount: 0, newCount: 0 };
    const body: ByteString[] = [];
    let changes = false;
    for (let at = header + 1; at < end; at++) {
      const line = this.withMarker(at, createsFile);
      tally(counts, line.charCodeAt(0));
      changes ||= isChange(lines, at);
      body.push(line);
    }
    // At the end of the input, such a hunk was more likely cut off.
    if (!changes && end < lines.count) {
      this.dropped += end - header;
      this.found.add("has a hunk that changes nothing");
      return end;
    }
    if (stated?.oldCount !== counts.oldCount || stated.newCount !== counts.newCount) {
      const { text, numbered } = headerFor(heading, counts);
      heading = text;
      this.headers.set(header + 1 - this.dropped, numbered ? "miscounted" : "unnumbered");
    }
    this.kept.push(heading, body.join(""));
    return end;
  }

  private withMarker(at: number, createsFile: boolean): ByteString {
    const line = this.lines.string(at);
    if (hasMarker(this.lines, at)) return line;
    if (isEmptyLine(this.lines, at)) {
      if (createsFile) this.found.add("has empty lines without their '+'");
      return createsFile ? `+${line}` : line;
    }
    this.interruption ??= line;
    this.found.add("has context lines without their leading space");
    return ` ${line}`;
  }
}

/**
 * Makes each `@@` line describe the lines below it, and joins up the hunks of a file. A `trusting` reading believes
 * counts that come out even, and takes all that looks like part of a hunk; the other leaves out what may be prose.
 */
export function recountHunks({ bytes, found }: Mended, trusting: boolean): Recounted {
  return new Recounter(Lines.of(bytes), trusting).run(found);
}
