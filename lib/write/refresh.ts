import type { ByteString } from "../base/bytes";
import { runSync } from "../repo/process/process";
import { pathForChild, type Repository } from "../repo/discovery/repository";
import { IndexLock, resolveIndex } from "./index-lock";

const REFRESH = [
  "-c",
  "core.hooksPath=/dev/null",
  "update-index",
  "-q",
  "--unmerged",
  "--ignore-submodules",
  "--refresh",
];

/**
 * A file that was moved and moved back has a new ctime, which `--index` would take for a change. git refreshes a draft
 * under the run's own lock: if it were killed holding the lock itself, nobody could tell whose that was.
 */
export function refreshAfterUndo({ git, launch, root }: Repository, id: ByteString): void {
  if (!git || git.bare) return;
  let lock: IndexLock | undefined;
  try {
    lock = new IndexLock(resolveIndex(git.index), id);
    // An earlier recovery may have been killed right here.
    lock.release();
    lock.acquire();
    lock.startDraft();
    runSync("git", REFRESH, { ...launch, env: { ...launch.env, GIT_INDEX_FILE: pathForChild(root, lock.draft) } });
    lock.publishDraft();
  } catch {
    // Stale stat data loses nothing, and the next `git status` renews it.
  } finally {
    lock?.release();
  }
}
