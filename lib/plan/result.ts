import type { HunkResult } from "../hunk/result";
import type { FilePatch } from "../patch/model";
import type { ByteString } from "../base/bytes";
import type { PatchState } from "./merging/patch-state";

export type FailureReason =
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

/** Something that happened to a file, in the order that git would say it. */
export type Remark =
  { kind: "error" | "warning" | "progress"; text: ByteString } | { kind: "hunks"; results: HunkResult[] };

/** It has an id if the repository has it already. */
export interface PlannedBlob {
  content: Buffer;
  id?: string;
}

export interface RejectFile {
  path: ByteString;
  mode: number;
  content: Buffer;
  /** Whether the hunks go after what the file held. */
  isShared: boolean;
}

export interface FileResult {
  /** The patch as it was selected. */
  declared: FilePatch;
  /** The same with its modes and kind settled by what is in the tree. */
  file: FilePatch;
  remarks: Remark[];
  /** Set when the file is left as it was. */
  failure?: { reason: FailureReason; message: ByteString };
  /** Of the attempt that counted. */
  hunks: HunkResult[];
  content: Buffer;
  /** How many conflicts `content` has. */
  conflicts: number;
  /** The index stages of a three-way conflict, by their numbers. */
  stages?: (PlannedBlob | undefined)[];
  /** The sides of a three-way merge. git stores them, and so a later patch of a series finds its base. */
  sides?: Buffer[];
  /** Under --repair, the content that the hunks were first tried on: the base of a merge, else the file. */
  triedOn?: Buffer;
  /** Under `--merge`: how this file's part of the patch stood in the tree. */
  state?: PatchState;
  /** Under `--merge`: each hunk has the same side, old or new, at the very line that the patch gives. */
  isAsStated?: boolean;
  /** Under `--merge`: some change could be taken for made as well as for missing, or has two places. */
  isAmbiguous?: boolean;
  /** Under `--merge`: the warnings of the check at its exit. They are among the `remarks` too. */
  doubts?: ByteString[];
  /** The mode of the file that was in the way of a new one. */
  occupantMode?: number;
  /** Set by `--merge` when the tree has the whole change already. Nothing is written for the file. */
  isAlreadyThere?: boolean;
  /** Set when the content came from a merge of whole files. */
  merged?: boolean;
  /** Set when hunks didn't fit a file that has CRLF line ends. */
  misfitHasCrlf?: boolean;
  /** Whether the hunks that were not applied go to a `.rej` file. */
  hasRejects?: boolean;
  /** Why the `.rej` file can't be written, if it can't. */
  rejectsLost?: ByteString;
  rejectFile?: RejectFile;
  /** A copy's source that is in the index but not on disk, to be checked out. */
  restore?: { mode: number; content: Buffer };
}

/** Leaves the planning of one file; the planner turns it into that file's `failure`. */
export class Refusal extends Error {
  declare readonly message: ByteString;

  constructor(
    readonly reason: FailureReason,
    message: ByteString,
    /** Errors that git prints first, from the particular to the general. */
    readonly causes: readonly ByteString[] = [],
  ) {
    super(message);
  }
}

/** What one patch would do. */
export interface Plan {
  files: FileResult[];
  /** A path was unsafe: the last of `files` says which, and the rest were not looked at. */
  aborted: boolean;
}

export function hasFailures(plan: Plan): boolean {
  return plan.files.some((result) => result.failure);
}

/** Whether `--merge` found all of a patch in the tree, and so changes nothing. */
export function isAlreadyThere({ files }: Plan): boolean {
  return files.length > 0 && files.every((result) => result.isAlreadyThere);
}

/** The one whitespace error that shows only once a hunk has its place. */
export function addsBlankLinesAtEof({ files }: Plan): boolean {
  const tries = files.flatMap(({ remarks }) => remarks.filter((remark) => remark.kind === "hunks"));
  return tries.some(({ results }) =>
    results.some((hunk) => hunk.outcome === "applied" && hunk.blankAtEof !== undefined),
  );
}

/** Whether anything is left for the user to do. */
export function isUnfinished(result: FileResult): boolean {
  return result.failure !== undefined || result.hasRejects === true || result.conflicts > 0;
}
