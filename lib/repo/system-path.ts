import { type BigIntStats, lstatSync, readFileSync, realpathSync, type Stats } from "node:fs";
import { type ByteString, isAscii, toBuffer } from "../base/bytes";
import { codeOf } from "../base/errors";

/** A path as Node's file functions take it without re-encoding it. */
export function systemPath(path: ByteString): string | Buffer {
  return isAscii(path) ? path || "." : toBuffer(path);
}

export function realPath(path: ByteString): ByteString {
  return realpathSync.native(systemPath(path), "latin1") as ByteString;
}

/** The result of `action`, or nothing if it fails because a file is not there. */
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

export function exactStat(path: ByteString): BigIntStats {
  return lstatSync(systemPath(path), { bigint: true });
}

export function readIfPresent(path: ByteString): Buffer | undefined {
  return ifPresent(() => readFileSync(systemPath(path)));
}
