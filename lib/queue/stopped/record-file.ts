/* Where the record of a stopped queue is, and the checks on what it asks to be written. */
import { lstatSync } from "node:fs";
import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { FOLDER, SYMLINK } from "../../base/mode";
import { ancestorsOf, joinPath } from "../../base/paths";
import { isOwnFile, isSafePath } from "../../plan/safe-path";
import type { Snapshot } from "../../plan/snapshot";
import type { Repository } from "../../repo/discovery/repository";
import { readPatchFile } from "../../repo/read-input";
import { statIfPresent, systemPath } from "../../repo/system-path";
import { QUEUE_RECORD } from "../../write/side-files";
import type { PathStates } from "../path-state";
import { parseRecord, refusedRecord, type StoppedQueue } from "./format";

export function recordPath({ git, root }: Repository): ByteString {
  return joinPath(git?.dir ?? root, QUEUE_RECORD);
}

export function hasRecord(repository: Repository): boolean {
  return statIfPresent(recordPath(repository)) !== undefined;
}

/** `unsafePaths` must be given again, since the record can't vouch for itself. */
export function readRecord(repository: Repository, unsafePaths: boolean): StoppedQueue {
  const path = recordPath(repository);
  if (!hasRecord(repository)) throw new Fatal(b`no queue has stopped here`, "fatal");
  if (!lstatSync(systemPath(path)).isFile()) throw refusedRecord(b`it is not an ordinary file`);
  const queue = parseRecord(readPatchFile(path, path));

  const check = (name: ByteString, isLink: boolean): void => {
    const isSafe = unsafePaths ? !isOwnFile(name) : isSafePath(name, isLink, repository.settings);
    if (!isSafe) throw refusedRecord(b`invalid path '${name}'`);
  };
  if (queue.folder !== "") check(queue.folder.replace(/\/$/, ""), false);
  for (const name of [...queue.stop.rejects, ...queue.stop.laterFiles.keys()]) check(name, false);
  for (const [name, { file, entry }] of [
    ...queue.stop.before,
    ...[...queue.paths].map(([each, { first }]) => [each, first] as const),
  ])
    check(name, file?.mode === SYMLINK || entry?.mode === SYMLINK);
  if (queue.options.unsafePaths && !unsafePaths) throw refusedRecord(b`its queue was started with --unsafe-paths`);
  return queue;
}

/** For a run that is about to replace the record, and so must not fail over it. */
export function tryRecord(repository: Repository, unsafePaths: boolean): StoppedQueue | undefined {
  try {
    return readRecord(repository, unsafePaths);
  } catch (error) {
    if (error instanceof Fatal) return undefined;
    throw error;
  }
}

/** No file is put back through a symbolic link, be it on disk or put back along with it. */
export function refuseWritingBeyondLinks(wanted: PathStates, tree: Snapshot): void {
  for (const [path, { file }] of wanted) {
    const isInTheWay = (folder: ByteString): boolean => {
      const above = wanted.get(folder);
      return above ? (above.file?.mode ?? FOLDER) !== FOLDER : tree.probe(folder).mode === SYMLINK;
    };
    if (file && [...ancestorsOf(path)].some(isInTheWay))
      throw new Fatal(b`affected file '${path}' is beyond a symbolic link`);
  }
}
