import { b, byteOf, type ByteString } from "../base/bytes";

const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
const VALUES = new Int8Array(256).fill(-1);
for (let value = 0; value < DIGITS.length; value++) VALUES[DIGITS.charCodeAt(value)] = value;

/**
 * Decodes `groups` groups of five digits from `source` at `from`, as four bytes each, into `target` at `to`.
 * Returns what is wrong with the digits, if anything.
 */
export function decodeBase85(
  source: Buffer,
  from: number,
  groups: number,
  target: Buffer,
  to: number,
): ByteString | void {
  for (let group = 0; group < groups; group++) {
    let word = 0;
    for (let at = from + group * 5, end = at + 5; at < end; at++) {
      const value = VALUES[source[at]];
      if (value < 0) return b`invalid base85 alphabet ${byteOf(source[at])}`;
      word = word * 85 + value;
    }
    if (word > 0xffffffff) return b`invalid base85 sequence detected`;
    target.writeUInt32BE(word, to + group * 4);
  }
}

/** Five digits for every four bytes; the last group is filled with zeros. */
export function encodeBase85(bytes: Buffer): string {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  let digits = "";
  for (let at = 0; at < padded.length; at += 4) {
    for (let place = 4; place >= 0; place--) digits += DIGITS[Math.floor(padded.readUInt32BE(at) / 85 ** place) % 85];
  }
  return digits;
}
