import type { ByteString } from "../base/bytes";
import { joinPath } from "../base/paths";
import { isOwnFile } from "../plan/safe-path";
import { readableNamesIn, statIfPresent } from "../repo/system-path";

/** Whether `path` is `folder` or lies below it. The empty folder is the top of the tree. */
export function isWithin(path: ByteString, folder: ByteString): boolean {
  return folder === "" || path === folder || path.startsWith(`${folder}/`);
}

/** The files and links at or below `start`, by their paths from `root`. No link is followed. */
export function filesBelow(root: ByteString, start: ByteString, enters: (folder: ByteString) => boolean): ByteString[] {
  const stats = statIfPresent(joinPath(root, start));
  if (start !== "" && !stats?.isDirectory()) return stats?.isFile() || stats?.isSymbolicLink() ? [start] : [];
  if (!enters(start)) return [];
  return readableNamesIn(joinPath(root, start))
    .filter((name) => name !== ".git" && !isOwnFile(name))
    .flatMap((name) => filesBelow(root, joinPath(start, name), enters));
}
