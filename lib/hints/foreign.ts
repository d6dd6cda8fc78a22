import { b, type ByteString, fromText } from "../base/bytes";
import { decodings, unpacked } from "../read/decode/decodings";
import { compressionOf } from "../read/decode/formats/compressed";

const SNIFFED = 64 * 1024;

const COMPRESSED: [RegExp, string, string][] = [
  [/^\x28\xb5\x2f\xfd/, "zstd", "zstd -dc"],
  [/^PK\x03\x04/, "zip", "unzip -p"],
];

/** By the error that decoding gave. */
const UNDECODABLE: [RegExp, ByteString][] = [
  [/^corrupt gzip/, b`a gzip file that is damaged or cut short. Fetch it again`],
  [/^corrupt bzip2/, b`a bzip2 file that is damaged or cut short. Fetch it again`],
  [/^corrupt xz/, b`an xz file that can't be read. Fetch it again, or pipe it through 'xz -dc'`],
  [
    /^corrupt (?:base64|mail)/,
    b`a mail that is damaged or cut short. Save it again as it came, or only its attachment`,
  ],
  [
    /^corrupt context diff/,
    b`a context diff whose ranges or sides disagree. Fetch it again, or make it with 'diff -u'`,
  ],
];

const OTHER_KINDS: [RegExp, ByteString][] = [
  [
    /^(?:diff --(?:cc|combined) |@@@ -)/m,
    b`a combined diff of a merge. Diff against one parent: git diff <merge>^ <merge>`,
  ],
  [
    /\*{15}[^\r\n]{0,200}[\r\n][\r\n> \t]*\*\*\* \d/,
    b`a context diff that is damaged or names no file. Make it again with 'diff -u'`,
  ],
  [/^\*\*\* (?:Begin Patch|(?:Update|Add) File: )/m, b`a '*** Begin Patch' script. Ask for a unified diff instead`],
  [/^<{7} SEARCH\r?$/m, b`a list of SEARCH and REPLACE blocks. Ask for a unified diff instead`],
  [/^Binary files .* differ\r?$/m, b`a binary change with no data. Make it again with 'git diff --binary'`],
  [/<!doctype html|<html[ \t\r\n>]/i, b`an HTML page. Download the raw patch rather than the page that shows it`],
  [/^\d+(?:,\d+)?[acd]\d+(?:,\d+)?\r?\n[<>] /m, b`a plain diff, which has no context. Make it again with 'diff -u'`],
  [
    /^content-transfer-encoding: *(?:base64|quoted-printable|x-uuencode)/im,
    b`an encoded mail with no sound diff in it. Save the whole mail as it came, headers too, or only its attachment`,
  ],
];

/** What input that isn't a unified diff is instead, and what to do about it, if it can be told. */
export function describeForeign(bytes: Buffer): ByteString | undefined {
  const fault = decodings(bytes, "")[0].error?.message ?? "";
  const damaged = UNDECODABLE.find(([pattern]) => pattern.test(fault))?.[1];
  if (damaged) return damaged;
  const [{ bytes: inner }] = unpacked(bytes, "");
  const [first, second] = [compressionOf(inner), compressionOf(bytes)];
  if (first && second)
    return b`compressed with ${first} ${first === second ? "twice" : b`and ${second}`}. Pipe it through '${second} -dc' first`;
  const start = inner.toString("latin1", 0, SNIFFED);
  const [, format, command] = COMPRESSED.find(([magic]) => magic.test(start)) ?? [];
  if (format) return fromText(`compressed with ${format}. Pipe it through '${command}' first`);
  const kind = OTHER_KINDS.find(([pattern]) => pattern.test(start))?.[1];
  if (kind || !/^@@/m.test(start) || start.includes("+++ ")) return kind;
  return b`a hunk that names no file. Put '--- a/<path>' and '+++ b/<path>' lines above it`;
}
