/*
 * Whether an edit is in the result, in its place. The place is chosen by the context alone, since a changed line that
 * happens to stand elsewhere shows nothing. Each line of context votes for the spots next to it, with one vote divided
 * among its copies. Here the new line is in the file, but the record that the context names doesn't have it:
 *
 *      "name": "alpha",          "name": "alpha",       "name": "beta",
 *      "cache": true,            "cache": true,         "cache": true,
 *     -"timeout": 30,            "timeout": 45,         "timeout": 60,
 *     +"timeout": 60,            "retries": 3           "retries": 3
 *      "retries": 3                 (2 votes)              (1 vote)
 */
import type { ContextLine, Edit } from "./edits";
import { countBelow } from "../base/sorted";
import { BLANK, haveOneShape, type Text } from "./text";

/** So many other lines may have come in between an edit and a line of its context. Tuned on the accuracy sets. */
const SLACK = 3;
/** The function's name outvotes one line of context, which may have been edited since. */
const HEADING_VOTES = 2;
/** Of a line with many copies, only so many on each side of the expected place are followed up. */
const COPIES = 4;

/** The lines `start` up to `end` of the result, as a place for an edit. */
export interface Spot {
  start: number;
  end: number;
  votes: number;
  /** All the context is there, with nothing in between. */
  isWhole: boolean;
  /** Some context other than blank lines is there, on each side that has any. */
  isEnclosed: boolean;
}

/** Whether a line is in the function with this heading. One word alone, such as a label, doesn't end a function. */
function isUnder(text: Text, line: number, heading: number): boolean {
  const named = text.headingLines(heading);
  const opener = named.at(countBelow(named, line) - 1) ?? line;
  if (opener >= line) return false;
  const between = text.headingsAbove(line, 1 + SLACK).filter((each) => each > opener);
  return (
    between.length === 0 ||
    (between.length <= SLACK && !text.isOneWord(opener) && between.every((each) => text.isOneWord(each)))
  );
}

const hasNonBlank = (lines: ContextLine[]): boolean => lines.some(({ id }) => id !== BLANK);

function spotAt(text: Text, edit: Edit, start: number, length: number): Spot {
  const end = start + length;
  const above = edit.above.filter(({ id, gap }) => text.hasBetween(start - gap - 1 - SLACK, start, id));
  const below = edit.below.filter(({ id, gap }) => text.hasBetween(end, end + gap + 1 + SLACK, id));
  let votes = edit.heading !== undefined && isUnder(text, start, edit.heading) ? HEADING_VOTES : 0;
  for (const { id } of [...above, ...below]) votes += 1 / text.linesWith(id).length;
  return {
    start,
    end,
    votes,
    isWhole:
      edit.above.every(({ id, gap }) => text.ids[start - gap - 1] === id) &&
      edit.below.every(({ id, gap }) => text.ids[end + gap] === id),
    isEnclosed: hasNonBlank(above) === hasNonBlank(edit.above) && hasNonBlank(below) === hasNonBlank(edit.below),
  };
}

/** The spots for one side of an edit that its context or its own rarest line points to. */
function spotsFor(text: Text, edit: Edit, side: number[], expected: number): Spot[] {
  const copies = (index: number): number => text.linesWith(side[index]).length;
  const rarest = side.reduce((best, _, index) => (copies(index) < copies(best) ? index : best), 0);
  const clues = [
    ...edit.above.map(({ id, gap }) => ({ id, offset: -gap - 1 })),
    ...edit.below.map(({ id, gap }) => ({ id, offset: side.length + gap })),
    ...side.slice(rarest, rarest + 1).map((id) => ({ id, offset: rarest })),
  ];
  const starts = new Set([Math.max(0, Math.min(expected, text.ids.length))]);
  for (const { id, offset } of clues) {
    const lines = text.linesWith(id);
    const middle = countBelow(lines, expected + offset);
    for (const line of lines.slice(Math.max(0, middle - COPIES), middle + COPIES)) starts.add(line - offset);
  }
  return [...starts].map((start) => spotAt(text, edit, start, side.length));
}

/** Lines that are gone show only by the two lines that have closed up over them. */
function hasLinesAt(text: Text, { above, below }: Edit, side: number[], { start }: Spot): boolean {
  if (side.length > 0) return text.has(start, side);
  return (
    above.slice(0, 1).every(({ id }) => text.ids[start - 1] === id) &&
    text.has(
      start,
      below.slice(0, 1).map(({ id }) => id),
    )
  );
}

/** The word before a line's first bracket, which in most languages is what the line defines or calls. */
function nameIn(line: string): string | undefined {
  return /([\w$]+) ?\(/.exec(line.slice(0, 200))?.[1];
}

/** Whether the line that opens the spot's block has another name than the line of context that stands for it. */
function isInSibling(text: Text, { above, hunk }: Edit, { start, isWhole }: Spot): boolean {
  const parent = isWhole ? -1 : text.parentOf(start);
  const opener = parent < 0 ? undefined : above.find(({ gap }) => start - gap - 1 === parent);
  if (!opener || text.hasBetween(parent - SLACK, start, opener.id)) return false;
  const [own, found] = [hunk.lines.string(opener.index), text.lines.string(parent)];
  const [name, other] = [nameIn(own), nameIn(found)];
  if (name === undefined && other === undefined) return haveOneShape(own.slice(1), found);
  // One first word, such as "def" or "int", shows that both lines are definitions.
  const isSameKind = /\w+ /.exec(own)?.[0] === /\w+ /.exec(found)?.[0];
  return name !== undefined && other !== undefined && name !== other && isSameKind;
}

/**
 * The line that opens the edit's own function, if the file has it and the spot is in another. A function that the own
 * one calls doesn't count as another, since that is where its code has been moved to.
 */
function namedElsewhere(text: Text, { heading }: Edit, { start }: Spot): number | undefined {
  if (heading === undefined || isUnder(text, start, heading)) return undefined;
  const named = text.headingLines(heading);
  const body = named.length === 1 ? text.bodyOf(named[0]) : undefined;
  const other = nameIn(text.lines.string(text.headingsAbove(start, 1).at(0) ?? 0));
  return !body?.length || (other && body.includes(`${other}(`, 0, "latin1")) ? undefined : named[0];
}

/**
 * The spot that has the edit's new lines, if one has; and the line, from 0, of a `rival` with a better claim to be its
 * place. `expected` is where the edit would be if it had moved as far as the one before it. `taken` has the ends of
 * other edits' spots, which this one can't touch, since the patch has lines between any two.
 */
export function locate(
  text: Text,
  edit: Edit,
  expected: number,
  taken: ReadonlySet<number>,
): { spot?: Spot; rival?: number } {
  const distance = ({ start }: Spot): number => Math.abs(start - expected);
  const likeliest = (one: Spot, other: Spot): number =>
    other.votes - one.votes || Number(other.isWhole) - Number(one.isWhole) || distance(one) - distance(other);
  const asStated = spotAt(text, edit, expected, edit.added.length);
  const isAsStated = asStated.isWhole && text.has(expected, edit.added);
  // Function names go stale in a queue, but then the lines and their numbers are right.
  if (isAsStated) return { spot: asStated };

  const [above, below] = [edit.above, edit.below].map((lines) => lines.map((line) => ({ ...line, gap: line.oldGap })));
  const fresh = spotsFor(text, edit, edit.added, expected).filter(
    ({ start, end }) => !taken.has(start) && !taken.has(end),
  );
  const old = spotsFor(text, { ...edit, above, below }, edit.removed, expected);
  const spot = fresh
    .filter((each) => hasLinesAt(text, edit, edit.added, each) && !isInSibling(text, edit, each))
    .sort(likeliest)
    .at(0);
  if (!spot) return {};
  const isRival = (other: Spot, isOld: boolean): boolean => {
    const isUnmade = isOld && other.isWhole && hasLinesAt(text, edit, edit.removed, other);
    if (other.start <= spot.end + SLACK && spot.start <= other.end + SLACK && other.votes <= spot.votes + 1)
      return isUnmade && !spot.isWhole && edit.removed.length > 0;
    if (other.votes !== spot.votes) return other.votes > spot.votes && other.isEnclosed;
    return spot.isWhole ? isUnmade && distance(other) * 2 < distance(spot) : other.isEnclosed;
  };
  const rival = old.find((each) => isRival(each, true)) ?? fresh.find((each) => isRival(each, false));
  return { spot, rival: rival ? Math.max(0, rival.start) : namedElsewhere(text, edit, spot) };
}
