/*
 * A traditional diff says "no such file" with a label after the name. git knows one, GNU diff's date of 1970 with a
 * zone, and believes it even of a side that has lines. Here the hunk has the last word: only an empty side is no file.
 */
import { b, type ByteString } from "../../../base/bytes";
import type { FilePatch, Hunk } from "../../../patch/model";
import { hasEpochTimestamp } from "../../../patch/names";
import type { Parsed } from "../../../patch/parse";

const TIME = String.raw`(\d\d):(?:00|30|45):00(?:\.0+)?`;
const ZONE = String.raw`(?: [-+]\d{4})?`;

/** The start of 1970 as BSD diff, `diff -c`, Mercurial and CVS write it. Most give local time, and no zone. */
const EPOCH_DATES = [
  String.raw`(?:Thu Jan [ 0]?1|Wed Dec 31) ${TIME} 19(?:70|69)${ZONE}`,
  String.raw`(?:1970-01-01|1969-12-31) ${TIME}`,
  String.raw`1 Jan 1970 ${TIME}${ZONE}`,
].map((date) => new RegExp(`\t${date}\r?\n$`));

const SUBVERSION = /\t\(nonexistent\)\r?\n$/;

function saysNoFile(line: ByteString): boolean {
  if (SUBVERSION.test(line) || hasEpochTimestamp(line)) return true;
  const date = EPOCH_DATES.map((pattern) => pattern.exec(line)).find(Boolean);
  if (!date) return false;
  // Zones reach from 12 hours behind to 14 ahead.
  return date[0].includes("1969") ? Number(date[1]) >= 12 : Number(date[1]) <= 14;
}

/** A hunk with no context shows a side's lines only in that it starts below the first of them. */
function hasLines(hunks: Hunk[], side: "old" | "new"): boolean {
  return (
    hunks.length > 1 || hunks.some((hunk) => hunk[`${side}Count`] > 0 || Math.max(hunk.oldStart, hunk.newStart) > 1)
  );
}

/** Settles whether a traditional diff creates or deletes its file. */
export function readLabels(file: FilePatch, { lines, notes }: Parsed): void {
  const { hunks, inputLine, creates, deletes } = file;
  const note = (text: ByteString): void => void (notes.includes(text) || notes.push(text));
  if (file.format === "git") {
    if (file.isLabelled) note(b`has Subversion's "(nonexistent)" for /dev/null: taken for that`);
    // Some versions of Subversion leave a digit out of the mode, which makes it a submodule's.
    const mode = file.isLabelled ? /mode 10(644|755)\r?\n/.exec(lines.string(inputLine))?.[1] : undefined;
    if (mode) file[creates ? "newMode" : "oldMode"] = parseInt(`100${mode}`, 8);
    // The header says as much in git's own words.
    file.isLabelled = false;
    return;
  }
  const isOneHunk = hunks.length === 1;
  const wasEmpty = isOneHunk && hunks[0].oldStart + hunks[0].oldCount === 0;
  const getsEmpty = isOneHunk && hunks[0].newStart + hunks[0].newCount === 0;
  if (!wasEmpty && !getsEmpty && creates === undefined) return;
  const [before, after] = [lines.string(inputLine - 1), lines.string(inputLine)];
  if ([before, after].some((line) => line.startsWith("/dev/null", 4))) return;

  const path = file.oldPath ?? file.newPath;
  if (creates ? hasLines(hunks, "old") : deletes && hasLines(hunks, "new")) {
    Object.assign(file, { oldPath: path, newPath: path, creates: undefined, deletes: undefined });
    note(b`has a date of 1970 on a side that has lines: taken for just a date`);
  }
  // Where every file is dated 1970, an empty old side may as well be an empty file.
  if (file.creates && hasEpochTimestamp(after)) file.isLabelled = true;
  if (file.creates !== undefined) return;
  // Two such dates are just dates, and where git has a result, that stands.
  if (creates === undefined && [before, after].every((line) => saysNoFile(line) && !SUBVERSION.test(line))) return;
  if (wasEmpty && saysNoFile(before))
    Object.assign(file, { oldPath: undefined, creates: true, deletes: false, isLabelled: true });
  else if (getsEmpty && saysNoFile(after))
    Object.assign(file, { newPath: undefined, creates: false, deletes: true, isLabelled: true });
}
