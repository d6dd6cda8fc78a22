/*
 * The one classifier: what a line of the input is, by its looks and those of the lines just below it. patch/ knows only
 * git's grammar, and passes over all else. Whatever has to tell a diff from prose beyond that asks here. Lines may end
 * in CRLF. To have another tool's output named in a warning, add a pattern here and a sentence in left-out.ts.
 */
import { b, type ByteString } from "../base/bytes";
import { CR, LF, type Lines, SPACE } from "../base/lines";
import { GIT_HEADER } from "../patch/git-header";
import { BACKSLASH, MINUS, PLUS } from "../patch/model";

/** Lines that stand for a change, in a form that can't be applied. */
const FOREIGN = {
  "combined-diff": /^(?:diff --(?:cc|combined) |@@@+ -\d)/,
  "context-diff": /^(?:\*\*\* .*\n--- .*\n)?\*{15}.*\n\*\*\* \d/,
  "normal-diff": /^\d+(?:,\d+)?[acd]\d+(?:,\d+)?\n[<>]/,
  "ed-script": /^(?:\d+(?:,\d+)?[acd]|[ad]\d+ \d+)\n/,
  "begin-patch": /^\*\*\* (?:Begin Patch|(?:Update|Add|Delete) File: )/,
  "search-replace": /^<{7} SEARCH\n/,
  "binary-data": /^GIT binary patch\n(?:literal|delta) \d/,
  "binary-notice": /^(?:Binary file(?:s .* differ| .* has changed)|Cannot display: file marked as a binary type\.)\n/,
  "only-in": /^Only in (?:\S+: (?:\S+|.*\.\w+)\n|(?:[ab.]|old|new|[^\s/]*\/.*): )/,
  notice:
    /^(?:(?:Files|Symbolic links) .* differ\n|File .* while file |\* Unmerged path |=== (?:renamed |(?:added|removed) file .*\n(?!--- |Binary)|.*\(properties changed))/,
  submodule: /^Submodule \S+ (?:[0-9a-f]{7,}\.\.|contains \w+ content)/,
  property: /^Property changes on: /,
  compressed: /^(?:\x1f\x8b\x08|BZh[1-9]1AY&SY|\xfd7zXZ\0|\x28\xb5\x2f\xfd)/,
};

const UNMARKED = {
  ...FOREIGN,
  "hunk-header": /^@@(?!@)/,
  "git-field":
    /^(?:(?:old|new|new file|deleted file) mode \d|(?:rename|copy) (?:from|to) |index \w+\.\.|\w*similarity index )/,
  /** What tools print above a file's names. */
  preamble: /^(?:diff |Index: |={20}|\*\*\* |RCS file: |retrieving revision |Common subdirectories: )/,
  fence: /^\t*(?:```|~~~)/,
  /** The start of another mail, commit or description. Its text may hold anything, even `@@` lines. */
  "message-start": /^(?:From:? |Subject: |Description: |commit [0-9a-f]{7}|# HG changeset patch)/,
  /** `git format-patch` compares a patch with its earlier version below this line. */
  "version-diff": /^(?:Interdiff|Range-diff)(?: against v\d+)?:\n/,
};

export type ForeignKind = keyof typeof FOREIGN;
type MarkedKind = "context" | "added" | "removed" | "no-newline";
export type LineKind =
  MarkedKind | keyof typeof UNMARKED | "git-header" | "file-names" | "signature" | "empty" | "prose" | "end";

const PATTERNS = Object.entries(UNMARKED) as [LineKind, RegExp][];
/** No pattern looks at more lines than this. */
export const WINDOW = 4;

function windowAt(lines: Lines, at: number): ByteString {
  const text = lines.bytes.toString("latin1", lines.start(at), lines.start(at + WINDOW));
  return b`${text.replaceAll("\r\n", "\n").replaceAll("\r", "?")}\n`;
}

function kindOfText(text: ByteString): LineKind {
  return PATTERNS.find(([, pattern]) => pattern.test(text))?.[0] ?? "prose";
}

/** Makes no string for a hunk's line or a `diff` line, which are nearly all of a patch. */
export function kindOf(lines: Lines, at: number): LineKind {
  const first = lines.first(at);
  if (first === SPACE) return "context";
  if (first === PLUS) return "added";
  if (first === BACKSLASH) return "no-newline";
  if (first === MINUS) return isFileNames(lines, at) ? "file-names" : isSignature(lines, at) ? "signature" : "removed";
  if (isEmptyLine(lines, at)) return "empty";
  if (at >= lines.count) return "end";
  if (lines.startsWith(at, GIT_HEADER)) return "git-header";
  const isDiffCommand = lines.startsWith(at, "diff ") && !lines.startsWith(at, "diff --c");
  return isDiffCommand ? "preamble" : kindOfText(windowAt(lines, at));
}

export function isForeign(kind: string): kind is ForeignKind {
  return kind in FOREIGN;
}

export function isEmptyLine(lines: Lines, at: number): boolean {
  return lines.first(at) === LF || (lines.first(at) === CR && lines.length(at) === 2);
}

export function isChange(lines: Lines, at: number): boolean {
  return lines.first(at) === PLUS || lines.first(at) === MINUS;
}

export function hasMarker(lines: Lines, at: number): boolean {
  return lines.first(at) === SPACE || isChange(lines, at) || lines.first(at) === BACKSLASH;
}

export function isHunkHeader(lines: Lines, at: number): boolean {
  return lines.startsWith(at, "@@") && !lines.startsWith(at, "@@@");
}

/** Within a hunk, such a pair may as well be a removed `-- x` and an added `++ y`. */
export function isNamePair(lines: Lines, at: number): boolean {
  return lines.startsWith(at, "--- ") && lines.startsWith(at + 1, "+++ ");
}

function isFileNames(lines: Lines, at: number): boolean {
  return isNamePair(lines, at) && isHunkHeader(lines, isEmptyLine(lines, at + 2) ? at + 3 : at + 2);
}

function isSignature(lines: Lines, at: number): boolean {
  if (!lines.startsWith(at, "--") || !/^-- ?\r?\n/.test(lines.string(at))) return false;
  return !hasMarker(lines, at + 1) && !isHunkHeader(lines, at + 1) && !lines.startsWith(at + 1, "diff ");
}

export function opensContextDiff(lines: Lines, at: number): boolean {
  return lines.startsWith(at, "*** ") && kindOf(lines, at) === "context-diff";
}

/** Whether a file's patch or a hunk begins at this line, in a unified diff or a context diff. */
export function opensDiff(lines: Lines, at: number): boolean {
  if (lines.startsWith(at, GIT_HEADER) || lines.startsWith(at, "@@ -")) return true;
  return isNamePair(lines, at) || opensContextDiff(lines, at);
}

/** Whether no hunk can go on past this line. Prose may be a line of a hunk that has lost its marker. */
export function isBoundary(lines: Lines, at: number): boolean {
  return !["context", "added", "removed", "no-newline", "empty", "prose", "git-field"].includes(kindOf(lines, at));
}

/** Indentation and quote marks. A web page may have made their spaces no-break spaces. */
export const MARGIN = /^(?:[> \t]|\xc2?\xa0)*/;
export const FENCE = /^[ \t]*(?:```|~~~)/;
const BEHIND_PREFIX =
  /^(.{1,200}?)(?:diff --git \S+ \S|--- (?=.*\n.{1,200}\+\+\+ )|@@ -\d\S* \+\d\S* @@|\*{15}.*\n.{1,200}\*\*\* \d)/;

/** What stands before a diff that begins at this line but not at its start: a margin, a log's timestamp, a colour. */
export function prefixOfDiff(lines: Lines, at: number): ByteString | undefined {
  const text = windowAt(lines, at);
  const margin = MARGIN.exec(text)?.[0] ?? "";
  const inner = margin === "" ? "prose" : kindOfText(text.slice(margin.length).replaceAll(`\n${margin}`, "\n"));
  const isDiff = inner === "hunk-header" || inner === "normal-diff";
  return isDiff ? margin : BEHIND_PREFIX.exec(text)?.[1];
}

/** How `git diff --word-diff` marks a change within a line. */
export function hasWordMarks(line: ByteString): boolean {
  return /\[-.{1,500}?-\]|\{\+.{1,500}?\+\}/.test(line);
}
