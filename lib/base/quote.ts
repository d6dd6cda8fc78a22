import { b, type ByteString, fromText } from "./bytes";

const ESCAPE_LETTERS = 'abtnvfr"\\';
const ESCAPED_BYTES = '\x07\b\t\n\v\f\r"\\';

export function octalEscape(byte: string): ByteString {
  return b`\\${fromText(byte.charCodeAt(0).toString(8).padStart(3, "0"))}`;
}

function escape(byte: string): ByteString {
  const known = ESCAPED_BYTES.indexOf(byte);
  return known < 0 ? octalEscape(byte) : b`\\${fromText(ESCAPE_LETTERS[known])}`;
}

/** Quotes a path C-style if it needs it. `highBytes` is core.quotePath. */
export function quotePath(path: ByteString, highBytes: boolean): ByteString {
  const escaped = path.replace(highBytes ? /[\0-\x1f"\\\x7f-\xff]/g : /[\0-\x1f"\\\x7f]/g, escape);
  return escaped === path ? path : b`"${escaped}"`;
}

/** Reads the C-style string that `text` starts with; `end` is just past its closing quote. */
export function unquote(text: ByteString): { value: ByteString; end: number } | undefined {
  if (text[0] !== '"') return undefined;
  let value = "";
  for (let at = 1; at < text.length; at++) {
    if (text[at] === '"') return { value: value as ByteString, end: at + 1 };
    if (text[at] !== "\\") {
      value += text[at];
    } else if (/^[0-3][0-7][0-7]$/.test(text.slice(at + 1, at + 4))) {
      value += String.fromCharCode(parseInt(text.slice(at + 1, at + 4), 8));
      at += 3;
    } else {
      const known = ESCAPE_LETTERS.indexOf(text[++at]);
      if (known < 0) return undefined;
      value += ESCAPED_BYTES[known];
    }
  }
  return undefined;
}

/** One word for a POSIX shell. */
export function shellQuote(word: ByteString): ByteString {
  return b`'${word.replace(/['!]/g, "'\\$&'")}'`;
}
