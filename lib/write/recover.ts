import { readFileSync } from "node:fs";
import { isSafePath } from "../plan/safe-path";
import type { Repository } from "../repo/discovery/repository";
import { realPath, statIfPresent, systemPath } from "../repo/system-path";
import { b, type ByteString } from "../base/bytes";
import { describeError, Fatal } from "../base/errors";
import { PATCH_LIMIT, PATH_LIMIT } from "../base/limits";
import { ancestorsOf, baseName, joinPath, parentOf } from "../base/paths";
import { foldedPath } from "../base/platform";
import { IndexLock } from "./index-lock";
import { findJournals, type FoundJournal, withdrawPlaced } from "./journal";
import { BadJournal, type JournalContent, parseJournal, type Step } from "./journal-format";
import { orFatal } from "./or-fatal";
import { refreshAfterUndo } from "./refresh-index";
import { pidOf } from "./run-id";
import { finish, type Leftovers, undo } from "./steps/settle";
import { isSideFileName } from "./side-files";
import { Tree } from "./tree";

export type Recovery = { pid: number } & ({ outcome: "running" | "finished" } | ({ outcome: "restored" } & Leftovers));

/**
 * A side file may be anywhere. Recovery touches it only where one of the run's temporary files is in the same folder,
 * and whoever put that there could have written the side file too.
 */
function checkSideStep({ path, holder, old }: Step): void {
  if (path.length >= PATH_LIMIT) throw new BadJournal("a path is too long");
  if (holder !== parentOf(path) || old === "folder" || !isSideFileName(baseName(path))) {
    throw new BadJournal(`'${path}' can't be a patch, a series or a queue's record`);
  }
}

/** A journal may have come with the tree, so it gets no more trust than a patch. */
function checkPaths(content: JournalContent, tree: Tree, { settings }: Repository): void {
  const { folders, prune } = content;
  for (const { path, oldName } of content.steps) {
    if (oldName === undefined) continue;
    if (foldedPath(oldName) !== foldedPath(baseName(path)) || !isSafePath(oldName, false, settings))
      throw new BadJournal(`'${oldName}' is no spelling of '${path}'`);
  }
  content.steps.filter(({ side }) => side).forEach(checkSideStep);
  const steps = content.steps.filter(({ side }) => !side);
  const own = new Set(steps.map(({ path }) => path));
  const checked = new Set<ByteString>();
  const isLink = (folder: ByteString): boolean => tree.stat(folder)?.isSymbolicLink() ?? false;
  for (const path of [...own, ...folders, ...prune]) {
    if (path.length >= PATH_LIMIT) throw new BadJournal("a path is too long");
    if (!isSafePath(path, false, settings)) throw new BadJournal(`'${path}' is outside the tree`);
    // A link that the run itself replaces is never followed; what lies beyond it doesn't matter.
    for (const folder of [...ancestorsOf(path)].reverse()) {
      if (own.has(folder)) break;
      if (!checked.has(folder) && isLink(folder)) throw new BadJournal(`'${path}' is beyond a symbolic link`);
      checked.add(folder);
    }
  }
  for (const { path, holder } of steps) {
    if (holder === "" || (path.startsWith(`${holder}/`) && checked.has(holder))) continue;
    throw new BadJournal(`'${holder}' is not a folder above '${path}'`);
  }
}

function existingPath(path: ByteString): ByteString | undefined {
  try {
    return realPath(path);
  } catch {
    return undefined;
  }
}

function load(found: FoundJournal, repository: Repository, unsafePaths: boolean): JournalContent | undefined {
  try {
    const stats = statIfPresent(found.path);
    if (!stats?.isFile() || stats.size >= PATCH_LIMIT / 4)
      throw new BadJournal("it is not a plain file of a likely size");
    const content = parseJournal(readFileSync(systemPath(found.path), "utf8"));
    if (!content || content.steps.length + content.folders.length + content.prune.length === 0) return content;
    const root = existingPath(joinPath(found.folder, content.root));
    if (root !== realPath(repository.root)) throw new BadJournal(`it is for the tree at '${root ?? content.root}'`);
    if (!unsafePaths) checkPaths(content, new Tree(repository.root), repository);
    return content;
  } catch (error) {
    if (!(error instanceof BadJournal)) throw error;
    throw new Fatal(b`refusing the journal '${found.path}': ${describeError(error)}`, "fatal", {
      code: "refused-journal",
    });
  }
}

function recoverRun(found: FoundJournal, repository: Repository, unsafePaths: boolean): Recovery {
  const { id } = found;
  const tree = new Tree(repository.root);
  const content = load(found, repository, unsafePaths);
  const lock = content?.index ? new IndexLock(joinPath(realPath(found.folder), content.index), id) : undefined;
  const committed = content?.state === "committed" || (content?.state === "placed" && !lock?.hasDraft());
  if (committed) finish(tree, id, content);
  else if (content?.state === "placed") withdrawPlaced(found.path);
  const { edited, stuck } = content && !committed ? undo(tree, id, content, content.state) : { edited: [], stuck: [] };
  lock?.release();
  if (!committed && content && content.state !== "begun") refreshAfterUndo(repository, id);
  new Tree(b`.`).removeFile(found.path);
  return committed ? { pid: pidOf(id), outcome: "finished" } : { pid: pidOf(id), outcome: "restored", edited, stuck };
}

/** Settles every run that was killed here, and leaves alone any that is still going. */
export function recover(repository: Repository, unsafePaths: boolean): Recovery[] {
  return findJournals(repository).map((found) =>
    found.running
      ? { pid: pidOf(found.id), outcome: "running" }
      : orFatal(b`unable to recover from '${found.path}'`, () => recoverRun(found, repository, unsafePaths)),
  );
}
