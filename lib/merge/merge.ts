/*
 * merge/ compares and merges texts, and knows nothing of patches. diff.ts finds the changed lines, regions.ts lines up
 * the diffs of two sides against their base, and markers.ts writes the conflicts. These must be git's to the byte.
 */
import { Lines } from "../base/lines";
import { linesOf, markConflict, uniteConflict } from "./markers";
import { numberLines } from "./numbering";
import { findRegions, narrowConflicts, trimConflict, type Region, type Versions } from "./regions";

/** The values of `merge.conflictStyle`. */
export type ConflictStyle = "merge" | "diff3" | "zdiff3";

export type Favour = "ours" | "theirs" | "union";

export interface MergeOptions {
  /** Decides how far conflicts reach as well as how they look, so it matters with `favour` too. */
  style: ConflictStyle;
  /** Settles every conflict with our lines, their lines or both. By default conflicts are marked. */
  favour?: Favour;
  /** How many times a marker repeats its sign. git's default is 7. */
  markerSize: number;
}

export interface Merged {
  /** May share memory with an input. */
  content: Buffer;
  /** How many conflicts are marked in `content`. */
  conflicts: number;
}

/** Merges as `git apply --3way` does. Conflicts are labelled "ours", "base" and "theirs". */
export function mergeText(base: Buffer, ours: Buffer, theirs: Buffer, options: MergeOptions): Merged {
  if (base.equals(ours)) return { content: theirs, conflicts: 0 };
  if (base.equals(theirs) || ours.equals(theirs)) return { content: ours, conflicts: 0 };

  const texts = { base: Lines.of(base), ours: Lines.of(ours), theirs: Lines.of(theirs) };
  const pieces: Buffer[] = [];
  let conflicts = 0;
  let line = 0;
  for (const region of regionsInStyle(texts, options.style)) {
    const take = region.take === "conflict" ? options.favour : region.take;
    if (take === "ours") continue;
    pieces.push(texts.ours.slice(line, region.ours.start));
    line = region.ours.end;
    if (take === "theirs") {
      pieces.push(linesOf(region, texts, "theirs"));
    } else if (take === "union") {
      pieces.push(...uniteConflict(region, texts));
    } else {
      pieces.push(...markConflict(region, texts, options.markerSize, options.style !== "merge"));
      conflicts++;
    }
  }
  pieces.push(texts.ours.slice(line, texts.ours.count));
  return { content: Buffer.concat(pieces), conflicts };
}

function regionsInStyle(lines: Versions<Lines>, style: ConflictStyle): Region[] {
  const numbered = numberLines(lines.base, lines.ours, lines.theirs);
  const [base, ours, theirs] = numbered.texts;
  const texts = { base, ours, theirs };
  const tally = new Int32Array(numbered.limit);
  const regions = findRegions(texts, tally);
  if (style === "merge") return narrowConflicts(regions, texts, tally);
  return style === "zdiff3" ? regions.map((region) => trimConflict(region, texts)) : regions;
}
