/* Hunks that only the file can complete. */
import { b } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { hasId } from "../../base/object-id";
import type { Hunk } from "../../patch/model";
import { hunkHeader, hunkLine } from "../../patch/write-hunk";
import type { Edit, Refit } from "./refit";
import { joined, linesOf, rewrittenHunk, squeezed } from "./whitespace/line";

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

/** The hunk without the blank context at its end, if the rest of its old side is what ends the file. */
function withoutBlankTail(hunk: Hunk, content: Buffer): Edit | [] {
  const { lines, inputLine, trailing, header, oldStart, oldCount, newStart, newCount } = hunk;
  let end = lines.count;
  while (lines.count - end < trailing && lines.isBlank(end - 1)) end--;
  const blanks = lines.count - end;
  if (blanks === 0) return [];
  const kept = linesOf({ ...hunk, lines: lines.range(0, end) });
  const old = joined(kept.filter(({ role }) => role !== "added"));
  const tail = content.toString("latin1", Math.max(0, content.length - 4 * old.length - 100));
  const endsFile = squeezed(tail).endsWith(squeezed(old)) && !tail.endsWith("\n".repeat(blanks + 1));
  // Where the counts are wrong anyway, such a line may only set the hunk off from what follows it.
  if (squeezed(old) === "" || !(endsFile || (header && content.includes(`\n${old}`, 0, "latin1")))) return [];
  const text = rewrittenHunk(hunk, [oldStart, oldCount - blanks], [newStart, newCount - blanks], kept);
  return { line: inputLine, count: lines.count, text, isNumberStillUnsure: true };
}

/** Whoever writes a diff from a listing takes the newline at the end of the file for one more line, or for several. */
export const dropBlankTails: Refit = ({ plan }) => {
  const edits = (plan?.files ?? []).flatMap(({ hunks, triedOn }) =>
    hunks.flatMap(({ hunk, outcome }) => (outcome === "applied" || !triedOn ? [] : withoutBlankTail(hunk, triedOn))),
  );
  return { edits, repairs: [b`ends a hunk in blank context that the file lacks`] };
};
