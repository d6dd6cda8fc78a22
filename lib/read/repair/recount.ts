/* Makes each `@@` line describe the lines below it, joins up the hunks of a file, and drops those that change nothing. */
import { b, type ByteString, toBuffer } from "../../base/bytes";
import { Lines, SPACE } from "../../base/lines";
import { type Hunk, MINUS } from "../../patch/model";
import { parseHunkHeader } from "../../patch/text-hunk";
import type { PatchText } from "../decode/decode";
import { apparentEnd, type Counts, endBeforeList, endBeforePlusList, endByCounts, endOfRun } from "../hunk-end";
import { firstChange, holdsChanges, nextBoundary, tally } from "../hunk-end";
import { hasMarker, hasWordMarks, isBoundary, isChange, isEmptyLine, isHunkHeader, kindOf } from "../line-kinds";

export const IDLE_HUNK = b`has a hunk that changes nothing`;
const UNMARKED_CONTEXT = b`has context lines without their leading space`;
const FOLLOWED_BY_LIST = b`is followed by a list`;

export interface Recounted extends PatchText {
  /** The text before it was recounted, in which `idleHunks` and `shortHunks` count their lines. */
  source: Buffer;
  /** What the parser can't know of a hunk, by the number of its `@@` line in `bytes`. */
  marks: Map<number, Pick<Hunk, "header" | "number">>;
  /** The lines without a marker that have changes after them. They were taken for context. */
  unmarked: ByteString[];
  /** The lines in and after damaged hunks that may be those of a word diff. */
  wordMarked: ByteString[];
  /** The first line of a new file that has no `+`. Whether a space took its place can't be known. */
  unadded?: ByteString;
  /** The hunks that were dropped for changing nothing. */
  idleHunks: { line: number; body: ByteString[] }[];
  /** The hunks whose counts suggest that they have lost a change. One that `isCut` stops after a removed line. */
  shortHunks: { line: number; isCut: boolean }[];
  /** The input's last line is a removed one, in a hunk that has no counts to show whether more was to follow. */
  endsInRemoval?: boolean;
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

function headerFor(line: ByteString, { oldCount, newCount }: Counts): [ByteString, Hunk["header"]] {
  const [, oldStart, newStart = oldStart] = /^@@ *-(\d{1,15})(?:,\w*)?(?: *\+(\d{1,15}))?/.exec(line) ?? [];
  const range = (start: ByteString | undefined, count: number): ByteString =>
    b`${start ?? Math.min(count, 1)},${count}`;
  return [
    b`@@ -${range(oldStart, oldCount)} +${range(newStart, newCount)} @@${line.endsWith("\r\n") ? "\r\n" : "\n"}`,
    oldStart === undefined ? "unnumbered" : "miscounted",
  ];
}

class Recounter {
  private readonly kept: ByteString[] = [];
  private readonly repairs: Set<ByteString>;
  private readonly found: Recounted;
  private readonly lines: Lines;
  /** How many hunks the current file has had. */
  private hunks = 0;

  constructor(
    text: PatchText,
    private readonly rule: CountingRule,
  ) {
    const none = { marks: new Map(), unmarked: [], wordMarked: [], idleHunks: [], shortHunks: [] };
    this.found = { ...text, ...none, source: text.bytes };
    this.repairs = new Set(text.repairs);
    this.lines = Lines.of(text.bytes);
  }

  run(): Recounted {
    const { lines, kept } = this;
    /** Where the current file's header or latest hunk ended. */
    let joint: number | undefined;
    for (let at = 0; at < lines.count;) {
      if (joint !== undefined && isHunkHeader(lines, at)) {
        this.closeGap(joint, at);
        joint = at = this.takeHunk(at);
        continue;
      }
      if (lines.startsWith(at, "+++ ")) [joint, this.hunks] = [at + 1, 0];
      else if (lines.startsWith(at, "diff ") || kindOf(lines, at) === "message-start") joint = undefined;
      kept.push(lines.string(at++));
    }
    return { ...this.found, bytes: toBuffer(kept.join("")), repairs: [...this.repairs] };
  }

  /** Drops the prose before a hunk. If it holds changes it stays, and the patch will be refused. */
  private closeGap(from: number, to: number): void {
    if (from === to || holdsChanges(this.lines, from, to)) return;
    this.kept.length -= to - from;
    this.repairs.add(b`has other lines between its hunks`);
  }

  private endOf(header: number, stated: Counts | undefined): number {
    const { lines, rule } = this;
    if (rule !== "by looks") return (stated && statedEnd(lines, header + 1, stated)) ?? apparentEnd(lines, header + 1);
    const end = apparentEnd(lines, header + 1);
    const earlier = endBeforeList(lines, header + 1, end);
    if (earlier < end) this.repairs.add(FOLLOWED_BY_LIST);
    return earlier;
  }

  /** Returns the line after the hunk. */
  private takeHunk(at: number): number {
    const { lines, kept, found } = this;
    const heading = lines.string(at);
    const stated = parseHunkHeader(heading);
    const createsFile = lines.startsWith(at - 2, "--- /dev/null");
    // A new file has no old lines, so counts that say otherwise can only come out even by chance.
    const next = this.endOf(at, createsFile && stated?.oldCount ? undefined : stated);
    const end = this.withoutPlusList(at + 1, next, stated, createsFile);
    const body: ByteString[] = [];
    for (let line = at + 1; line < end; line++) body.push(this.withMarker(line, at, createsFile));
    const counts = { oldCount: 0, newCount: 0 };
    for (const line of body) tally(counts, line.charCodeAt(0));
    const isEven = stated?.oldCount === counts.oldCount && stated.newCount === counts.newCount;
    const isIdle = !body.some((line) => /^[+-]/.test(line));
    const number = ++this.hunks;
    if (isIdle || !isEven) this.findWordMarks(at + 1);
    if (stated && !isEven) this.noteIfShort(at, end, stated, counts);
    if (!stated && end === lines.count && lines.first(end - 1) === MINUS) found.endsInRemoval = true;
    if (isIdle) {
      const isOnly = kept.at(-1)?.startsWith("+++ ") && !isHunkHeader(lines, next) && body.length > 0;
      // Counts that differ, or text straight after the hunk, show that it had changes once.
      const isWhole =
        stated?.oldCount === stated?.newCount && (isEven || isBoundary(lines, next) || isEmptyLine(lines, next));
      // With nothing before it either, the hunk was cut off, and stays corrupt.
      if (isOnly && !isEven && end === lines.count) return (kept.push(heading, ...body), next);
      this.repairs.add(IDLE_HUNK);
      // A file's only hunk stays, since a header needs a hunk after it.
      if (!isOnly || !isWhole) return (found.idleHunks.push({ line: at + 1, body }), next);
    }
    const [text, header] = isEven ? [heading] : headerFor(heading, counts);
    found.marks.set(kept.push(text), { header, number });
    for (const line of body) kept.push(line);
    return next;
  }

  private findWordMarks(from: number): void {
    const { lines } = this;
    for (let at = from, end = nextBoundary(lines, from); at < end; at++)
      if (!isChange(lines, at) && hasWordMarks(lines.string(at))) this.found.wordMarked.push(lines.string(at));
  }

  /** A hunk may have been cut off by the end of the input or by a line that lost its marker, or have lost an added line. */
  private noteIfShort(at: number, end: number, stated: Counts, counts: Counts): void {
    const { lines } = this;
    const [oldShort, newShort] = [stated.oldCount - counts.oldCount, stated.newCount - counts.newCount];
    if (oldShort < 0 || newShort < 0 || lines.startsWith(at - 1, "+++ /dev/null")) return;
    const lacksAddition = newShort > oldShort && lines.first(end - 1) === MINUS;
    while (lacksAddition && isEmptyLine(lines, end)) end++;
    const stops = ["end", "prose"].includes(kindOf(lines, end));
    const isCut = stops && lacksAddition;
    if (stops || oldShort === 0) this.found.shortHunks.push({ line: at + 1, isCut });
  }

  /** Such a list is prose if the counts end before it, or if it follows the only unmarked empty line of a new file. */
  private withoutPlusList(from: number, end: number, stated: Counts | undefined, createsFile: boolean): number {
    const { lines } = this;
    const before = endBeforePlusList(lines, from, end);
    if (before === end || (stated && statedEnd(lines, from, stated, end) === end)) return end;
    const isAllAdded =
      createsFile && stated?.newCount !== end - from && !/\n\r?\n/.test(lines.slice(from, before).toString("latin1"));
    if (!isAllAdded && !(stated && statedEnd(lines, from, stated, before) === before)) return end;
    this.repairs.add(FOLLOWED_BY_LIST);
    return before;
  }

  private withMarker(at: number, header: number, createsFile: boolean): ByteString {
    const { lines, found } = this;
    const line = lines.string(at);
    const isIndented = lines.first(at) === SPACE;
    if (createsFile && isIndented) found.unadded ??= line;
    if (hasMarker(lines, at)) return isIndented && this.rule === "spaceless" ? b` ${line}` : line;
    if (!isEmptyLine(lines, at)) {
      if (createsFile) found.unadded ??= line;
      found.unmarked.push(line);
    } else if (createsFile) {
      this.repairs.add(b`has empty lines without their '+'`);
      return b`+${line}`;
    }
    // git takes an empty line for context that was trimmed, but not one from a CRLF file.
    if (line === "\n" || (line === "\r\n" && lines.endsInCrlf(header))) return line;
    this.repairs.add(UNMARKED_CONTEXT);
    return b` ${line}`;
  }
}

export function recountHunks(text: PatchText, rule: CountingRule): Recounted {
  return new Recounter(text, rule).run();
}
