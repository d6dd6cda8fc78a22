import { renameSync, rmSync } from "node:fs";
import { EMPTY_INDEX } from "../repo/index/read-index";
import type { Stores } from "../repo/store/stores";
import { statIfPresent, systemPath } from "../repo/system-path";
import { b, type ByteString } from "../base/bytes";
import type { HashName } from "../base/object-id";
import { resolveIndex, unableToLock } from "./index-lock";
import { checkFileFolderClashes, type PlannedEntries, prepareUpdates } from "./index-updates";
import { besideIndex } from "./journal-format";
import { orFatal } from "./or-fatal";
import { newRunId } from "./run-id";

/** Replaces `file` with an index of just these entries. */
export async function writeFakeAncestor(
  file: ByteString,
  entries: PlannedEntries,
  stores: Stores,
  hash: HashName,
): Promise<void> {
  const target = resolveIndex(file);
  const draft = besideIndex(target, newRunId(), "index");
  if (statIfPresent(b`${target}.lock`)) throw unableToLock(target, { code: "EEXIST" });
  checkFileFolderClashes(entries, EMPTY_INDEX, (path) => b`could not add ${path} to temporary index`);
  try {
    const { store, editor } = stores.forIndex(draft, EMPTY_INDEX, [...entries.keys()]);
    await editor.write(await prepareUpdates(entries, EMPTY_INDEX, store, hash));
    orFatal(b`could not write temporary index to ${file}`, () => renameSync(systemPath(draft), systemPath(target)));
  } finally {
    rmSync(systemPath(draft), { force: true });
  }
}
