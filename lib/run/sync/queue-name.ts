/* Which queue of the record a call means, and whether that call has nothing to do. This loads no engine. */
import { posix } from "node:path";
import { b, type ByteString, fromText } from "../../base/bytes";
import { baseName, containingFolder, joinPath, parentOf, relativePath } from "../../base/paths";
import { isAbsolute, withSlashes } from "../../base/platform";
import type { Repository } from "../../repo/discovery/repository";
import { ifPresent, realPath } from "../../repo/system-path";
import { isUpToDate } from "../../sync/idle";
import { readSyncRecord, type SyncedQueue } from "../../sync/record";
import type { CommandOptions } from "../options/options";
import { QUEUE_OPTIONS } from "../options/rules";
import { rootOf } from "../options/validate";

export type QueueName = Pick<SyncedQueue, "series" | "target">;

function withRealFolders(path: ByteString): ByteString {
  const folder = containingFolder(path);
  if (folder === path) return path;
  return joinPath(ifPresent(() => realPath(folder)) ?? withRealFolders(folder), baseName(path));
}

/** A path that the user typed, from the top of the tree. It need not exist. The top itself is empty. */
export function pathFromTop({ root, folder }: Repository, typed: ByteString): ByteString {
  const path = withSlashes(typed);
  const fromTop = isAbsolute(path) ? relativePath(realPath(root), withRealFolders(path)) : b`${folder}${path}`;
  return (posix.normalize(fromTop) as ByteString).replace(/^\.\/?$|\/$/, "");
}

export function queueNameOf(given: CommandOptions, repository: Repository): QueueName {
  return {
    series: pathFromTop(repository, fromText(given.series ?? "")),
    target: b`${given.relative ? repository.folder : ""}${rootOf(given.directory)}`,
  };
}

/** Series files in one folder are one queue, so that a call with one takes off what a call with another applied. */
export function isSameQueue(one: QueueName, other: QueueName): boolean {
  return parentOf(one.series) === parentOf(other.series) && one.target === other.target;
}

/** All that decides, besides the files, what the call makes of the tree. */
export function optionsKey(given: CommandOptions, { folder }: Repository): string {
  const options = Object.entries(given).filter(([key, value]) => key in QUEUE_OPTIONS && value !== undefined);
  return JSON.stringify([folder, ...options.sort(([one], [other]) => (one < other ? -1 : 1))]);
}

/** False at the least doubt: the full run then says what is wrong. */
export function hasNothingToSync(given: CommandOptions, repository: Repository): boolean {
  try {
    const name = queueNameOf(given, repository);
    const record = readSyncRecord(repository);
    const queue = record?.queues.find((each) => each.series === name.series && each.target === name.target);
    return !!record && !!queue && isUpToDate(repository.root, queue, optionsKey(given, repository), record.time);
  } catch {
    return false;
  }
}
