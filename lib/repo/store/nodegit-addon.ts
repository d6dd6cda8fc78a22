import { accessSync, constants } from "node:fs";
import { createRequire } from "node:module";
import { addon } from "../../../package.json";

/**
 * The part of nodegit's native addon that is used here, which is all that scripts/build/nodegit/recipe.ts compiles. The
 * addon is loaded on its own: the JavaScript wrapper around it is slow to load, and only adds promises.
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

export const BUILD_COMMAND = "git tsapply --build-nodegit";

const loadFromPackage = createRequire(__filename);

/** An addon fits one ABI of Node, so those of several Nodes lie side by side. */
function addonName(): string {
  const { versions, platform, arch } = process;
  return `nodegit-${addon.sources.nodegit.version}-r${addon.revision}-abi${versions.modules}-${platform}-${arch}`;
}

/** The package's own folder, as a name for `require`. npm neither prunes nor packs a name that starts with a dot. */
function ownModule(): string {
  return `.git-tsapply/${addonName()}`;
}

export function packageRoot(): string {
  return loadFromPackage.resolve("git-tsapply/package.json").slice(0, -"/package.json".length);
}

/** scripts/build/nodegit/ writes the addon to this folder and to the cache. */
export function ownFolder(): string {
  return `${packageRoot()}/node_modules/${ownModule()}`;
}

export function cacheFolder(): string {
  const { XDG_CACHE_HOME: cache } = process.env;
  const home = (): string => (loadFromPackage("node:os") as typeof import("node:os")).homedir();
  return `${cache?.startsWith("/") ? cache : `${home()}/.cache`}/git-tsapply/${addonName()}`;
}

function isReadOnly(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return false;
  } catch {
    return true;
  }
}

/** The places to try, in order. Each gives a name for `require`, or undefined if it doesn't apply. */
const PLACES: (() => string | undefined)[] = [
  () => `${ownModule()}/nodegit.node`,
  // Only where the user can't put it in the package. So root never runs code from another user's cache.
  () => (isReadOnly(packageRoot()) ? `${cacheFolder()}/nodegit.node` : undefined),
  // A whole nodegit that was installed beside this package. Other versions take other arguments.
  () =>
    (loadFromPackage("nodegit/package.json") as { version: string }).version === addon.sources.nodegit.version
      ? "nodegit/build/Release/nodegit.node"
      : undefined,
];

/** The addon, or why it can't be had. */
export function loadAddon(): Addon | string {
  let fault: string | undefined;
  for (const place of PLACES) {
    try {
      const name = place();
      if (name !== undefined) return loadFromPackage(name) as Addon;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== "MODULE_NOT_FOUND") fault ??= message.split("\n", 1)[0];
    }
  }
  return fault ?? `nodegit is not installed or not built for Node ${parseInt(process.versions.node)}`;
}
