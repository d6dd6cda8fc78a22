/*
 * base/ has the small things that every other folder uses, and imports none of them:
 *
 *   bytes.ts, lines.ts           text as bytes, and a buffer as lines
 *   paths.ts, platform.ts        paths, and the rules for them that differ between systems
 *   mode.ts, object-id.ts        git's file modes and ids
 *   glob.ts, quote.ts            git's wildcards and quoted names
 *   errors.ts, limits.ts         what ends a run
 *   visible.ts, option-spec.ts   a line as a hint shows it, and a flag as the command describes it
 */
import { isUtf8 as isUtf8Buffer } from "node:buffer";

declare const ONE_BYTE_EACH: unique symbol;

/**
 * A string with one character per byte. Paths and messages travel in this form, because neither need be UTF-8; they
 * are converted only where they enter (`fromText`) and leave (`toText`) the program. Ordinary text is not assignable
 * to it. In a pattern for one, `\s` would also match 0xa0, the second byte of "à": name the blanks instead.
 */
export type ByteString = (string & { readonly [ONE_BYTE_EACH]: true }) | "";

/** Byte strings, numbers and words that are spelled out in the source; never a `string`, which could be any text. */
type Interpolated<Parts> = { [At in keyof Parts]: string extends Parts[At] ? ByteString : Parts[At] };

/** A byte string literal: b`cannot read ${path}`. */
export function b<const Parts extends (string | number)[]>(
  literals: TemplateStringsArray,
  ...parts: Parts & Interpolated<Parts>
): ByteString {
  let joined = literals[0];
  for (let at = 0; at < parts.length; at++) joined += parts[at] + literals[at + 1];
  return joined as ByteString;
}

const NOT_ASCII = /[^\0-\x7f]/;
/** A byte that is not UTF-8, carried in a JavaScript string as U+DC00 plus its value. */
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

export function byteOf(value: number): ByteString {
  return String.fromCharCode(value) as ByteString;
}

export function toBuffer(bytes: ByteString): Buffer {
  return Buffer.from(bytes, "latin1");
}

export function fromText(text: string): ByteString {
  if (isAscii(text)) return text as ByteString;
  const encode = (part: string, index: number): ByteString =>
    index % 2 ? byteOf(part.charCodeAt(0) & 0xff) : Buffer.from(part).toString("latin1");
  return text.split(ESCAPED_BYTE).map(encode).join("");
}

/** Bytes that are not UTF-8 become U+FFFD. */
export function toText(bytes: ByteString): string {
  return isAscii(bytes) ? bytes : toBuffer(bytes).toString();
}

/** Text from which `fromText` gives the same bytes back, whatever they are. */
export function toEscapedText(bytes: ByteString): string {
  if (isUtf8(bytes)) return toText(bytes);
  return (bytes as string).replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)));
}

export function isUtf8(bytes: ByteString): boolean {
  return isAscii(bytes) || isUtf8Buffer(toBuffer(bytes));
}

/** `toLowerCase` would change bytes of UTF-8 too. */
export function lowerAscii(text: ByteString): ByteString {
  return text.replace(/[A-Z]+/g, (letters) => fromText(letters.toLowerCase()));
}

/** git's test for content that can't be merged as text. */
export function looksBinary(content: Buffer): boolean {
  return content.subarray(0, 8000).includes(0);
}

/** Drops a run of the given characters from the end. A pattern such as /\s+$/ would take quadratic time. */
export function trimEnd(text: ByteString, characters: string): ByteString {
  let end = text.length;
  while (end > 0 && characters.includes(text[end - 1])) end--;
  return text.slice(0, end);
}

export function plural(count: number, one: string, many = `${one}s`): ByteString {
  return fromText(`${count} ${count === 1 ? one : many}`);
}

/** UTF-8's byte-order mark. */
export const BOM = "\xef\xbb\xbf" as ByteString;
