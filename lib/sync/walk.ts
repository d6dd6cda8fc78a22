import type { ByteString } from "../base/bytes";
import { joinPath } from "../base/paths";
import { isOwnFile } from "../plan/safe-path";
import { readableNamesIn, statIfPresent } from "../repo/system-path";

/** The files and links at or below `start`, by their paths from `root`. No link is followed. */
export function filesBelow(
  root: ByteString,
  start: ByteString,
  shouldDescend: (folder: ByteString) => boolean,
): ByteString[] {
  const stats = statIfPresent(joinPath(root, start));
  if (start !== "" && !stats?.isDirectory()) return stats?.isFile() || stats?.isSymbolicLink() ? [start] : [];
  if (!shouldDescend(start)) return [];
  return readableNamesIn(joinPath(root, start))
    .filter((name) => name !== ".git" && !isOwnFile(name))
    .flatMap((name) => filesBelow(root, joinPath(start, name), shouldDescend));
}
