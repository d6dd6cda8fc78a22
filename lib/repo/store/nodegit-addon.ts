import { createRequire } from "node:module";

/**
 * The part of nodegit's native addon that is used here. The addon is loaded on its own: the JavaScript wrapper around
 * it takes three times as long to load, and only adds promises.
 */
export interface Addon {
  Odb: { open(objects: string, done: Done<Odb>): void };
  Repository: { wrapOdb(odb: Odb, done: Done<RepositoryHandle>): void };
  Blob: {
    lookupPrefix(repository: RepositoryHandle, paddedId: string, length: number, done: Done<Blob>): void;
    createFromBuffer(repository: RepositoryHandle, content: Buffer, length: number, done: Done<Oid>): void;
  };
  Index: { open(path: string, done: Done<Index>): void };
}

export type Done<T> = (error: Error | null, result: T) => void;

export type RepositoryHandle = object;

export interface Oid {
  tostrS(): string;
}

export interface Blob {
  id(): Oid;
  rawsize(): number;
  rawcontent(): { toBuffer(length: number): Buffer };
}

export interface Odb {
  addDiskAlternate(path: string, done: Done<unknown>): void;
}

export interface Index {
  add(entry: IndexEntry, done: Done<unknown>): void;
  remove(path: string, stage: number, done: Done<unknown>): void;
  setVersion(version: number): void;
  write(done: Done<unknown>): void;
}

/** A field that is left out gets whatever was in memory. */
export interface IndexEntry {
  ctime: { seconds: number; nanoseconds: number };
  mtime: { seconds: number; nanoseconds: number };
  dev: number;
  ino: number;
  mode: number;
  uid: number;
  gid: number;
  fileSize: number;
  id: string;
  flags: number;
  flagsExtended: number;
  path: string;
}

export function call<T>(method: (done: Done<T>) => void): Promise<T> {
  return new Promise((resolve, reject) => method((error, result) => (error ? reject(error) : resolve(result))));
}

/** The addon makes buffers in a way that Node warns about on standard error. */
export function withoutDeprecationWarnings<T>(action: () => T): T {
  if (process.noDeprecation) return action();
  process.noDeprecation = true;
  try {
    return action();
  } finally {
    process.noDeprecation = false;
  }
}

export const loadFromPackage = createRequire(__filename);

/** The addon, or why it can't be had. */
export function loadAddon(): Addon | string {
  try {
    return loadFromPackage("nodegit/build/Release/nodegit.node") as Addon;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return code === "MODULE_NOT_FOUND" ? "nodegit is not installed or not built" : message.split("\n", 1)[0];
  }
}
