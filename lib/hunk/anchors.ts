import type { Hunk } from "../patch/model";

/** The ends of the file that a hunk is tied to. */
export interface Anchors {
  start: boolean;
  end: boolean;
}

/** A hunk at the first line was cut at the start of the file, and one with no trailing context at its end. */
export function anchorsOf(hunk: Hunk, unidiffZero = false): Anchors {
  const numbered = hunk.header !== "unnumbered";
  return {
    start: numbered && (hunk.oldStart === 0 || (hunk.oldStart === 1 && !unidiffZero)),
    end: numbered && hunk.trailing === 0 && !unidiffZero,
  };
}
