import type { HunkFitOptions } from "./fit-options";
import type { WhitespaceRule } from "./whitespace/rule";

/** All that the hunk engine is told: the user's fitting options, and what the planner has worked out for the file. */
export interface HunkOptions extends HunkFitOptions {
  /** Where git's rules find no place, accept one that is beyond doubt. */
  repair?: boolean;
  /** Whitespace errors are to be noticed by this rule; with `fixWhitespace`, also mended. */
  rule?: WhitespaceRule;
  fixWhitespace?: boolean;
  /** Fix the added lines by this rule. */
  fixAdded?: WhitespaceRule;
}
