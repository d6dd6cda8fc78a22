import type { StoredBlob } from "../../plan/snapshot";
import { b, type ByteString, fromText, toText } from "../../base/bytes";
import { describeError, Fatal } from "../../base/errors";
import { ASSUME_UNCHANGED, EXTENDED, INTENT_TO_ADD } from "../index/index-file";
import type { StatData } from "../index/index-listing";
import {
  type Addon,
  type Blob,
  call,
  type Index,
  type IndexEntry,
  type Odb,
  type Oid,
  type RepositoryHandle,
  withoutDeprecationWarnings,
} from "./nodegit-addon";
import type { IndexEditor, IndexUpdate, NewEntry, Store } from "./store";
import { statIfPresent } from "../system-path";

const ID_LENGTH = 40;
/** A replacement may itself be replaced, this many times. */
const REPLACEMENT_DEPTH = 5;
const STAGE_SHIFT = 12;
const NO_STAT: StatData = { ctime: 0, ctimeNs: 0, mtime: 0, mtimeNs: 0, dev: 0, ino: 0, uid: 0, gid: 0, size: 0 };

/** nodegit runs one call at a time on each handle, so a large batch of blobs is spread over several. */
const HANDLES = 3;
const BLOBS_PER_HANDLE = 16;

/** Waits for every call, even after one has failed: none may still be writing when the run is undone. */
async function allOrFatal<T>(calls: Promise<T>[], failure: string): Promise<T[]> {
  return (await Promise.allSettled(calls)).map((outcome) => {
    if (outcome.status === "fulfilled") return outcome.value;
    throw new Fatal(b`${fromText(failure)}: ${describeError(outcome.reason)}`);
  });
}

function indexEntry(
  path: ByteString,
  { stage, mode, id, intentToAdd, assumeUnchanged, stat = NO_STAT }: NewEntry,
): IndexEntry {
  return {
    ctime: { seconds: stat.ctime, nanoseconds: stat.ctimeNs },
    mtime: { seconds: stat.mtime, nanoseconds: stat.mtimeNs },
    dev: stat.dev,
    ino: stat.ino,
    uid: stat.uid,
    gid: stat.gid,
    fileSize: stat.size,
    mode,
    id,
    flags: (stage << STAGE_SHIFT) | (intentToAdd ? EXTENDED : 0) | (assumeUnchanged ? ASSUME_UNCHANGED : 0),
    flagsExtended: intentToAdd ? INTENT_TO_ADD : 0,
    path: toText(path),
  };
}

/** The store made of libgit2, through nodegit. It opens the object folders alone; git has found them already. */
export class NodegitStore implements Store {
  private lastOpening: Promise<Index> | undefined;
  private readonly handles: Promise<RepositoryHandle>[] = [];

  constructor(
    private readonly addon: Addon,
    /** The repository's own object folder, then any alternates that only the environment names. */
    private readonly objectFolders: string[],
    private readonly replacements: ReadonlyMap<string, string>,
    /** For an index that doesn't exist yet; any other keeps its version. */
    private readonly prefersVersion4: boolean,
  ) {}

  async readBlob(id: string, depth = 0): Promise<StoredBlob | undefined> {
    if (id.length > ID_LENGTH) return undefined;
    const [handle] = await this.open(1);
    const lookup = call<Blob>((done) =>
      this.addon.Blob.lookupPrefix(handle, id.padEnd(ID_LENGTH, "0"), id.length, done),
    );
    // Missing, ambiguous, damaged or no blob: to git they all mean that the blob can't be had.
    const blob = await lookup.catch(() => undefined);
    if (!blob) return undefined;
    const fullId = blob.id().tostrS();
    const replacement = this.replacements.get(fullId);
    const content = replacement
      ? depth < REPLACEMENT_DEPTH && (await this.readBlob(replacement, depth + 1))?.content
      : withoutDeprecationWarnings(() => blob.rawcontent().toBuffer(blob.rawsize()));
    return content ? { id: fullId, content } : undefined;
  }

  async writeBlobs(contents: Buffer[]): Promise<string[]> {
    const handles = await this.open(Math.min(HANDLES, Math.ceil(contents.length / BLOBS_PER_HANDLE)));
    const write = (content: Buffer, index: number): Promise<Oid> =>
      call((done) => this.addon.Blob.createFromBuffer(handles[index % handles.length], content, content.length, done));
    return (await allOrFatal(contents.map(write), "unable to create backing store")).map((oid) => oid.tostrS());
  }

  editIndex(file: ByteString): IndexEditor {
    const opening = call<Index>((done) => this.addon.Index.open(toText(file), done));
    this.lastOpening = opening;
    const compress = this.prefersVersion4 && !statIfPresent(file);
    opening.then((index) => compress && index.setVersion(4)).catch(() => {});
    return { write: (updates) => this.writeIndex(opening, updates).then(() => ({ checkedRacy: false })) };
  }

  /** Waits for an index that is still being read. */
  async close(): Promise<void> {
    await Promise.allSettled([this.lastOpening]);
  }

  private async writeIndex(opening: Promise<Index>, updates: IndexUpdate[]): Promise<void> {
    const [index] = await allOrFatal([opening], "unable to read index file");
    // Adding an entry replaces the one at its stage. The removals are all done first, since a file may become a folder.
    const removals = updates.flatMap(({ path, oldStages, entries }) =>
      oldStages
        .filter((stage) => !entries.some((entry) => entry.stage === stage))
        .map((stage) => call((done) => index.remove(toText(path), stage, done))),
    );
    await allOrFatal(removals, "unable to remove from index");
    const additions = updates.flatMap(({ path, entries }) =>
      entries.map((entry) => call((done) => index.add(indexEntry(path, entry), done))),
    );
    await allOrFatal(additions, "unable to add cache entry");
    await allOrFatal([call((done) => index.write(done))], "Unable to write new index file");
  }

  private open(count: number): Promise<RepositoryHandle[]> {
    while (this.handles.length < count) this.handles.push(this.openHandle());
    return allOrFatal(this.handles, "unable to open the object store");
  }

  private async openHandle(): Promise<RepositoryHandle> {
    const [own, ...alternates] = this.objectFolders;
    const odb = await call<Odb>((done) => this.addon.Odb.open(own, done));
    // As in git, an alternate that isn't there is passed over.
    for (const folder of alternates) await call((done) => odb.addDiskAlternate(folder, done)).catch(() => {});
    return call((done) => this.addon.Repository.wrapOdb(odb, done));
  }
}
