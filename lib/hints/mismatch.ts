import type { RejectedHunk } from "../hunk/apply-hunks";
import type { Mismatch } from "../hunk/judge/nearest";
import { b, type ByteString, fromText, isAscii, isUtf8, toText } from "../base/bytes";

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

export type Difference = "line ends" | "whitespace" | "mark" | "encoding" | "text";

export function differenceOf({ expected, found }: Mismatch): Difference {
  if (!expected || !found) return "text";
  const [one, other] = [expected.toString("latin1"), found.toString("latin1")];
  const alike = (ignored: RegExp): boolean => one.replace(ignored, "") === other.replace(ignored, "");
  if (alike(/\r(?=\n$)/)) return "line ends";
  if (alike(/[ \t\r]+/g)) return "whitespace";
  if (alike(/^\xef\xbb\xbf/)) return "mark";
  if (isAscii(one + other) || !alike(/[\x80-\xff]+/g)) return "text";
  const encodedTwice = fromText(one) === other || fromText(other) === one;
  return isUtf8(one) !== isUtf8(other) || encodedTwice ? "encoding" : "text";
}

/** Says where a hunk almost fits, and how the file differs there. */
export function describeMismatch(
  label: ByteString,
  { anchor }: RejectedHunk,
  mismatch: Mismatch | undefined,
): ByteString[] {
  if (!mismatch) return [b`${label} resembles nothing in the file.`];
  const { start, line, expected, found } = mismatch;
  if (!expected && !found) {
    const why = {
      start: "it starts at line 1, so it may only apply at the start of the file",
      end: "it has no context after its change, so it may only apply at the end of the file",
      none: "it overlaps an earlier hunk",
    }[anchor ?? "none"];
    return [b`${label} matches at line ${start}, but ${fromText(why)}.`];
  }
  const [one, other] = [expected?.toString("latin1"), found?.toString("latin1")];
  let differsAt = 0;
  while (one && other && differsAt < one.length && one[differsAt] === other[differsAt]) differsAt++;
  return [
    b`${label} almost fits at line ${start}; line ${line} differs:`,
    b`  expected: ${one === undefined ? "(no such line)" : visible(one, differsAt)}`,
    b`     found: ${other === undefined ? "(no such line)" : visible(other, differsAt)}`,
  ];
}
