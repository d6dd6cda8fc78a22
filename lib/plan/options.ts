import type { HunkFitOptions } from "../hunk/fit-options";
import type { WhitespaceRule } from "../hunk/whitespace/rule";
import type { Favour } from "../merge/merge";
import type { ByteString } from "../base/bytes";

export type WhitespaceAction = "nowarn" | "warn" | "fix" | "error" | "error-all";

export interface PathFilter {
  include: boolean;
  matches(path: ByteString): boolean;
}

/** `--moved`: a file or folder that the tree has elsewhere than the patches say. The top of the tree is "". */
export interface Move {
  from: ByteString;
  to: ByteString;
}

/** The options that decide what a patch does, after configuration and implications have been applied. */
export interface PlanOptions {
  /** What is patched. `--index` is both, `--cached` the index alone. */
  index: boolean;
  workTree: boolean;
  intentToAdd: boolean;
  /** What happens to a file that doesn't fit: `-3`, `--reject`, `--merge`, or none of them. */
  onFailure: "fail" | "three-way" | "reject" | "merge";
  favour?: Favour;
  reverse: boolean;
  /** Undo a copy by removing it. git can't undo one, so this is only for finding out whether it was made. */
  undoCopies?: boolean;
  /** The current folder within the tree, with a trailing slash. Paths outside it are skipped. */
  folder: ByteString;
  filters: readonly PathFilter[];
  moves?: readonly Move[];
  unsafePaths: boolean;
  whitespace: WhitespaceAction;
  whitespaceRule: WhitespaceRule;
  fit: HunkFitOptions;
  repair: boolean;
  /** For trials behind a hint, which is not worth opening a store for, or running somebody's merge driver. */
  withoutBlobs?: boolean;
  withoutDrivers?: boolean;
}

/** Whether the files that fit are written although others don't. */
export function appliesPartly({ onFailure }: PlanOptions): boolean {
  return onFailure === "reject" || onFailure === "merge";
}
