import { b, type ByteString, trimEnd } from "../../../base/bytes";
import { addedMarker, BACKSLASH, type Hunk, MINUS, PLUS } from "../../../patch/model";

export interface Line {
  text: ByteString;
  /** LF, CRLF, or nothing on a last line that has no newline. */
  end: ByteString;
  /** The text with its ends trimmed and each run of blanks made one space: what damage leaves alone. */
  key: ByteString;
}

/** In the direction that the hunk is applied. */
export type Role = "context" | "removed" | "added";

export interface HunkLine extends Line {
  role: Role;
}

/** A hunk's context or removed line, and the file's line that it stands for. */
export interface Pair {
  patch: ByteString;
  file: ByteString;
}

export function lineOf(whole: ByteString): Line {
  const end = whole.endsWith("\r\n") ? b`\r\n` : whole.endsWith("\n") ? b`\n` : "";
  const text = whole.slice(0, whole.length - end.length);
  return { text, end, key: text.replace(/[ \t]+/g, " ").replace(/^ | $/g, "") };
}

export function linesOf(hunk: Hunk): HunkLine[] {
  const { lines } = hunk;
  const found: HunkLine[] = [];
  for (let at = 1; at < lines.count; at++) {
    const marker = lines.first(at);
    if (marker === BACKSLASH) continue;
    const role = marker === addedMarker(hunk) ? "added" : marker === PLUS || marker === MINUS ? "removed" : "context";
    const whole = lines.string(at).replace(/^[ +-]/, "");
    found.push({ ...lineOf(lines.first(at + 1) === BACKSLASH ? whole.slice(0, -1) : whole), role });
  }
  return found;
}

export function indentOf(text: ByteString): ByteString {
  return /^[ \t]*/.exec(text)?.[0] ?? "";
}

export function squeezed(text: ByteString): ByteString {
  return text.replace(/[ \t\r\n]+/g, "");
}

export function trimmed(text: ByteString): ByteString {
  return trimEnd(text, " \t");
}

/** What lies between a line's indentation and the blanks at its end. */
export function middleOf(text: ByteString): ByteString {
  return trimmed(text.slice(indentOf(text).length));
}

export function tailOf(text: ByteString): ByteString {
  return text.slice(trimmed(text).length);
}

/** Whether the two differ in more than the blanks at their ends. */
export function differs({ patch, file }: Pair): boolean {
  return trimmed(patch) !== trimmed(file);
}
