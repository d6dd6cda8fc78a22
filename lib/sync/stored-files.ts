/* The files of a queue in the record: each one's content before the queue, and what each patch did to it. */
import { deflateSync, inflateSync } from "node:zlib";
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { FILE_LIMIT, PATH_LIMIT } from "../base/limits";
import { Lines } from "../base/lines";
import { EXECUTABLE, REGULAR, SYMLINK } from "../base/mode";
import { blobId } from "../base/object-id";
import { diffLines } from "../merge/diff";
import { isSafePath } from "../plan/safe-path";
import type { Settings } from "../plan/snapshot";
import { type History, versionAfter } from "./history";
import type { Installation } from "./installation";
import { BadRecord, isBytes, isListOf, isObject, type SyncedQueue } from "./record";
import { isSame, type Version } from "./version";

export interface SyncedFile extends History {
  /** `before` without the user's own edits. The two differ if the series fitted only the edited file. */
  clean: Version;
  /** Only where HEAD has no say in the file. */
  installation?: Installation;
}

export type SyncedFiles = Map<ByteString, SyncedFile>;

/** Pieces of the version before, as [start, end], with the lengths of new pieces between them. Those are in `data`. */
type StoredVersion = { mode: number; denied?: number; pieces: (number | number[])[]; data: string } | null;

/** The most bytes that all versions of all files may have together, since a run holds them in memory. */
const VERSIONS_LIMIT = FILE_LIMIT;
const EMPTY = Buffer.alloc(0);

function idOf(version: Version): string {
  return version ? blobId(version.content, "sha1") : "";
}

function storeVersion(version: Version, previous: Version): StoredVersion {
  if (!version) return null;
  const { mode, denied, content } = version;
  const pieces: (number | number[])[] = previous ? [] : [content.length];
  const added = previous ? [] : [content];
  if (previous) {
    const [old, lines] = [Lines.of(previous.content), Lines.of(content)];
    let line = 0;
    for (const { oldStart, oldCount, newStart, newCount } of diffLines(old, lines)) {
      added.push(lines.slice(newStart, newStart + newCount));
      pieces.push([old.starts[line], old.starts[oldStart]], added[added.length - 1].length);
      line = oldStart + oldCount;
    }
    pieces.push([old.starts[line], previous.content.length]);
  }
  return { mode, denied, pieces, data: deflateSync(Buffer.concat(added), { level: 1 }).toString("base64") };
}

export function storeFiles(files: SyncedFiles): { path: ByteString; installation?: Installation }[] {
  const versions = [...files.values()].flatMap(({ before, clean, steps }) => [
    ...(isSame(before, clean) ? [before] : [before, clean]),
    ...steps.map(({ after }) => after),
  ]);
  if (versions.reduce((sum, each) => sum + (each?.content.length ?? 0), 0) > VERSIONS_LIMIT)
    throw new Fatal(b`the versions of the patched files are over the limit of 1 GiB that --sync records`);
  return [...files].map(([path, file]) => ({
    path,
    before: storeVersion(file.before, null),
    clean: isSame(file.before, file.clean) ? undefined : storeVersion(file.clean, file.before),
    steps: file.steps.map(({ patch, after }) => ({ patch, after: storeVersion(after, versionAfter(file, patch)) })),
    id: idOf(versionAfter(file)),
    renamedFrom: file.renamedFrom,
    installation: file.installation,
  }));
}

function check(isRight: boolean, what = "it has an unknown layout"): asserts isRight {
  if (!isRight) throw new BadRecord(what);
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && Number(value) >= 0;
}

function isStoredVersion(value: unknown): value is NonNullable<StoredVersion> {
  return (
    isObject(value) &&
    [REGULAR, EXECUTABLE, SYMLINK].includes(value.mode as number) &&
    isCount(value.denied ?? 0) &&
    typeof value.data === "string" &&
    isListOf(value.pieces, (piece) => isCount(piece) || (isListOf(piece, isCount) && (piece as number[]).length === 2))
  );
}

function inflated(data: string, size: number): Buffer {
  try {
    return inflateSync(Buffer.from(data, "base64"), { maxOutputLength: size + 1 });
  } catch {
    throw new BadRecord("a file in it can't be unpacked");
  }
}

/** The record may have come with the tree, so it gets no more trust than a patch. Throws `BadRecord`. */
export function loadFiles({ files, patches }: SyncedQueue, settings: Settings): SyncedFiles {
  let bytesLeft = VERSIONS_LIMIT;
  const loadVersion = (stored: unknown, previous: Version): Version => {
    if (stored === null) return null;
    check(isStoredVersion(stored));
    const { mode, denied, pieces } = stored;
    const lengths = pieces.map((piece) => (isCount(piece) ? piece : Math.abs(piece[1] - piece[0])));
    const size = lengths.reduce((sum, length) => sum + length, 0);
    check((bytesLeft -= size) >= 0, "its files are too large");
    const data = inflated(stored.data, size);
    let at = 0;
    const parts = pieces.map((piece) =>
      isCount(piece) ? data.subarray(at, (at += piece)) : (previous?.content ?? EMPTY).subarray(piece[0], piece[1]),
    );
    return { mode, denied, content: Buffer.concat(parts) };
  };

  const loadFile = (stored: unknown): [ByteString, SyncedFile] => {
    check(isObject(stored) && isBytes(stored.path) && Array.isArray(stored.steps));
    const { path, renamedFrom, installation } = stored;
    check(renamedFrom === undefined || (isBytes(renamedFrom) && stored.steps.length > 0));
    check(installation === undefined || isInstallation(installation));
    const before = loadVersion(stored.before, null);
    const clean = stored.clean === undefined ? before : loadVersion(stored.clean, before);
    const file: SyncedFile = { before, clean, steps: [], renamedFrom, installation };
    for (const step of stored.steps as unknown[]) {
      check(isObject(step) && isCount(step.patch) && step.patch < patches.length);
      check(step.patch > (file.steps.at(-1)?.patch ?? -1));
      file.steps.push({ patch: step.patch, after: loadVersion(step.after, versionAfter(file)) });
    }
    check(idOf(versionAfter(file)) === stored.id, "a file in it doesn't have its id");
    const isLink = [before, clean, ...file.steps.map(({ after }) => after)].some((each) => each?.mode === SYMLINK);
    check(path.length < PATH_LIMIT && isSafePath(path, isLink, settings), "a path in it is outside the tree");
    return [path, file];
  };
  return new Map(files.map(loadFile));
}

function isInstallation(value: unknown): value is Installation {
  return isObject(value) && [value.folder, value.folderId, value.modified].every(isBytes);
}
