/** Reasons to doubt a place that has no rival, because the block that the hunk was made for is gone. */
import type { ByteString } from "../../base/bytes";
import type { Hunk } from "../../patch/model";
import { functionAbove, functionName, headingOf, startsName } from "./heading";
import type { Place } from "./places";
import type { Candidates } from "./rank";
import type { Target } from "./target";

/** Whether a function begins within a hunk, above its last change. The name after `@@` is then that of the one before. */
function entersFunction({ lines, trailing }: Hunk): boolean {
  for (let index = 1; index < lines.count - trailing; index++)
    if (startsName(lines.bytes[lines.starts[index] + 1]) && functionName(lines.string(index))) return true;
  return false;
}

/** Whether the function that begins at `start` calls another. */
function calls({ lines, count }: Target, start: number, name: ByteString): boolean {
  for (let line = start + 1; line < count && !lines.startsWith(line, "}"); line++) {
    const text = lines.string(line);
    if (startsName(lines.first(line)) && functionName(text)) break;
    if (text.includes(name) && text.split(/[^\w$]+/).includes(name)) return true;
  }
  return false;
}

/**
 * The line, from 1, of the function that a hunk names, if the file still has it and the place is in another. A function
 * that it calls doesn't count: that is where its code has been moved to.
 */
export function namedFunctionElsewhere(target: Target, hunk: Hunk, place: Place): number | undefined {
  const heading = headingOf(hunk);
  const name = place.isUnderHeading ? undefined : functionName(heading);
  if (!name || entersFunction(hunk)) return undefined;
  const other = functionAbove(target.lines, place.from + hunk.leading);
  if (!other || other === name) return undefined;
  for (let line = 0; line < target.count; line++)
    if (target.lines.startsWith(line, heading)) return calls(target, line, other) ? undefined : line + 1;
  return undefined;
}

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
