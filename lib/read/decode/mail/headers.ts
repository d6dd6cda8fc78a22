import { b, type ByteString, trimEnd } from "../../../base/bytes";
import { type Lines, SPACE, TAB } from "../../../base/lines";
import { opensDiff } from "../../line-kinds";

/** The header of a mail, or of one of its parts. */
export interface Headers {
  /** By their names in lower case, unfolded. Of two fields of one name, the first. */
  fields: Map<string, ByteString>;
  /** The index of the first line that is no field: as a rule, the empty line above the body. */
  end: number;
}

const FIELD = /^([A-Za-z][!-9;-~]{0,99}):/;
const SHORTEST_SEPARATOR = 20;
const MOST_STRAY_LINES = 10;

/** The "From <sender> <date>" line above each mail of a mailbox. As for `git am`, it ends in a time and a year. */
export function isSeparator(lines: Lines, at: number): boolean {
  if (!lines.startsWith(at, "From ") || lines.length(at) < SHORTEST_SEPARATOR) return false;
  const line = lines.string(at);
  const colon = line.lastIndexOf(":", line.length - 3);
  const year = /^\d.\d\d:\d\d[ \t]*\+?(\d+)/.exec(line.slice(Math.max(0, colon - 4)))?.[1];
  return Number(year) > 90;
}

export function readHeaders(lines: Lines, from: number): Headers {
  const fields = new Map<string, ByteString>();
  const unfolded = (at: number): ByteString => trimEnd(lines.string(at), " \t\r\n");
  const continues = (at: number): boolean => [SPACE, TAB].includes(lines.first(at)) && !lines.isBlank(at);
  let end = from;
  for (let name; (name = FIELD.exec(lines.string(end))?.[1]);) {
    let value = unfolded(end++).slice(name.length + 1);
    while (continues(end)) value = b`${value}${unfolded(end++)}`;
    if (!fields.has(name.toLowerCase())) fields.set(name.toLowerCase(), value.replace(/^[ \t]+/, ""));
  }
  return { fields, end };
}

/** Whether a mail's body may be other than plain text. Only then is the library for MIME loaded, to say what it is. */
export function isEncoded({ fields }: Headers): boolean {
  if (/base64|quoted-printable/i.test(fields.get("content-transfer-encoding") ?? "")) return true;
  return /multipart\/|message\/|flowed/i.test(fields.get("content-type") ?? "");
}

/** Finds where mails begin, when it is shown the lines of an input in order. The lines of hunks may be left out. */
export class MailFinder {
  /** Whether the last mail has shown no diff yet. Headers there are quoted in its message, and begin no mail. */
  private inMessage = false;
  private readTo = 0;

  constructor(private readonly lines: Lines) {}

  /** The headers of the mail that begins at this line, if one does. */
  mailAt(at: number): Headers | undefined {
    const { lines } = this;
    if (at < this.readTo) return undefined;
    const separated = isSeparator(lines, at);
    if (!separated && opensDiff(lines, at)) this.inMessage = false;
    else if (separated || (!this.inMessage && isCapital(lines.first(at)))) {
      const headers = readHeaders(lines, separated ? at + 1 : at);
      const { fields, end } = headers;
      this.readTo = end;
      // Mails that were saved one by one and then joined have no separators.
      const has = (name: string): boolean => fields.has(name);
      const isMail = at === 0 ? ["from", "subject", "mime-version"].some(has) : ["from", "subject"].every(has);
      if (!separated && !isMail) return undefined;
      this.inMessage = true;
      const whole = pastStrayLines(lines, headers);
      this.readTo = whole.end;
      return whole;
    }
    return undefined;
  }

  /** To be called where a diff has gone by unseen. */
  endMessage(): void {
    this.inMessage = false;
  }
}

/** A long subject that was copied from a screen goes on with no blank before it, and would hide the encoding below. */
function pastStrayLines(lines: Lines, headers: Headers): Headers {
  const limit = Math.min(lines.count, headers.end + MOST_STRAY_LINES);
  for (let at = headers.end; at < limit && !lines.isBlank(at) && !opensDiff(lines, at); at++) {
    if (!/^(?:content-t|mime-version:)/i.test(lines.string(at))) continue;
    const { fields, end } = readHeaders(lines, at);
    return { fields: new Map([...fields, ...headers.fields]), end };
  }
  return headers;
}

function isCapital(byte: number): boolean {
  return byte >= 0x41 && byte <= 0x5a;
}

/** The first line that may be part of a diff, even of one that is coloured, quoted or otherwise damaged. */
export function firstDiff(lines: Lines): number | undefined {
  for (let at = 0; at < lines.count; at++)
    if (opensDiff(lines, at) || /diff --git |@@/.test(lines.string(at))) return at;
  return undefined;
}
