/* Hunks that only the file can complete. */
import { b, type ByteString, toBuffer } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { hasId } from "../../base/object-id";
import { addedMarker, type Hunk } from "../../patch/model";
import { hunkHeader, hunkLine } from "../../patch/write-hunk";
import type { Edit, Refit } from "./refit";

/** `git diff -D` leaves out the lines of a file that it deletes. The first id shows that this is the file. */
export const fillDeletions: Refit = ({ plan }, { repo }) => {
  const edits = (plan?.files ?? []).flatMap(({ file, failure, triedOn }): Edit | [] => {
    const isBare = failure?.reason === "not-empty" && file.hunks.length === 0 && !file.reversed;
    if (!isBare || !triedOn || !hasId(triedOn, file.oldId, repo.settings.hash)) return [];
    const lines = Lines.of(triedOn);
    const header = hunkHeader({ oldStart: 1, oldCount: lines.count, newStart: 0, newCount: 0 }, "");
    const body = Array.from({ length: lines.count }, (_each, at) => hunkLine("-", lines.line(at)));
    return { line: file.lastLine + 1, count: 0, text: Buffer.concat([header, ...body]) };
  });
  return { edits, repairs: [b`leaves out the lines of a file that it deletes`] };
};

const squeezed = (text: ByteString): ByteString => text.replace(/[ \t\r\n]+/g, "");

/** The hunk without the blank context at its end, if the rest of its old side ends the file. */
function withoutBlankTail(hunk: Hunk, content: Buffer): Edit | [] {
  const { lines, inputLine, trailing, reversed } = hunk;
  let end = lines.count;
  while (lines.count - end < trailing && lines.isBlank(end - 1)) end--;
  const blanks = lines.count - end;
  let old: ByteString = "";
  for (let at = 1; at < end && blanks > 0; at++)
    if (lines.first(at) !== addedMarker(hunk)) old = b`${old}${squeezed(lines.string(at).slice(1))}`;
  const tail = content.toString("latin1", Math.max(0, content.length - 4 * lines.slice(0, end).length));
  if (old === "" || !squeezed(tail).endsWith(old) || tail.endsWith("\n".repeat(blanks + 1))) return [];
  const sides = [b`${hunk.oldStart},${hunk.oldCount - blanks}`, b`${hunk.newStart},${hunk.newCount - blanks}`];
  const [before, after] = reversed ? sides.reverse() : sides;
  const text = Buffer.concat([toBuffer(b`@@ -${before} +${after} @@\n`), lines.slice(1, end)]);
  return { line: inputLine, count: lines.count, text, keepsMark: true };
}

/** Whoever writes a diff from a listing takes the newline at the end of the file for one more line, or for several. */
export const dropContextPastEnd: Refit = ({ plan }) => {
  const edits = (plan?.files ?? []).flatMap(({ hunks, triedOn }) =>
    hunks.flatMap(({ hunk, outcome }) => (outcome === "applied" || !triedOn ? [] : withoutBlankTail(hunk, triedOn))),
  );
  return { edits, repairs: [b`has blank context past the end of a file`] };
};
