/*
 * mail/ reads patches that come as mail. headers.ts finds where mails begin, message.ts where their commit messages end,
 * and series.ts whether their subjects make one whole series.
 *
 * This file decodes them. Each mail of the input is replaced by its headers and the plain text of its parts (parts.ts),
 * but only if that changes a diff: `git apply` takes many a MIME mail as it is, and then so do we, in silence.
 */
import { b, type ByteString, toBuffer } from "../../../base/bytes";
import { Lines } from "../../../base/lines";
import { MENDABLE_SIZE } from "../decode";
import { decompress } from "../formats/compressed";
import { bytesOf, DecodeError, type Traced, tracedRange, Tracer } from "../traced";
import { decodeUtf16 } from "../utf16";
import { dispositionOf, packedPatchName } from "./attachment";
import { decodeBase64 } from "./base64";
import { decodeFlowed } from "./flowed";
import { firstDiff, type Headers, isEncoded, isSeparator, MailFinder } from "./headers";
import { findMessage } from "./message";
import { containersOf, DEEPEST, isLastBoundary, type MimeNode, nodeOf, type Part, splitParts } from "./parts";
import { decodeQuotedPrintable, isQuotedPrintable } from "./quoted-printable";

/** How far to follow a header that the text leaves in doubt. "without joining" joins no lines of `format=flowed`. */
export type Trust = "as declared" | "without joining" | "as it is";

/** For text outside any part: whether it has the header of one, and has not been decoded. */
function isEncodedPart(text: string): boolean {
  const encoding = /^content-transfer-encoding: *(base64|quoted-printable)/im.exec(text)?.[1].toLowerCase();
  return encoding !== undefined && (encoding === "base64" ? /^[\w+/]{60,}\r?$/m : /=3D|=\r?$/im).test(text);
}

interface MailStart {
  at: number;
  headers: Headers;
  isSeparated: boolean;
  /** Only for a mail that `isEncoded`. */
  node?: MimeNode;
}

function nextMail(finder: MailFinder, lines: Lines, from: number): MailStart | undefined {
  for (let at = from; at < lines.count; at++) {
    const headers = finder.mailAt(at);
    const node = headers && isEncoded(headers) ? nodeOf(headers) : undefined;
    if (headers) return { at, headers, isSeparated: isSeparator(lines, at), node };
  }
  return undefined;
}

/**
 * Whether headers are those of a patch that was pasted into an encoded mail, and so is encoded too. In a mailbox its
 * separator is escaped; a mail that was saved by itself has none of its own.
 */
function isPastedInto(outer: MailStart, inner: MailStart): boolean {
  const isText = outer.node?.encoding === "quoted-printable" || outer.node?.flowed === true;
  const wasSent = inner.node !== undefined || inner.headers.fields.has("message-id");
  return isText && !wasSent && !(outer.isSeparated && inner.isSeparated);
}

/** A text from its first diff on; empty if it has none. */
function diffsOf({ lines }: Traced): Buffer {
  return lines.slice(firstDiff(lines) ?? lines.count, lines.count);
}

const hasDiff = ({ body }: Part): boolean => firstDiff(body.lines) !== undefined;
const isAttached = ({ node }: Part): boolean =>
  node.disposition === "attachment" || !(node.multipart || !node.contentType || node.contentType === "text/plain");
const isPackedPatch = ({ node }: Part): boolean => packedPatchName(dispositionOf(node)) !== undefined;

/** A part's added and removed lines, without the white space that pasting may have changed. */
function changesIn({ body }: Part): string {
  const changes = diffsOf(body)
    .toString("latin1")
    .match(/^(?!-+ ?\r?$)[+-].*/gm);
  return changes?.join("").replace(/[ \t\r]/g, "") ?? "";
}

/** An archive of patches has diffs in it too, after bytes that are no text. */
function isBinary({ lines }: Traced): boolean {
  return lines.slice(0, firstDiff(lines) ?? lines.count).includes(0);
}

export class MailDecoder {
  /** What had to be undone in a diff. Each completes "the patch ...". */
  readonly repairs: ByteString[] = [];
  /** How much more the attachments may unpack to. */
  private room = MENDABLE_SIZE;
  /** Once a mail has lacked its last boundary, the rest of the input is not searched for another's. */
  private looksAhead = true;
  /** Whether another `trust` may give another text. */
  hasDoubt = false;

  constructor(private readonly trust: Trust) {}

  /** The text with its mails decoded. It is `text` itself if no diff needed that. */
  mailbox(text: Traced, depth = 0): Traced {
    if (depth > DEEPEST) throw new DecodeError(b`mail nested too deeply`, text.origin(0));
    const { lines } = text;
    const finder = new MailFinder(lines);
    const decoded = new Tracer();
    let copied = 0;
    let outer: MailStart | undefined;
    for (let mail = nextMail(finder, lines, 0), next; mail; mail = next) {
      if (!outer || !isPastedInto(outer, mail)) outer = mail;
      const { end: headerEnd } = mail.headers;
      const closed = outer.node && this.pastLastBoundary(text, headerEnd, outer.node);
      if (closed !== undefined || outer.node?.encoding === "base64") finder.endMessage();
      next = nextMail(finder, lines, closed ?? findMessage(lines, headerEnd)?.end ?? headerEnd);
      if (!outer.node) continue;
      const end = closed ?? next?.at ?? lines.count;
      const start = outer !== mail ? mail.at : headerEnd + (headerEnd < end && lines.isBlank(headerEnd) ? 1 : 0);
      const undone = this.repairs.length;
      const parts = this.chooseParts(splitParts(outer.headers, tracedRange(text, start, end)), depth);
      if (this.repairs.length === undone && !parts.some(isPackedPatch)) continue;
      decoded.copy(text, copied, start);
      for (const { node, body } of parts) {
        const disposition = !node.root && dispositionOf(node);
        const heading = disposition ? b`Content-Disposition: ${disposition}\n\n` : "";
        decoded.copy({ lines: Lines.of(toBuffer(heading)), origin: () => body.origin(0) });
        decoded.copy(body);
      }
      copied = end;
    }
    if (copied === 0) return text;
    decoded.copy(text, copied);
    return decoded.finish(text.origin(lines.count));
  }

  /** Where a multipart mail ends. An attached patch may have a separator of its own above that. */
  private pastLastBoundary(text: Traced, from: number, node: MimeNode): number | undefined {
    if (!node._boundary || !this.looksAhead) return undefined;
    for (let at = from; at < text.lines.count; at++) if (isLastBoundary(text, at, node)) return at + 1;
    this.looksAhead = false;
    return undefined;
  }

  /** The first part and those with a patch, decoded. A patch that the mail has twice is taken once. */
  private chooseParts(encoded: Part[], depth: number): Part[] {
    const parts: Part[] = [];
    const withDiff = new Set<MimeNode>();
    for (const each of encoded) {
      const { node } = each;
      const choices = containersOf(node).filter(({ multipart }) => multipart === "alternative");
      // Some mailers put the attachments inside the HTML form of the text.
      if (!node.filename && node.disposition !== "attachment" && choices.some((choice) => withDiff.has(choice))) {
        if (hasDiff(each)) this.repairs.push(b`is a mail that has its text in two forms`);
        continue;
      }
      const part = { node, body: this.decode(each, depth) };
      const isMessage = parts.length === 0 && !node.multipart && part.body.lines.count > 0;
      if (hasDiff(part)) for (const choice of choices) withDiff.add(choice);
      if (hasDiff(part) || isMessage || isPackedPatch(part)) parts.push(part);
    }
    // People paste a patch and attach it too, in case the mailer should spoil it.
    const attached = new Set(parts.filter(isAttached).map(changesIn));
    attached.delete("");
    const kept = parts.filter((part) => isAttached(part) || !attached.has(changesIn(part)));
    if (kept.length < parts.length) this.repairs.push(b`repeats the attachment in its text`);
    return kept;
  }

  /** A part as plain text; empty if it is none. */
  private decode(part: Part, depth: number): Traced {
    const { node, body } = part;
    const [type, nothing] = [node.contentType || "", tracedRange(body, 0, 0)];
    if (/^(image|audio|video)\/|-signature$/.test(type) || (type === "text/html" && !hasDiff(part))) return nothing;
    if (node.multipart && isEncodedPart(bytesOf(body).toString("latin1")))
      throw new DecodeError(b`corrupt mail: an encoded part has no boundary above it`, body.origin(0));
    let text = this.unpacked(this.withoutTransferEncoding(part));
    if (isBinary(text)) return nothing;
    if (!diffsOf(text).equals(diffsOf(body))) {
      const name = node.encoding === "base64" ? "base64" : "quoted-printable";
      this.repairs.push(isAttached(part) ? b`is a mail with an attachment in ${name}` : b`is a mail in ${name}`);
    }
    if (node.flowed && this.trust !== "as it is") {
      const flowed = text;
      text = decodeFlowed(flowed, this.trust === "as declared", node.delSp);
      if (!diffsOf(text).equals(diffsOf(flowed))) {
        this.repairs.push(b`is a mail in format=flowed`);
        this.hasDoubt = true;
      }
    }
    // A part may be a mail itself: one that was forwarded, or one of a digest.
    return node.root && !isAttached(part) ? text : this.mailbox(text, depth + 1);
  }

  private withoutTransferEncoding({ node, body }: Part): Traced {
    if (node.encoding === "base64") return decodeBase64(body);
    const answer = node.encoding === "quoted-printable" ? isQuotedPrintable(body) : "no";
    if (answer === "perhaps") this.hasDoubt = true;
    return answer === "no" || (answer === "perhaps" && this.trust === "as it is") ? body : decodeQuotedPrintable(body);
  }

  /** An attached file may be in any form that an input may. */
  private unpacked(text: Traced): Traced {
    const packed = bytesOf(text);
    const bytes = decompress(packed, this.room);
    if (bytes !== packed) this.room -= bytes.length;
    const plain = decodeUtf16(bytes)?.bytes ?? bytes;
    return plain === packed ? text : { lines: Lines.of(plain), origin: () => text.origin(0) };
  }
}
