import type { ByteString } from "../base/bytes";
import { idLength } from "../base/object-id";
import type { Repository } from "../repo/discovery/repository";
import { parseIndexFile } from "../repo/index/index-file";
import { REFRESH } from "../repo/process/porcelain";
import { runSync } from "../repo/process/process";
import { onDraft } from "../repo/store/git-draft";
import { readIfPresent } from "../repo/system-path";
import { IndexLock, resolveIndex } from "./index-lock";

/**
 * A file that was moved and moved back has a new ctime, which `--index` would take for a change. git refreshes a draft
 * under the run's own lock: if it were killed holding the lock itself, nobody could tell whose that was.
 */
export function refreshAfterUndo(repository: Repository, id: ByteString): void {
  const { git, settings } = repository;
  if (!git || git.bare) return;
  let lock: IndexLock | undefined;
  try {
    lock = new IndexLock(resolveIndex(git.index), id);
    // An earlier recovery may have been killed right here.
    lock.release();
    lock.acquire();
    lock.startDraft();
    const bytes = readIfPresent(lock.draft);
    if (!bytes) return;
    const { form } = parseIndexFile(bytes, idLength(settings.hash) / 2);
    const [options, launch] = onDraft(repository, lock.draft, form === "split");
    runSync("git", [...options, ...REFRESH], launch);
    lock.publishDraft();
  } catch {
    // Stale stat data loses nothing, and the next `git status` renews it.
  } finally {
    lock?.release();
  }
}
