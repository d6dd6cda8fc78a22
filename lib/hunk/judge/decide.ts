/*
 * Takes a hunk's verdict from the best of its places, unless that place scores too little or has a close rival. The constants
 * were tuned on the `tuning` set of scripts/accuracy.
 */
import type { Place } from "./places";
import type { Target } from "./target";
import type { Verdict } from "./verdict";

/** By how many bits the best place must beat one that would give another result. */
const MARGIN = 3;
/** And by how many more if that one has the function name, or a line of context, that the best lacks. */
const LANDMARK_MARGIN = 14;
/** What a place that differs from the hunk must score, to count as `absent` or `present`. */
const LEAST_SCORE = 8;

const overlap = (one: Place, other: Place): boolean => one.from <= other.to && other.from <= one.to;

/** Whether two places call for the same thing. Two that have the change already do so wherever they lie. */
function agree(one: Place, other: Place): boolean {
  if (one.verdict.kind !== other.verdict.kind) return false;
  return one.verdict.kind === "present" || overlap(one, other);
}

/**
 * By how much the best place must beat a rival. Copied code can match in every other line, so a rival that has the
 * hunk's function name, or a unique line of its context, must be beaten by more.
 */
function marginOver(rival: Place, best: Place): number {
  // A hunk without context may have an empty side, which is found anywhere and so outweighs nothing that tells.
  if (best.from === best.to && (rival.side === "old" || rival.score >= LEAST_SCORE)) return Infinity;
  if (overlap(rival, best) && (best.isUnderHeading || !rival.isUnderHeading)) return MARGIN;
  const hasOwnLandmark =
    rival.isUnderHeading === best.isUnderHeading
      ? rival.share >= 0.5 && [...rival.landmarks].some((text) => !best.landmarks.has(text))
      : rival.isUnderHeading;
  return MARGIN + (hasOwnLandmark ? LANDMARK_MARGIN : 0);
}

/** `places` has the likeliest first. */
export function decide(target: Target, places: readonly Place[]): Verdict {
  const place = places.at(0);
  if (!place) return { kind: "unplaced" };
  const { kind, line } = place.verdict;
  if (!place.isExact && kind !== "conflict" && place.score < LEAST_SCORE) return { kind: "conflict", line };
  const rival = places.find((each) => !agree(place, each) && place.netScore - each.netScore < marginOver(each, place));
  if (rival && !overlap(place, rival))
    return { kind: "ambiguous", places: [line, rival.verdict.line].sort((a, b) => a - b) };
  if (rival && kind !== "conflict") return { kind: "ambiguous", places: [line] };
  const isMarked = !place.isExact && target.conflictsIn(place.from + 1, place.to - 1).length > 0;
  return isMarked ? { kind: "conflict", line, marked: true } : place.verdict;
}
