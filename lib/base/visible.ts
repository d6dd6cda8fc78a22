import { b, type ByteString, fromText, isUtf8, toText } from "./bytes";

const SHOWN_BEFORE = 40;
const SHOWN = 120;
const NAMED: Record<string, string> = { "\t": "\\t", "\r": "\\r", "\\": "\\\\", '"': '\\"', "\x1b": "\\e" };
/** Controls, format characters, and every kind of space but the plain one. */
const INVISIBLE = /[\p{C}\p{Z}\\"]/gu;

function escapeCharacter(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  if (character === " " || character in NAMED) return NAMED[character] ?? character;
  return code < 0x80 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u{${code.toString(16)}}`;
}

/** A line in quotes, so that spaces at its ends show, with all else that doesn't show spelled out. */
export function visible(line: ByteString, differsAt = 0): ByteString {
  const text = line.replace(/\n$/, "");
  let start = Math.max(0, text.length > SHOWN ? differsAt - SHOWN_BEFORE : 0);
  let end = start + SHOWN;
  const continues = (at: number): boolean => (text.charCodeAt(at) & 0xc0) === 0x80;
  for (let step = 0; step < 3 && start > 0 && continues(start); step++) start--;
  for (let step = 0; step < 3 && continues(end); step++) end++;
  const part = text.slice(start, end);
  const shown = isUtf8(part)
    ? fromText(toText(part).replace(INVISIBLE, escapeCharacter))
    : part.replace(/[^ !#-[\]-~]/g, (byte) =>
        fromText(NAMED[byte] ?? `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`),
      );
  return b`${start > 0 ? "..." : ""}"${shown}"${end < text.length ? "..." : ""}${text === line ? " (no newline)" : ""}`;
}
