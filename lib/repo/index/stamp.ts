import { createHash } from "node:crypto";
import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { type HashName, idLength } from "../../base/object-id";
import { ASSUME_UNCHANGED, EXTENDED, IndexFile, INTENT_TO_ADD, STAT_SIZE } from "./index-file";
import { lowerBound, type StatData } from "./index-listing";

/** What a merged entry has besides its mode and id. */
export interface Stamp {
  intentToAdd?: boolean;
  /** Given when the file on disk is known to be this entry's. */
  stat?: StatData;
  assumeUnchanged?: boolean;
}

/** The numbers that open an entry, in their order. The mode is among them. */
const STAT_FIELDS = ["ctime", "ctimeNs", "mtime", "mtimeNs", "dev", "ino", undefined, "uid", "gid", "size"] as const;
/** These optional extensions hold offsets, which an entry that grows makes wrong. */
const OFFSET_EXTENSIONS = ["EOIE", "IEOT"];

/** An entry with a second word of flags after its first. Before version 4 it is padded to eight bytes again. */
function withIntentToAdd(entry: Buffer, flagsEnd: number, pathLength: number, isPadded: boolean): Buffer {
  const grown = Buffer.alloc(isPadded ? (flagsEnd + 2 + pathLength + 8) & ~7 : entry.length + 2);
  entry.copy(grown, 0, 0, flagsEnd);
  entry.copy(grown, flagsEnd + 2, flagsEnd);
  grown.writeUInt16BE(grown.readUInt16BE(flagsEnd - 2) | EXTENDED, flagsEnd - 2);
  grown.writeUInt16BE(INTENT_TO_ADD, flagsEnd);
  return grown;
}

/**
 * Fills in entries that `git update-index --index-info` has just made, and returns the index in parts. git itself
 * would do this only by looking at the files again: through their filters, with the modes on disk, and not inside a
 * nested repository. `bytes` is changed in place.
 */
export function stampEntries(bytes: Buffer, stamps: Map<ByteString, Stamp>, hash: HashName): Buffer[] {
  const idSize = idLength(hash) / 2;
  const flagsEnd = STAT_SIZE + idSize + 2;
  const file = new IndexFile(bytes, idSize);
  const parts: Buffer[] = [];
  let copied = 0;
  for (const [path, { stat, assumeUnchanged, intentToAdd }] of [...stamps].sort(([x], [y]) => (x < y ? -1 : 1))) {
    const position = lowerBound(file, path);
    const [start, end] = file.rangeAt(position);
    if (position === file.count || file.pathAt(position) !== path) {
      throw new Fatal(b`unable to add cache entry for ${path}`);
    }
    const entry = bytes.subarray(start, end);
    if (stat) STAT_FIELDS.forEach((field, at) => field && entry.writeUInt32BE(stat[field], at * 4));
    if (assumeUnchanged) entry.writeUInt16BE(entry.readUInt16BE(flagsEnd - 2) | ASSUME_UNCHANGED, flagsEnd - 2);
    if (!intentToAdd) continue;
    parts.push(bytes.subarray(copied, start), withIntentToAdd(entry, flagsEnd, path.length, file.version < 4));
    copied = end;
  }
  if (parts.length > 0) {
    if (file.version < 3) bytes.writeUInt32BE(3, 4);
    for (const { name, start, end } of file.extensions()) {
      if (!OFFSET_EXTENSIONS.includes(name)) continue;
      parts.push(bytes.subarray(copied, start));
      copied = end;
    }
  }
  parts.push(bytes.subarray(copied, -idSize));
  return [...parts, parts.reduce((sum, part) => sum.update(part), createHash(hash)).digest()];
}
