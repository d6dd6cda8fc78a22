/*
 * What `--json` prints and `apply` returns. Later releases may add fields and values; anything else changes `version`.
 * Text that is not UTF-8 has U+FFFD in place of its other bytes, and a name has its exact bytes beside it in base64.
 */

import type { PatchState } from "../plan/merging/patch-state";

export interface ApplyResult {
  version: 1;
  /**
   * The command's exit status: 0 done, 1 doesn't apply or has conflicts, 128 bad input or a failure, 129 bad options.
   */
  exitCode: number;
  ok: boolean;
  /** Why, if `exitCode` is 128 or 129. */
  error?: string;
  /** Those that concern the whole run rather than one patch, if there are any. */
  hints?: HintReport[];
  warnings?: string[];
  /** One for each patch, in the order of applying, whether it was reached or not. */
  patches: PatchResult[];
  /** With `recover`: one for each journal that was found. */
  recovered?: RecoveredRun[];
  /** The patch at which a queue has stopped, if it waits for `continue`, `drop` or `abort`. */
  stoppedAt?: string;
  /** With `refresh`, `continue` or `drop`: what has become of the queue's patches so far, in all its calls. */
  summary?: QueueSummary;
  /** With `sync`: the patches that came off, and the files that were written. With `check` or `status`, that would. */
  synced?: { takenOff: string[]; changed: string[] };
  /** With `save`: the files whose edits were saved, and the patch files that were written for that. */
  saved?: { paths: string[]; patches: string[] };
  /** With `drop` or `abort`: edits that had to be undone, and the files that now hold them. */
  kept?: { path: string; pathBase64?: string; keptAs: string; keptAsBase64?: string }[];
}

/** The names of patches. */
export interface QueueSummary {
  unchanged: string[];
  refreshed: string[];
  resolved: string[];
  alreadyThere: string[];
  dropped: string[];
}

export type PatchOutcome =
  /** It is in the tree now. */
  | "applied"
  /** It was written, with conflict markers or `.rej` files left to resolve. */
  | "unresolved"
  /** There is nothing to do: it is in the tree already, or is empty. */
  | "skipped"
  /** `drop` took it out of the queue. */
  | "dropped"
  /** It fits, but nothing was to be written, or nothing could be. */
  | "fits"
  /** It is corrupt or doesn't fit, and changed nothing. */
  | "failed"
  /** It was only listed, or an earlier patch stopped the run. */
  | "untried";

/** What a `hint:` says. */
export interface HintReport {
  code: string;
  /** For people. It may have several lines. */
  text: string;
  /** What to add to the command, as typed in a shell. It has been tried. */
  option?: string;
}

export interface PatchResult {
  name: string;
  nameBase64?: string;
  outcome: PatchOutcome;
  /** With `status` or `skipApplied`: how the patch stood before the run. */
  state?: PatchState;
  /** Damage that was undone to read the patch, with or without `repair`. */
  repairs: string[];
  warnings: string[];
  hints: HintReport[];
  /** Why, if the outcome is "failed". */
  error?: PatchFailure;
  /** With `refresh`: its file was rewritten. */
  refreshed?: true;
  /** With `commit`: the id of the commit that was made. */
  commit?: string;
  /** With `commit`, for the mail that stopped the run: the shell command that commits its resolution. */
  commitCommand?: string;
  files: FileReport[];
}

export interface PatchFailure {
  /** For "misfit", the patch's files and hunks have the reasons. */
  code: "misfit" | "partial" | "unreadable" | "empty" | "corrupt" | "unrepairable" | "whitespace" | "unsafe-path";
  message: string;
  /** In the patch, from 1. */
  line?: number;
}

/** What a patch says about one file. */
export interface FileSummary {
  /** The new path, or the old one of a deleted file; from the top of the tree. */
  path: string;
  pathBase64?: string;
  /** The source of a rename or copy. */
  oldPath?: string;
  oldPathBase64?: string;
  change: "create" | "delete" | "modify" | "rename" | "copy";
  /** In octal, such as "100644", where known. */
  oldMode?: string;
  newMode?: string;
  binary: boolean;
  added: number;
  removed: number;
}

export interface FileReport extends FileSummary {
  /** What the patch does to the file if it is written, which the patch's own outcome tells. */
  outcome: "applied" | "merged" | "conflict" | "rejects" | "failed" | "skipped" | "untried";
  reason?: FailureReport;
  /** With `merge`: set if the tree had the whole change to this file already, so that it was left alone. */
  alreadyThere?: true;
  /** The `.rej` file that gets the hunks that were not applied. */
  rejectPath?: string;
  rejectPathBase64?: string;
  conflicts: number;
  /** `line` is in the patch. */
  whitespaceErrors: { line: number; problems: string[]; text: string }[];
  hunks: HunkReport[];
}

export interface FailureReport {
  code:
    | "missing"
    | "exists"
    | "hunks"
    | "binary"
    | "not-empty"
    | "index-mismatch"
    | "wrong-type"
    | "beyond-symlink"
    | "unsafe-path"
    | "unreadable";
  message: string;
}

/** The numbers of an `@@` line. */
export interface HunkSummary {
  oldStart: number;
  oldCount: number;
  newStart: number;
  newCount: number;
}

export interface HunkReport extends HunkSummary {
  outcome: "applied" | "merged" | "conflict" | "failed" | "untried";
  /** How it stood before the run: for every hunk with `merge` or `status`, and otherwise for one that failed. */
  verdict?: "absent" | "present" | "conflict" | "ambiguous" | "unplaced";
  /** Where it went in the result, from 1, and how many lines further down that is than it said. */
  line?: number;
  offset?: number;
  /** Context lines that were ignored under `context`. */
  contextDropped?: number;
  repairs: string[];
  reason?: {
    code: "mismatch" | "ambiguous";
    /** Two lines of the file at which it may belong; or one, at which it may be there already. */
    places?: number[];
    /** Where it almost fits, and the first line of the file that differs. */
    nearest?: { start: number; line: number; expected?: string; found?: string };
  };
}

export interface RecoveredRun {
  pid: number;
  outcome: "restored" | "finished" | "running";
  /** Files that were changed after the run died, and so were left alone; `keptAs` holds the content from before it. */
  edited: { path: string; pathBase64?: string; keptAs?: string; keptAsBase64?: string }[];
}
