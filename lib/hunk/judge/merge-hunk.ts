import { withoutEdges } from "../../merge/edges";
import { type MergeOptions, mergeText } from "../../merge/merge";
import { toBuffer } from "../../base/bytes";
import { LF, Lines } from "../../base/lines";
import type { Stretch } from "./contest";
import type { Image } from "../image";
import type { Sides } from "../sides";

/** A hunk that replaces a whole file, such as a version number, belongs to a file of that size whatever it holds. */
function wholeFile({ original: { count } }: Image, { hunk, preimage }: Sides): Stretch | undefined {
  const replacesAll = hunk.oldStart === 1 && hunk.leading + hunk.trailing === 0 && count <= preimage.count;
  return replacesAll ? { from: 0, to: count, witness: 0 } : undefined;
}

/** Whether one text has only CRLF line ends and the other only LF, so that no line of them would match. */
export function differInLineEnds(crlf: Buffer, lf: Buffer): boolean {
  return crlf.includes("\r\n") && !lf.includes("\r\n") && !/(?<!\r)\n/.test(crlf.toString("latin1"));
}

/** Merges a hunk into a stretch of the file, with its own preimage as the base. Returns undefined if it has no place. */
export function mergeHunk(
  image: Image,
  sides: Sides,
  stretch: Stretch | undefined,
  options: MergeOptions,
): { at: number; conflicts: number } | undefined {
  const place = stretch ?? wholeFile(image, sides);
  const piece = place && image.pieceOfOriginal(place.witness);
  if (!piece) return undefined;

  const from = Math.max(place.from, piece.origin);
  const to = Math.min(place.to, piece.origin + piece.count);
  const ours = image.original.slice(from, to);
  let [base, theirs] = [sides.preimage, sides.postimage].map((side) => side.slice(0, side.count));
  if (differInLineEnds(ours, base))
    [base, theirs] = [base, theirs].map((text) => toBuffer(text.toString("latin1").replace(/\r?\n/g, "\r\n")));
  const texts = withoutEdges({ base, ours, theirs });
  const { content: merged, conflicts } = mergeText(texts.base, texts.ours, texts.theirs, options);
  const content = texts.restore(merged);
  const at = piece.at + from - piece.origin;
  const end = at + to - from;
  // A hunk that ended the file without a newline must not glue its last line to lines that now follow.
  const glues = end < image.count && content.length > 0 && content.at(-1) !== LF;
  image.replace(at, end, Lines.of(glues ? Buffer.concat([content, Buffer.from("\n")]) : content));
  return { at, conflicts };
}
