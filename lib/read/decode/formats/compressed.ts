/* gzip, bzip2 and xz, which are known by their first bytes. What they hold is under the same limit as any patch. */
import { gunzipSync } from "node:zlib";
import { b, type ByteString, fromText } from "../../../base/bytes";
import { codeOf } from "../../../base/errors";
import { PATCH_LIMIT } from "../../../base/limits";
import { DecodeError } from "../traced";
import { loadPackage } from "./load-package";
import { type Unpacked, unpackInWorker } from "./unpack-in-worker";

export type Compression = "gzip" | "bzip2" | "xz";

/** Up to this size a text is simply unpacked. A larger one is measured first, so that a bomb takes no memory. */
const UNMEASURED = 16 * 1024 * 1024;

export function compressionOf(bytes: Buffer): Compression | undefined {
  const start = bytes.toString("latin1", 0, 10);
  if (start.startsWith("\x1f\x8b\x08")) return "gzip";
  if (start.startsWith("\xfd7zXZ\0")) return "xz";
  return start.startsWith("BZh") && /^BZh[1-9](?:1AY&SY|\x17rE8P\x90)/.test(start) ? "bzip2" : undefined;
}

function gunzip(packed: Buffer, room: number, limit: number): Unpacked {
  try {
    // A text that has been measured comes in one chunk, so that it is not copied.
    const bytes = gunzipSync(packed, { maxOutputLength: room, chunkSize: room > UNMEASURED ? room + 1 : undefined });
    return { size: bytes.length, bytes };
  } catch (error) {
    if (codeOf(error) !== "ERR_BUFFER_TOO_LARGE") throw error;
    return unpackInWorker("gzip", packed, 0, limit);
  }
}

interface SeekBzip {
  Stream: new () => object;
  decode(input: { readByte(): number }, output: { writeByte(byte: number): void }): void;
}

function bunzip(packed: Buffer, room: number, limit: number): Unpacked {
  const library = loadPackage<SeekBzip>("seek-bzip");
  const bytes = Buffer.allocUnsafe(room);
  let [at, size] = [0, 0];
  // The library's own reader for buffers takes data that is cut short for whole.
  const readByte = (): number => {
    if (at === packed.length) throw new Error("unexpected end of file");
    return packed[at++];
  };
  const writeByte = (byte: number): void => {
    if (size < room) bytes[size] = byte;
    if (++size >= limit) throw tooLarge();
  };
  // Files that were joined are several streams.
  while (at < packed.length) library.decode(Object.assign(new library.Stream(), { readByte }), { writeByte });
  return { size, bytes };
}

function tooLarge(): DecodeError {
  return new DecodeError(b`patch too large`);
}

function unpack(format: Compression, packed: Buffer, limit: number): Buffer {
  const withRoom = (room: number): Unpacked =>
    format === "xz"
      ? unpackInWorker(format, packed, room, limit)
      : (format === "gzip" ? gunzip : bunzip)(packed, room, limit);
  const first = withRoom(UNMEASURED);
  if (first.size >= limit) throw tooLarge();
  if (first.size <= UNMEASURED) return Buffer.from(first.bytes.subarray(0, first.size));
  const { bytes } = withRoom(first.size);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The text or the error that each buffer has given. Other readings and hints ask for it again. */
const outcomes = new WeakMap<Buffer, { limit: number; outcome: Buffer | DecodeError }>();

function reasonOf({ message }: Error): ByteString {
  // xz-decompress gives only the number of its error. 2, 3, 4 and 6 are for a check, a size or a filter that it lacks.
  const code = /error code (\d+)/.exec(message)?.[1];
  if (!code) return fromText(message);
  return /[2346]/.test(code) ? b`damaged, or made with options that only xz itself reads` : b`damaged`;
}

/** What compressed data holds, which must be less than `limit` bytes. Any other data is returned as it is. */
export function decompress(bytes: Buffer, limit = PATCH_LIMIT): Buffer {
  const format = compressionOf(bytes);
  if (!format) return bytes;
  const known = outcomes.get(bytes);
  let outcome = known?.limit === limit ? known.outcome : undefined;
  try {
    outcome ??= unpack(format, bytes, limit);
  } catch (error) {
    if (!(error instanceof Error) || codeOf(error) === "MODULE_NOT_FOUND") throw error;
    outcome = error instanceof DecodeError ? error : new DecodeError(b`corrupt ${format} data: ${reasonOf(error)}`);
  }
  outcomes.set(bytes, { limit, outcome });
  if (outcome instanceof DecodeError) throw outcome;
  return outcome;
}
