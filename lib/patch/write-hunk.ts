/* Hunks as text, in the form that git and GNU diff write. */
import { deflateSync } from "node:zlib";
import { b, type ByteString, fromText, toBuffer } from "../base/bytes";
import { LF } from "../base/lines";
import { encodeBase85 } from "./base85";
import { LENGTH_LETTERS } from "./binary-hunk";
import type { HunkRanges } from "./text-hunk";

const NO_NEWLINE = Buffer.from("\n\\ No newline at end of file\n");

/** `heading` is what follows the numbers, with its leading space. */
export function hunkHeader({ oldStart, oldCount, newStart, newCount }: HunkRanges, heading: ByteString): Buffer {
  const range = (start: number, count: number): ByteString => (count === 1 ? b`${start}` : b`${start},${count}`);
  return toBuffer(b`@@ -${range(oldStart, oldCount)} +${range(newStart, newCount)} @@${heading}\n`);
}

export function hunkLine(marker: " " | "+" | "-", line: Buffer): Buffer {
  return Buffer.concat([Buffer.from(marker), line, ...(line.at(-1) === LF ? [] : [NO_NEWLINE])]);
}

function literal(content: Buffer): ByteString {
  const deflated = deflateSync(content);
  const lines = [b`literal ${content.length}\n`];
  for (let at = 0; at < deflated.length; at += LENGTH_LETTERS.length) {
    const part = deflated.subarray(at, at + LENGTH_LETTERS.length);
    lines.push(fromText(`${LENGTH_LETTERS[part.length - 1]}${encodeBase85(part)}\n`));
  }
  return b`${lines.join("")}\n`;
}

export function binaryHunks(before: Buffer, after: Buffer): Buffer {
  return toBuffer(b`GIT binary patch\n${literal(after)}${literal(before)}`);
}
