/*
 * Ranks each hunk's places in the light of the other hunks, and takes the verdict from the best. The hunks of a file
 * tend to keep their order, and to move by the same number of lines. So a place's rank is the score of the best choice
 * of places for the whole file that includes it. The constants were tuned on the `tuning` set of scripts/accuracy.
 */
import type { Hunk } from "../../patch/model";
import type { Place } from "./places";
import type { Target } from "./target";
import type { Verdict } from "./verdict";

/** In bits: for a hunk that has moved at all, and for one that lies above the hunk before it. */
const MOVE_COST = 4;
const DISORDER_COST = 6;
/** By how many bits the best place must beat one that would give another result. */
const MARGIN = 3;
/** And by how many more if that one has the function name, or a line of context, that the best lacks. */
const MARKED_MARGIN = 14;
/** How much of a side must be at a place for it to be believed, and what the place must score if it is to exit 0. */
export const LEAST_SHARE = 0.4;
const LEAST_SCORE = 8;

export interface Candidates {
  hunk: Hunk;
  /** Where the patch has its old side. */
  stated: { from: number; to: number };
  places: Place[];
}

interface Ranked {
  place: Place;
  /** How much worse than the hunk's best place. */
  behind: number;
}

/** Each doubling of a move costs one more bit. */
export function moveCost(lines: number): number {
  return lines === 0 ? 0 : MOVE_COST + Math.log2(Math.abs(lines));
}

/** A hunk is expected to have moved as far as the end of the one before it. */
function stepCost(last: Candidates | undefined, before: Place | undefined, next: Candidates, place: Place): number {
  const drift = last && before ? before.to - last.stated.to : 0;
  const distance = place.from - next.stated.from - drift;
  const moved = next.hunk.header === "unnumbered" ? 0 : moveCost(distance);
  if (!last || !before) return moved;
  const isOutOfOrder = place.from + next.hunk.leading < before.to - last.hunk.trailing;
  return moved + (isOutOfOrder ? DISORDER_COST : 0);
}

/** Each hunk's places, best first. */
export function rankPlaces(all: readonly Candidates[]): Ranked[][] {
  const hunks = all.filter(({ places }) => places.length > 0);
  /** For each place, the best score of the hunks above it, and of those below it. */
  const above: number[][] = [];
  const below: number[][] = [];
  hunks.forEach((hunk, at) => {
    const last = at > 0 ? hunks[at - 1] : undefined;
    above[at] = hunk.places.map((place) =>
      last
        ? Math.max(
            ...last.places.map((each, index) => above[at - 1][index] + each.score - stepCost(last, each, hunk, place)),
          )
        : -stepCost(undefined, undefined, hunk, place),
    );
  });
  for (let at = hunks.length - 1; at >= 0; at--) {
    const hunk = hunks[at];
    const next = hunks.at(at + 1);
    below[at] = hunk.places.map((place) =>
      next
        ? Math.max(
            ...next.places.map((each, index) => below[at + 1][index] + each.score - stepCost(hunk, place, next, each)),
          )
        : 0,
    );
  }
  let at = -1;
  return all.map(({ places }) => {
    if (places.length > 0) at++;
    const totals = places.map((place, index) => above[at][index] + place.score + below[at][index]);
    const best = Math.max(...totals);
    return places.map((place, index) => ({ place, behind: best - totals[index] })).sort((a, b) => a.behind - b.behind);
  });
}

const overlap = (one: Place, other: Place): boolean => one.from <= other.to && other.from <= one.to;

/** Whether two places come to the same file. In repeated lines, different edits can. */
function agree(target: Target, one: Place, other: Place): boolean {
  const isSameKind = one.verdict.kind === other.verdict.kind;
  if (one.edits.length === 0 || other.edits.length === 0)
    return isSameKind && (one.verdict.kind !== "conflict" || overlap(one, other));
  const [from, to] = [Math.min(one.from, other.from), Math.max(one.to, other.to)];
  return overlap(one, other) && target.edited(one.edits, from, to).equals(target.edited(other.edits, from, to));
}

/** By how much the best place must beat a rival. A twin can have anything but what marks the true place. */
function marginOver(rival: Place, best: Place): number {
  // A hunk without context may have an empty side, which is found anywhere and so outweighs nothing that tells.
  if (best.from === best.to && (rival.side === "old" || rival.score >= LEAST_SCORE)) return Infinity;
  if (overlap(rival, best) && (best.isUnderHeading || !rival.isUnderHeading)) return MARGIN;
  const hasOwnMark =
    rival.isUnderHeading === best.isUnderHeading
      ? rival.share >= 0.5 && [...rival.landmarks].some((text) => !best.landmarks.has(text))
      : rival.isUnderHeading;
  return MARGIN + (hasOwnMark ? MARKED_MARGIN : 0);
}

export function decide(target: Target, ranked: Ranked[]): Verdict {
  const place = ranked.at(0)?.place;
  if (!place || place.share < LEAST_SHARE) return { kind: "unplaced" };
  const { kind, line } = place.verdict;
  if (!place.isExact && kind !== "conflict" && place.score < LEAST_SCORE) return { kind: "conflict", line };
  const rival = ranked
    .slice(1)
    .find((each) => each.behind < marginOver(each.place, place) && !agree(target, place, each.place))?.place;
  if (rival && !overlap(place, rival))
    return { kind: "ambiguous", places: [line, rival.verdict.line].sort((a, b) => a - b) };
  if (rival && kind !== "conflict") return { kind: "ambiguous", places: [line] };
  const isMarked = !place.isExact && target.conflictsIn(place.from + 1, place.to - 1).length > 0;
  return isMarked ? { kind: "conflict", line, marked: true } : place.verdict;
}
