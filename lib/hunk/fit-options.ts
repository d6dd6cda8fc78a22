/*
 * The options that decide how a hunk finds its place. To add one, give it a field and a flag here. It then reaches the
 * command, the library, the help and the manual, and arrives in the hunk engine as a field of `HunkOptions`.
 */
import type { OptionSpecs } from "../base/option-spec";

export interface HunkFitOptions {
  /** `-C`: let context shrink to this many lines. By default all of it must match. */
  context?: number;
  /** Accept hunks that have no context. */
  unidiffZero?: boolean;
  /** Let a hunk match lines that an earlier one wrote. */
  allowOverlap?: boolean;
  /** Match context whatever its amount of white space. Default: `apply.ignoreWhitespace`. */
  ignoreWhitespace?: boolean;
  /** Expect no newline at the end of a hunk, though the patch doesn't say so. */
  inaccurateEof?: boolean;
  /** Leave out added lines. */
  noAdd?: boolean;
}

export const FIT_SPECS: OptionSpecs<HunkFitOptions> = {
  context: {
    long: null,
    short: "C",
    argument: "n",
    summary: "let context shrink to <n> lines",
    manual:
      "Where a hunk doesn't fit, ignore its outer context lines one by one, but keep at least this many on each side.",
  },
  unidiffZero: {
    summary: "accept hunks without context",
    manual: "Accept a diff made with `-U0`: a hunk that lacks context is not tied to the start or end of its file.",
  },
  inaccurateEof: {
    summary: "expect a missing last newline to be unmarked",
    manual: "Take the last line of each hunk to have no newline, for diffs whose maker failed to say so.",
  },
  noAdd: {
    summary: "leave out added lines",
    manual: "Make the patch's removals but not its additions. `--add` takes this back.",
  },
  allowOverlap: { summary: "let hunks overlap", manual: "Let a hunk match lines that an earlier hunk wrote." },
  ignoreWhitespace: [
    {
      summary: "match context despite changed white space",
      manual: "Match context even where runs of white space differ. The file keeps its own.",
    },
    { long: "ignore-space-change", manual: "The same as `--ignore-whitespace`." },
  ],
};

/** The fitting options among those of a call. */
export function fitOptionsOf(options: HunkFitOptions): HunkFitOptions {
  const keys = Object.keys(FIT_SPECS) as (keyof HunkFitOptions)[];
  return Object.fromEntries(keys.map((key) => [key, options[key]]));
}
