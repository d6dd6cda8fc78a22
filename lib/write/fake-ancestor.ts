import { renameSync, rmSync } from "node:fs";
import { posix } from "node:path";
import { OWN_FILE_PREFIX } from "../plan/safe-path";
import { EMPTY_INDEX } from "../repo/index/read-index";
import type { Stores } from "../repo/store/stores";
import { statIfPresent, systemPath } from "../repo/system-path";
import { b, type ByteString } from "../base/bytes";
import type { HashName } from "../base/object-id";
import { resolveIndex, unableToLock } from "./index-lock";
import { checkFileFolderClashes, type PlannedEntries, prepareUpdates } from "./index-updates";
import { orFatal } from "./swap";

/** Replaces `file` with an index of just these entries. */
export async function writeFakeAncestor(
  file: ByteString,
  entries: PlannedEntries,
  stores: Stores,
  hash: HashName,
): Promise<void> {
  const { tmpNameSync } = await import("tmp");
  const target = resolveIndex(file);
  const draft = posix.join(
    posix.dirname(target),
    posix.basename(tmpNameSync({ prefix: OWN_FILE_PREFIX })),
  ) as ByteString;
  if (statIfPresent(b`${target}.lock`)) throw unableToLock(target, { code: "EEXIST" });
  checkFileFolderClashes(entries, EMPTY_INDEX, (path) => b`could not add ${path} to temporary index`);
  try {
    const store = stores.forIndex(draft, EMPTY_INDEX, [...entries.keys()]);
    await store.editIndex(draft).write(await prepareUpdates(entries, EMPTY_INDEX, store, hash));
    orFatal(b`could not write temporary index to ${file}`, () => renameSync(systemPath(draft), systemPath(target)));
  } finally {
    rmSync(systemPath(draft), { force: true });
  }
}
