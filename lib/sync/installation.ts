/* Whether an untracked file is still the one that was patched, or has been installed afresh since. */
import { type ByteString, fromText } from "../base/bytes";
import { ancestorsOf, joinPath } from "../base/paths";
import { birthTimeOf } from "../repo/system";
import { exactStatIfPresent } from "../repo/system-path";

export interface Installation {
  /** The innermost folder above the file that exists, and its inode and, where the system keeps one, birth time. */
  folder: ByteString;
  folderId: ByteString;
  /** The file's modification time in nanoseconds, or empty if there is no file. */
  modified: ByteString;
}

function folderIdOf(root: ByteString, folder: ByteString): ByteString {
  const path = joinPath(root, folder);
  const stats = exactStatIfPresent(path);
  return stats?.isDirectory() ? fromText(`${stats.ino}:${birthTimeOf(path) ?? 0}`) : "";
}

function modifiedOf(root: ByteString, path: ByteString): ByteString {
  return fromText(String(exactStatIfPresent(joinPath(root, path))?.mtimeNs ?? ""));
}

export function installationOf(root: ByteString, path: ByteString): Installation {
  const folder = [...ancestorsOf(path)].find((each) => folderIdOf(root, each) !== "") ?? "";
  return { folder, folderId: folderIdOf(root, folder), modified: modifiedOf(root, path) };
}

/** A package manager makes the folder anew. So does a copy of the whole tree, but that may keep the file's time too. */
export function isReinstalled(root: ByteString, path: ByteString, was: Installation, isAsLeft: boolean): boolean {
  const isCopied = isAsLeft && was.modified !== "" && was.modified === modifiedOf(root, path);
  return !isCopied && folderIdOf(root, was.folder) !== was.folderId;
}
