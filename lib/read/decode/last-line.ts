import { b, type ByteString, toBuffer } from "../../base/bytes";
import { CR } from "../../base/lines";
import type { PatchText } from "./decode";

const NO_NEWLINE = b`lacks its last newline`;
export const MAY_BE_CUT = b`${NO_NEWLINE}, and may be cut short`;

function completeLastLine(bytes: Buffer, lastLine: RegExp, repairs: ByteString): PatchText | undefined {
  if (bytes.length === 0 || bytes.toString("latin1", bytes.length - 1) === "\n") return undefined;
  const start = bytes.lastIndexOf("\n") + 1;
  const last = bytes.toString("latin1", start);
  if (!lastLine.test(last)) return undefined;
  const newline = bytes[start - 2] === CR && !last.endsWith("\r") ? "\r\n" : "\n";
  return { bytes: Buffer.concat([bytes, Buffer.from(newline)]), repairs: [repairs] };
}

/** Had such a line been cut short, the hunk would not fit. A header line is whole if its own shape says so. */
export function completeCheckedLine(bytes: Buffer): PatchText | undefined {
  const text = bytes.toString("latin1", Math.max(0, bytes.lastIndexOf("diff --git ")));
  const moved = /\n(?:rename|copy) to ([^\n\r"]*)\r?$/.exec(text)?.[1];
  const agrees = moved !== undefined && text.split(/\r?\n/, 1)[0].endsWith(`/${moved}`);
  const lastLine = agrees ? /^/ : /^[ -]|^(new|new file|deleted file) mode \d{6}\r?$/;
  return completeLastLine(bytes, lastLine, NO_NEWLINE);
}

/** Nothing can show that an added line, or a new name, is whole. */
export function completeUncheckedLine(bytes: Buffer): PatchText | undefined {
  return completeLastLine(bytes, /^(\+|(rename|copy) to )/, MAY_BE_CUT);
}

/** Binary data ends with an empty line, which is easily trimmed. The blob's id vouches for the rest. */
export function completeBinaryData(bytes: Buffer): PatchText | undefined {
  const text = bytes.toString("latin1", Math.max(0, bytes.lastIndexOf("GIT binary patch")));
  if (!text.startsWith("GIT binary patch") || /\n\r?\n$/.test(text) || !/\n[A-Za-z][!-~]{5,65}\r?\n?$/.test(text))
    return undefined;
  return { bytes: Buffer.concat([bytes, toBuffer(text.endsWith("\n") ? b`\n` : b`\n\n`)]), repairs: [NO_NEWLINE] };
}
