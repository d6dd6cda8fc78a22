import { posix } from "node:path";
import { b, type ByteString } from "./bytes";
import { PATH_LIMIT } from "./limits";

/** The folder that holds `path`; empty at the top of the tree. */
export function parentOf(path: ByteString): ByteString {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** As `parentOf`, for a path that may be hostile: no folder beyond the length that a system allows is looked at. */
export function folderOf(path: ByteString): ByteString {
  return parentOf(path.length > PATH_LIMIT ? path.slice(0, PATH_LIMIT) : path);
}

/** The folders above `path`, innermost first, without the top of the tree. */
export function* ancestorsOf(path: ByteString): Generator<ByteString> {
  for (let folder = parentOf(path); folder; folder = parentOf(folder)) yield folder;
}

export function baseName(path: ByteString): ByteString {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Joins without resolving `..`, which would be wrong across a symbolic link. */
export function joinPath(folder: ByteString, path: ByteString): ByteString {
  if (folder === "" || folder === "." || path.startsWith("/")) return path;
  if (path === "") return folder;
  return folder.endsWith("/") ? b`${folder}${path}` : b`${folder}/${path}`;
}

/** The way from one absolute path to another. Neither may pass through a symbolic link. */
export function relativePath(from: ByteString, to: ByteString): ByteString {
  return (posix.relative(from, to) as ByteString) || b`.`;
}
