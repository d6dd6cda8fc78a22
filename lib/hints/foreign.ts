import { b, type ByteString, fromText, toBuffer } from "../base/bytes";
import { Lines } from "../base/lines";
import { decodings, unpacked } from "../read/decode/decodings";
import { compressionOf } from "../read/decode/formats/compressed";
import { kindOf, type LineKind, prefixOfDiff } from "../read/line-kinds";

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

const FOREIGN: Partial<Record<LineKind, ByteString>> = {
  "combined-diff": b`a combined diff of a merge. Diff against one parent: git diff <merge>^ <merge>`,
  "context-diff": b`a context diff that is damaged or names no file. Make it again with 'diff -u'`,
  "normal-diff": b`a plain diff, which has no context. Make it again with 'diff -u'`,
  "ed-script": b`a script for an editor. Make it again with 'diff -u'`,
  "begin-patch": b`a '*** Begin Patch' script. Ask for a unified diff instead`,
  "search-replace": b`a list of SEARCH and REPLACE blocks. Ask for a unified diff instead`,
  "binary-notice": b`a binary change with no data. Make it again with 'git diff --binary'`,
  "only-in": b`a list of files that only one side has. Make it again with 'diff -ruN'`,
  submodule: b`a summary of changes inside a submodule. Make the diff in the submodule`,
  property: b`a change of Subversion's properties, which only 'svn patch' applies`,
};

const WORD_DIFF = b`a word diff. Make it again without --word-diff or --color-words`;

/** What no single line's kind shows. */
const OTHERS: [RegExp, ByteString][] = [
  [/^@@ .*\n(?:[ +-].*\n){1,99}~\n/m, WORD_DIFF],
  [/^\x1b\[36m@@ .*\n(?:.*\n){0,9}(?:[^\x1b\n]+\x1b\[3[12]m|\x1b\[3[12]m[^+-])/m, WORD_DIFF],
  [/<!doctype html|<html[ \t\r\n>]/i, b`an HTML page. Download the raw patch rather than the page that shows it`],
  [
    /^content-transfer-encoding: *(?:base64|quoted-printable|x-uuencode)/im,
    b`an encoded mail with no sound diff in it. Save the whole mail as it came, headers too, or only its attachment`,
  ],
];

/** The first kind of diff in a text that can't be applied. Only a context diff is looked for behind a margin too. */
function foreignKindIn(text: ByteString): ByteString | undefined {
  const lines = Lines.of(toBuffer(text.replace(/\r(?!\n)/g, "\n")));
  for (let at = 0; at < lines.count; at++) {
    const isContextDiff = lines.string(at).includes("*".repeat(15)) && prefixOfDiff(lines, at);
    const found = FOREIGN[isContextDiff ? "context-diff" : kindOf(lines, at)];
    if (found) return found;
  }
  return undefined;
}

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
  const kind = foreignKindIn(start) ?? OTHERS.find(([pattern]) => pattern.test(start))?.[1];
  if (kind || !/^@@/m.test(start) || start.includes("+++ ")) return kind;
  return b`a hunk that names no file. Put '--- a/<path>' and '+++ b/<path>' lines above it`;
}
