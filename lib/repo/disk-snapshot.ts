import { closeSync, lstatSync, openSync, readFileSync, readSync } from "node:fs";
import {
  type Allocate,
  type Entry,
  type Probe,
  type Snapshot,
  submoduleText,
  type RepoServices,
} from "../plan/snapshot";
import { type ByteString, lowerAscii } from "../base/bytes";
import { codeOf } from "../base/errors";
import { FILE_LIMIT } from "../base/limits";
import { deniedBits, canonicalMode, FOLDER, GITLINK, isRegular, SYMLINK, typeOf } from "../base/mode";
import { blobId } from "../base/object-id";
import { joinPath } from "../base/paths";
import { isPossiblePath } from "../base/platform";
import type { IndexListing, IndexRecord } from "./index/index-listing";
import type { Repository } from "./discovery/repository";
import { compareStat, statData } from "./index/stat-data";
import { Spellings } from "./spellings";
import type { Stores } from "./store/stores";
import { exactStat, type FileStatus, readLink, systemPath } from "./system-path";

/** How many bytes of the files that were read are kept, besides the last one. */
const KEPT_BYTES = 8 * 1024 * 1024;
/** Past this many bytes, a file is only kept once it is read a second time: a release reads each just once. */
const KEPT_AT_FIRST_READ = 1024 * 1024;
/** Loading node:crypto takes as long as inflating about this many bytes of blobs, with so many more for each look-up. */
const SMALL_RUN_BYTES = 256 * 1024;
const BLOB_LOOKUP_BYTES = 16 * 1024;

/** Devices, pipes and sockets pass for regular files, as in git, until they are read. */
function modeOf({ mode }: FileStatus): number {
  return typeOf(mode) === FOLDER || typeOf(mode) === SYMLINK ? typeOf(mode) : canonicalMode(0o100000 | (mode & 0o777));
}

/** Reads a file whose size was seen a moment ago, without asking for that again unless it has changed. */
function readSized(file: string | Buffer, size: number, allocate?: Allocate): Buffer {
  const content = allocate?.(size + 1) ?? Buffer.allocUnsafe(size + 1);
  const descriptor = openSync(file, "r");
  try {
    if (readSync(descriptor, content, 0, size + 1, 0) === size) return content.subarray(0, size);
    return readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** The work tree and the index as they are. Trials come back to a file again and again; it is looked at once. */
export class DiskSnapshot implements Snapshot {
  private readonly statuses = new Map<ByteString, FileStatus & { size: number }>();
  /** The first files that were read: a large release is read once anyway, and would only fill the memory. */
  private readonly contents = new Map<ByteString, Buffer>();
  private keptBytes = 0;
  private readonly handedOver = new Set<ByteString>();
  private knownSpellings: Spellings | undefined;
  private smallRunBytes = SMALL_RUN_BYTES;
  private lastRead: { path: ByteString; content: Buffer } | undefined;
  /** The file last found to match its entry, with its content if that has been read and is the entry's blob. */
  private lastMatched: { path: ByteString; content?: Buffer } | undefined;

  constructor(
    private readonly repository: Repository,
    private readonly repo: RepoServices & { index?: IndexListing; stores?: Stores },
  ) {}

  /** Called once files have been written. */
  forget(): void {
    this.statuses.clear();
    this.contents.clear();
    this.handedOver.clear();
    this.keptBytes = 0;
    this.lastRead = this.lastMatched = this.knownSpellings = undefined;
  }

  private get spellings(): Spellings {
    return (this.knownSpellings ??= new Spellings(this.repository.root, this.repo.settings.precomposeUnicode === true));
  }

  spelling(path: ByteString): ByteString {
    return this.spellings.of(path);
  }

  areOneFile(one: ByteString, other: ByteString): boolean {
    return this.spellings.areOne(one, other);
  }

  /** The regular file that was found at `path`, if one was. Folders and gaps are for other runs to change meanwhile. */
  statusSeen(path: ByteString): FileStatus | undefined {
    const status = this.statuses.get(path);
    return status && isRegular(status.mode) ? status : undefined;
  }

  private status(path: ByteString): (FileStatus & { size: number }) | undefined {
    let status = this.statuses.get(path);
    const stats = status || !isPossiblePath(path) ? undefined : lstatSync(this.locate(path), { throwIfNoEntry: false });
    if (stats)
      this.statuses.set(path, (status = { mode: stats.mode, uid: stats.uid, gid: stats.gid, size: stats.size }));
    return status;
  }

  private locate(path: ByteString): string | Buffer {
    return systemPath(joinPath(this.repository.root, path));
  }

  probe(path: ByteString): Probe {
    try {
      const status = this.status(path);
      return status ? { mode: modeOf(status) } : { code: "ENOENT" };
    } catch (error) {
      return { code: codeOf(error) ?? "EINVAL" };
    }
  }

  denied(path: ByteString): number | undefined {
    const status = this.statusSeen(path);
    return (status && deniedBits(status.mode)) || undefined;
  }

  permissions(path: ByteString): number | undefined {
    const status = this.statusSeen(path);
    return status && isRegular(status.mode) ? status.mode & 0o777 : undefined;
  }

  read(path: ByteString, allocate?: Allocate): Buffer | undefined {
    const known = this.lastRead?.path === path ? this.lastRead.content : this.contents.get(path);
    if (known) return known;
    try {
      const status = this.status(path);
      if (status && modeOf(status) === SYMLINK) return readLink(joinPath(this.repository.root, path));
      if (!status || !isRegular(status.mode) || status.size > FILE_LIMIT) return undefined;
      if (allocate && this.keptBytes + status.size > KEPT_AT_FIRST_READ && !this.handedOver.has(path)) {
        this.handedOver.add(path);
        return readSized(this.locate(path), status.size, allocate);
      }
      const content = readSized(this.locate(path), status.size);
      this.lastRead = { path, content };
      if (this.keptBytes + content.length <= KEPT_BYTES) {
        this.keptBytes += content.length;
        this.contents.set(path, content);
      }
      return content;
    } catch {
      return undefined;
    }
  }

  entry(path: ByteString): (Entry & IndexRecord) | undefined {
    return this.repo.index?.merged(path);
  }

  hasLinkEntry(path: ByteString): boolean {
    const { index, settings } = this.repo;
    const entry = this.entry(path);
    if (entry || !settings.ignoreCase || !index) return entry?.mode === SYMLINK;
    // The whole index is searched only for a folder that it doesn't know.
    return index.pathsBelow(path).next().done === true && index.linksInLowerCase().has(lowerAscii(path));
  }

  async readEntry(path: ByteString): Promise<Buffer | undefined> {
    const entry = this.entry(path);
    if (!entry || entry.mode === GITLINK) return entry && submoduleText(entry.id);
    // Reading and hashing the file is as sure as inflating its blob, and but for a small run it is quicker.
    const matched =
      this.lastMatched?.path === path && !this.repo.stores?.replacements.has(entry.id) ? this.lastMatched : undefined;
    if (matched?.content) return matched.content;
    const isSmallRun = matched && (this.smallRunBytes -= entry.stat.size + BLOB_LOOKUP_BYTES) > 0;
    const stored = isSmallRun && this.repo.stores?.servesByNodegit ? await this.repo.findBlob(entry.id) : undefined;
    return (
      stored?.content ?? (matched && this.readIfBlob(path, entry)) ?? (await this.repo.findBlob(entry.id))?.content
    );
  }

  async matchesEntry(path: ByteString): Promise<boolean> {
    const { config, root } = this.repository;
    const entry = this.entry(path);
    if (!entry) return false;
    const stats = exactStat(joinPath(root, path));
    if (entry.mode === GITLINK) return stats.isDirectory();
    if (entry.intentToAdd || !this.isSameKind(entry.mode, canonicalMode(Number(stats.mode)))) return false;
    const likeness = compareStat(entry.stat, statData(stats), config);
    if (likeness === "different") return false;
    // git marks an entry as changed by giving it a size of zero.
    if (likeness === "same" && !this.repo.index?.isRacy(entry) && entry.stat.size > 0) {
      this.lastMatched = { path };
      return true;
    }
    const content = this.readIfBlob(path, entry) ?? (await this.convertIfBlob(path, entry));
    if (content) this.lastMatched = { path, content };
    return content !== undefined;
  }

  private isSameKind(recorded: number, actual: number): boolean {
    const { fileMode, symlinks } = this.repository.settings;
    if (recorded === actual) return true;
    return isRegular(actual) && (recorded === SYMLINK ? !symlinks : !fileMode);
  }

  private ifBlob(content: Buffer | undefined, { id }: IndexRecord): Buffer | undefined {
    return content && blobId(content, this.repository.settings.hash) === id ? content : undefined;
  }

  private readIfBlob(path: ByteString, entry: IndexRecord): Buffer | undefined {
    return this.ifBlob(this.read(path), entry);
  }

  /** A blob that has CRLF is compared with its file's line ends left alone. */
  private async convertIfBlob(path: ByteString, entry: IndexRecord): Promise<Buffer | undefined> {
    const content = isRegular(entry.mode) ? this.read(path) : undefined;
    if (!content) return undefined;
    const converted = this.ifBlob(await this.repo.toRepository(path, content, false), entry);
    if (converted || !content.includes("\r\n")) return converted;
    return this.ifBlob(await this.repo.toRepository(path, content, true), entry);
  }
}
