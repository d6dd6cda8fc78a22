import { Lines } from "../../base/lines";

/** "From <sender> <date>", with a header line after it: prose that starts with "From " has neither. */
function startsMail(lines: Lines, index: number): boolean {
  if (!lines.startsWith(index, "From ") || lines.length(index) > 1000) return false;
  return / \d?\d:\d\d(:\d\d)? .*\d{4}/.test(lines.string(index)) && /^[!-9;-~]+:/.test(lines.string(index + 1));
}

/**
 * CRs are kept, because they may belong to the patched files, and reading the patch decides that. Only where a mail
 * has CRLF headers and an encoded body are they sure to be the mailer's, and they would upset the decoding.
 */
function withoutMailerCrs(mail: Buffer): Buffer {
  const text = mail.toString("latin1");
  const encoded = /^[^\n]*\r\n/.test(text) && /^content-transfer-encoding: *(base64|quoted-printable)/im.test(text);
  return encoded ? Buffer.from(text.replaceAll("\r\n", "\n"), "latin1") : mail;
}

/** The mails of a mailbox. Input without "From " lines is one mail. */
export function splitMailbox(bytes: Buffer): Buffer[] {
  const lines = Lines.of(bytes);
  let first = 0;
  while (first < lines.count && lines.isBlank(first)) first++;
  const starts = [first];
  for (let index = first + 1; index < lines.count; index++) if (startsMail(lines, index)) starts.push(index);
  return starts.map((start, index) => withoutMailerCrs(lines.slice(start, starts[index + 1] ?? lines.count)));
}
