/*
 * From the bytes of an input to the text of a unified diff, outermost first: compression, UTF-16, mail, a context diff.
 * Each of these declares itself, so none waits for the patch to fail. The lines of the result know where in the user's
 * text they come from; for a compressed file, that is the text that `zcat` shows.
 */
import { b, type ByteString } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { PatchError } from "../../patch/model";
import type { Parsed } from "../../patch/parse";
import { dropBoms } from "./boms";
import { dropCrs } from "./carriage-returns";
import { originalEncodings } from "./code-page";
import { dropColour } from "./colour";
import { completeCheckedLine } from "./last-line";
import { mend, MENDABLE_SIZE, type PatchText, rewrite } from "./decode";
import { unifyContextDiffs } from "./formats/context-diff";
import { compressionOf, decompress } from "./formats/compressed";
import { MailDecoder } from "./mail/mime";
import { type ParsedText, readText } from "./read-text";
import { bytesOf, DecodeError, type Traced } from "./traced";
import { decodeUtf16 } from "./utf16";

function undecodable(error: unknown, name: ByteString): PatchText {
  if (!(error instanceof DecodeError)) throw error;
  const message = error.line === undefined ? error.message : b`${error.message} at ${name}:${error.line}`;
  const ownLine = (): number => error.line ?? 1;
  return { bytes: Buffer.alloc(0), repairs: [], ownLine, error: new PatchError(message, 0) };
}

/** Whether the error is in a format around the patch, so that there is no text to repair. */
export function isUndecodable({ error, lines }: Parsed): boolean {
  return error !== undefined && lines.count === 0;
}

/** The texts that an input may hold, likeliest first, by what its first bytes say. */
export function unpacked(input: Buffer, name: ByteString): PatchText[] {
  try {
    const [format, bytes] = [compressionOf(input), decompress(input)];
    const notes = format ? [b`is compressed with ${format}: unpacked`] : [];
    const decoded = decodeUtf16(bytes);
    return (decoded ? originalEncodings(decoded) : [{ bytes, repairs: [] }]).map((text) => ({ ...text, notes }));
  } catch (error) {
    return [undecodable(error, name)];
  }
}

/** How a text reads by itself, with or without `a/` and `b/` before its paths. */
export function skim(bytes: Buffer): ParsedText {
  const read = (strip: number): ParsedText => readText(bytes, { name: "", strip, listOnly: true });
  const prefixed = read(1);
  const bare = prefixed.error && read(0);
  return bare && (!bare.error || bare.files.length > prefixed.files.length) ? bare : prefixed;
}

/** A context diff that can't be read is an error, unless git would apply the rest of the input. */
function unify(text: Traced): Traced | undefined {
  if (!bytesOf(text).includes("\n***************")) return undefined;
  const { messages, files } = skim(bytesOf(text));
  const prose = new Uint8Array(text.lines.count);
  for (const { start, end } of messages) prose.fill(1, start, end);
  try {
    return unifyContextDiffs(text, (at) => prose[at] === 1);
  } catch (error) {
    if (error instanceof DecodeError && files.some(({ hunks }) => hunks.length > 0)) return undefined;
    throw error;
  }
}

/** Headers can't be told while lines end in CR alone. The first line has no CR that could be a file's own. */
function withLines(bytes: Buffer): PatchText | undefined {
  if (!/^[^\r\n]*\r+[^\r\n]/.test(bytes.toString("latin1", 0, 1000))) return undefined;
  return rewrite(bytes, b`has CR line ends`, (text) => text.replace(/\r(?!\n)/g, "\n"));
}

function unwrapped(text: PatchText, decoder: MailDecoder): PatchText {
  const plain = [dropBoms, withLines].reduce(mend, text);
  const own: Traced = { lines: Lines.of(plain.bytes), origin: (at) => at + 1 };
  const mails = decoder.mailbox(own);
  const unified = unify(mails);
  const decoded = unified ?? mails;
  if (decoded === own) return text;
  return {
    bytes: bytesOf(decoded),
    repairs: [...plain.repairs, ...new Set(decoder.repairs)],
    notes: [...(text.notes ?? []), ...(unified ? [b`is a context diff: read as a unified one`] : [])],
    ownLine: (line) => decoded.origin(line - 1),
  };
}

/** Whether a text is a sound patch, but for the damage that is undone later. */
function isPromising(text: PatchText): boolean {
  return !text.error && !skim([dropCrs, dropColour, completeCheckedLine].reduce(mend, text).bytes).error;
}

/** A mail has several readings only where its text leaves in doubt whether its headers are true. */
function unwrappings(text: PatchText, name: ByteString): PatchText[] {
  const read = (decoder: MailDecoder): PatchText => {
    try {
      if (text.bytes.length <= MENDABLE_SIZE) return unwrapped(text, decoder);
      // To go on as git does would write the escapes into the files.
      if (skim(text.bytes).isWrapped) throw new DecodeError(b`patch too large to decode`);
      return text;
    } catch (error) {
      return undecodable(error, name);
    }
  };
  const decoder = new MailDecoder("as declared");
  const declared = read(decoder);
  if (!decoder.hasDoubt) return [declared];
  const doubting = [read(new MailDecoder("without joining")), read(new MailDecoder("as it is"))];
  const others = doubting.filter(({ bytes }) => !bytes.equals(declared.bytes));
  const promising = [declared, ...others].filter(isPromising);
  // It may be damaged in a way that `--repair` undoes.
  return promising.includes(declared) ? promising : [...promising, declared];
}

/** For a context diff that only shows once other damage is repaired. */
export function convertContextDiffs(bytes: Buffer): PatchText | undefined {
  try {
    const unified = unify({ lines: Lines.of(bytes), origin: (at) => at + 1 });
    return unified && { bytes: bytesOf(unified), repairs: [b`is a context diff`] };
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}

/** The texts that some bytes may stand for, likeliest first. `name` is what an error calls the input. */
export function decodings(bytes: Buffer, name: ByteString): PatchText[] {
  return unpacked(bytes, name).flatMap((text) => unwrappings(text, name));
}
