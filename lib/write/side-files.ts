import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { baseName, parentOf, relativePath } from "../base/paths";
import { withSlashes } from "../base/platform";
import { isSafePath, OWN_FILE_PREFIX } from "../plan/safe-path";
import { realFolderPath, realPath, statIfPresent } from "../repo/system-path";
import { fingerprint } from "./steps/fingerprint";
import type { Step } from "./journal-format";
import type { Change } from "./steps/layout";
import { orFatal } from "./or-fatal";
import { isForeign, samePermissions } from "./steps/permissions";
import type { Tree } from "./tree";

/** The name of the file in which a stopped queue records where it is. */
export const QUEUE_RECORD = b`${OWN_FILE_PREFIX}queue`;
/** And that in which `--sync` records what it has applied. */
export const SYNC_RECORD = b`${OWN_FILE_PREFIX}sync`;

function isRecordName(name: ByteString): boolean {
  return name === QUEUE_RECORD || name === SYNC_RECORD;
}

/**
 * A file that is written along with a patch, but that the user or the program named: a patch file, a series, a queue's
 * record. It may be anywhere, in a folder that exists. It keeps its permissions, and the index is not told of it.
 */
export interface SideFile {
  /** As the file system takes it: absolute, or from this process's folder. */
  path: ByteString;
  /** `null` removes the file, if it is there. */
  content: Buffer | null;
}

/** A side file may be in any folder, so its name is all that keeps a journal from making a `.git` of it. */
export function isSideFileName(name: ByteString): boolean {
  return isRecordName(name) || isSafePath(name, false, { protectHfs: true, protectNtfs: true });
}

/** A link that the user named is followed. One in the record's place may have come with the tree, and is replaced. */
function locate({ path, content }: SideFile, root: ByteString): ByteString {
  const follows = content !== null && !isRecordName(baseName(path)) && statIfPresent(path) !== undefined;
  return relativePath(realPath(root), follows ? realPath(path) : realFolderPath(path));
}

function changeFor(file: SideFile, path: ByteString, tree: Tree): Change | undefined {
  const stats = tree.stat(path);
  const old = stats && (stats.isSymbolicLink() ? "link" : "file");
  if (!isSideFileName(baseName(path)) || (old === "file" && !stats?.isFile())) {
    throw new Fatal(b`unable to write file '${file.path}': it is not an ordinary file`);
  }
  const step: Step = { path, holder: parentOf(path), old, side: true };
  if (!file.content) return old && { step };
  // The record holds copies of files, which may be private.
  const permissions = isRecordName(baseName(path))
    ? { mode: 0o600 }
    : samePermissions(old === "file" ? stats : undefined);
  const content = { bytes: file.content, permissions };
  return { step: { ...step, new: fingerprint(file.content) }, content, isForeign: isForeign(stats) };
}

/** The changes that write `files`. Of two names for one file the later counts; none may be among `patched`. */
export function sideChanges(files: readonly SideFile[], tree: Tree, patched: readonly Change[]): Change[] {
  const changes = new Map<ByteString, Change | undefined>();
  for (const file of files) {
    orFatal(b`unable to write file '${file.path}'`, () => {
      const path = locate({ ...file, path: withSlashes(file.path) }, tree.root);
      if (patched.some(({ step }) => `${path}/`.startsWith(`${step.path}/`))) {
        throw new Fatal(b`unable to write file '${file.path}': a patch changes it too`);
      }
      changes.set(path, changeFor(file, path, tree));
    });
  }
  return [...changes.values()].filter((change) => change !== undefined);
}
