/*
 * The places where a hunk may belong, each with the verdict that it would give. The constants were tuned on the `tuning`
 * set of scripts/accuracy.
 */
import type { ByteString } from "../../base/bytes";
import { Aligner, type Alignment, MISSING } from "./align";
import { asDiffed, BlockReader } from "./blocks";
import type { HunkChange, SideName } from "./change";
import { type Edit, hasWords, type Target } from "./target";
import type { Verdict } from "./verdict";

/** In bits, like the scores of alignments: for a place with no conflict, and for one in the function named after `@@`. */
const INTACT_BONUS = 4;
const HEADING_BONUS = 4;
/** And against one that is not where the hunk was expected. Each doubling of the distance costs one more. */
const MOVE_COST = 4;

export interface Place extends Pick<Alignment, "at" | "from" | "to" | "score" | "share"> {
  /** The score, less the cost of the move to here. */
  netScore: number;
  /** The side of the hunk that was lined up with the file, and whether it is there line for line. */
  side: SideName;
  texts: ByteString[];
  isExact: boolean;
  isUnderHeading: boolean;
  verdict: Extract<Verdict, { line: number }>;
  /** What is left to do here; nothing for a conflict. */
  edits: Edit[];
  /** The lines of context here that the file has nowhere else. */
  landmarks: Set<ByteString>;
}

function placeOf(target: Target, change: HunkChange, side: SideName, alignment: Alignment): Place {
  const { from, to, share, at, copies } = alignment;
  const texts = change[side];
  const isExact = to - from === texts.length && target.has(from, texts);
  const reader = new BlockReader(target, change, side, isExact ? alignment : asDiffed(target, texts, alignment));
  const blocks = change.blocks.map((block) => reader.read(block));
  const { bom, lacksNewline } = change.edges;
  const isEdgeLeft =
    (bom === !target.edges.bom && from <= 0) || (lacksNewline === !target.edges.lacksNewline && to >= target.count);
  // A file that has the new last line, but ends it otherwise, has made its own change there.
  const endsOtherwise =
    isEdgeLeft && blocks.at(-1) === "present" && change.blocks.at(-1)?.new.to === change.new.length - 1;
  const isIntact = !blocks.includes("conflict") && !endsOtherwise;
  const edits = isIntact ? blocks.filter((block) => typeof block === "object") : [];
  const line = Math.max(0, from) + 1;
  let verdict: Place["verdict"] = { kind: isIntact ? "present" : "conflict", line };
  if (isIntact && (edits.length > 0 || isEdgeLeft))
    verdict = { kind: "absent", line, partly: blocks.includes("present") };

  const isUnderHeading = target.isUnder(change.heading, from) === true;
  const score = alignment.score + (isIntact ? INTACT_BONUS : 0) + (isUnderHeading ? HEADING_BONUS : 0);
  const isChanged = change.changedLines(side);
  const landmarks = new Set(
    texts.filter((text, index) => at[index] !== MISSING && copies[index] === 1 && !isChanged[index] && hasWords(text)),
  );
  return {
    at,
    from,
    to,
    score,
    netScore: score,
    share,
    side,
    texts,
    isExact,
    isUnderHeading,
    verdict,
    edits,
    landmarks,
  };
}

/** The place of a side that is known to be there line for line. */
export function exactPlace(target: Target, change: HunkChange, side: SideName, from: number): Place {
  const at = Int32Array.from(change[side].keys(), (index) => from + index);
  const kept = change[side].map(() => 1);
  return placeOf(target, change, side, { at, kept, copies: [], from, to: from + at.length, score: 0, share: 1 });
}

/** The likeliest first. `near` is where the hunk is expected to start. A side with no lines is taken to be there. */
export function findPlaces(target: Target, change: HunkChange, near: number): Place[] {
  const places = (["old", "new"] as const).flatMap((side) =>
    change[side].length === 0
      ? exactPlace(target, change, side, Math.max(0, Math.min(near, target.count)))
      : new Aligner(target, change, side).find(near).map((alignment) => placeOf(target, change, side, alignment)),
  );
  for (const place of places)
    if (place.from !== near && change.hunk.header !== "unnumbered")
      place.netScore -= MOVE_COST + Math.log2(Math.abs(place.from - near));
  return places.sort((one, other) => other.netScore - one.netScore);
}
