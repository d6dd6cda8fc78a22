import { readdirSync, renameSync, rmdirSync, type Stats, unlinkSync } from "node:fs";
import { ifPresent, statIfPresent, systemPath } from "../repo/system-path";
import type { ByteString } from "../text/bytes";
import { codeOf } from "../text/fatal";
import { ancestorsOf, joinPath } from "../text/paths";

/** The file operations of a transaction, on paths from the top of the tree. */
export class Tree {
  constructor(readonly root: ByteString) {}

  locate(path: ByteString): string | Buffer {
    return systemPath(joinPath(this.root, path));
  }

  stat(path: ByteString): Stats | undefined {
    return statIfPresent(joinPath(this.root, path));
  }

  /** Whether every folder above `path` is one, and no link. */
  isReachable(path: ByteString): boolean {
    return [...ancestorsOf(path)].every((folder) => this.stat(folder)?.isDirectory());
  }

  /** The paths in a folder. */
  list(folder: ByteString): ByteString[] {
    return readdirSync(this.locate(folder), "latin1").map((name) => `${folder}/${name}`);
  }

  rename(from: ByteString, to: ByteString): void {
    renameSync(this.locate(from), this.locate(to));
  }

  removeFile(path: ByteString): void {
    ifPresent(() => unlinkSync(this.locate(path)));
  }

  /** A folder that isn't empty, or isn't ours to remove, stays. */
  removeFolder(path: ByteString): void {
    try {
      if (this.isReachable(path)) ifPresent(() => rmdirSync(this.locate(path)));
    } catch (error) {
      if (!["ENOTEMPTY", "EEXIST", "EACCES", "EPERM", "EBUSY", "EINVAL"].includes(codeOf(error) ?? "")) throw error;
    }
  }

  /** Removes a folder that holds nothing but folders. */
  removeFolders(path: ByteString): void {
    if (!this.stat(path)?.isDirectory()) return;
    for (const inner of this.list(path)) this.removeFolders(inner);
    this.removeFolder(path);
  }
}
