import { closeSync, copyFileSync, linkSync, openSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { ifPresent, readIfPresent, realFolderPath, realPath, statIfPresent, systemPath } from "../repo/system-path";
import { b, type ByteString } from "../base/bytes";
import { codeOf, describeError, Fatal } from "../base/errors";
import { besideIndex } from "./journal-format";
import { isForeign } from "./steps/permissions";
import { Tree } from "./tree";

const HELD = "\n\nAnother git process seems to be running in this repository, or the lock file may be stale";

export function unableToLock(index: ByteString, error: unknown): Fatal {
  const held = codeOf(error) === "EEXIST";
  return new Fatal(b`Unable to create '${index}.lock': ${describeError(error)}${held ? b`.${HELD}` : ""}`, "fatal");
}

/** The absolute path of an index file, through a symbolic link as git goes. */
export function resolveIndex(index: ByteString): ByteString {
  try {
    return ifPresent(() => realPath(index)) ?? realFolderPath(index);
  } catch (error) {
    throw unableToLock(index, error);
  }
}

const ANYWHERE = new Tree(b`.`);

/** git's `index.lock`, with the id of the run inside it, so that recovery never takes another's for its own. */
export class IndexLock {
  /** Where the new index is made. */
  readonly draft: ByteString;
  private readonly lock: ByteString;
  private readonly token: string;

  constructor(
    readonly index: ByteString,
    private readonly id: ByteString,
  ) {
    this.draft = besideIndex(index, id, "index");
    this.lock = b`${index}.lock`;
    this.token = `git-tsapply ${id}\n`;
  }

  /** The lock appears with its content in one step, by a hard link, wherever the file system has those. */
  acquire(): void {
    const prepared = besideIndex(this.index, this.id, "token");
    try {
      writeFileSync(systemPath(prepared), this.token, { flag: "wx" });
      try {
        linkSync(systemPath(prepared), systemPath(this.lock));
      } catch (error) {
        if (codeOf(error) === "EEXIST") throw error;
        this.acquireByWriting();
      }
    } catch (error) {
      throw unableToLock(this.index, error);
    }
  }

  /** A lock that didn't get its token would never be recognised, so it goes at once. */
  private acquireByWriting(): void {
    const descriptor = openSync(systemPath(this.lock), "wx");
    try {
      writeFileSync(descriptor, this.token);
    } catch (error) {
      ANYWHERE.removeFile(this.lock);
      throw error;
    } finally {
      closeSync(descriptor);
    }
  }

  /** Starts the draft as the index itself, timestamp and all. Both stores replace a file and never write into it. */
  startDraft(): void {
    const stats = statIfPresent(this.index);
    if (!stats) return;
    try {
      if (!isForeign(stats)) return linkSync(systemPath(this.index), systemPath(this.draft));
    } catch {
      // Not every file system has hard links.
    }
    copyFileSync(systemPath(this.index), systemPath(this.draft));
    this.backdateDraft();
  }

  backdateDraft(): void {
    const { atime, mtimeMs } = statSync(systemPath(this.index));
    utimesSync(systemPath(this.draft), atime, Math.floor(mtimeMs / 1000));
  }

  hasDraft(): boolean {
    return ANYWHERE.stat(this.draft) !== undefined;
  }

  publishDraft(): void {
    ANYWHERE.rename(this.draft, this.index);
  }

  release(): void {
    for (const suffix of ["index.lock", "index", "token"])
      ANYWHERE.removeFile(besideIndex(this.index, this.id, suffix));
    const size = ANYWHERE.stat(this.lock)?.size;
    if (size === this.token.length && readIfPresent(this.lock)?.toString() === this.token)
      ANYWHERE.removeFile(this.lock);
  }
}
