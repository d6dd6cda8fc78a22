import { b } from "../../base/bytes";
import { type PatchText, rewrite } from "../decode/decode";

const SPACED_HEADER = /^(?:diff --git .*\r?\n\r?\n[a-z-]|--- .*\r?\n\r?\n\+\+\+ )/m;

/** Where CR and LF were each taken for a line end, an empty line follows every line. */
export function dropDoubleSpacing(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`has an empty line after each line`, (text) => {
    const start = SPACED_HEADER.exec(text)?.index;
    const lines = start === undefined ? [] : text.slice(start).split(/(?<=\n)/);
    if (lines.length === 0 || !lines.every((line, at) => at % 2 === 0 || /^\r?\n$/.test(line))) return text;
    return b`${text.slice(0, start)}${lines.filter((_line, at) => at % 2 === 0).join("")}`;
  });
}
