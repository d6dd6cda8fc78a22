import { type ByteString, toBuffer } from "../../base/bytes";
import { Lines } from "../../base/lines";
import type { TrialSetup } from "../../plan/trial";
import type { PatchText } from "../decode/decode";
import { isForeign, kindOf, MARGIN, prefixOfDiff, WINDOW } from "../line-kinds";

export interface RepairedText extends PatchText {
  /** Why the text has another reading as well. Only ids can then confirm this one. */
  doubt?: ByteString;
  /** Little speaks for this text. Unless the files or ids confirm it, it is dropped and casts no doubt on others. */
  isLongShot?: boolean;
}

/** Undoes one kind of damage. Returns undefined if the text shows no sign of it. */
export type Step = (bytes: Buffer, setup: TrialSetup) => RepairedText | undefined;

export function followedBy(previous: RepairedText, next: RepairedText | undefined): RepairedText {
  if (!next) return previous;
  return {
    bytes: next.bytes,
    repairs: [...new Set([...previous.repairs, ...next.repairs])],
    doubt: previous.doubt ?? next.doubt,
    isLongShot: previous.isLongShot ?? next.isLongShot,
  };
}

/**
 * Takes a margin off each line. `strip` returns undefined for a line that lacks it, such as a reply's own. That is
 * dropped, unless it begins another change: it then stays, with enough of its lines to be named in a warning.
 */
export function withoutMargins(lines: Lines, strip: (line: ByteString, at: number) => ByteString | undefined): Buffer {
  let keepsUpTo = 0;
  const kept = Array.from({ length: lines.count }, (_each, at) => {
    const stripped = strip(lines.string(at), at);
    if (stripped !== undefined) return stripped;
    if (isForeign(kindOf(lines, at)) || prefixOfDiff(lines, at)) keepsUpTo = at + WINDOW;
    return at < keepsUpTo ? lines.string(at) : "";
  });
  return toBuffer(kept.join(""));
}

/** Each line of a repaired text comes from the next line of `own` that reads the same, or else follows the one before. */
function origins(repaired: Lines, own: Lines): number[] {
  const keyOf = (lines: Lines, at: number): string => lines.string(at).replace(MARGIN, "").trimEnd();
  const places = new Map<string, number[]>();
  for (let at = own.count - 1; at >= 0; at--) {
    const key = keyOf(own, at);
    if (key !== "") (places.get(key) ?? places.set(key, []).get(key))?.push(at + 1);
  }
  let line = 0;
  return Array.from(
    { length: repaired.count + 1 },
    (_each, at) => (line = places.get(keyOf(repaired, at))?.pop() ?? line + 1),
  );
}

/** Gives messages about a repaired text the line numbers of the user's own. Nothing is worked out until one needs it. */
export function traceLines(repaired: Buffer, own: Buffer, ownLine = (line: number) => line): (line: number) => number {
  let known: number[] | undefined;
  return (line) => ownLine((known ??= origins(Lines.of(repaired), Lines.of(own)))[line - 1] ?? line);
}
