import { chmodSync, chownSync, mkdirSync, renameSync, rmdirSync, type Stats, unlinkSync } from "node:fs";
import { retryWhileBusy } from "../repo/system";
import { exactStat, ifPresent, namesIn, statIfPresent, systemPath } from "../repo/system-path";
import { b, type ByteString } from "../base/bytes";
import { codeOf } from "../base/errors";
import { ancestorsOf, baseName, joinPath } from "../base/paths";
import { systemRootOf } from "../base/platform";

/** A name that is too long can't be there either: a run that failed to make one must still be undone. */
function ifThere<T>(action: () => T): T | undefined {
  try {
    return ifPresent(action);
  } catch (error) {
    if (codeOf(error) === "ENAMETOOLONG") return undefined;
    throw error;
  }
}

/** The file operations of a transaction, on paths from the top of the tree. */
export class Tree {
  /** Folders known to be real, with all above them. Without this, clearing a deep path takes cubic time. */
  private readonly reachable = new Set<ByteString>();

  constructor(readonly root: ByteString) {}

  locate(path: ByteString): string | Buffer {
    return systemPath(joinPath(this.root, path));
  }

  stat(path: ByteString): Stats | undefined {
    return ifThere(() => statIfPresent(joinPath(this.root, path)));
  }

  /** Inode numbers can be too large for a JavaScript number to tell apart. */
  isSameFile(one: ByteString, other: ByteString): boolean {
    return exactStat(joinPath(this.root, one)).ino === exactStat(joinPath(this.root, other)).ino;
  }

  /** Whether every folder above `path` is one, and no link. */
  isReachable(path: ByteString): boolean {
    const unknown: ByteString[] = [];
    for (const folder of ancestorsOf(path)) {
      if (this.reachable.has(folder) || folder.length < systemRootOf(path).length) break;
      unknown.push(folder);
    }
    return unknown.reverse().every((folder) => this.stat(folder)?.isDirectory() && this.reachable.add(folder));
  }

  /** The paths in a folder. */
  list(folder: ByteString): ByteString[] {
    return namesIn(joinPath(this.root, folder)).map((name) => b`${folder}/${name}`);
  }

  rename(from: ByteString, to: ByteString): void {
    retryWhileBusy(() => renameSync(this.locate(from), this.locate(to)));
    if (this.reachable.has(from)) this.reachable.clear();
  }

  removeFile(path: ByteString): void {
    try {
      retryWhileBusy(() => unlinkSync(this.locate(path)));
    } catch (error) {
      // A read-only file system refuses even to remove what isn't there.
      if (codeOf(error) !== "ENOENT" && this.stat(path)) throw error;
    }
  }

  /** Another run may have made the same folder meanwhile. */
  makeFolder(path: ByteString): void {
    try {
      mkdirSync(this.locate(path));
    } catch (error) {
      if (codeOf(error) !== "EEXIST" || !this.stat(path)?.isDirectory()) throw error;
    }
  }

  /** A folder that isn't empty, or isn't ours to remove, stays. */
  removeFolder(path: ByteString): void {
    try {
      if (this.isReachable(path)) ifThere(() => rmdirSync(this.locate(path)));
      this.reachable.delete(path);
    } catch (error) {
      if (!["ENOTEMPTY", "EEXIST", "EACCES", "EPERM", "EROFS", "EBUSY", "EINVAL"].includes(codeOf(error) ?? ""))
        throw error;
    }
  }

  /**
   * Moves a folder that holds nothing but folders, by making each anew. Every folder is always in one place or both,
   * and those at `to` already are left as they are, so a move that was cut short can be finished or taken back.
   */
  moveFolders(from: ByteString, to: ByteString): void {
    const stats = this.stat(from);
    if (!stats?.isDirectory()) return;
    const existing = this.stat(to);
    if (existing && !existing.isDirectory()) return;
    if (!existing) {
      mkdirSync(this.locate(to), stats.mode);
      if (process.geteuid?.() === 0) chownSync(this.locate(to), stats.uid, stats.gid);
      chmodSync(this.locate(to), stats.mode);
    }
    for (const inner of this.list(from)) this.moveFolders(inner, b`${to}/${baseName(inner)}`);
    rmdirSync(this.locate(from));
    this.reachable.clear();
  }

  /** Removes a folder that holds nothing but folders. */
  removeFolders(path: ByteString): void {
    if (!this.stat(path)?.isDirectory()) return;
    for (const inner of this.list(path)) this.removeFolders(inner);
    this.removeFolder(path);
  }
}
