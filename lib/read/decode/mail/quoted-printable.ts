/* Quoted-printable as `git am` decodes it. The libraries for it drop blanks at the end of a line, and git keeps them. */
import { b, byteOf, type ByteString } from "../../../base/bytes";
import { type Traced, Tracer } from "../traced";
import { firstDiff } from "./headers";

const SOFT_BREAK = /=[ \t]*\r?\n?$/;
/** An escape that is common in mail: of NUL, a blank, a line end, ESC, punctuation or a byte that isn't ASCII. */
const COMMON_ESCAPE = /=(?:00(?!\d)|0[9ACD]|1B|2[0-9A-F]|3[A-Fd]|[46]0|[57][B-F]|[89A-F][0-9A-F]|46|\r?$)/gm;
const NO_ESCAPE = /=(?![0-9A-Fa-f]{2}|[ \t]*\r?$)/gm;
/** What else no encoder writes: a byte that isn't ASCII, or a blank at the end of a line. */
const UNESCAPED = /[\x80-\xff]|[ \t]\r?$/m;

/**
 * Some archives decode a mail and keep its headers, so the diff must show whether it is still encoded:
 *
 *     +a =3D b        "yes": at least half of the `=` signs are common escapes
 *     +N=08NA=08A     "perhaps": an encoder could have written it, and so could a programmer
 *     +a = b          "no"
 */
export function isQuotedPrintable({ lines }: Traced): "yes" | "perhaps" | "no" {
  const diff = lines.slice(firstDiff(lines) ?? 0, lines.count).toString("latin1");
  const count = (pattern: RegExp): number => diff.match(pattern)?.length ?? 0;
  if (2 * count(COMMON_ESCAPE) >= count(/=+/g)) return "yes";
  const faults = count(NO_ESCAPE) + (UNESCAPED.test(diff) ? 1 : 0);
  return faults <= count(/=3D/gi) ? "perhaps" : "no";
}

/** A CR of the text itself is written `=0D`, so one at the end of a line is the mailer's. */
export function decodeQuotedPrintable({ lines, origin }: Traced): Traced {
  const decoded = new Tracer();
  const unescaped = (text: ByteString): ByteString =>
    text.replace(/=[0-9A-F]{2}/gi, (escape) => byteOf(parseInt(escape.slice(1), 16)));
  for (let at = 0; at < lines.count; at++) {
    const line = lines.string(at);
    decoded.add(unescaped(line.replace(SOFT_BREAK, "").replace(/\r\n$/, b`\n`)), origin(at));
  }
  return decoded.finish(origin(lines.count));
}
