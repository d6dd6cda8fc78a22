/** Under `--merge`: which of a file's changes other than its hunks have been made already. */
import { b } from "../../base/bytes";
import { changesMode, type FilePatch, pathOf } from "../../patch/model";
import { type FileResult, type Presence, Refusal } from "../result";
import type { SourceFile, TreeView } from "../tree-view";

/** Whether a file that is not there can be taken for deleted, rather than for looked for in the wrong place. */
export type Believer = (file: FilePatch) => boolean;

export interface Done {
  deletion?: boolean;
  move?: boolean;
  mode?: boolean;
}

async function look(
  view: TreeView,
  file: FilePatch,
  path: FilePatch["oldPath"],
): Promise<SourceFile | "missing" | undefined> {
  if (path !== undefined && view.isDisplaced(path, file)) return "missing";
  try {
    return path === undefined ? undefined : ((await view.source({ ...file, creates: false }, path)) ?? "missing");
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return error.reason === "missing" ? "missing" : undefined;
  }
}

/** Takes what is done out of `file`, so that the rest can be planned as usual. */
export async function findDone(file: FilePatch, view: TreeView, isBelievablyGone: Believer): Promise<Done> {
  if (file.newPath !== undefined && !file.move && !changesMode(file)) return {};
  let source = await look(view, file, file.oldPath);
  if (file.newPath === undefined) return { deletion: source === "missing" && isBelievablyGone(file) };
  // A copy is undone once it is gone. That its source lacks its edits shows nothing.
  if (file.reversed && file.move === "copy")
    return source === "missing" && isBelievablyGone(file) ? { deletion: true, move: true } : {};
  const done: Done = {};
  const target =
    file.move === "copy" || (file.move && source === "missing") ? await look(view, file, file.newPath) : undefined;
  if (typeof target === "object" && (await isMoved(file, source, target))) {
    Object.assign(file, { oldPath: file.newPath, move: undefined });
    [done.move, source] = [true, target];
  }
  done.mode = changesMode(file) && typeof source === "object" && source.mode === file.newMode;
  if (done.mode) file.oldMode = file.newMode;
  return done;
}

/** A copy without hunks must be like its source. Where there are hunks, they will show whether it is the right file. */
async function isMoved(
  file: FilePatch,
  source: SourceFile | "missing" | undefined,
  target: SourceFile,
): Promise<boolean> {
  if (file.move === "rename" || file.hunks.length > 0 || file.binary) return true;
  const [original, copy] = [typeof source === "object" && (await source.load(false)), await target.load(false)];
  return original ? copy?.equals(original) === true : false;
}

/** Adds these changes to what was found of the file's content. `knowsModes` is false where the disk can't show them. */
export function concludeStanding(result: FileResult, done: Done, knowsModes: boolean): void {
  const { declared } = result;
  const standing = (result.standing ??= { parts: [], fitsAsIs: true, isAsStated: true });
  const note = (isDone: boolean | undefined): void => {
    const presence: Presence = isDone ? "present" : "absent";
    standing.parts.push(presence);
    standing.fitsAsIs &&= !isDone;
  };
  if (declared.move) note(done.move);
  if (changesMode(declared) && (knowsModes || standing.parts.length === 0)) note(done.mode || !knowsModes);
  // A file that merely has the name of the copy is not to be patched in its place.
  if (declared.move === "copy" && done.move && standing.parts.some((part) => part !== "present")) {
    Object.assign(result, { file: { ...declared }, standing: undefined, hunks: [], conflicts: 0, remarks: [] });
    throw new Refusal("exists", b`${pathOf(declared)}: already exists in working directory`);
  }
  result.isAlreadyThere = standing.parts.length > 0 && standing.parts.every((part) => part === "present");
}
