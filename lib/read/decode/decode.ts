import { b, type ByteString, toBuffer } from "../../base/bytes";
import { CR } from "../../base/lines";
import { BOM } from "../../patch/parse";

/** A patch's bytes after some damage has been undone, and what the damage was. */
export interface PatchText {
  bytes: Buffer;
  repairs: ByteString[];
}

/** Undoes one kind of damage. Returns undefined if the text shows no sign of it. */
export type Mend = (bytes: Buffer) => PatchText | undefined;

export function mend(previous: PatchText, step: Mend): PatchText {
  const next = step(previous.bytes);
  return next ? { bytes: next.bytes, repairs: [...previous.repairs, ...next.repairs] } : previous;
}

/** V8 can't hold a longer string. A larger patch is only ever read as git reads it. */
export const MENDABLE_SIZE = 256 * 1024 * 1024;

/** Runs a mend that works on text, and returns undefined if it changes nothing. */
export function rewrite(
  bytes: Buffer,
  repairs: ByteString,
  edit: (text: ByteString) => ByteString,
): PatchText | undefined {
  const text = bytes.toString("latin1");
  const edited = edit(text);
  return edited === text ? undefined : { bytes: toBuffer(edited), repairs: [repairs] };
}

/** A patch starts in ASCII, so even without a BOM every other byte of UTF-16 is zero. */
function utf16Order(bytes: Buffer): "le" | "be" | undefined {
  const start = bytes.toString("latin1", 0, 8);
  if (/^(\xff\xfe|([^\0]\0){4})/.test(start)) return "le";
  return /^(\xfe\xff|(\0[^\0]){4})/.test(start) ? "be" : undefined;
}

export function decodeUtf16(bytes: Buffer): PatchText | undefined {
  const order = utf16Order(bytes);
  if (!order || bytes.length > MENDABLE_SIZE) return undefined;
  const whole = bytes.subarray(0, bytes.length & ~1);
  const text = (order === "le" ? whole : Buffer.from(whole).swap16()).toString("utf16le");
  return { bytes: Buffer.from(text.replace(/^\ufeff/, "")), repairs: [b`is in UTF-16`] };
}

/** Joined patches each bring their own BOM. No line of a hunk can start with one. */
export function dropBoms(bytes: Buffer): PatchText | undefined {
  if (bytes.length > MENDABLE_SIZE) return undefined;
  const marks = new RegExp(`(^|\n)${BOM}`, "g");
  return rewrite(bytes, b`has a UTF-8 byte-order mark`, (text) => text.replace(marks, "$1"));
}

function completeLastLine(bytes: Buffer, lastLine: RegExp, repairs: ByteString): PatchText | undefined {
  if (bytes.length === 0 || bytes.toString("latin1", bytes.length - 1) === "\n") return undefined;
  const start = bytes.lastIndexOf("\n") + 1;
  const last = bytes.toString("latin1", start);
  if (!lastLine.test(last)) return undefined;
  const newline = bytes[start - 2] === CR && !last.endsWith("\r") ? "\r\n" : "\n";
  return { bytes: Buffer.concat([bytes, Buffer.from(newline)]), repairs: [repairs] };
}

/** Had such a line been cut short, the hunk would not fit. A header line is whole if its own shape says so. */
export function completeCheckedLine(bytes: Buffer): PatchText | undefined {
  const text = bytes.toString("latin1", Math.max(0, bytes.lastIndexOf("diff --git ")));
  const moved = /\n(?:rename|copy) to ([^\n\r"]*)\r?$/.exec(text)?.[1];
  const agrees = moved !== undefined && text.split(/\r?\n/, 1)[0].endsWith(`/${moved}`);
  return completeLastLine(
    bytes,
    agrees ? /^/ : /^[ -]|^(new|new file|deleted file) mode \d{6}\r?$/,
    b`lacks its last newline`,
  );
}

/** Nothing can show that an added line, or a new name, is whole. */
export function completeUncheckedLine(bytes: Buffer): PatchText | undefined {
  return completeLastLine(bytes, /^(\+|(rename|copy) to )/, b`lacks its last newline, and may be cut short`);
}

/** Binary data ends with an empty line, which is easily trimmed. The blob's id vouches for the rest. */
export function completeBinaryData(bytes: Buffer): PatchText | undefined {
  const text = bytes.toString("latin1", Math.max(0, bytes.lastIndexOf("GIT binary patch")));
  if (!text.startsWith("GIT binary patch") || /\n\r?\n$/.test(text) || !/\n[A-Za-z][!-~]{5,65}\r?\n?$/.test(text))
    return undefined;
  return {
    bytes: Buffer.concat([bytes, toBuffer(text.endsWith("\n") ? b`\n` : b`\n\n`)]),
    repairs: [b`lacks its last newline`],
  };
}
