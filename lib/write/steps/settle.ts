/*
 * The two ways in which a run ends: `finish` removes the old files that it kept, and `undo` puts them back. Both go by
 * what they find on disk and not by what they remember, so they serve a failing run and `--recover` alike, and can be
 * cut short and started again.
 */
import { readFileSync, type Stats } from "node:fs";
import { b, type ByteString } from "../../base/bytes";
import { codeOf, describeError } from "../../base/errors";
import { FILE_LIMIT } from "../../base/limits";
import { baseName, joinPath, parentOf } from "../../base/paths";
import { readLink } from "../../repo/system-path";
import { fingerprint } from "./fingerprint";
import { backupPath, type Layout, stagedPath, type State, type Step, witnessPath } from "../journal-format";
import { pidOf } from "../run-id";
import type { Tree } from "../tree";

/** With the suffix of a kept copy, a name this long is still within the 255 bytes that file systems allow. */
const LONGEST_STEM = 200;

/** A file that someone changed after the run had replaced it. `keptAs` is where its old content now is. */
export interface Edited {
  path: ByteString;
  keptAs?: ByteString;
}

function contentOf(tree: Tree, path: ByteString, stats: Stats): Buffer | undefined {
  if (stats.isSymbolicLink()) return readLink(joinPath(tree.root, path));
  return stats.isFile() && stats.size <= FILE_LIMIT ? readFileSync(tree.locate(path)) : undefined;
}

/** What undoing a run leaves for the user. */
export interface Leftovers {
  edited: Edited[];
  /** A message for each temporary file that the folder's rules don't let the run remove. */
  stuck: ByteString[];
}

class Rollback implements Leftovers {
  readonly edited: Edited[] = [];
  readonly stuck: ByteString[] = [];

  constructor(
    private readonly tree: Tree,
    private readonly id: ByteString,
  ) {}

  /**
   * Takes one step back, however far it had got:
   *
   *   the old file was not moved yet, or is back     nothing to do
   *   the path has the run's new content, or none    the old file returns, or the new one goes
   *   the path has anything else                     the user has edited it: it stays, with the old file beside it
   */
  step(step: Step, number: number): void {
    const { tree } = this;
    const { path } = step;
    const backup = backupPath(this.id, step, number);
    if (!tree.isReachable(backup)) return;
    const kept = step.old && tree.stat(backup);
    const swapped = step.new !== undefined && !tree.stat(stagedPath(this.id, step, number));
    if (step.old && !kept) return this.reportKeptCopy(step, number);
    if (!step.old && !swapped) return;
    // Anyone could write a journal that claims to have made a file, but not put a witness beside it.
    if (!step.old && step.side && !tree.stat(witnessPath(this.id, step, number))) return;

    const reachable = tree.isReachable(path);
    const found = reachable ? tree.stat(path) : undefined;
    if (kept && found && tree.isSameFile(backup, path)) return this.discard(backup);
    if (kept && step.old === "folder" && found?.isDirectory() && !swapped) return tree.moveFolders(backup, path);
    const content = found && contentOf(tree, path, found);
    const isOurs =
      swapped &&
      content !== undefined &&
      content.length === step.new?.size &&
      fingerprint(content).crc32 === step.new.crc32;
    if (!kept) {
      if (isOurs) tree.removeFile(path);
      else if (found) this.edited.push({ path });
    } else if (reachable && (isOurs || !found)) {
      if (found && (step.old === "folder" || step.oldName)) tree.removeFile(path);
      tree.rename(backup, step.oldName ? joinPath(parentOf(path), step.oldName) : path);
    } else if (content && contentOf(tree, backup, kept)?.equals(content)) {
      this.discard(backup);
    } else {
      this.keepBoth(step, number);
    }
  }

  /** A spare file that a sticky or append-only folder won't let go of is no reason to hold up every later run. */
  discard(temporary: ByteString): void {
    try {
      if (this.tree.isReachable(temporary)) this.tree.removeFile(temporary);
    } catch (error) {
      if (codeOf(error) !== "EPERM") throw error;
      this.stuck.push(b`unable to remove the temporary file '${temporary}': ${describeError(error)}`);
    }
  }

  /** Beside the path if its folder is still there. The name is the run's own, and fits however long the file's is. */
  private keptName({ path, holder }: Step, number: number): ByteString {
    const name = baseName(path).length > LONGEST_STEM ? "file" : baseName(path);
    const folder = this.tree.isReachable(path) ? parentOf(path) : holder;
    return joinPath(folder, b`${name}.before-tsapply-${pidOf(this.id)}-${number}`);
  }

  private keepBoth(step: Step, number: number): void {
    const stem = this.keptName(step, number);
    let keptAs = stem;
    for (let copy = 2; this.tree.stat(keptAs); copy++) keptAs = b`${stem}-${copy}`;
    this.tree.rename(backupPath(this.id, step, number), keptAs);
    this.edited.push({ path: step.path, keptAs });
  }

  /** A recovery that was killed may have kept both versions without living to say so. */
  private reportKeptCopy(step: Step, number: number): void {
    const keptAs = this.keptName(step, number);
    if (this.tree.stat(keptAs)) this.edited.push({ path: step.path, keptAs });
  }
}

/** Brings back the old state, last step first. */
export function undo(tree: Tree, id: ByteString, { steps, folders }: Layout, state: State): Leftovers {
  const rollback = new Rollback(tree, id);
  if (state !== "begun") {
    const lastFirst = [...steps.entries()].reverse();
    for (const [number, step] of lastFirst) if (step.new) rollback.step(step, number);
    for (const folder of folders.toReversed()) tree.removeFolder(folder);
    for (const [number, step] of lastFirst) if (!step.new) rollback.step(step, number);
  }
  for (const [number, step] of steps.entries()) {
    if (step.side && !step.old) rollback.discard(witnessPath(id, step, number));
    if (step.new) rollback.discard(stagedPath(id, step, number));
  }
  return rollback;
}

/** Lets go of the old state. */
export function finish(tree: Tree, id: ByteString, { steps, prune }: Layout): void {
  steps.forEach((step, number) => {
    if (step.old === "folder") tree.removeFolders(backupPath(id, step, number));
    else if (step.old) tree.removeFile(backupPath(id, step, number));
    else if (step.side) tree.removeFile(witnessPath(id, step, number));
  });
  for (const folder of prune) tree.removeFolder(folder);
}

function describeEdited({ path, keptAs }: Edited): ByteString {
  return b`'${path}' was changed since, and is left as it is${keptAs ? b`; its earlier content is in '${keptAs}'` : ""}`;
}

export function describeLeftovers({ edited, stuck }: Leftovers): ByteString[] {
  return [...edited.map(describeEdited), ...stuck];
}
