import { inflateSync } from "node:zlib";
import { b, type ByteString, fromText } from "../base/bytes";
import { FILE_LIMIT } from "../base/limits";
import type { Lines } from "../base/lines";
import { decodeBase85 } from "./base85";
import type { Cursor } from "./cursor";
import { type BinaryHunk, type FilePatch, NO_PATCHES, PatchError } from "./model";

/** Deflate needs at least two bits for 258 bytes. */
const BEST_COMPRESSION = 1032;
/** The letter that opens a data line gives the number of bytes on it. */
export const LENGTH_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/** The hunk's data; throws if the stream is damaged. */
export function inflateHunk({ deflated, size }: BinaryHunk): Buffer {
  return inflateSync(deflated, { maxOutputLength: Math.max(size, 1), chunkSize: Math.max(size + 1, 64) });
}

function unreadable(error: PatchError, ...causes: ByteString[]): PatchError {
  return new PatchError(error.message, error.line, causes, [NO_PATCHES]);
}

function corrupt(cursor: Cursor, ...causes: ByteString[]): PatchError {
  return unreadable(cursor.error(b`corrupt binary patch`, cursor.peek().slice(0, -1)), ...causes);
}

function verifySize(cursor: Cursor, hunk: BinaryHunk): void {
  if (hunk.size > Math.min(FILE_LIMIT, hunk.deflated.length * BEST_COMPRESSION)) throw corrupt(cursor);
  let honest = false;
  try {
    honest = inflateHunk(hunk).length === hunk.size;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "Z_DATA_ERROR") throw corrupt(cursor, b`inflate: data stream error (${fromText(message)})`);
  }
  if (!honest) throw corrupt(cursor);
}

/** The first line from `from` on that can't be a data line: a letter, groups of five digits, and a newline. */
function endOfData(lines: Lines, from: number): number {
  let end = from;
  while (end < lines.count && lines.length(end) >= 7 && lines.length(end) % 5 === 2) end++;
  return end;
}

function readData(cursor: Cursor): Buffer {
  const { lines } = cursor;
  const end = endOfData(lines, cursor.at);
  const data = Buffer.allocUnsafe(Math.ceil((lines.slice(cursor.at, end).length * 4) / 5));
  let size = 0;
  for (; cursor.at < end; cursor.at++) {
    const groups = (lines.length(cursor.at) - 2) / 5;
    const length = LENGTH_LETTERS.indexOf(String.fromCharCode(lines.first(cursor.at))) + 1;
    if (Math.ceil(length / 4) !== groups) throw corrupt(cursor);
    const fault = decodeBase85(lines.bytes, lines.starts[cursor.at] + 1, groups, data, size);
    if (fault) throw corrupt(cursor, fault);
    size += length;
  }
  if (cursor.peek().length !== 1) throw corrupt(cursor);
  return data.subarray(0, size);
}

function readBinaryHunk(cursor: Cursor): BinaryHunk | undefined {
  const kind = (["literal", "delta"] as const).find((word) => cursor.sees(`${word} `));
  if (!kind) return undefined;
  const size = Number(/^ *(\d*)/.exec(cursor.peek().slice(kind.length))?.[1]);
  cursor.at++;
  const hunk = { kind, size, deflated: readData(cursor) };
  verifySize(cursor, hunk);
  cursor.at++;
  return hunk;
}

/** Reads what follows a file's header in place of text hunks, if it is a binary change. */
export function readBinary(cursor: Cursor): FilePatch["binary"] {
  const line = cursor.peek();
  if (line === "GIT binary patch\n") {
    cursor.at++;
    const forward = readBinaryHunk(cursor);
    if (forward) return { forward, backward: readBinaryHunk(cursor) };
    cursor.at--;
    throw unreadable(cursor.error(b`unrecognized binary patch`));
  }
  if (!/^(Binary files|Files) /.test(line) || !line.endsWith(" differ\n")) return undefined;
  cursor.at++;
  return {};
}
