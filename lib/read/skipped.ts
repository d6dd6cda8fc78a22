import { type Lines, SPACE } from "../base/lines";
import { endOfRun, FENCE, firstChange, isChange, isFileHeader, isHunkHeader, MESSAGE_START } from "./repair/hunk-end";
import type { Hunk } from "../patch/model";
import type { Parsed } from "../patch/parse";

/** Something that looks like part of the patch, and that git passes over in silence. */
export interface Skipped {
  kind: "lines" | "hunk" | "block" | "headless" | "colour" | "binary";
  /** From 1. */
  line: number;
}

const COLOURED_HEADER = /^\x1b\[[\d;]*m(?:diff --git|@@ -)/;

function pastCount(lines: Lines, hunk: Hunk, end: number): number | undefined {
  // Without its last context, a hunk is tied to the end of the file.
  if (hunk.trailing === 0 && hunk.leading > 0 && lines.first(end) === SPACE) return end;
  return firstChange(lines, end, endOfRun(lines, end));
}

/** Whether a fence opens a block of changes with no header. Without a language, every line must look the part. */
function opensHeadless(lines: Lines, fence: number, to: number, mayOpen: boolean): boolean {
  let end = fence + 1;
  for (; end < to && !FENCE.test(lines.string(end)); end++) if (/^[ \t]*@@/.test(lines.string(end))) return false;
  if (end === to && to < lines.count) return false;
  const text = lines.string(fence);
  const isBare = mayOpen && end < to && !/\w/.test(text) && endOfRun(lines, fence + 1) === end;
  if (!isBare && !/diff|patch/.test(text)) return false;
  for (let at = fence + 1; at < end; at++) if (isChange(lines, at)) return true;
  return false;
}

function inGap(lines: Lines, from: number, to: number, messageEnds: Map<number, number>): Skipped | undefined {
  let inFile = from > 0;
  let fences = 0;
  for (let at = from; at < to; at++) {
    const messageEnd = messageEnds.get(at);
    if (messageEnd !== undefined) {
      [at, inFile] = [messageEnd - 1, false];
      continue;
    }
    const text = lines.string(at);
    inFile = isFileHeader(lines, at) || (inFile && !MESSAGE_START.test(text));
    if (inFile && isHunkHeader(lines, at)) return { kind: "hunk", line: at + 1 };
    if (COLOURED_HEADER.test(text)) return { kind: "colour", line: at + 1 };
    if (/^GIT binary patch\r?\n/.test(text) && /^(?:literal|delta) \d/.test(lines.string(at + 1)))
      return { kind: "binary", line: at + 1 };
    if (!FENCE.test(text)) continue;
    if (/^[ \t]+(diff --git |--- |@@)/.test(lines.string(at + 1))) return { kind: "block", line: at + 2 };
    // The first fence after a hunk closes that hunk's block.
    if (inFile && opensHeadless(lines, at, to, fences++ % 2 === 1)) return { kind: "headless", line: at + 2 };
  }
  return undefined;
}

/** Looks only at the text between the files' patches, of which a clean patch has little or none. */
export function findSkipped({ lines, files, messages }: Parsed): Skipped | undefined {
  const messageEnds = new Map(messages.map(({ start, end }) => [start, end]));
  let skipped = files.length > 0 ? inGap(lines, 0, files[0].inputLine - 1, messageEnds) : undefined;
  for (let index = 0; index < files.length && !skipped; index++) {
    const { hunks, inputLine, binary } = files[index];
    const last = hunks.at(-1);
    const end = last ? last.inputLine - 1 + last.lines.count : inputLine;
    const next = index + 1 < files.length ? files[index + 1].inputLine - 1 : lines.count;
    if (end === next || binary) continue;
    const stray = last && pastCount(lines, last, end);
    skipped = stray === undefined ? inGap(lines, end, next, messageEnds) : { kind: "lines", line: stray + 1 };
  }
  return skipped;
}
