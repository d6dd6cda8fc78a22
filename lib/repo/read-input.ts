import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { b, type ByteString } from "../base/bytes";
import { codeOf, describeCode, describeError, Fatal } from "../base/errors";
import { PATCH_LIMIT } from "../base/limits";
import { systemPath } from "./system-path";

const PIPE_CHUNK = 1 << 20;

export function tooLarge(): Fatal {
  return new Fatal(b`patch too large`);
}

/** Repeats a read or write for as long as a descriptor that someone left non-blocking isn't ready. */
export function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** Reads a patch to its end, or to the limit. */
export function readPatchFrom(descriptor: number): Buffer {
  try {
    const { size } = fstatSync(descriptor);
    if (size >= PATCH_LIMIT) throw tooLarge();
    const full: Buffer[] = [];
    let chunk = Buffer.allocUnsafe(size > 0 ? size + 1 : PIPE_CHUNK);
    for (let filled = 0, total = 0; total < PATCH_LIMIT;) {
      const count = whenReady(() => readSync(descriptor, chunk, filled, chunk.length - filled, null));
      if (count === 0) return full.length === 0 ? chunk.subarray(0, filled) : Buffer.concat([...full, chunk], total);
      total += count;
      filled += count;
      if (filled < chunk.length) continue;
      full.push(chunk);
      [chunk, filled] = [Buffer.allocUnsafe(PIPE_CHUNK), 0];
    }
    throw tooLarge();
  } catch (error) {
    throw error instanceof Fatal ? error : new Fatal(b`failed to read patch: ${describeError(error)}`);
  }
}

/** `name` is what an error calls the file, and `kind` what it is. Without one, errors are worded as git's. */
export function readPatchFile(path: ByteString, name: ByteString, kind?: "patch" | "series"): Buffer {
  let descriptor: number;
  try {
    descriptor = openSync(path === "" ? path : systemPath(path), "r");
  } catch (error) {
    throw new Fatal(b`can't open ${kind ?? "patch"} '${name}': ${describeError(error)}`);
  }
  try {
    return readPatchFrom(descriptor);
  } catch (error) {
    if (!(error instanceof Fatal) || !fstatSync(descriptor).isDirectory()) throw error;
    const message = kind ? b`can't read ${kind} '${name}': ${describeCode("EISDIR")}` : error.message;
    throw new Fatal(message, "error", {
      code: kind === "series" ? "folder-for-series" : "folder-for-patch",
      subject: name,
    });
  } finally {
    closeSync(descriptor);
  }
}
