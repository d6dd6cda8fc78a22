/**
 * Ranks each hunk's places in the light of the other hunks. The hunks of a file tend to keep their order, and to move
 * by the same number of lines. A place's rank is the score of the best choice of places
 * for the whole file that includes it.
 */
import type { Hunk } from "../../patch/model";
import type { Place } from "./places";

/** In bits. Each doubling of a move costs one more. */
const MOVE_COST = 2;
const BULLSEYE_BONUS = 2.5;
const DISORDER_COST = 6;

export interface Candidates {
  hunk: Hunk;
  /** Where the patch has its old side. */
  stated: { from: number; to: number };
  places: Place[];
}

export interface Ranked {
  place: Place;
  /** How much worse than the hunk's best place. */
  behind: number;
}

export function moveCost(lines: number): number {
  return lines === 0 ? 0 : MOVE_COST + Math.log2(Math.abs(lines));
}

/** A hunk is expected to have moved as far as the end of the one before it. */
function stepCost(last: Candidates | undefined, before: Place | undefined, next: Candidates, place: Place): number {
  const drift = last && before ? before.to - last.stated.to : 0;
  const distance = place.from - next.stated.from - drift;
  const moved =
    next.hunk.header === "unnumbered" ? 0 : distance === 0 && place.isExact ? -BULLSEYE_BONUS : moveCost(distance);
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
