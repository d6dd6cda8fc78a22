/** Under `--merge`: which of a file's changes other than its hunks have been made already. */
import { b } from "../../base/bytes";
import { changesMode, type FilePatch, pathOf } from "../../patch/model";
import { type FileResult, Refusal } from "../result";
import type { SourceFile, TreeView } from "../tree-view";
import { combinedState, type PatchState } from "./patch-state";

/** Whether a file that is not there can be taken for deleted, rather than for looked for in the wrong place. */
export type IsDeletedCheck = (file: FilePatch) => boolean;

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
export async function findDone(file: FilePatch, view: TreeView, isDeleted: IsDeletedCheck): Promise<Done> {
  if (file.newPath !== undefined && !file.move && !changesMode(file)) return {};
  let source = await look(view, file, file.oldPath);
  if (file.newPath === undefined) return { deletion: source === "missing" && isDeleted(file) };
  // A copy is undone once it is gone. That its source lacks its edits shows nothing.
  if (file.reversed && file.move === "copy")
    return source === "missing" && isDeleted(file) ? { deletion: true, move: true } : {};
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
export function concludeState(result: FileResult, done: Done, knowsModes: boolean): void {
  const { declared } = result;
  const parts: PatchState[] = done.deletion ? ["applied"] : result.state ? [result.state] : [];
  if (declared.move) parts.push(done.move ? "applied" : "unapplied");
  if (changesMode(declared) && knowsModes) parts.push(done.mode ? "applied" : "unapplied");
  // A change of mode that the disk can't show has no state, and leaves that to the patch's other files.
  const isUnseen = parts.length === 0 && changesMode(declared);
  const state = isUnseen ? undefined : combinedState(parts);
  // A file that merely has the name of the copy is not to be patched in its place.
  if (declared.move === "copy" && done.move && state !== "applied") {
    Object.assign(result, { file: { ...declared }, state: undefined, hunks: [], conflicts: 0, remarks: [] });
    throw new Refusal("exists", b`${pathOf(declared)}: already exists in working directory`);
  }
  result.state = state;
  result.isAsStated ??= true;
  result.isAlreadyThere = isUnseen || state === "applied";
}
