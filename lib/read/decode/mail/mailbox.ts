/* Mails as `--commit` takes them: one by one, for `git mailinfo` to decode. */
import type { ByteString } from "../../../base/bytes";
import { Lines } from "../../../base/lines";
import { type Headers, isSeparator, readHeaders } from "./headers";
import { findMessage } from "./message";

/**
 * CRs are kept, because they may belong to the patched files, and reading the patch decides that. Only where a mail
 * has CRLF headers and an encoded body are they sure to be the mailer's, and they would upset the decoding.
 */
function withoutMailerCrs(mail: Lines): Buffer {
  const whole = mail.slice(0, mail.count);
  if (mail.count === 0 || !mail.endsInCrlf(0)) return whole;
  const lines = Array.from({ length: mail.count }, (_each, at) => at);
  const declaresEncoding = (at: number): boolean =>
    (mail.first(at) | 0x20) === 0x63 &&
    /^content-transfer-encoding:[ \t]*(base64|quoted-printable)/i.test(mail.string(at));
  if (!lines.some(declaresEncoding)) return whole;
  const newline = Buffer.from("\n");
  return Buffer.concat(
    lines.flatMap((at) => (mail.endsInCrlf(at) ? [mail.line(at).subarray(0, -2), newline] : mail.line(at))),
  );
}

export function headersOf(mail: Buffer): Headers {
  const lines = Lines.of(mail);
  return readHeaders(lines, isSeparator(lines, 0) ? 1 : 0);
}

/** pine and UW-IMAP keep a folder's state in a first entry that is no mail. */
function isFolderData(mail: Lines): boolean {
  const from = readHeaders(mail, 1).fields.get("from") ?? "";
  return /^"?Mail System Internal Data"? *</.test(from);
}

/** The mails of a mailbox, as `git am` splits it. Input that doesn't begin with a separator is one mail. */
export function splitMailbox(bytes: Buffer): Buffer[] {
  const lines = Lines.of(bytes);
  let first = 0;
  while (first < lines.count && lines.isBlank(first)) first++;
  const starts = [first];
  if (isSeparator(lines, first))
    for (let at = first + 1; at < lines.count; at++) if (isSeparator(lines, at)) starts.push(at);
  const mails = starts.map((start, index) => lines.range(start, starts[index + 1] ?? lines.count));
  return mails.filter((mail) => !isFolderData(mail)).map(withoutMailerCrs);
}

/** What `git mailinfo` took for the start of a patch, and is the rest of a message that has a diff in it. */
export function restOfMessage(patch: Buffer): ByteString {
  const lines = Lines.of(patch);
  // Remarks below a `---` line are not for the commit.
  const message = /^---\r?\n/.test(lines.string(0)) ? undefined : findMessage(lines, 0);
  return message?.hasDiff ? lines.slice(0, message.dashes).toString("latin1") : "";
}

/** Such a patch gets a header back, since only a mail is known to have a message. */
export function asMailIfNeeded(patch: Buffer): Buffer {
  return findMessage(Lines.of(patch), 0)?.hasDiff ? Buffer.concat([Buffer.from("Subject:\n\n"), patch]) : patch;
}
