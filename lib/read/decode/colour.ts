import { b, type ByteString } from "../../base/bytes";
import { type PatchText, rewrite } from "./decode";

const CODE = /(\x1b\[[\d;]*[mK])/;
const COLOURED_HEADER = /^([> \t]*)(?:\x1b\[[\d;]*[mK]){1,4}(?:diff --git|@@ )/m;

function isReset(code: string): boolean {
  return code === "\x1b[m" || code === "\x1b[0m";
}

/**
 * A diff's colours wrap the marker, the text and any bad white space, but never enter the text. So codes within the
 * text are the file's own, as are those at its edges that are inside the diff's wrapping.
 */
function uncolourBody(parts: ByteString[]): ByteString {
  // Text is at even positions and codes at odd ones.
  const marker = parts.findIndex((part, index) => index % 2 === 0 && part !== "");
  const hasText = (part: string, index: number): boolean =>
    index % 2 === 0 && /[^ \t\r]/.test(index === marker ? part.slice(1) : part);
  let first = parts.findIndex(hasText);
  let last = parts.findLastIndex(hasText);
  if (first < 0) return parts.filter((_part, index) => index % 2 === 0).join("");

  // git closes the colour after an added line's marker, and opens it again before the text.
  const reopens = parts[marker].length === 1 && marker > 0 && isReset(parts[marker + 1] ?? "");
  const reopening = reopens ? parts.findIndex((part, index) => index > marker && part === parts[marker - 1]) : marker;
  if (reopening >= 0 && reopening < first) first = reopening + 1;
  const closing = parts.findIndex((part, index) => index > last && part === "\x1b[m");
  if (closing >= 0) last = closing - 1;
  return parts
    .filter((_part, index) => index % 2 === 0 || (index > Math.max(first - 1, marker) && index < last))
    .join("");
}

function uncolourLine(line: ByteString): ByteString {
  const parts = line.split(CODE);
  const plain = parts.filter((_part, index) => index % 2 === 0).join("");
  return parts.length > 1 && /^[ +-]/.test(plain) && !/^(---|\+\+\+) /.test(plain) ? uncolourBody(parts) : plain;
}

export function dropColour(bytes: Buffer): PatchText | undefined {
  if (!bytes.includes("\x1b[")) return undefined;
  return rewrite(bytes, b`has colour codes`, (text) => {
    const margin = COLOURED_HEADER.exec(text)?.[1];
    if (margin === undefined) return text;
    // The margin of a quoted or indented patch must not pass for a marker.
    const uncolour = (line: ByteString): ByteString =>
      line.startsWith(margin) ? b`${margin}${uncolourLine(line.slice(margin.length))}` : uncolourLine(line);
    return text.split("\n").map(uncolour).join("\n");
  });
}
