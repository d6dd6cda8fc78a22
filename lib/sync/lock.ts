/*
 * One `--sync` or `--save` at a time. Each run puts down a lock with its own id in the name, and then looks for others.
 * Of two that arrive together, at least one sees the other and steps back. The lock of a dead run is simply removed.
 */
import { closeSync, openSync, unlinkSync } from "node:fs";
import { b, type ByteString } from "../base/bytes";
import { codeOf, describeError, Fatal } from "../base/errors";
import { joinPath } from "../base/paths";
import { OWN_FILE_PREFIX } from "../plan/safe-path";
import type { Repository } from "../repo/discovery/repository";
import { namesIn, systemPath } from "../repo/system-path";
import { isRunning, newRunId, pidOf, RUN_ID } from "../write/run-id";

const LOCK_NAME = new RegExp(`^\\${OWN_FILE_PREFIX}(${RUN_ID})\\.lock$`);
const PATIENCE_MS = 60_000;
const LONGEST_PAUSE_MS = 100;

function lockPath({ git, root }: Repository, id: ByteString): ByteString {
  return joinPath(git?.dir ?? root, b`${OWN_FILE_PREFIX}${id}.lock`);
}

function remove(path: ByteString, descriptor?: number): void {
  try {
    if (descriptor !== undefined) closeSync(descriptor);
    unlinkSync(systemPath(path));
  } catch {
    // Another run has removed it, or will once this process has ended.
  }
}

/** Removes the locks of runs that were killed, and returns the ids of the others. */
export function clearDeadLocks(repository: Repository): ByteString[] {
  const ids = namesIn(repository.git?.dir ?? repository.root).flatMap((name) => LOCK_NAME.exec(name)?.[1] ?? []);
  const living = ids.filter((id) => isRunning(id, lockPath(repository, id)));
  for (const id of ids) if (!living.includes(id)) remove(lockPath(repository, id));
  return living;
}

/** The lock stays open, which is how Windows tells that its run is alive. */
function create(path: ByteString): number | undefined {
  try {
    return openSync(systemPath(path), "wx");
  } catch (error) {
    // A run that can't write here can't write the record either, but may have nothing to do.
    if (["EACCES", "EPERM", "EROFS"].includes(codeOf(error) ?? "")) return undefined;
    throw new Fatal(b`unable to create '${path}': ${describeError(error)}`, "fatal");
  }
}

/** Waits for its turn. */
export async function withSyncLock<T>(repository: Repository, work: () => Promise<T>): Promise<T> {
  const id = newRunId();
  const path = lockPath(repository, id);
  for (const deadline = Date.now() + PATIENCE_MS; ;) {
    const descriptor = create(path);
    let other: ByteString | undefined;
    try {
      other = clearDeadLocks(repository).find((each) => each !== id);
      if (other === undefined) return await work();
    } finally {
      remove(path, descriptor);
    }
    if (Date.now() > deadline) throw new Fatal(b`process ${pidOf(other)} is still syncing this tree`, "fatal");
    await new Promise((resolve) => setTimeout(resolve, Math.random() * LONGEST_PAUSE_MS));
    repository.launch.signal?.throwIfAborted();
  }
}
