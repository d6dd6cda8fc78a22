import type { Hunk } from "../patch/model";
import type { Verdict } from "./judge/verdict";
import type { Mismatch } from "./judge/mismatch";

interface HunkOutcome {
  hunk: Hunk;
  /** Lines whose whitespace was fixed; git counts them even in a hunk that then fails. */
  fixedLines: number;
  /** Set where the judge was asked before the hunk was placed, as under `--merge`. */
  verdict?: Verdict;
}

export interface AppliedHunk extends HunkOutcome {
  outcome: "applied";
  /** In the result, from 1. */
  line: number;
  offset: number;
  /** The context that was left to match. */
  leading: number;
  trailing: number;
  /** The input line from which the hunk adds blank lines at the end of the file. */
  blankAtEof?: number;
  /** What `--repair` did: found the hunk a place other than the stated one, or gave it the file's line ends. */
  relocated: boolean;
  adoptedLineEnds: boolean;
  /** `--whitespace=fix` left a blank last line of context, which has no newline, as the file has it. */
  keptBlankLastLine?: boolean;
}

/** If its verdict is `present`, nothing was changed for it. */
export interface MergedHunk extends HunkOutcome {
  outcome: "merged";
  line: number;
  conflicts: number;
}

export interface RejectedHunk extends HunkOutcome {
  outcome: "rejected";
  preimage: Buffer;
  /** Set when there are two places and no way to choose. Lines of the file before patching, from 1. */
  places?: number[];
  /** The end of the file that git's rules tie the hunk to. */
  anchor?: "start" | "end";
  /** These cost a search, so they are worked out only when asked for. */
  judge(): Verdict;
  nearest(): Mismatch | undefined;
}

export type HunkResult = AppliedHunk | MergedHunk | RejectedHunk;

export interface Applied {
  content: Buffer;
  results: HunkResult[];
}

export function isRejected(result: HunkResult): result is RejectedHunk {
  return result.outcome === "rejected";
}
