import { posix } from "node:path";
import { b, type ByteString } from "./bytes";
import { PATH_LIMIT } from "./limits";
import { isAbsolute, systemRootOf } from "./platform";

/** The folder that holds `path`; empty at the top of the tree. */
export function parentOf(path: ByteString): ByteString {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** As `parentOf`, for a path of the file system's, which may be absolute: the folder of `C:/series` is `C:/`. */
export function containingFolder(path: ByteString): ByteString {
  const [parent, root] = [parentOf(path), systemRootOf(path)];
  return parent.length < root.length ? root : parent;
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
  if (folder === "" || folder === "." || isAbsolute(path)) return path;
  if (path === "") return folder;
  return folder.endsWith("/") ? b`${folder}${path}` : b`${folder}/${path}`;
}

/** The way from one absolute path to another, or `to` if that is on another drive. Neither may pass through a link. */
export function relativePath(from: ByteString, to: ByteString): ByteString {
  const root = systemRootOf(from);
  if (root !== systemRootOf(to)) return to;
  return (posix.relative(`/${from.slice(root.length)}`, `/${to.slice(root.length)}`) as ByteString) || b`.`;
}

/** Whether `path` is `folder` or lies below it. The empty folder is the top of the tree. */
export function isWithin(path: ByteString, folder: ByteString): boolean {
  return folder === "" || path === folder || path.startsWith(`${folder}/`);
}
