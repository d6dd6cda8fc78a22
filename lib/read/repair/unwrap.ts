import { b, type ByteString, toBuffer, trimEnd } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { parseHunkHeader } from "../../patch/text-hunk";
import { type PatchText, rewrite } from "../decode/decode";
import { FENCE, isForeign, isHunkHeader, kindOf, MARGIN, opensDiff, prefixOfDiff, WINDOW } from "../line-kinds";

/** A quick look, which spares most texts the search for their openings. */
const MAY_OPEN = /^[> \t\xc2\xa0]+(?:diff --git |--- |\*\*\* |@@)/m;
const EVERY_MARGIN = new RegExp(`(?<=^|\n)${MARGIN.source.slice(1)}`, "g");

/** The start of a file's patch, or of a fenced block that goes on with its hunks. */
interface Opening {
  margin: ByteString;
  /** How many times it is quoted. */
  depth: number;
  /** Whether it is fenced, or comes after an unindented diff of the same message. An example comes before the diff. */
  isNoExample: boolean;
}

/** A line's quote marks and indentation, with any no-break spaces made plain. */
function marginOf(line: ByteString): ByteString {
  return MARGIN.exec(line)?.[0].replace(/\xc2?\xa0/g, " ") ?? "";
}

/** The openings that are meant, by their line. A mail may quote an older patch, and a commit message show one. */
function findOpenings(lines: Lines): Map<number, Opening> {
  const bare = Lines.of(toBuffer(lines.bytes.toString("latin1").replace(EVERY_MARGIN, "")));
  const all = new Map<number, Opening>();
  let current: Opening | undefined;
  let followsDiff = false;
  /** How many more old lines the current hunk has, by its count. */
  let oldLeft = 0;
  for (let at = 0; at < lines.count; at++) {
    const margin = marginOf(lines.string(at));
    const fenced = at > 0 && FENCE.test(bare.string(at - 1));
    // In a hunk, what looks like a header is the context of a patch to a patch.
    const isContext: boolean = oldLeft > 0 && current !== undefined && margin.startsWith(`${current.margin} `);
    if (
      !isContext &&
      (isHunkHeader(bare, at) ? fenced : opensDiff(bare, bare.startsWith(at, "diff -r") ? at + 1 : at))
    ) {
      all.set(at, (current = { margin, depth: margin.split(">").length - 1, isNoExample: fenced || followsDiff }));
      followsDiff ||= margin === "";
    }
    if (["message-start", "version-diff"].includes(kindOf(lines, at))) followsDiff = false;
    const text: ByteString | undefined = current && withoutMargin(lines.string(at), current.margin);
    if (text?.startsWith("@@")) oldLeft = parseHunkHeader(text)?.oldCount ?? Infinity;
    else if (text && !/^[+\\]/.test(text)) oldLeft = /^([ \xc2\xa0-]|\r?\n)/.test(text) ? oldLeft - 1 : 0;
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
  if (marginOf(line).startsWith(margin))
    return [...margin].reduce<ByteString>((rest) => rest.replace(/^\xc2?[^]/, ""), line);
  // Editors trim a margin that nothing follows, and mailers don't all put a space after the `>`.
  const marks = trimEnd(margin, " \t");
  if (marks !== "") return line.startsWith(marks) ? line.slice(marks.length) : undefined;
  if (/^[ \t]*\r?\n?$/.test(line) || FENCE.test(line)) return line.replace(/^[ \t]+/, "");
  // Prose between indented blocks must not pass for part of a hunk.
  return /^[ +\\@-]/.test(line) ? b`|${line}` : line;
}

/**
 * Takes a margin off each line. `strip` returns undefined for a line that lacks it, such as a reply's own. That is
 * dropped, unless it begins another change: it then stays, with enough of its lines to be named in a warning.
 */
export function withoutMargins(lines: Lines, strip: (line: ByteString, at: number) => ByteString | undefined): Buffer {
  let keepsUpTo = 0;
  const kept = Array.from({ length: lines.count }, (_each, at) => {
    const stripped = strip(lines.string(at), at);
    if (stripped !== undefined) return stripped;
    // The bar keeps the hunk from passing for one of the file before it.
    if (lines.startsWith(at, "@@ -")) return b`|${lines.string(at)}`;
    if (isForeign(kindOf(lines, at)) || prefixOfDiff(lines, at)) keepsUpTo = at + WINDOW;
    return at < keepsUpTo ? lines.string(at) : "";
  });
  return toBuffer(kept.join(""));
}

/** Takes a patch out of a mail reply or of indented blocks. A reply's own lines may come between the patch's. */
export function unwrap(bytes: Buffer): PatchText | undefined {
  if (!MAY_OPEN.test(bytes.toString("latin1"))) return undefined;
  const lines = Lines.of(bytes);
  const openings = findOpenings(lines);
  const wrapped = [...openings.values()].find(({ margin }) => margin !== "");
  if (!wrapped) return undefined;
  let [{ margin }] = openings.values();
  const bare = withoutMargins(lines, (line, at) => withoutMargin(line, (margin = openings.get(at)?.margin ?? margin)));
  return { bytes: bare, repairs: [wrapped.depth > 0 ? b`is quoted with '>'` : b`is indented`] };
}

/** A web page shows a context line's leading space as a no-break space, in UTF-8 or in Latin-1. */
export function restoreSpaceMarkers(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`has no-break spaces as markers`, (text) => text.replace(/\n\xc2?\xa0/g, "\n "));
}

/** Some pages do the same to indentation. These may be the file's own, so the file has to decide. */
export function restoreAllSpaces(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`has no-break spaces in its text`, (text) => text.replaceAll("\xc2\xa0", " "));
}
