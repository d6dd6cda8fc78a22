import { type ByteString, fromText, toText } from "../text/bytes";
import { describeError, Fatal } from "../text/fatal";
import type { StatData } from "./index-listing";
import {
  type Addon,
  call,
  type Index,
  type IndexEntry,
  type Odb,
  type OdbObject,
  type Oid,
  type RepositoryHandle,
  withoutDeprecationWarnings,
} from "./nodegit-addon";
import type { IndexEditor, IndexUpdate, NewEntry, Store } from "./store";
import { statIfPresent } from "./system-path";

const BLOB = 3;
const ID_LENGTH = 40;
const STAGE_SHIFT = 12;
const HAS_EXTENDED_FLAGS = 0x4000;
const INTENT_TO_ADD = 1 << 13;
const NO_STAT: StatData = { ctime: 0, ctimeNs: 0, mtime: 0, mtimeNs: 0, dev: 0, ino: 0, uid: 0, gid: 0, size: 0 };

/** nodegit runs one call at a time on each handle, so a large batch of blobs is spread over several. */
const HANDLES = 3;
const BLOBS_PER_HANDLE = 16;

/** Waits for every call, even after one has failed: none may still be writing when the run is undone. */
async function settle<T>(calls: Promise<T>[], failure: string): Promise<T[]> {
  return (await Promise.allSettled(calls)).map((outcome) => {
    if (outcome.status === "fulfilled") return outcome.value;
    throw new Fatal(`${failure}: ${fromText(describeError(outcome.reason))}`);
  });
}

/** The store made of libgit2, through nodegit. It opens the object folders alone; git has found them already. */
export class NodegitStore implements Store {
  readonly checksRacyEntries = false;
  private reader: Promise<Odb> | undefined;
  private readonly writers: Promise<RepositoryHandle>[] = [];

  constructor(
    private readonly addon: Addon,
    /** The repository's own object folder, then any alternates that only the environment names. */
    private readonly objectFolders: string[],
    /** For an index that doesn't exist yet; any other keeps its version. */
    private readonly prefersVersion4: boolean,
  ) {}

  async readBlob(id: string): Promise<Buffer | undefined> {
    if (id.length > ID_LENGTH) return undefined;
    const odb = await (this.reader ??= this.openObjects());
    const oid = this.addon.Oid.fromString(id.padEnd(ID_LENGTH, "0"));
    const object = await call<OdbObject>((done) => odb.readPrefix(oid, id.length, done)).catch(() => undefined);
    return object?.type() === BLOB ? withoutDeprecationWarnings(() => object.data().toBuffer(object.size())) : undefined;
  }

  async writeBlobs(contents: Buffer[]): Promise<string[]> {
    const wanted = Math.min(HANDLES, Math.ceil(contents.length / BLOBS_PER_HANDLE));
    while (this.writers.length < wanted) this.writers.push(this.openWriter());
    const writers = await Promise.all(this.writers);
    const write = (content: Buffer, index: number): Promise<Oid> =>
      call((done) => this.addon.Blob.createFromBuffer(writers[index % wanted], content, content.length, done));
    return (await settle(contents.map(write), "unable to create backing store")).map((oid) => oid.tostrS());
  }

  editIndex(file: ByteString): IndexEditor {
    const opening = call<Index>((done) => this.addon.Index.open(toText(file), done));
    const compress = this.prefersVersion4 && !statIfPresent(file);
    opening.then((index) => compress && index.setVersion(4)).catch(() => {});
    return { write: (updates) => this.writeIndex(opening, updates) };
  }

  private async writeIndex(opening: Promise<Index>, updates: IndexUpdate[]): Promise<void> {
    const [index] = await settle([opening], "unable to read index file");
    // Adding an entry replaces the one at its stage. The removals are all done first, since a file may become a folder.
    const removals = updates.flatMap(({ path, oldStages, entries }) =>
      oldStages
        .filter((stage) => !entries.some((entry) => entry.stage === stage))
        .map((stage) => call((done) => index.remove(toText(path), stage, done))),
    );
    await settle(removals, "unable to remove from index");
    const additions = updates.flatMap(({ path, entries }) =>
      entries.map((entry) => call((done) => index.add(this.indexEntry(path, entry), done))),
    );
    await settle(additions, "unable to add cache entry");
    await settle([call((done) => index.write(done))], "Unable to write new index file");
  }

  private indexEntry(path: ByteString, { stage, mode, id, intentToAdd, stat = NO_STAT }: NewEntry): IndexEntry {
    const entry = new this.addon.IndexEntry();
    Object.assign(entry.ctime, { seconds: stat.ctime, nanoseconds: stat.ctimeNs });
    Object.assign(entry.mtime, { seconds: stat.mtime, nanoseconds: stat.mtimeNs });
    return Object.assign(entry, {
      dev: stat.dev,
      ino: stat.ino,
      uid: stat.uid,
      gid: stat.gid,
      fileSize: stat.size,
      mode,
      id: this.addon.Oid.fromString(id),
      flags: (stage << STAGE_SHIFT) | (intentToAdd ? HAS_EXTENDED_FLAGS : 0),
      flagsExtended: intentToAdd ? INTENT_TO_ADD : 0,
      path: toText(path),
    });
  }

  private async openObjects(): Promise<Odb> {
    const [own, ...alternates] = this.objectFolders;
    const [odb] = await settle([call<Odb>((done) => this.addon.Odb.open(own, done))], "unable to open the object store");
    // As in git, an alternate that isn't there is passed over.
    for (const folder of alternates) await call((done) => odb.addDiskAlternate(folder, done)).catch(() => {});
    return odb;
  }

  private async openWriter(): Promise<RepositoryHandle> {
    const odb = await this.openObjects();
    return call((done) => this.addon.Repository.wrapOdb(odb, done));
  }
}
