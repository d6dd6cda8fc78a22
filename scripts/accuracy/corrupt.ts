/** Spoils right results on purpose, to see how many of them the check at the exit of a merge notices. */
import { Lines } from "../../lib/base/lines";
import { checkMerge } from "../../lib/check/check";
import { applyHunks } from "../../lib/hunk/apply-hunks";
import { Sides } from "../../lib/hunk/sides";
import { type Hunk, PLUS } from "../../lib/patch/model";

export const CORRUPTIONS = ["none", "hunk doubled", "hunk dropped", "hunk put in a twin", "other line lost"] as const;
export type Corruption = (typeof CORRUPTIONS)[number];

const whole = (lines: Lines): Buffer => lines.slice(0, lines.count);

/** An old file and a wrong result for it. Undefined if this hunk can't be spoilt that way. */
function corrupt(old: Buffer, hunks: Hunk[], chosen: number, how: Corruption): [Buffer, Buffer] | undefined {
  const hunk = hunks[chosen];
  const { content, results } = applyHunks(old, hunks, {});
  const result = results[chosen];
  if (result.outcome !== "applied" || results.some(({ outcome }) => outcome !== "applied")) return undefined;
  const { preimage, postimage } = new Sides(hunk, {});
  const [right, start] = [Lines.of(content), result.line - 1];
  const spliced = (from: number, to: number, lines: Buffer): Buffer =>
    Buffer.concat([right.slice(0, from), lines, right.slice(to, right.count)]);
  const dropped = spliced(start, start + postimage.count, whole(preimage));
  switch (how) {
    case "none":
      return [old, content];
    case "hunk dropped":
      return [old, dropped];
    case "hunk doubled": {
      const all = Array.from({ length: hunk.lines.count }, (_, line) => hunk.lines.line(line));
      const added = all.filter((line) => line[0] === PLUS).map((line) => line.subarray(1));
      const end = start + postimage.count - hunk.trailing;
      return added.length > 0 ? [old, spliced(end, end, Buffer.concat(added))] : undefined;
    }
    // The twin is a copy of the hunk's old lines at the end of the file, to the letter.
    case "hunk put in a twin":
      return [Buffer.concat([old, whole(preimage)]), Buffer.concat([dropped, whole(postimage)])];
    case "other line lost":
      return start > 0 ? [old, spliced(start - 1, start, Buffer.alloc(0))] : undefined;
  }
}

/** Whether the check finds a fault; undefined if the corruption can't be made. */
export function isCaught(old: Buffer, hunks: Hunk[], chosen: number, how: Corruption): boolean | undefined {
  const spoilt = corrupt(old, hunks, chosen, how);
  return spoilt && checkMerge(spoilt[0], hunks, spoilt[1], { isStrict: true, noAdd: false }).length > 0;
}
