/* What is at a path, in the work tree and in the index: noting it, comparing it, and putting it back. */
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { FOLDER, GITLINK, SYMLINK } from "../base/mode";
import { blobId } from "../base/object-id";
import { ancestorsOf } from "../base/paths";
import type { Overlay } from "../plan/overlay";
import type { Snapshot } from "../plan/snapshot";

export interface FileState {
  mode: number;
  content: Buffer;
  /** For a private file, the permission bits that it must not get when it is put back. */
  denied?: number;
  /** All its permission bits, if it was found on disk. */
  permissions?: number;
}

/** `null` where there is nothing. `entry` is left out where the run has no business with the index. */
export interface PathState {
  file: FileState | null;
  entry?: (FileState & { intentToAdd: boolean; differsFromFile: boolean }) | null;
}

export type PathStates = ReadonlyMap<ByteString, PathState>;

const EMPTY = Buffer.alloc(0);

export function isBeyondLink(path: ByteString, tree: Snapshot): boolean {
  return [...ancestorsOf(path)].some((folder) => tree.probe(folder).mode === SYMLINK);
}

export async function stateOf(path: ByteString, tree: Snapshot, withIndex: boolean): Promise<PathState> {
  const mode = isBeyondLink(path, tree) ? undefined : tree.probe(path).mode;
  const content = mode === FOLDER ? EMPTY : mode === undefined ? undefined : tree.read(path);
  if (mode !== undefined && !content) throw new Fatal(b`unable to open or read ${path}`);
  const access = { denied: tree.denied?.(path), permissions: tree.permissions?.(path) };
  const file = mode !== undefined && content ? { mode, content, ...access } : null;
  if (!withIndex) return { file };
  const entry = tree.entry(path);
  if (!entry) return { file, entry: null };
  const differsFromFile = !file || !(await tree.matchesEntry(path));
  const staged = entry.intentToAdd ? EMPTY : await tree.readEntry(path);
  if (!staged) throw new Fatal(b`failed to read ${path}`);
  return { file, entry: { mode: entry.mode, content: staged, intentToAdd: entry.intentToAdd, differsFromFile } };
}

export async function statesOf(paths: Iterable<ByteString>, tree: Snapshot, withIndex: boolean): Promise<PathStates> {
  const states = new Map<ByteString, PathState>();
  for (const path of paths) if (!states.has(path)) states.set(path, await stateOf(path, tree, withIndex));
  return states;
}

export function isSame(one: FileState | null = null, other: FileState | null = null): boolean {
  return one && other ? one.mode === other.mode && one.content.equals(other.content) : one === other;
}

/** Enough to see later whether the content has been edited. */
export function digestOf(content: Buffer | undefined): string {
  return content ? blobId(content, "sha1") : "";
}

/** Lays over `tree` whatever turns the states `now` into `wanted`. */
export function putBack(wanted: PathStates, now: PathStates, tree: Overlay): void {
  const folders = new Set([...wanted].flatMap(([path, { file }]) => (file ? [...ancestorsOf(path)] : [])));
  for (const [path, { file, entry }] of wanted) {
    const current = now.get(path);
    // A later patch may have made the file anew in another spelling, on a disk that takes both for one.
    const spelt = file && entry === undefined ? tree.spelling(path) : path;
    if (spelt !== path && file?.mode !== FOLDER) tree.files.set(spelt, null);
    const hasFile =
      spelt === path &&
      isSame(file, current?.file) &&
      [undefined, current?.file?.permissions].includes(file?.permissions);
    // An entry that is unmerged reads as none.
    const setsEntry = entry !== undefined && (!entry || !isSame(entry, current?.entry) || !hasFile);
    if (setsEntry) tree.entries.set(path, entry && { ...entry, stages: [{ content: entry.content }] });
    // A file is written along with its entry, so that the entry gets its stat data.
    if (hasFile && !(setsEntry && entry && file)) continue;
    if (file && file.mode !== FOLDER) tree.setFile(path, file);
    else if (file && !folders.has(path)) tree.setFile(path, { mode: GITLINK, content: EMPTY });
    else {
      tree.files.set(path, null);
      tree.vacated.add(path);
    }
  }
}
