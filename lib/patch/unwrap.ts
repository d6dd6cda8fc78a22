import { type ByteString, trimEnd } from "../text/bytes";
import { type Mended, rewrite } from "./decode";

const MARGIN = /^[> \t\xc2\xa0]*/;

/** What stands before a file's header on this line, if the line starts one. */
function marginOfHeader(lines: ByteString[], index: number): ByteString | undefined {
  const margin = MARGIN.exec(lines[index])?.[0] ?? "";
  const isGit = lines[index].startsWith("diff --git ", margin.length);
  const isTraditional = lines[index].startsWith("--- ", margin.length) && lines[index + 1]?.startsWith(`${margin}+++ `);
  return isGit || isTraditional ? margin : undefined;
}

/** Nothing for a line that is to be left out. */
function withoutMargin(line: ByteString, margin: ByteString): ByteString | undefined {
  if (line.startsWith(margin)) return line.slice(margin.length);
  // Editors trim a margin that nothing follows, and mailers don't all put a space after the `>`.
  const marks = trimEnd(margin, " \t\xc2\xa0");
  if (marks !== "") return line.startsWith(marks) ? line.slice(marks.length) : undefined;
  // Prose between indented blocks must not pass for part of a hunk.
  return /^[ \t]*\r?$/.test(line) ? line.replace(/^[ \t]+/, "") : `#${line}`;
}

/** Takes a patch out of a mail reply or an indented block. A reply's own lines may come between the patch's. */
export function unwrap(bytes: Buffer): Mended | undefined {
  const lines = bytes.toString("latin1").split("\n");
  const margins = lines.map((_line, index) => marginOfHeader(lines, index));
  let margin = margins.find((each) => each !== undefined);
  if (margin === undefined || margins.includes("")) return undefined;
  const found = margin.includes(">") ? "is quoted with '>'" : "is indented";

  const kept: ByteString[] = [];
  for (const [index, line] of lines.entries()) {
    // One space more is the context of a patch to a patch.
    if (margins[index] !== `${margin} `) margin = margins[index] ?? margin;
    const text = line === "" && index === lines.length - 1 ? line : withoutMargin(line, margin);
    if (text !== undefined) kept.push(text);
  }
  if (lines.length > 1 && withoutMargin(lines[lines.length - 1], margin) === undefined && kept.at(-1) !== "")
    kept.push("");
  return rewrite(bytes, found, () => kept.join("\n"));
}

/** A web page shows a context line's leading space as a no-break space, in UTF-8 or in Latin-1. */
export function restoreSpaceMarkers(bytes: Buffer): Mended | undefined {
  return rewrite(bytes, "has no-break spaces where context lines start", (text) => text.replace(/\n\xc2?\xa0/g, "\n "));
}
