import { b, type ByteString, trimEnd } from "../../../base/bytes";
import { DecodeError, type Traced, Tracer } from "../traced";
import { firstDiff } from "./headers";

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
/** Shorter than a mailer's lines, and longer than any word. */
const DATA_LENGTH = 40;

/** What follows the data, such as a list's footer, is dropped. A body that was decoded already is left as it is. */
export function decodeBase64(body: Traced): Traced {
  const { lines, origin } = body;
  if (firstDiff(lines) !== undefined) return body;
  const dataAt = (at: number): ByteString => trimEnd(lines.string(at), " \t\r\n");
  const decoded = new Tracer();
  let pending = "";
  let at = 0;
  for (; at < lines.count && BASE64.test(dataAt(at)); at++) {
    pending += dataAt(at);
    const whole = pending.length - (pending.length % 4);
    decoded.add(Buffer.from(pending.slice(0, whole), "base64").toString("latin1"), origin(at));
    const isPadded = pending.endsWith("=") && whole === pending.length;
    pending = pending.slice(whole);
    // Some mailers pad each stretch that they encode.
    if (isPadded && dataAt(at + 1) === "") break;
  }
  // Data that goes on after a damaged line, or ends within a byte, would silently lose a part of the patch.
  const isData = (line: ByteString): boolean => line.length >= DATA_LENGTH && BASE64.test(line);
  const isDamaged = (line: ByteString): boolean =>
    /^[A-Za-z0-9+/]{20}|[A-Za-z0-9+/=]{20}$/.test(line.slice(0, 100)) && !BASE64.test(line);
  let isCorrupt = pending !== "" || isDamaged(dataAt(at));
  for (let later = at + 1; later < lines.count && !isCorrupt; later++) isCorrupt = isData(dataAt(later));
  if (isCorrupt) throw new DecodeError(b`corrupt base64`, origin(Math.min(at, lines.count - 1)));
  return decoded.finish(origin(lines.count));
}
