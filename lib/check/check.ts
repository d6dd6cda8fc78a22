/*
 * check/ is the one check at the exit of every merge. It is given the old file, the patch and the result, and nothing of
 * how the result was made. It can't import hunk/ or merge/, so a fault of theirs doesn't recur here. It knows no language,
 * and takes linear time. A file that is passed over as applied is checked too, with itself as the result.
 *
 * 1. No other change. Without the patch's own lines, the two files are the same. Of those lines, each has gained or
 *    lost just the copies that the edits account for.
 * 2. Each edit is there, in its place: place.ts.
 * 3. Nothing distinctive is there twice: repeats.ts.
 *
 * plan/merging/exit-check.ts calls it, and decides which faults stop the run and which only warn.
 */
import type { Hunk } from "../patch/model";
import { type Edit, editsOf, type CheckOptions } from "./edits";
import { locate, type Spot } from "./place";
import { findRepeat, isDeliberate } from "./repeats";
import { haveOneShape, Text } from "./text";

/** Lines count from 1. */
export type Fault =
  /** The result differs from the old file, at this line of the old file, in a way that the patch doesn't ask for. */
  | { kind: "stray"; hunk?: undefined; line: number }
  /** The result lacks one of the hunk's changes. */
  | { kind: "missing"; hunk: Hunk; line?: undefined }
  /** The change is at `at`, but its context points to `line`. Both are lines of the result, were this hunk left out. */
  | { kind: "misplaced"; hunk: Hunk; line: number; at: number }
  /** The hunk has added lines that the old file had at `line`. */
  | { kind: "repeated"; hunk: Hunk; line: number }
  /** The hunk was passed over on thin evidence, and `line` suggests that its change is still to be made. */
  | { kind: "unproven"; hunk: Hunk; line: number };

/** How far from its stated place a removed line is looked for, if the hunk has no context to say where it was. */
const BARE_REACH = 50;
/** More lines than this are seldom the same in two records by chance. */
const FEW_LINES = 2;

function findStray(before: Text, after: Text, edits: readonly Edit[]): number | undefined {
  /** For each line that the patch changes, the least and the most by which its number of copies may have grown. */
  const allowed = new Map<number, { least: number; most: number }>();
  for (const { added, removed } of edits) {
    const addsNewLine = added.some((id) => before.linesWith(id).length === 0 && after.linesWith(id).length > 0);
    const allow = (id: number, growth: number): void => {
      const { least, most } = allowed.get(id) ?? { least: 0, most: 0 };
      allowed.set(id, {
        least: least + (addsNewLine || growth < 0 ? growth : 0),
        most: most + (addsNewLine || growth > 0 ? growth : 0),
      });
    };
    for (const id of added) allow(id, 1);
    for (const id of removed) allow(id, -1);
  }
  for (let old = 0, fresh = 0; old < before.ids.length || fresh < after.ids.length;) {
    if (before.ids[old] === after.ids[fresh]) [old, fresh] = [old + 1, fresh + 1];
    else if (allowed.has(before.ids[old])) old++;
    else if (allowed.has(after.ids[fresh])) fresh++;
    else return old;
  }
  for (const [id, { least, most }] of allowed) {
    const growth = after.linesWith(id).length - before.linesWith(id).length;
    if (growth < least || growth > most) return before.linesWith(id).at(0) ?? 0;
  }
  return undefined;
}

/** Whether one line could be the other with a name or a value changed: they start and end alike for half their length. */
function areAlike(one: string, other: string): boolean {
  const [first, second] = [one.trim(), other.trim()];
  const length = Math.min(first.length, second.length);
  let [start, end] = [0, 0];
  while (start < length && first[start] === second[start]) start++;
  while (end < length && first.at(-1 - end) === second.at(-1 - end)) end++;
  return length > 1 && (start + end) * 4 >= first.length + second.length;
}

/**
 * Two kinds of edit look made in a file that they were never made in. A removal without context does so once its line
 * has been edited. A change of a few values does so in a sibling record that has those values and another name.
 */
function findLookalike(text: Text, edit: Edit, { start }: Spot): number | undefined {
  const patchLine = (index: number): string => edit.hunk.lines.string(index).slice(1);
  if (edit.added.length + edit.above.length + edit.below.length === 0) {
    const near = Array.from({ length: 2 * BARE_REACH }, (_, step) => start + (step % 2 ? -(step + 1) : step) / 2);
    const removed = edit.removed.slice(0, FEW_LINES).map((_, step) => patchLine(edit.index + step));
    return near.find((line) => line >= 0 && removed.some((each) => areAlike(each, text.lines.string(line))));
  }
  if (edit.added.length === 0 || edit.added.length > FEW_LINES) return undefined;
  const renamed = edit.above.find(({ id, gap, index }) => {
    const line = start - gap - 1;
    if (line < 0 || text.ids[line] === id || !haveOneShape(patchLine(index), text.lines.string(line))) return false;
    return text.parentOf(start) >= 0 && text.parentOf(start) <= line;
  });
  return renamed && start - renamed.gap - 1;
}

/** What is wrong with `result` as the outcome of these hunks on `old`: at most one fault for each hunk. */
export function checkMerge(old: Buffer, hunks: readonly Hunk[], result: Buffer, options: CheckOptions): Fault[] {
  const edits = hunks.flatMap((hunk) => editsOf(hunk, options));
  const context = new Set<number>();
  for (const { above, below } of edits) for (const side of [above, below]) for (const { id } of side) context.add(id);
  const wanted = new Set(context);
  for (const { added, removed } of edits) for (const side of [added, removed]) for (const id of side) wanted.add(id);
  const before = new Text(old, wanted, options.isStrict);
  const after = result.equals(old) ? before : new Text(result, wanted, options.isStrict);
  const stray = after === before ? undefined : findStray(before, after, edits);
  const faults: Fault[] = stray === undefined ? [] : [{ kind: "stray", line: stray + 1 }];

  let drift = 0;
  /** The old file's lines above the last hunk that is just where it says. */
  let unmovedLines = 0;
  const taken = new Set<number>();
  const faultOf = (edit: Edit): Fault | undefined => {
    const { hunk, stated, added, removed } = edit;
    const { spot, rival } = locate(after, edit, stated + drift, taken);
    if (!spot) return { kind: "missing", hunk };
    const wasMade = [...added, ...removed].some((id) => before.linesWith(id).length !== after.linesWith(id).length);
    if (rival !== undefined) {
      const growth = wasMade && rival > spot.start ? hunk.added - hunk.removed : 0;
      return { kind: "misplaced", hunk, line: rival + 1 - growth, at: spot.start + 1 };
    }
    drift = spot.start - stated;
    if (drift === 0 && spot.isWhole && hunk.header === undefined) unmovedLines = hunk.oldStart + hunk.leading;
    taken.add(spot.start).add(spot.end);
    const line = wasMade ? findRepeat(before, after, spot, context) : findLookalike(after, edit, spot);
    return line === undefined ? undefined : { kind: wasMade ? "repeated" : "unproven", hunk, line: line + 1 };
  };
  for (const edit of edits) {
    const [fault, last] = [faultOf(edit), faults.at(-1)];
    if (fault && last?.hunk !== fault.hunk) faults.push(fault);
    else if (fault && last?.kind === "unproven") faults[faults.length - 1] = fault;
  }
  return faults.filter((fault) => fault.kind !== "repeated" || !isDeliberate(before, fault.line - 1, unmovedLines));
}
