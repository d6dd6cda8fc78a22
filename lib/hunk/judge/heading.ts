/** The function name that diff puts after a hunk's `@@`: by default, the last line above it that starts with a letter. */
import { type ByteString, trimEnd } from "../../base/bytes";
import { LF, SPACE, TAB } from "../../base/lines";
import type { Hunk } from "../../patch/model";

/** How many lines above a hunk its function's first line is looked for. */
export const LONGEST_FUNCTION = 1000;

/** Empty if it has none. */
export function headingOf({ lines }: Hunk): ByteString {
  return trimEnd(/^@@ [^@]*@@[ \t]+(.*)/s.exec(lines.string(0))?.[1] ?? "", " \t\r\n");
}

function startsName(byte: number): boolean {
  return ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a) || byte === 0x5f || byte === 0x24;
}

/**
 * Whether the line that starts at the byte `offset` is under a heading; undefined if that can't be told. A heading may
 * be cut short, and a language's own diff driver may have taken it from an indented line.
 */
export function isUnder(heading: ByteString, file: Buffer, offset: number): boolean | undefined {
  if (heading === "") return undefined;
  for (let start = offset, left = LONGEST_FUNCTION; start > 0 && left > 0; left--) {
    start = start < 2 ? 0 : file.lastIndexOf(LF, start - 2) + 1;
    let at = start;
    while (file[at] === SPACE || file[at] === TAB) at++;
    if (file[at] === heading.charCodeAt(0) && file.toString("latin1", at, at + heading.length) === heading) return true;
    if (startsName(file[start])) return false;
  }
  return undefined;
}
