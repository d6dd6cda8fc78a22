/* The hints that need no trial. */
import { b, type ByteString } from "../base/bytes";
import type { Fatal, Problem } from "../base/errors";
import type { Hint } from "./hint";

export const NOTHING_CHANGED: Hint = { code: "atomic", text: b`Nothing was changed, because of --atomic.` };

export const INDEX_NOT_WRITTEN: Hint = {
  code: "index-not-written",
  text: b`As with git apply, the index has none of this call's patches, even those that fit.`,
};

export const RESUME_HINTS: Hint[] = [
  { code: "continue", text: b`Resolve its files, then go on with:   git tsapply --continue` },
  { code: "drop", text: b`To go on without this patch:          git tsapply --drop` },
  { code: "abort", text: b`To undo the whole queue:              git tsapply --abort` },
];

const FOR_PROBLEM: Record<Problem["code"], (subject: ByteString) => ByteString> = {
  "misspelt-option": (option) => b`Did you mean ${option}?`,
  "folder-for-patch": (name) => b`'${name}' is a folder. Name the patches in it.`,
  "folder-for-series": (name) => b`'${name}' is a folder. Name the series file in it.`,
  "no-author": () => b`Make it with 'git format-patch', or apply it with --index and commit it yourself.`,
  "staged-changes": () => b`Commit or stash them first.`,
  "refused-queue-record": () =>
    b`If your queue had --unsafe-paths, give that option again.\nIf no queue of yours stopped here, delete .tsapply-queue.`,
  unresolved: () => b`Resolve it and run --continue again. --drop goes on without it, and --abort undoes the queue.`,
  "refused-journal": () =>
    b`If a run with --unsafe-paths wrote it, give that option to --recover too.\nIf no run of yours wrote it, delete it.`,
};

export function hintsForError({ problem }: Fatal): Hint[] {
  return problem ? [{ code: problem.code, text: FOR_PROBLEM[problem.code](problem.subject ?? "") }] : [];
}
