import { b, byteOf, type ByteString } from "../../../base/bytes";
import { type Traced, Tracer } from "../traced";
import { firstDiff } from "./headers";

const SOFT_BREAK = /=[ \t]*\r?\n?$/;
/** An escape that a mailer would make: of NUL, a blank, a line end, ESC, punctuation or a byte that isn't ASCII. */
const LIKELY_ESCAPE = /^=(?:00(?!\d)|0[9ACD]|1B|2[0-9A-F]|3[A-F]|[46]0|[57][B-F]|[89A-F][0-9A-F]|46|\r?\n|$)/;

/** Some archives decode a mail and keep its headers. Then most of its `=` signs are no escapes. */
function looksEncoded({ lines }: Traced): boolean {
  let balance = 0;
  for (let at = firstDiff(lines) ?? 0; at < lines.count; at++) {
    const line = lines.string(at);
    for (const { index } of line.matchAll(/=+/g)) balance += LIKELY_ESCAPE.test(line.slice(index, index + 4)) ? 1 : -1;
  }
  return balance >= 0;
}

/** A CR of the text itself is written `=0D`, so one at the end of a line is the mailer's. */
export function decodeQuotedPrintable(body: Traced): Traced {
  if (!looksEncoded(body)) return body;
  const { lines, origin } = body;
  const decoded = new Tracer();
  const unescaped = (text: ByteString): ByteString =>
    text.replace(/=[0-9A-F]{2}/gi, (escape) => byteOf(parseInt(escape.slice(1), 16)));
  for (let at = 0; at < lines.count; at++) {
    const line = lines.string(at);
    decoded.add(unescaped(line.replace(SOFT_BREAK, "").replace(/\r\n$/, b`\n`)), origin(at));
  }
  return decoded.finish(origin(lines.count));
}
