/* Finds a hunk's lines in a file with no regard to white space, and the blank lines that the hunk has lost. */
import type { Hunk } from "../../../patch/model";
import { Choice } from "./choice";
import type { HunkLine, Pair } from "./line";
import type { Original } from "./original";

/** The context that diff gives a hunk unless it is told otherwise. */
const USUAL_CONTEXT = 3;

export interface Alignment {
  /** The file's first line in the hunk, from 0. */
  start: number;
  /** The place of its first line of text among the file's. */
  place: number;
  pairs: Pair[];
  /** For each blank line that was dropped, the hunk's line that it goes before. */
  dropped: Choice<number>[];
  /** Whether a dropped line could go on either side of an added one. */
  isOpen: boolean;
  /** How many of `dropped` are at the hunk's ends, where it may never have had them. */
  edges: number;
}

/** The hunk's lines `from` up to `to` hold no old line with text, and lack `missing` of the file's blank lines. */
interface Gap {
  from: number;
  to: number;
  missing: number;
}

const isOld = ({ role }: HunkLine): boolean => role !== "added";
const isSolid = (line: HunkLine): boolean => isOld(line) && line.key !== "";

export function statedStart({ oldStart, oldCount }: Hunk): number {
  return oldStart - Math.min(oldCount, 1);
}

function isBlankRun({ lines }: Original, from: number, to: number): boolean {
  return from >= 0 && to <= lines.length && lines.slice(from, to).every(({ key }) => key === "");
}

function blanksFrom({ lines }: Original, from: number, step: number): number {
  let count = 0;
  while (count < USUAL_CONTEXT && lines[from + count * step]?.key === "") count++;
  return count;
}

/** Whether one line is another, edited. A blank line hardly ever comes between such a pair. */
function isRewriteOf(added: HunkLine, removed: HunkLine): boolean {
  const words = new Set(removed.key.match(/\w+/g));
  const own = added.key.match(/\w+/g) ?? [];
  return own.filter((word) => words.has(word)).length * 2 >= Math.max(1, Math.min(own.length, words.size));
}

/** The places in a gap that give different results, likeliest first. */
function placesIn(lines: HunkLine[], { from, to }: Gap): number[] {
  const places = [from];
  for (let at = from; at < to; at++) if (lines[at].role === "added" && lines[at].key !== "") places.push(at + 1);
  return from > 0 && lines[from - 1].role === "removed" ? places.reverse() : places;
}

/** A lost blank line, which is known to go at one end of its gap. */
type Outer = [gap: Gap | undefined, end: "from" | "to"];

/**
 * A hunk that starts at its stated line, and can be given three lines of context at each end, had them. That says how
 * many of the blank lines beside its first and last change were outside the change.
 */
function outerBlanks(hunk: Hunk, lines: HunkLine[], file: Original, gaps: Gap[], [start, end]: number[]): Outer[] {
  const first = lines.findIndex(({ role }) => role !== "context");
  const last = lines.findLastIndex(({ role }) => role !== "context");
  const missingIn = (some: Gap[]): number => some.reduce((sum, { missing }) => sum + missing, 0);
  const head = gaps.find(({ from, to }) => from <= first && first <= to);
  const tail = gaps.findLast(({ from, to }) => from <= last + 1 && last + 1 <= to);
  const stated = statedStart(hunk);
  if (hunk.header === "unnumbered" || stated === 0 || stated > start || !isBlankRun(file, stated, start)) return [];
  const before = USUAL_CONTEXT - (start - stated + first + missingIn(gaps.filter(({ to }) => to < first)));
  if (before < 0 || before > (head?.missing ?? 0)) return [];
  const trailing = lines.length - 1 - last + missingIn(gaps.filter(({ from }) => from > last + 1));
  const room = (tail?.missing ?? 0) - (head === tail ? before : 0);
  const after = [0, 1, 2, 3].find((count) => {
    const beyond = USUAL_CONTEXT - trailing - count;
    return count <= room && beyond >= 0 && isBlankRun(file, end, end + beyond);
  });
  if (after === undefined) return [];
  return [...Array<Outer>(before).fill([head, "from"]), ...Array<Outer>(after).fill([tail, "to"])];
}

/** Lays the hunk over the file, with its first line of text at `place` among the file's. */
function alignAt(hunk: Hunk, lines: HunkLine[], file: Original, place: number, hasIds: boolean): Alignment | undefined {
  const solid = lines.flatMap((line, index) => (isSolid(line) ? index : []));
  const oldIn = (from: number, to?: number): number => lines.slice(from, to).filter(isOld).length;
  const [firstAt, lastAt] = [file.solid[place], file.solid[place + solid.length - 1]];
  const [start, end] = [firstAt - oldIn(0, solid[0]), lastAt + oldIn(solid[solid.length - 1])];
  if (!isBlankRun(file, start, firstAt) || !isBlankRun(file, lastAt + 1, end)) return undefined;
  if ((file.lines[end - 1].end === "") !== (lines.findLast(isOld)?.end === "")) return undefined;

  const gaps = solid.slice(1).map((to, index): Gap => {
    const from = solid[index] + 1;
    return { from, to, missing: file.solid[place + index + 1] - file.solid[place + index] - 1 - oldIn(from, to) };
  });
  // A hunk whose counts are right has lost no line: the file has gained one.
  const mayLack = hunk.header !== undefined || hasIds;
  if (gaps.some(({ missing }) => missing < 0 || (missing > 0 && !mayLack))) return undefined;
  const pairs = solid.map((at, index) => ({ patch: lines[at].text, file: file.lines[file.solid[place + index]].text }));

  const outer = outerBlanks(hunk, lines, file, gaps, [start, end]);
  const dropped: Choice<number>[] = [];
  let isOpen = false;
  for (const gap of gaps.filter(({ missing }) => missing > 0)) {
    const places = placesIn(lines, gap);
    const known = outer.flatMap(([within, side]) => (within === gap ? gap[side] : []));
    const isRewrite =
      places.length === 2 && places[0] === gap.from + 1 && isRewriteOf(lines[gap.from], lines[gap.from - 1]);
    for (let count = 0; count < gap.missing; count++) {
      dropped.push(new Choice([...new Set([known[count] ?? places[0], ...places])]));
      isOpen ||= count >= known.length && places.length > 1 && !isRewrite;
    }
  }
  // A blank line beside an added line at an end of the hunk may have been dropped from either side of it.
  const edges = [
    { from: 0, to: solid[0], missing: blanksFrom(file, start - 1, -1) },
    { from: solid[solid.length - 1] + 1, to: lines.length, missing: blanksFrom(file, end, 1) },
  ].map((gap) => (placesIn(lines, gap).length > 1 ? gap : { ...gap, missing: 0 }));
  isOpen ||= dropped.length > 0 && edges.some(({ missing }) => missing > 0);
  if (!hasIds || !hunk.header) return { start, place, pairs, dropped, isOpen, edges: 0 };
  for (const [side, gap] of edges.entries()) {
    const places = [...new Set([side === 0 ? gap.from : gap.to, ...placesIn(lines, gap)])];
    for (let count = 0; count < gap.missing; count++) dropped.push(new Choice(places));
  }
  return { start: start - edges[0].missing, place, pairs, dropped, isOpen, edges: edges[0].missing + edges[1].missing };
}

/** Every way to lay the hunk over the file. A hunk with no text to go by can only be at its stated line. */
export function alignments(hunk: Hunk, lines: HunkLine[], file: Original, hasIds: boolean): Alignment[] {
  const keys = lines.filter(isSolid).map(({ key }) => key);
  if (keys.length > 0)
    return (file.find(keys) ?? []).flatMap((place) => alignAt(hunk, lines, file, place, hasIds) ?? []);
  const start = statedStart(hunk);
  const fits =
    (hunk.header !== "unnumbered" || file.solid.length === 0) && isBlankRun(file, start, start + hunk.oldCount);
  return fits
    ? [{ start, place: file.lines[start]?.place ?? file.solid.length, pairs: [], dropped: [], isOpen: false, edges: 0 }]
    : [];
}

/** Whether the hunk's header names this place. Blank lines may have been dropped from its start. */
export function isAsStated(hunk: Hunk, { start }: Alignment, file: Original, offset: number): boolean {
  const stated = statedStart(hunk) + offset;
  const slack = hunk.header === "miscounted" ? USUAL_CONTEXT : 0;
  const [from, to] = [Math.min(stated, start), Math.max(stated, start)];
  return hunk.header !== "unnumbered" && to - from <= slack && isBlankRun(file, from, to);
}
