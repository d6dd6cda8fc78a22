/*
 * Whether an edit has added what the file already had. Any file repeats its statements, so a line counts only if it is
 * distinctive, and if both copies lie in one block, as two settings, keys, imports or definitions of one name do:
 *
 *      [DEFAULT]
 *      milk_supplier = local_dairy
 *      steep_minutes = 4
 *     +milk_supplier = local_dairy
 */
import type { Spot } from "./place";
import type { Text } from "./text";

/** A distinctive line has this many letters and digits, and the file had it just once. Tuned on the accuracy sets. */
const DISTINCTIVE_LETTERS = 6;
/** A repeat counts if it is half of the edit's distinctive lines, or starts a run of so many. Tuned likewise. */
const LONG_RUN = 3;

function isLong(text: Text, line: number): boolean {
  return text.lines.string(line).replace(/[^\w\x80-\xff]+/g, "").length >= DISTINCTIVE_LETTERS;
}

/** The line of the old file, from 0, that the lines at `spot` repeat. Lines in `seen` are context, and so repeated on purpose. */
export function findRepeat(
  before: Text,
  after: Text,
  { start, end }: Spot,
  seen: ReadonlySet<number>,
): number | undefined {
  const repeats: { old: number; isLongRun: boolean }[] = [];
  let [distinctive, known] = [0, 0];
  for (let line = start; line < end; line++) {
    const [had, has] = [before, after].map((text) => text.linesWith(after.ids[line]));
    if (had.length > 1 || seen.has(after.ids[line]) || !isLong(after, line)) continue;
    distinctive++;
    const other = had.length === 1 && has.length === 2 ? has[has[0] === line ? 1 : 0] : line;
    if (other >= start && other < end) continue;
    known++;
    if (after.parentOf(line) !== after.parentOf(other)) continue;
    if (after.opensDefinition(line)) return had[0];
    const run = [...after.ids.subarray(line, Math.min(end, line + LONG_RUN))];
    repeats.push({ old: had[0], isLongRun: run.length === LONG_RUN && after.has(other, run) });
  }
  return repeats.find(({ isLongRun }) => isLongRun || known * 2 >= distinctive)?.old;
}

/**
 * Whether the patch's author most likely saw the line that the patch repeats, and meant it. Statements are often made
 * twice, unlike settings. And nothing has been put in since among the first `unmovedLines`, or hunks would have moved.
 */
export function isDeliberate(before: Text, line: number, unmovedLines: number): boolean {
  return line < unmovedLines && /^[ \t].*[(;]/.test(before.lines.string(line));
}
