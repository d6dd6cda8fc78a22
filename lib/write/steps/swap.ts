import { closeSync, linkSync, openSync, symlinkSync, writeFileSync } from "node:fs";
import { b, type ByteString } from "../../base/bytes";
import { codeOf, describeError } from "../../base/errors";
import { REGULAR, SYMLINK } from "../../base/mode";
import { IS_LINUX } from "../../repo/system";
import { backupPath, stagedPath, witnessPath } from "../journal-format";
import { type Change, unableToWrite } from "./layout";
import { orFatal } from "../or-fatal";
import { handOver } from "./permissions";
import type { Tree } from "../tree";

const MANY_STEPS = 1000;

/** Writes a step's new content under its temporary name. */
export function writeStaged(tree: Tree, id: ByteString, { step, content }: Change, number: number): void {
  if (!content) return;
  const { bytes, permissions, gitMode = REGULAR } = content;
  const temporary = tree.locate(stagedPath(id, step, number));
  let descriptor: number;
  try {
    if (gitMode === SYMLINK) return symlinkSync(bytes, temporary);
    if (step.side && !step.old) writeFileSync(tree.locate(witnessPath(id, step, number)), "", { flag: "wx" });
    descriptor = openSync(temporary, "wx", permissions.mode);
  } catch (error) {
    throw unableToWrite(step.path, gitMode, describeError(error));
  }
  orFatal(b`failed to write to '${step.path}'`, () => {
    try {
      handOver(descriptor, permissions);
      writeFileSync(descriptor, bytes);
    } finally {
      closeSync(descriptor);
    }
  });
}

/**
 * A second name keeps the old file, so that its path is never empty. Without hard links it is moved instead, and so it
 * is among many files: ext4 starts writing a file out when it is renamed over another, which doubles the cost.
 */
function keepOld(tree: Tree, { step, isForeign }: Change, backup: ByteString, byLink = false): void {
  // Only Linux makes a hard link to a symbolic link itself.
  if (byLink && !isForeign && !step.oldName && (step.old === "file" || (step.old === "link" && IS_LINUX))) {
    try {
      return linkSync(tree.locate(step.path), tree.locate(backup));
    } catch {
      // Moving it will say what is really wrong, if anything is.
    }
  }
  try {
    tree.rename(step.path, backup);
  } catch (error) {
    // overlayfs can't rename a folder of a lower layer. By now this one holds no files.
    if (step.old !== "folder" || codeOf(error) !== "EXDEV") throw error;
    tree.moveFolders(step.path, backup);
  }
}

/** Puts every staged file in place, keeping all that it displaces. */
export function swap(tree: Tree, id: ByteString, changes: readonly Change[], folders: readonly ByteString[]): void {
  changes.forEach((change, number) => {
    const { step } = change;
    if (step.new) return;
    orFatal(b`unable to remove '${step.path}'`, () => keepOld(tree, change, backupPath(id, step, number)));
  });
  for (const folder of folders) orFatal(b`unable to create directory '${folder}'`, () => tree.makeFolder(folder));
  changes.forEach((change, number) => {
    const { step } = change;
    if (!step.new) return;
    orFatal(b`unable to write file '${step.path}'`, () => {
      if (step.old) keepOld(tree, change, backupPath(id, step, number), changes.length <= MANY_STEPS);
      tree.rename(stagedPath(id, step, number), step.path);
    });
  });
}
