import { crc32 } from "node:zlib";
import type { Step } from "../journal-format";

/** Loading zlib would add a twentieth to a small run, far more than summing this many bytes by hand. */
let bytesLeftByHand = 16 * 1024;

export function crc32ByHand(content: Buffer): number {
  const byNibble = Array.from({ length: 16 }, (_value, nibble) =>
    [0, 1, 2, 3].reduce((sum) => (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0), nibble),
  );
  let sum = -1;
  for (let at = 0; at < content.length; at++) {
    sum ^= content[at];
    sum = (sum >>> 4) ^ byNibble[sum & 15];
    sum = (sum >>> 4) ^ byNibble[sum & 15];
  }
  return ~sum >>> 0;
}

/** How the journal knows a file's content again. */
export function fingerprint(content: Buffer): NonNullable<Step["new"]> {
  bytesLeftByHand -= content.length;
  return { size: content.length, crc32: bytesLeftByHand >= 0 ? crc32ByHand(content) : crc32(content) };
}
