import { b, type ByteString } from "../base/bytes";
import type { Lines } from "../base/lines";

export const PLUS = 0x2b;
export const MINUS = 0x2d;
export const BACKSLASH = 0x5c;

export interface Hunk {
  /** The `@@` line and the body, as a view into the patch. */
  lines: Lines;
  /** The number of the `@@` line in the input, from 1. */
  inputLine: number;
  oldStart: number;
  oldCount: number;
  newStart: number;
  newCount: number;
  /** Context lines before the first change and after the last. */
  leading: number;
  trailing: number;
  added: number;
  removed: number;
  /** The numbers above are already swapped; the markers in `lines` are not. */
  reversed: boolean;
  /** Set when the `@@` line had to be repaired, and so can't choose between two places. */
  header?: "miscounted" | "unnumbered";
  /** Its place among its file's hunks in the input, from 1. Set where `--repair` has passed over one before it. */
  number?: number;
}

export interface BinaryHunk {
  kind: "literal" | "delta";
  /** The size of `deflated` once inflated, already verified. */
  size: number;
  deflated: Buffer;
}

/** The change to one file. */
export interface FilePatch {
  oldPath?: ByteString;
  newPath?: ByteString;
  oldMode: number;
  newMode: number;
  /** A traditional diff may leave these open; then the tree decides. */
  creates: boolean | undefined;
  deletes: boolean | undefined;
  move?: "rename" | "copy";
  /** The percentage on a `similarity` or `dissimilarity` line. */
  score: number;
  /** From the `index` line; empty without one. */
  oldId: string;
  newId: string;
  hunks: Hunk[];
  /** Present for any binary change, even one that carries no data. */
  binary?: { forward?: BinaryHunk; backward?: BinaryHunk };
  /** Paths in a git diff start at the top of the tree, those of a traditional one at the current folder. */
  format: "git" | "traditional";
  /** The number of the header's first line in the input. */
  inputLine: number;
  /** The number of the last line of its header, hunks or binary data. */
  lastLine: number;
  /** How many mails begin above it in the input. Each mail's changes start from what the one before it leaves. */
  mail: number;
  /** Set if `creates` or `deletes` comes of a label that git doesn't know, such as Subversion's "(nonexistent)". */
  isLabelled: boolean;
  reversed: boolean;
}

/** Input that is not a well-formed patch. */
export class PatchError extends Error {
  declare readonly message: ByteString;

  constructor(
    message: ByteString,
    /** Where in the input, from 1. */
    readonly line: number,
    /** Errors that git prints before and after this one. */
    readonly before: readonly ByteString[] = [],
    readonly after: readonly ByteString[] = [],
  ) {
    super(message);
  }
}

export const NO_PATCHES = b`No valid patches in input (allow with "--allow-empty")`;

export function emptyFilePatch(format: FilePatch["format"], inputLine: number): FilePatch {
  return {
    oldPath: undefined,
    newPath: undefined,
    oldMode: 0,
    newMode: 0,
    creates: false,
    deletes: false,
    move: undefined,
    score: 0,
    oldId: "",
    newId: "",
    hunks: [],
    binary: undefined,
    format,
    inputLine,
    lastLine: inputLine,
    mail: 0,
    isLabelled: false,
    reversed: false,
  };
}

/** The path that a change is known by: the new one, unless the file goes. */
export function pathOf(file: FilePatch): ByteString {
  return file.newPath ?? file.oldPath ?? "";
}

/** The path whose content a change starts from: the old one, unless the file is new. */
export function sourceOf(file: FilePatch): ByteString {
  return file.oldPath ?? file.newPath ?? "";
}

export function changesMode(file: FilePatch): boolean {
  return file.oldMode !== 0 && file.newMode !== 0 && file.oldMode !== file.newMode;
}

export function countLines(file: FilePatch): { added: number; removed: number } {
  const total = { added: 0, removed: 0 };
  for (const hunk of file.hunks) {
    total.added += hunk.added;
    total.removed += hunk.removed;
  }
  return total;
}

/** The number that messages give the hunk at `index` of its file. */
export function hunkNumber(hunk: Hunk, index: number): number {
  return hunk.number ?? index + 1;
}

/** The first byte of the lines that a hunk adds, in the direction it is applied. */
export function addedMarker(hunk: Hunk): number {
  return hunk.reversed ? MINUS : PLUS;
}
