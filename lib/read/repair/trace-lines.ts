import { Lines } from "../../base/lines";
import { MARGIN } from "../line-kinds";

/** A repair may take any prefix off a hunk's header, or put one on. */
const BEFORE_HUNK = /^.{0,200}?(?=@@ -\d)/;

/** Each line of a repaired text comes from the next line of `own` that reads the same, or else follows the one before. */
function origins(repaired: Lines, own: Lines): number[] {
  const keyOf = (lines: Lines, at: number): string =>
    lines.string(at).replace(BEFORE_HUNK, "").replace(MARGIN, "").trimEnd();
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
