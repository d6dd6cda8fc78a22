import { closeSync, linkSync, openSync, symlinkSync, writeFileSync } from "node:fs";
import type { PlannedFile } from "../plan/overlay";
import { b, type ByteString } from "../base/bytes";
import { describeError, Fatal } from "../base/errors";
import { EXECUTABLE, SYMLINK } from "../base/mode";
import { backupPath, type Layout, stagedPath, type Step } from "./journal-format";
import { unableToWrite } from "./layout";
import type { Tree } from "./tree";

const MANY_STEPS = 1000;

export function orFatal<T>(what: ByteString, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof Fatal ? error : new Fatal(b`${what}: ${describeError(error)}`);
  }
}

/** Writes a step's new content under its temporary name. Permissions follow the umask, as in git. */
export function stage(tree: Tree, temporary: ByteString, path: ByteString, file: PlannedFile): void {
  let descriptor: number;
  try {
    if (file.mode === SYMLINK) return symlinkSync(file.content, tree.locate(temporary));
    descriptor = openSync(tree.locate(temporary), "wx", file.mode === EXECUTABLE ? 0o777 : 0o666);
  } catch (error) {
    throw unableToWrite(path, file, describeError(error));
  }
  orFatal(b`failed to write to '${path}'`, () => {
    try {
      writeFileSync(descriptor, file.content);
    } finally {
      closeSync(descriptor);
    }
  });
}

/**
 * A second name keeps the old file, so that its path is never empty. Without hard links it is moved instead, and so it
 * is among many files: ext4 starts writing a file out when it is renamed over another, which doubles the cost.
 */
function keepOld(tree: Tree, step: Step, backup: ByteString, byLink = false): void {
  // Only Linux makes a hard link to a symbolic link itself.
  if (byLink && (step.old === "file" || (step.old === "link" && process.platform === "linux"))) {
    try {
      return linkSync(tree.locate(step.path), tree.locate(backup));
    } catch {
      // Moving it will say what is really wrong, if anything is.
    }
  }
  tree.rename(step.path, backup);
}

/** Puts every staged file in place, keeping all that it displaces. */
export function swap(tree: Tree, id: ByteString, { steps, folders }: Layout): void {
  steps.forEach((step, number) => {
    if (!step.new) orFatal(b`unable to remove '${step.path}'`, () => keepOld(tree, step, backupPath(id, step, number)));
  });
  for (const folder of folders) orFatal(b`unable to create directory '${folder}'`, () => tree.makeFolder(folder));
  steps.forEach((step, number) => {
    if (!step.new) return;
    orFatal(b`unable to write file '${step.path}'`, () => {
      if (step.old) keepOld(tree, step, backupPath(id, step, number), steps.length <= MANY_STEPS);
      tree.rename(stagedPath(id, step, number), step.path);
    });
  });
}
