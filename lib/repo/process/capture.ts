import { closeSync, fstatSync, ftruncateSync, readSync, writeSync } from "node:fs";
import { openNameless, temporaryFolders } from "../system";
import { noteInheritedDescriptors } from "./inherited";

/** More than anyone reads, and less than Node's longest string. */
const OUTPUT_LIMIT = 64 * 1024 * 1024;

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
