/**
 * A string with one character per byte. Paths and messages travel in this form, because neither need be UTF-8;
 * they are converted only where they enter and leave the program.
 */
export type ByteString = string;

const NOT_ASCII = /[^\0-\x7f]/;
/** A byte that is not UTF-8, carried in a JavaScript string as U+DC00 plus its value. */
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

export function toBuffer(bytes: ByteString): Buffer {
  return Buffer.from(bytes, "latin1");
}

export function fromText(text: string): ByteString {
  if (isAscii(text)) return text;
  const encode = (part: string, index: number): ByteString =>
    index % 2 ? String.fromCharCode(part.charCodeAt(0) & 0xff) : Buffer.from(part).toString("latin1");
  return text.split(ESCAPED_BYTE).map(encode).join("");
}

/** Bytes that are not UTF-8 become U+FFFD. */
export function toText(bytes: ByteString): string {
  return isAscii(bytes) ? bytes : toBuffer(bytes).toString();
}

/** Text from which `fromText` gives the same bytes back, whatever they are. */
export function toEscapedText(bytes: ByteString): string {
  if (isUtf8(bytes)) return toText(bytes);
  return bytes.replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)));
}

export function isUtf8(bytes: ByteString): boolean {
  return fromText(toText(bytes)) === bytes;
}

/** git's test for content that can't be merged as text. */
export function looksBinary(content: Buffer): boolean {
  return content.subarray(0, 8000).includes(0);
}

/** Drops a run of the given characters from the end. A pattern such as /\s+$/ would take quadratic time. */
export function trimEnd(text: string, characters: string): string {
  let end = text.length;
  while (end > 0 && characters.includes(text[end - 1])) end--;
  return text.slice(0, end);
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
