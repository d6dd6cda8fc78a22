/*
 * Mail that declares its encoding. Each mail of the input is replaced by its headers and the plain text of its parts,
 * but only if that changes a diff: `git apply` takes many a MIME mail as it is, and then so do we, in silence.
 */
import { b, type ByteString, toBuffer } from "../../../base/bytes";
import { Lines } from "../../../base/lines";
import { MENDABLE_SIZE } from "../decode";
import { gunzip, isGzip } from "../formats/gzip";
import { bytesOf, DecodeError, type Traced, tracedRange, Tracer } from "../traced";
import { decodeUtf16 } from "../utf16";
import { dispositionLine, dispositionOf, packedPatchName } from "./attachment";
import { decodeBase64 } from "./base64";
import { decodeFlowed, type Flow } from "./flowed";
import { firstDiff, type Headers, isSeparator, MailFinder, parameterOf, readHeaders, valueOf } from "./headers";
import { findMessage } from "./message";
import { decodeQuotedPrintable } from "./quoted-printable";

const TRANSFER_ENCODINGS = new Map([
  ["quoted-printable", decodeQuotedPrintable],
  ["base64", decodeBase64],
]);

/** Parts within parts, and mails attached to mails. */
const DEEPEST = 12;

export const FLOWED = b`is a mail in format=flowed`;

/** A part as plain text. */
interface Part {
  text: Traced;
  isAttached: boolean;
  disposition?: ByteString;
}

const isFlowed = (headers: Headers): boolean => /^flowed$/i.test(parameterOf(headers, "format"));
const boundaryOf = (headers: Headers): ByteString =>
  valueOf(headers, "content-type").startsWith("multipart/") ? parameterOf(headers, "boundary") : "";

/** Whether a mail's body may be other than plain text. */
export function isEncoded(headers: Headers): boolean {
  if (TRANSFER_ENCODINGS.has(valueOf(headers, "content-transfer-encoding"))) return true;
  return /^(multipart|message)\//.test(valueOf(headers, "content-type")) || isFlowed(headers);
}

interface Start {
  headers: Headers;
  isSeparated: boolean;
}

/**
 * Whether headers are those of a patch that was pasted into an encoded mail, and so is encoded too. In a mailbox its
 * separator is escaped; a mail that was saved by itself has none of its own.
 */
function isPastedInto(outer: Start, inner: Start): boolean {
  const isText = valueOf(outer.headers, "content-transfer-encoding") === "quoted-printable" || isFlowed(outer.headers);
  const wasSent = isEncoded(inner.headers) || inner.headers.fields.has("message-id");
  return isText && !wasSent && !(outer.isSeparated && inner.isSeparated);
}

/** A text from its first diff on; empty if it has none. */
function diffsOf({ lines }: Traced): Buffer {
  return lines.slice(firstDiff(lines) ?? lines.count, lines.count);
}

/** A part's added and removed lines, without the white space that pasting may have changed. */
function changesIn({ text }: Part): string {
  const changes = diffsOf(text)
    .toString("latin1")
    .match(/^(?!-+ ?\r?$)[+-].*/gm);
  return changes?.join("").replace(/[ \t\r]/g, "") ?? "";
}

/** An archive of patches has diffs in it too, after bytes that are no text. */
function isBinary({ lines }: Traced): boolean {
  return lines.slice(0, firstDiff(lines) ?? lines.count).includes(0);
}

function delimiterAt(lines: Lines, at: number, boundary: ByteString): "next" | "last" | undefined {
  if (!lines.startsWith(at, "--") || !lines.startsWith(at, `--${boundary}`)) return undefined;
  const rest = /^(--)?[ \t\r\n]*$/.exec(lines.string(at).slice(boundary.length + 2));
  return rest ? (rest[1] ? "last" : "next") : undefined;
}

function splitParts(body: Traced, boundary: ByteString): Traced[] {
  const { lines } = body;
  const parts: Traced[] = [];
  let start: number | undefined;
  for (let at = 0; at <= lines.count; at++) {
    const delimiter = at === lines.count ? "last" : delimiterAt(lines, at, boundary);
    if (!delimiter) continue;
    if (start !== undefined) parts.push(tracedRange(body, start, at));
    if (delimiter === "last") break;
    start = at + 1;
  }
  return parts;
}

function bodyOf(entity: Traced, { end }: Headers, to = entity.lines.count): Traced {
  return tracedRange(entity, end < to && entity.lines.isBlank(end) ? end + 1 : end, to);
}

class MailDecoder {
  /** What had to be undone in a diff. Each completes "the patch ...". */
  readonly repairs: ByteString[] = [];
  /** How much more the attachments may unpack to. */
  private room = MENDABLE_SIZE;
  /** Once a mail has lacked its last boundary, the rest of the input is not searched for another's. */
  private looksAhead = true;

  constructor(private readonly flow: Flow) {}

  mailbox(text: Traced, depth: number): Traced {
    const { lines } = text;
    const finder = new MailFinder(lines);
    const decoded = new Tracer();
    let copied = 0;
    let outer: Start | undefined;
    for (let mail = nextMail(finder, lines, 0); mail;) {
      const { at, headers: own } = mail;
      const next = { headers: own, isSeparated: isSeparator(lines, at) };
      if (!outer || !isPastedInto(outer, next)) outer = next;
      const headers = outer === next ? own : { fields: outer.headers.fields, end: at };
      const closed = this.closingLine(lines, headers);
      if (closed !== undefined || valueOf(headers, "content-transfer-encoding") === "base64") finder.endMessage();
      mail = nextMail(finder, lines, closed ?? findMessage(lines, own.end)?.end ?? own.end);
      if (!isEncoded(headers)) continue;
      const end = closed ?? mail?.at ?? lines.count;
      const undone = this.repairs.length;
      const body = bodyOf(text, headers, end);
      const parts = this.parts(headers, body, depth);
      if (this.repairs.length === undone) continue;
      decoded.copy(text, copied, end - body.lines.count);
      for (const { text: part, disposition } of this.withoutRepeats(parts)) {
        const heading = Lines.of(
          toBuffer(disposition === undefined || !boundaryOf(headers) ? "" : dispositionLine(disposition)),
        );
        decoded.copy({ lines: heading, origin: () => part.origin(0) });
        decoded.copy(part);
      }
      copied = end;
    }
    if (copied === 0) return text;
    decoded.copy(text, copied);
    return decoded.finish(text.origin(lines.count));
  }

  /** The line after a mail's last boundary. An attached patch may have a separator of its own above that. */
  private closingLine(lines: Lines, headers: Headers): number | undefined {
    const boundary = boundaryOf(headers);
    if (!boundary || !this.looksAhead) return undefined;
    for (let at = headers.end; at < lines.count; at++) if (delimiterAt(lines, at, boundary) === "last") return at + 1;
    this.looksAhead = false;
    return undefined;
  }

  /** People paste a patch and attach it too, in case the mailer should spoil it. */
  private withoutRepeats(parts: Part[]): Part[] {
    const attached = new Set(parts.filter(({ isAttached }) => isAttached).map(changesIn));
    attached.delete("");
    const kept = parts.filter((part) => part.isAttached || !attached.has(changesIn(part)));
    if (kept.length < parts.length) this.repairs.push(b`repeats the attachment in its text`);
    return kept;
  }

  private parts(headers: Headers, body: Traced, depth: number): Part[] {
    if (depth > DEEPEST) throw new DecodeError(b`mail nested too deeply`, body.origin(0));
    const boundary = boundaryOf(headers);
    const entities = boundary ? splitParts(body, boundary) : [];
    if (entities.length === 0) return this.leaf(headers, body, depth);
    const parts: Part[] = [];
    const isChoice = valueOf(headers, "content-type") === "multipart/alternative";
    let hasDiff = false;
    for (const entity of entities) {
      if (isChoice && hasDiff) {
        if (diffsOf(entity).length > 0) this.repairs.push(b`is a mail that has its text in two forms`);
        continue;
      }
      const inner = readHeaders(entity.lines, 0);
      for (const part of this.parts(inner, bodyOf(entity, inner), depth + 1)) {
        const isPatch = diffsOf(part.text).length > 0;
        if (isPatch || parts.length === 0 || packedPatchName(part.disposition)) parts.push(part);
        hasDiff ||= isPatch;
      }
    }
    return parts;
  }

  private leaf(headers: Headers, body: Traced, depth: number): Part[] {
    const type = valueOf(headers, "content-type");
    const isAttached = valueOf(headers, "content-disposition") === "attachment" || !/^(text\/plain)?$/.test(type);
    if (/^(image|audio|video)\/|-signature$/.test(type) || (type === "text/html" && diffsOf(body).length === 0))
      return [];
    const encoding = valueOf(headers, "content-transfer-encoding");
    let text = body;
    const undo = (next: Traced, repair: ByteString): void => {
      if (!diffsOf(next).equals(diffsOf(text))) this.repairs.push(repair);
      text = next;
    };
    const name = encoding === "base64" ? "base64" : "quoted-printable";
    const transferred = this.unpacked(TRANSFER_ENCODINGS.get(encoding)?.(body) ?? body);
    const disposition = dispositionOf(headers);
    if (isBinary(transferred))
      return packedPatchName(disposition) ? [{ text: tracedRange(body, 0, 0), isAttached, disposition }] : [];
    undo(transferred, isAttached ? b`is a mail with an attachment in ${name}` : b`is a mail in ${name}`);
    if (isFlowed(headers)) undo(decodeFlowed(text, this.flow, /^yes$/i.test(parameterOf(headers, "delsp"))), FLOWED);
    if (isAttached) text = this.mailbox(text, depth + 1);
    return [{ text, isAttached, disposition }];
  }

  /** An attached file may be in any form that an input may. */
  private unpacked(text: Traced): Traced {
    const packed = bytesOf(text);
    const bytes = isGzip(packed) ? gunzip(packed, this.room) : packed;
    if (bytes !== packed) this.room -= bytes.length;
    const plain = decodeUtf16(bytes)?.bytes ?? bytes;
    return plain === packed ? text : { lines: Lines.of(plain), origin: () => text.origin(0) };
  }
}

function nextMail(finder: MailFinder, lines: Lines, from: number): { at: number; headers: Headers } | undefined {
  for (let at = from; at < lines.count; at++) {
    const headers = finder.mailAt(at);
    if (headers) return { at, headers };
  }
  return undefined;
}

/** The text with its mails decoded, and what that undid. It is `text` itself if no diff needed it. */
export function decodeMails(text: Traced, flow: Flow): { text: Traced; repairs: ByteString[] } {
  const decoder = new MailDecoder(flow);
  return { text: decoder.mailbox(text, 0), repairs: [...new Set(decoder.repairs)] };
}
