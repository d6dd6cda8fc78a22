/*
 * From the bytes of an input to the text of a unified diff, outermost first: gzip, UTF-16, mail, a context diff. Each of
 * these declares itself, so none waits for the patch to fail. The lines of the result know where in the user's text
 * they come from; for gzip, that is the text that `zcat` shows.
 */
import { b, type ByteString } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { PatchError } from "../../patch/model";
import type { Parsed } from "../../patch/parse";
import { dropBoms } from "./boms";
import { originalEncodings } from "./code-page";
import { mend, MENDABLE_SIZE, type PatchText } from "./decode";
import { unifyContextDiffs } from "./formats/context-diff";
import { gunzip, isGzip } from "./formats/gzip";
import type { Flow } from "./mail/flowed";
import { decodeMails, FLOWED } from "./mail/mime";
import { readText } from "./read-text";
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
    const [bytes, notes] = isGzip(input) ? [gunzip(input), [b`is compressed with gzip: unpacked`]] : [input, []];
    const decoded = decodeUtf16(bytes);
    return (decoded ? originalEncodings(decoded) : [{ bytes, repairs: [] }]).map((text) => ({ ...text, notes }));
  } catch (error) {
    return [undecodable(error, name)];
  }
}

/** How a text reads by itself. The paths don't matter here, so none is stripped. */
function skim(bytes: Buffer, onWrapper?: () => void): Parsed {
  return readText(bytes, { name: "", strip: 0, listOnly: true }, onWrapper);
}

/** A context diff that can't be read is an error, unless git would apply the rest of the input. */
function unify(text: Traced): { unified?: Traced; notes: ByteString[] } {
  if (!bytesOf(text).includes("\n***************")) return { notes: [] };
  const { messages, files } = skim(bytesOf(text));
  const prose = new Uint8Array(text.lines.count);
  for (const { start, end } of messages) prose.fill(1, start, end);
  try {
    const unified = unifyContextDiffs(text, (at) => prose[at] === 1);
    return { unified, notes: unified ? [b`is a context diff: read as a unified one`] : [] };
  } catch (error) {
    if (!(error instanceof DecodeError) || files.length === 0) throw error;
    return { notes: [b`has a context diff that is corrupt at line ${error.line ?? 1}: left alone`] };
  }
}

function unwrapped(text: PatchText, flow: Flow): PatchText {
  const plain = mend(text, dropBoms);
  const own: Traced = { lines: Lines.of(plain.bytes), origin: (at) => at + 1 };
  const mails = decodeMails(own, flow);
  const { unified = mails.text, notes } = unify(mails.text);
  const told = { notes: [...(text.notes ?? []), ...notes] };
  if (unified === own) return { ...text, ...told };
  const ownLine = (line: number): number => unified.origin(line - 1);
  return { bytes: bytesOf(unified), repairs: [...plain.repairs, ...mails.repairs], ownLine, ...told };
}

function unwrappings(text: PatchText, name: ByteString): PatchText[] {
  try {
    if (text.bytes.length > MENDABLE_SIZE) return [refuseIfWrapped(text)];
    const joined = unwrapped(text, "joined");
    if (!joined.repairs.includes(FLOWED)) return [joined];
    const others = [unwrapped(text, "unstuffed"), unwrapped(text, "as it is")];
    const texts = [joined, ...others.filter(({ bytes }) => !bytes.equals(joined.bytes))];
    const readable = texts.filter(({ bytes }) => !skim(bytes).error);
    return readable.length > 0 ? readable : texts;
  } catch (error) {
    return [undecodable(error, name)];
  }
}

/** To go on as git does would write the escapes into the files. */
function refuseIfWrapped(text: PatchText): PatchText {
  skim(text.bytes, () => {
    throw new DecodeError(b`patch too large to decode`);
  });
  return text;
}

/** The texts that some bytes may stand for, likeliest first. `name` is what an error calls the input. */
export function decodings(bytes: Buffer, name: ByteString): PatchText[] {
  return unpacked(bytes, name).flatMap((text) => unwrappings(text, name));
}

/** Whether `parsed.lines` are the bytes of the input, those that it unpacks to, or a decoded or repaired text. */
export function formOf({ lines }: Parsed, input: Buffer): "own" | "gunzipped" | "decoded" {
  if (lines.bytes === input) return "own";
  return isGzip(input) && lines.count > 0 && lines.bytes === gunzip(input) ? "gunzipped" : "decoded";
}
