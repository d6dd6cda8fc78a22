/*
 * Where a mail's commit message ends. `git format-patch` puts a `---` line and a diffstat between the message and the
 * patch, so a diff above those is an example. Without both there is no telling, and every diff counts, as for git.
 */
import { b, type ByteString } from "../../../base/bytes";
import { Lines } from "../../../base/lines";
import { GIT_HEADER } from "../../../patch/git-header";
import { commonName, isDevNull, traditionalPath } from "../../../patch/names";
import { parseHunkHeader } from "../../../patch/text-hunk";
import { endByCounts } from "../../hunk-end";
import { isNamePair, kindOf, opensDiff } from "../../line-kinds";
import type { PatchText } from "../decode";
import { isSeparator, MailFinder } from "./headers";

export interface Message {
  /** The index of the `---` line, and of the line after the diffstat. */
  dashes: number;
  end: number;
  hasDiff: boolean;
}

/** What ends a patch, or begins the description of another that was joined to it. */
const OTHER_PATCH = /^(?:-- \r?\n|(?:From|Subject|Description|Author|Origin): |commit [0-9a-f]{40}\r?\n|# HG change)/i;

function isDashes(lines: Lines, at: number): boolean {
  return lines.startsWith(at, "---") && lines.length(at) <= 5 && /^---\r?\n/.test(lines.string(at));
}

function endsDiffstat(lines: Lines, at: number): boolean {
  return /^ \d+ files? changed/.test(lines.string(at)) && /^ [^ ].* \| /.test(lines.string(at - 1));
}

/** The line after the hunk at `at`, or else the next. An example is often cut short, and then only its `@@` line is passed. */
function pastHunk(lines: Lines, at: number): number {
  const stated = parseHunkHeader(lines.string(at));
  return (stated && endByCounts(lines, at + 1, stated)) ?? at + 1;
}

/** Whether a line of the mail, from `from` on, passes a test. */
function hasLine(lines: Lines, from: number, test: (lines: Lines, at: number) => boolean): boolean {
  const isSubject = (at: number): boolean => (lines.first(at) | 0x20) === 0x73 && /^subject:/i.test(lines.string(at));
  for (let at = from; at < lines.count && !isSeparator(lines, at) && !isSubject(at); at++)
    if (test(lines, at)) return true;
  return false;
}

/** Whether the message has plainly ended just above this line. */
function followsMessage(lines: Lines, body: number, at: number): boolean {
  let above = at - 1;
  while (above > 0 && lines.isBlank(above)) above--;
  if (above < 0) return false;
  return isDashes(lines, above) || (lines.startsWith(above, "Signed-off-by: ") && !isFormatted(lines, body));
}

/** Whether the headers above `body` are those of `git format-patch`, which puts a `---` line after the sign-off. */
function isFormatted(lines: Lines, body: number): boolean {
  let first = body - 1;
  while (first > 0 && !lines.isBlank(first - 1) && !isSeparator(lines, first)) first--;
  return first >= 0 && /^From [0-9a-f]{40,64} Mon Sep 17 /.test(lines.string(first));
}

/** The message that goes on past the diff at `diff`, if a `---` line, a diffstat and another diff come after that. */
function messageAround(lines: Lines, body: number, diff: number): Message | undefined {
  if (!hasLine(lines, diff, isDashes)) return undefined;
  // Where the message seems to end above the diff, only a line of dashes that closes the example shows otherwise.
  let isOpen = followsMessage(lines, body, diff);
  let dashes: number | undefined;
  for (let at = diff; at < lines.count; at = pastHunk(lines, at)) {
    if (isSeparator(lines, at) || OTHER_PATCH.test(lines.string(at))) break;
    if (isDashes(lines, at) && isOpen) isOpen = false;
    else if (isDashes(lines, at)) dashes ??= at;
    else if (opensDiff(lines, at)) dashes = undefined;
    else if (dashes !== undefined && endsDiffstat(lines, at))
      return hasLine(lines, at, opensDiff) ? { dashes, end: at + 1, hasDiff: true } : undefined;
  }
  return undefined;
}

/** The message of the mail whose body begins at `body`, if its end can be told. */
export function findMessage(lines: Lines, body: number): Message | undefined {
  let dashes: number | undefined;
  for (let at = body; at < lines.count && !isSeparator(lines, at); at++) {
    if (opensDiff(lines, at)) return messageAround(lines, body, at);
    if (isDashes(lines, at)) dashes ??= at;
    else if (dashes !== undefined && endsDiffstat(lines, at)) return { dashes, end: at + 1, hasDiff: false };
  }
  return undefined;
}

function pathAt(lines: Lines, at: number): ByteString | undefined {
  if (lines.startsWith(at, GIT_HEADER))
    return commonName(lines.string(at).slice(GIT_HEADER.length).replace("\r", ""), 1);
  if (!opensDiff(lines, at) || lines.startsWith(at, "@@")) return undefined;
  const field = [at + 1, at].map((line) => lines.string(line).slice(4)).find((each) => !isDevNull(each));
  return field && traditionalPath(field, { strip: 0, root: "" })?.replace(/^[ab]\//, "");
}

/** A `---` and a `+++` line with no hunk after them are prose to git too, and are not worth a note. */
export function holdsChange(lines: Lines, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (opensDiff(lines, at) && !isNamePair(lines, at)) return true;
  return false;
}

/** The note on the diffs in the lines from `start` up to `end`. */
export function leftAlone(lines: Lines, start: number, end: number, where: ByteString): ByteString {
  const paths = new Set<ByteString>();
  for (let at = start; at < end; at++) paths.add(pathAt(lines, at) ?? "");
  paths.delete("");
  return b`has a diff${paths.size > 0 ? b` of ${[...paths].join(", ")}` : ""} in a ${where}: left alone`;
}

/** The end of the diff against an earlier version of a series that `--interdiff` puts in its cover letter. */
export function pastInterdiff(lines: Lines, at: number): number | undefined {
  if (!lines.startsWith(at, "Interdiff") || !lines.startsWith(at + 1, GIT_HEADER)) return undefined;
  if (kindOf(lines, at) !== "version-diff") return undefined;
  let end = at;
  while (end < lines.count && !isSeparator(lines, end) && !lines.startsWith(end, "From: ")) end++;
  return end;
}

/** Blanks the commit messages, line for line, so that no repair takes an example for the patch. They are no damage. */
export function withoutMessages(bytes: Buffer): PatchText | undefined {
  const lines = Lines.of(bytes);
  const finder = new MailFinder(lines);
  const pieces: Buffer[] = [];
  let copied = 0;
  for (let at = 0; at < lines.count; at++) {
    const start = finder.mailAt(at)?.end;
    const end = start === undefined ? pastInterdiff(lines, at) : findMessage(lines, start)?.end;
    if (end === undefined) continue;
    pieces.push(lines.slice(copied, start ?? at), Buffer.alloc(end - (start ?? at), "\n"));
    [copied, at] = [end, end - 1];
  }
  if (copied === 0) return undefined;
  return { bytes: Buffer.concat([...pieces, lines.slice(copied, lines.count)]), repairs: [] };
}
