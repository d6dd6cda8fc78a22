import { closeSync, constants, fstatSync, ftruncateSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { IS_WINDOWS } from "../../base/platform";
import { IS_LINUX, temporaryFolders } from "../system";
import { noteInheritedDescriptors } from "./inherited";

/** Linux's O_TMPFILE, which Node has no name for: a file that never appears in its folder. */
const NAMELESS = 0o20000000 | constants.O_DIRECTORY;
/** Windows can't shorten a file that is open for appending. */
const APPENDING = constants.O_RDWR | (IS_WINDOWS ? 0 : constants.O_APPEND);
/** More than anyone reads, and less than Node's longest string. */
const OUTPUT_LIMIT = 64 * 1024 * 1024;

function openNameless(folder: string): number {
  try {
    if (IS_LINUX) return openSync(folder, APPENDING | NAMELESS, 0o600);
  } catch {
    // Not every file system has them.
  }
  const path = `${folder}/tsapply-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const descriptor = openSync(path, APPENDING | constants.O_CREAT | constants.O_EXCL, 0o600);
  unlinkSync(path);
  return descriptor;
}

/**
 * A nameless file that collects what a child prints. Unlike Node's sockets it can be opened as /dev/stderr, and a
 * background process that keeps it neither holds up the run nor dies when the run ends.
 */
export class Capture {
  private taken = 0;

  private constructor(readonly descriptor: number) {}

  /** Undefined if no temporary folder has room. */
  static open(env: NodeJS.ProcessEnv): Capture | undefined {
    noteInheritedDescriptors();
    for (const folder of temporaryFolders(env)) {
      let descriptor: number | undefined;
      try {
        descriptor = openNameless(folder);
        // On a full disk, the message that says so would be lost.
        writeSync(descriptor, "\n", 0);
        ftruncateSync(descriptor);
        return new Capture(descriptor);
      } catch {
        if (descriptor !== undefined) closeSync(descriptor);
      }
    }
    return undefined;
  }

  /** What was printed since the last call. */
  take(): Buffer {
    const { size } = fstatSync(this.descriptor);
    // `>/dev/stderr` empties the file.
    const start = Math.max(size < this.taken ? 0 : this.taken, size - OUTPUT_LIMIT);
    const bytes = Buffer.allocUnsafe(size - start);
    this.taken = size;
    return bytes.subarray(0, bytes.length && readSync(this.descriptor, bytes, 0, bytes.length, start));
  }

  /** Returns what was not taken yet. */
  close(): Buffer {
    try {
      return this.take();
    } finally {
      closeSync(this.descriptor);
    }
  }
}
