import { type MergeOptions, mergeText } from "../merge/merge";
import { LF, Lines } from "../text/lines";
import type { Image } from "./image";
import { findResemblance, isBelievable } from "./nearest";
import type { Sides } from "./sides";

/**
 * Merges a hunk that fits nowhere into the stretch of the file that most resembles it, with its own preimage as the
 * base. Gives nothing if no stretch is believable.
 */
export function mergeHunk(
  image: Image,
  { preimage, postimage }: Sides,
  near: number,
  options: MergeOptions,
): { at: number; conflicts: number } | undefined {
  // The file may already have some of the change, and so look more like the result.
  const [place] = [preimage, postimage]
    .flatMap((side) => findResemblance(image, side, near) ?? [])
    .filter(isBelievable)
    .sort((a, b) => b.shared - a.shared);
  const piece = place && image.pieceOfOriginal(place.witness);
  if (!piece) return undefined;

  const from = Math.max(place.from, piece.origin);
  const to = Math.min(place.to, piece.origin + piece.count);
  const base = preimage.slice(0, preimage.count);
  const theirs = postimage.slice(0, postimage.count);
  const { content, conflicts } = mergeText(base, image.original.slice(from, to), theirs, options);
  const at = piece.at + from - piece.origin;
  const end = at + to - from;
  // A hunk that ended the file without a newline must not glue its last line to lines that now follow.
  const glues = end < image.count && content.length > 0 && content.at(-1) !== LF;
  image.replace(at, end, Lines.of(glues ? Buffer.concat([content, Buffer.from("\n")]) : content));
  return { at, conflicts };
}
