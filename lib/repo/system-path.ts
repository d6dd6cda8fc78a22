/* Node's file functions, for paths that are byte strings. */
import {
  type BigIntStats,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  type Stats,
  statSync,
} from "node:fs";
import { type ByteString, isAscii, toBuffer } from "../base/bytes";
import { codeOf, unlessFailing } from "../base/errors";
import { baseName, containingFolder, joinPath } from "../base/paths";
import { IS_WINDOWS, withSlashes } from "../base/platform";

/** As much of `Stats` as is worth keeping for every file of a large patch. */
export type FileStatus = Pick<Stats, "mode" | "uid" | "gid">;

/** A path as Node's file functions take it without re-encoding it. */
export function systemPath(path: ByteString): string | Buffer {
  return isAscii(path) ? path || "." : toBuffer(path);
}

export function realPath(path: ByteString): ByteString {
  return withSlashes(realpathSync.native(systemPath(path), "latin1") as ByteString);
}

/** A symbolic link's target, as git stores it. */
export function readLink(path: ByteString): Buffer {
  const target = readlinkSync(systemPath(path), "buffer");
  return IS_WINDOWS ? toBuffer(withSlashes(target.toString("latin1"))) : target;
}

/** The absolute form of a path that need not exist. Links are resolved up to its folder, but not in its own name. */
export function realFolderPath(path: ByteString): ByteString {
  return joinPath(realPath(containingFolder(path)), baseName(path));
}

export function namesIn(folder: ByteString): ByteString[] {
  return readdirSync(systemPath(folder), "latin1") as ByteString[];
}

/** Empty for a folder that can't be read. */
export function readableNamesIn(folder: ByteString): ByteString[] {
  return unlessFailing(() => namesIn(folder)) ?? [];
}

/** The result of `action`, or undefined if it fails because a file is not there. */
export function ifPresent<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

export function statIfPresent(path: ByteString): Stats | undefined {
  return ifPresent(() => lstatSync(systemPath(path), { throwIfNoEntry: false }));
}

/** False too for a path that can't be looked at. */
export function isPipe(path: ByteString): boolean {
  return unlessFailing(() => statSync(systemPath(path)).isFIFO()) ?? false;
}

export function exactStat(path: ByteString): BigIntStats {
  return lstatSync(systemPath(path), { bigint: true });
}

export function exactStatIfPresent(path: ByteString): BigIntStats | undefined {
  return ifPresent(() => lstatSync(systemPath(path), { bigint: true, throwIfNoEntry: false }));
}

export function readIfPresent(path: ByteString): Buffer | undefined {
  return ifPresent(() => readFileSync(systemPath(path)));
}
