import { b, type ByteString, toBuffer, trimEnd } from "../../../base/bytes";
import { addedMarker, BACKSLASH, type Hunk, MINUS, PLUS } from "../../../patch/model";

const NO_NEWLINE = b`\n\\ No newline at end of file\n`;

export interface Line {
  text: ByteString;
  /** LF, CRLF, or nothing on a last line that has no newline. */
  end: ByteString;
  /** The text with its ends trimmed and each run of blanks made one space: what damage leaves alone. */
  key: ByteString;
}

export interface HunkLine extends Line {
  /** In the direction that the hunk is applied. */
  role: "context" | "removed" | "added";
}

export type Written = Omit<HunkLine, "key">;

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

export function joined(lines: Omit<Line, "key">[]): ByteString {
  return lines.map(({ text, end }) => b`${text}${end}`).join("");
}

/** The text of a hunk with other lines. Each range is a start and a count, in the direction that it is applied. */
export function rewrittenHunk(hunk: Hunk, oldRange: number[], newRange: number[], lines: Written[]): Buffer {
  const [before, after] = hunk.reversed ? [newRange, oldRange] : [oldRange, newRange];
  const heading = hunk.lines.string(0).replace(/^@@[^@]*@@|\r?\n$/g, "");
  const markers = { context: b` `, removed: hunk.reversed ? b`+` : b`-`, added: hunk.reversed ? b`-` : b`+` };
  const body = lines.map(({ role, text, end }) => b`${markers[role]}${text}${end || NO_NEWLINE}`);
  return toBuffer(b`@@ -${before[0]},${before[1]} +${after[0]},${after[1]} @@${heading}\n${body.join("")}`);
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
