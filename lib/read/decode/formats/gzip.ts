import { gunzipSync } from "node:zlib";
import { b, fromText } from "../../../base/bytes";
import { codeOf } from "../../../base/errors";
import { PATCH_LIMIT } from "../../../base/limits";
import { unpackedSize } from "./gzip-size";
import { DecodeError } from "../traced";

/** Up to this size a text is simply unpacked. A larger one is measured first, which takes no memory. */
const UNMEASURED = 16 * 1024 * 1024;

const unpacked = new WeakMap<Buffer, Buffer>();

export function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 8;
}

function unpack(bytes: Buffer, limit: number): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: Math.max(1, Math.min(UNMEASURED, limit - 1)) });
  } catch (error) {
    if (codeOf(error) !== "ERR_BUFFER_TOO_LARGE") throw error;
  }
  const size = unpackedSize(bytes, limit);
  if (size >= limit) throw new DecodeError(b`patch too large`);
  // In one chunk, so that it is not copied.
  return gunzipSync(bytes, { maxOutputLength: limit, chunkSize: Math.max(size + 1, UNMEASURED) });
}

/** What gzip data holds, which must be less than `limit` bytes. The same buffer is unpacked only once. */
export function gunzip(bytes: Buffer, limit = PATCH_LIMIT): Buffer {
  try {
    const text = unpacked.get(bytes) ?? unpack(bytes, limit);
    unpacked.set(bytes, text);
    return text;
  } catch (error) {
    if (error instanceof DecodeError || !(error instanceof Error)) throw error;
    throw new DecodeError(b`corrupt gzip data: ${fromText(error.message)}`);
  }
}
