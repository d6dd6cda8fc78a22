import { b, type ByteString } from "../../base/bytes";
import type { Lines } from "../../base/lines";
import { type PatchText, rewrite } from "./decode";
import { addedMarker, type FilePatch } from "../../patch/model";

/*
 * A diff never puts a CR on a header line, so one there was added on the way. A CR in a hunk may be the file's own:
 * both readings of such a hunk are offered, and the file decides.
 */

const ENDS_IN_LONE_CR = /\r[> \t]*(?:@@[ \r]|\+\+\+ |index [0-9a-f]|new mode \d|rename to )/;

/** A patch whose lines end in CR alone. */
export function convertLoneCrs(bytes: Buffer): PatchText | undefined {
  if (!bytes.includes("\r")) return undefined;
  return rewrite(bytes, b`has CR line ends`, (text) =>
    ENDS_IN_LONE_CR.test(text) ? text.replace(/\r(?!\n)/g, "\n") : text,
  );
}

/** The same, where a hunk's line that ends in two CRs is from a CRLF file, and not followed by an empty line. */
export function convertDoubledCrs(bytes: Buffer): PatchText | undefined {
  if (!bytes.includes("\r\r")) return undefined;
  const converted = convertLoneCrs(bytes);
  // Subversion's properties and the next mail come after an empty line.
  const doubled = /^([> \t\xc2\xa0+-].*)\n\n(?!Property changes on: |From )/gm;
  const restore = (text: ByteString): ByteString => text.replace(doubled, "$1\r\n");
  return converted && rewrite(converted.bytes, converted.repairs[0], restore);
}

/** The same lines, each with one CR fewer. */
export function dropCrs(bytes: Buffer): PatchText | undefined {
  return bytes.includes("\r\n")
    ? rewrite(bytes, b`has CRLF line ends`, (text) => text.replaceAll("\r\n", "\n"))
    : undefined;
}

export function hasCrlfHeader(file: FilePatch, lines: Lines): boolean {
  if (!lines.hasCr) return false;
  const end = Math.min(file.hunks[0]?.inputLine ?? file.inputLine + 1, lines.count);
  for (let index = file.inputLine - 1; index < end; index++) if (lines.endsInCrlf(index)) return true;
  return file.hunks.some((hunk) => lines.endsInCrlf(hunk.inputLine - 1));
}

/** How many of a file's hunk lines end in CRLF and in LF, and how many added lines end in CRLF, or in a CR and no newline. */
export function countLineEnds(file: FilePatch): { crlf: number; lf: number; addedCrlf: number; strayCr: number } {
  const counts = { crlf: 0, lf: 0, addedCrlf: 0, strayCr: 0 };
  for (const hunk of file.hunks) {
    const { lines } = hunk;
    for (let at = 1; at < lines.count; at++) {
      const [isCrlf, lacksNewline] = [lines.endsInCrlf(at), lines.startsWith(at + 1, "\\")];
      // The newline of a line that has none in the file, and of the remark that says so, belongs to the patch.
      if (isCrlf || !(lacksNewline || lines.startsWith(at, "\\"))) counts[isCrlf ? "crlf" : "lf"]++;
      if (!isCrlf || lines.first(at) !== addedMarker(hunk)) continue;
      counts.addedCrlf++;
      if (lacksNewline) counts.strayCr++;
    }
  }
  return counts;
}
