import type { PlannedEntry } from "../plan/overlay";
import { submoduleId } from "../plan/snapshot";
import type { IndexListing } from "../repo/index/index-listing";
import type { IndexUpdate, NewEntry, Store } from "../repo/store/store";
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { GITLINK } from "../base/mode";
import { type HashName, idLength } from "../base/object-id";
import { ancestorsOf } from "../base/paths";

export type PlannedEntries = ReadonlyMap<ByteString, PlannedEntry | null>;

/** An index can't hold both `a` and `a/b`. The later of the two is at fault; `failure` says what then can't be done. */
export function checkFileFolderClashes(
  entries: PlannedEntries,
  listing: IndexListing,
  failure = (path: ByteString): ByteString => b`unable to add cache entry for ${path}`,
): void {
  const remains = (path: ByteString): boolean => entries.get(path) !== null && listing.merged(path) !== undefined;
  const added = new Map<ByteString, "file" | "folder">();
  for (const [path, entry] of entries) {
    if (!entry?.stages[0] || listing.merged(path)) continue;
    const folders = [...ancestorsOf(path)];
    const underFile = folders.some((folder) => added.get(folder) === "file" || remains(folder));
    if (underFile || added.has(path) || [...listing.pathsBelow(path)].some(remains)) {
      throw new Fatal(b`'${path}' appears as both a file and as a directory\nerror: ${failure(path)}`);
    }
    added.set(path, "file");
    for (const folder of folders) added.set(folder, "folder");
  }
}

export function unsavedBlobs(entry: PlannedEntry | null): Buffer[] {
  return entry && entry.mode !== GITLINK
    ? entry.stages.flatMap((blob) => (blob && !blob.id ? [blob.content] : []))
    : [];
}

/** Saves the entries' blobs, and returns the updates that refer to them. */
export async function prepareUpdates(
  entries: PlannedEntries,
  listing: IndexListing,
  store: Store,
  hash: HashName,
): Promise<IndexUpdate[]> {
  const ids = (await store.writeBlobs([...entries.values()].flatMap(unsavedBlobs))).values();
  const toEntries = ({ mode, intentToAdd, stages }: PlannedEntry): NewEntry[] =>
    stages.flatMap((blob, stage) => {
      const id = blob && (mode === GITLINK ? submoduleId(blob.content, idLength(hash)) : (blob.id ?? ids.next().value));
      return id ? [{ stage, mode, id, intentToAdd }] : [];
    });
  return [...entries].map(([path, entry]) => ({
    path,
    oldStages: listing.find(path).map(({ stage }) => stage),
    entries: entry ? toEntries(entry) : [],
  }));
}
