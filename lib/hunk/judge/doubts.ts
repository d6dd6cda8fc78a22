import type { Place } from "./places";
import type { Candidates } from "./rank";

export const MANY_HUNKS = 100;

/** The hunks whose place another hunk has a better claim to. Two parts of the old file can't be one part of the new. */
export function crowdedOut(all: readonly Candidates[], places: readonly (Place | undefined)[]): Set<number> {
  const claims = places
    .flatMap((place, index) => (place && place.holds !== "other" ? { place, index, stated: all[index].stated } : []))
    .sort((one, other) => one.place.from - other.place.from);
  const losers = new Set<number>();
  let holder = claims.at(0);
  for (const claim of claims.slice(1)) {
    const [one, other] = [holder ?? claim, claim];
    const shared = Math.min(one.place.to, other.place.to) - other.place.from;
    const shorter = Math.min(...[one, other].map(({ place }) => place.to - place.from));
    const wereApart = one.stated.to <= other.stated.from || other.stated.to <= one.stated.from;
    const clash = wereApart && shared * 2 > shorter;
    holder = clash && one.place.score >= other.place.score ? one : other;
    if (clash) losers.add((holder === one ? other : one).index);
  }
  return losers;
}
