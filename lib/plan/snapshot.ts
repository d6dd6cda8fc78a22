import type { ConflictStyle } from "../merge/merge";
import type { ByteString } from "../base/bytes";
import type { HashName } from "../base/object-id";

/** What is on disk at a path: its canonical mode, or the system's code for why there is nothing to see. */
export type Probe = { mode: number; code?: undefined } | { mode?: undefined; code: string };

export interface Entry {
  mode: number;
  intentToAdd: boolean;
  /** The file is left out of the work tree, as by a sparse checkout. */
  skipWorktree?: boolean;
}

/** Offers memory to read a file into. A snapshot that takes it keeps no hold of it, so its owner may write over it. */
export type Allocate = (size: number) => Buffer;

/** Answers "what is at this path", for the work tree and the index. */
export interface Snapshot {
  /** For a file that its group or others may not read: the permission bits that its replacement must not get either. */
  denied?(path: ByteString): number | undefined;
  /** The permission bits of a regular file that is on disk, and that no plan replaces. */
  permissions?(path: ByteString): number | undefined;
  probe(path: ByteString): Probe;
  /** `path` as the work tree spells it, where the disk ignores case or Unicode normalisation. */
  spelling?(path: ByteString): ByteString;
  /** Whether the disk takes two paths with the same `foldedPath` for one. */
  areOneFile?(one: ByteString, other: ByteString): boolean;
  /** A file's bytes as they are on disk, or a link's target. Undefined if it can't be read. */
  read(path: ByteString, allocate?: Allocate): Buffer | undefined;
  /** The merged index entry. */
  entry(path: ByteString): Entry | undefined;
  /** Whether the index has a symbolic link there; under core.ignoreCase, by any spelling. */
  hasLinkEntry(path: ByteString): boolean;
  /** Its blob, or a submodule's `Subproject commit` line. Undefined if the object is missing. */
  readEntry(path: ByteString): Promise<Buffer | undefined>;
  /** Whether the file on disk is still the one that its entry recorded. */
  matchesEntry(path: ByteString): Promise<boolean>;
}

/** The configuration that planning depends on. */
export interface Settings {
  hash: HashName;
  /** core.fileMode, core.symlinks, core.protectHFS and core.protectNTFS. */
  fileMode: boolean;
  symlinks: boolean;
  protectHfs: boolean;
  protectNtfs: boolean;
  ignoreCase: boolean;
  /** core.precomposeUnicode, which counts on macOS only. */
  precomposeUnicode?: boolean;
}

export interface Versions {
  base: Buffer;
  ours: Buffer;
  theirs: Buffer;
}

/** How one path is merged, by its attributes. A custom driver returns undefined if it fails outright. */
export type MergeDriver = { style: ConflictStyle; markerSize: number } & (
  | { kind: "text" | "binary" | "union" }
  | { kind: "custom"; run(versions: Versions): Promise<{ content: Buffer; conflicts: number } | undefined> }
);

export interface StoredBlob {
  id: string;
  content: Buffer;
}

/** An answer that is nearly always at hand. A promise for each would be a good part of the time of a large patch. */
export type Awaitable<T> = T | Promise<T>;

/** Everything besides a snapshot that planning asks of the outside. */
export interface RepoServices {
  settings: Settings;
  /** Whether several patches are planned before any is written, or recorded to be undone. */
  isForQueue?: boolean;
  /** The blob whose id starts with `prefix`, if there is exactly one. */
  findBlob(prefix: string): Promise<StoredBlob | undefined>;
  whitespaceAttribute(path: ByteString): Awaitable<boolean | ByteString | undefined>;
  mergeDriver(path: ByteString): Promise<MergeDriver>;
  /** Filters, encoding, line ends and `$Id$`, from the work tree's form to the repository's and back. */
  toRepository(path: ByteString, content: Buffer, keepCrlf: boolean): Awaitable<Buffer>;
  toWorkTree(path: ByteString, content: Buffer): Awaitable<Buffer>;
  /** Called between files; throws if the run has been asked to stop. */
  checkpoint(): Promise<void> | void;
}

export function isAbsent(probe: Probe): boolean {
  return probe.code === "ENOENT" || probe.code === "ENOTDIR";
}

const SUBMODULE_LINE = "Subproject commit ";

/** What a diff shows as the content of a submodule. */
export function submoduleText(id: string): Buffer {
  return Buffer.from(`${SUBMODULE_LINE}${id}\n`);
}

export function submoduleId(text: Buffer, length: number): string | undefined {
  return new RegExp(`^${SUBMODULE_LINE}([0-9a-fA-F]{${length}})`)
    .exec(text.toString("latin1", 0, 100))?.[1]
    .toLowerCase();
}
