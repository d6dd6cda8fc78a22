import { b, type ByteString, trimEnd } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { type PatchText, rewrite } from "../decode/decode";
import { FENCE, isForeign, kindOf, type LineKind, MARGIN } from "../line-kinds";

export const QUOTED = b`is quoted with '>'`;
const NO_BREAK_SPACE = /\xc2?\xa0/g;

/** The start of a file's patch, or of a fenced block that goes on with its hunks. */
interface Opening {
  margin: ByteString;
  /** How many times it is quoted. */
  depth: number;
  /** Whether it is fenced, or comes after an unindented diff of the same message. An example comes before the diff. */
  isNoExample: boolean;
}

/** A line's quote marks and indentation, with any no-break spaces made plain, and the rest of it. */
function split(line: ByteString = ""): [ByteString, ByteString] {
  const margin = MARGIN.exec(line)?.[0] ?? "";
  return [margin.replace(NO_BREAK_SPACE, " "), line.slice(margin.length)];
}

function openingAt(lines: ByteString[], index: number, followsDiff: boolean): Opening | undefined {
  const [margin, text] = split(lines[index]);
  const opensContextDiff = text.startsWith("*** ") && split(lines[index + 2])[1].startsWith("***************");
  if (!opensContextDiff && !/^(diff --git |--- |@@)/.test(text)) return undefined;
  const fenced = FENCE.test(split(lines[index - 1])[1]);
  if (text.startsWith("@@") && !fenced) return undefined;
  if (text.startsWith("--- ") && !split(lines[index + 1])[1].startsWith("+++ ")) return undefined;
  return { margin, depth: margin.split(">").length - 1, isNoExample: fenced || followsDiff };
}

/** The openings that are meant, by their line. A mail may quote an older patch, and a commit message show one. */
function findOpenings(lines: ByteString[], kinds: LineKind[]): Map<number, Opening> {
  const all = new Map<number, Opening>();
  let current: Opening | undefined;
  let [inHunk, followsDiff] = [false, false];
  for (const [index, line] of lines.entries()) {
    // In a hunk, what looks like a header is the context of a patch to a patch.
    const isContext: boolean = inHunk && current !== undefined && split(line)[0].startsWith(`${current.margin} `);
    const opening: Opening | undefined = isContext ? undefined : openingAt(lines, index, followsDiff);
    if (opening?.margin === "") followsDiff = true;
    else if (kinds[index] === "message-start" || kinds[index] === "version-diff") followsDiff = false;
    if (opening) all.set(index, (current = opening));
    const text: ByteString | undefined = current && withoutMargin(line, current.margin);
    if (text !== undefined) inHunk = text.startsWith("@@") || (inHunk && /^([ +\\\xc2\xa0-]|\r?$)/.test(text));
  }
  const openings = [...all.values()];
  const depth = openings.reduce((least, each) => Math.min(least, each.depth), Infinity);
  const hasFlush = openings.some(({ margin }) => margin === "");
  const isMeant = (each: Opening): boolean =>
    each.depth === depth && (!hasFlush || each.margin === "" || each.isNoExample);
  return new Map([...all].filter(([, opening]) => isMeant(opening)));
}

/** Undefined for a line that is to be left out. */
function withoutMargin(line: ByteString, margin: ByteString): ByteString | undefined {
  if (line.startsWith(margin)) return line.slice(margin.length);
  if (split(line)[0].startsWith(margin))
    return [...margin].reduce<ByteString>((rest) => rest.replace(/^\xc2?[^]/, ""), line);
  // Editors trim a margin that nothing follows, and mailers don't all put a space after the `>`.
  const marks = trimEnd(margin, " \t");
  if (marks !== "") return line.startsWith(marks) ? line.slice(marks.length) : undefined;
  // Prose between indented blocks must not pass for part of a hunk.
  return /^[ \t]*\r?$/.test(line) || FENCE.test(line) ? line.replace(/^[ \t]+/, "") : b`#${line}`;
}

/** Takes a patch out of a mail reply or of indented blocks. A reply's own lines may come between the patch's. */
export function unwrap(bytes: Buffer): PatchText | undefined {
  const lines = bytes.toString("latin1").split("\n");
  const table = Lines.of(bytes);
  const kinds = lines.map((_line, at) => kindOf(table, at));
  const openings = findOpenings(lines, kinds);
  const wrapped = [...openings.values()].find(({ margin }) => margin !== "");
  if (!wrapped) return undefined;

  let [{ margin }] = openings.values();
  const kept = lines.flatMap((line, index) => {
    margin = openings.get(index)?.margin ?? margin;
    // What stands for another change stays, to be named in a warning.
    if (isForeign(kinds[index]) || (isForeign(kinds[index - 1]) && line.startsWith("<"))) return line;
    return withoutMargin(line, margin) ?? (index === lines.length - 1 ? "" : []);
  });
  return rewrite(bytes, wrapped.depth > 0 ? QUOTED : b`is indented`, () => kept.join("\n"));
}

/** A web page shows a context line's leading space as a no-break space, in UTF-8 or in Latin-1. */
export function restoreSpaceMarkers(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`has no-break spaces as markers`, (text) => text.replace(/\n\xc2?\xa0/g, "\n "));
}

/** Some pages do the same to indentation. These may be the file's own, so the file has to decide. */
export function restoreAllSpaces(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`has no-break spaces in its text`, (text) => text.replaceAll("\xc2\xa0", " "));
}
