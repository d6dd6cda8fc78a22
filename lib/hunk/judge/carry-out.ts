/** Carries out the judge's verdicts: makes the changes that are absent, and marks the conflicts. */
import { BOM, type ByteString, toBuffer } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { type MergeOptions, mergeText } from "../../merge/merge";
import type { HunkChange } from "./change";
import type { Judge } from "./judge";
import type { Place } from "./places";
import { type Edit, END, START, type Target } from "./target";
import type { Verdict } from "./verdict";

export interface Carried {
  content: Buffer;
  /** For each hunk: its line in `content`, from 1, and the conflicts that it has there. Undefined if it was left out. */
  hunks: ({ line: number; conflicts: number } | undefined)[];
}

/** The three-way merge of a place with the hunk's two sides. Undefined if that shows no conflict to mark. */
function mark(
  target: Target,
  change: HunkChange,
  place: Place,
  options: MergeOptions,
): { edits: Edit[]; conflicts: number } | undefined {
  let [from, to] = [Math.max(0, place.from), Math.min(target.count, place.to)];
  const found = Array.from({ length: Math.max(0, to - from) }, (_, index) => target.text(from + index));
  const joined = (texts: ByteString[]): Buffer =>
    toBuffer(texts.filter((text) => text !== START && text !== END).join(""));
  const { content, conflicts } = mergeText(joined(change.old), joined(found), joined(change.new), options);
  if (conflicts === 0) return undefined;
  const merged = Lines.of(content);
  let [first, end] = [0, merged.count];
  while (first < end && from < to && merged.string(first) === target.text(from)) [first, from] = [first + 1, from + 1];
  while (first < end && from < to && merged.string(end - 1) === target.text(to - 1)) [end, to] = [end - 1, to - 1];
  return { edits: [{ from, to, lines: [merged.slice(first, end).toString("latin1")] }], conflicts };
}

/** The lines `from` up to `to`, with each conflict among them taken whole and settled for "theirs". */
function asTheirs(target: Target, from: number, to: number): ByteString[] {
  const conflicts = new Map(target.conflictsIn(from, to));
  const [first, last] = [
    Math.min(from, [...conflicts.keys()].at(0) ?? from),
    Math.max(to, [...conflicts.values()].at(-1) ?? to),
  ];
  const texts: ByteString[] = [];
  for (let line = first, isOurs = false; line < last; line++) {
    isOurs ||= conflicts.has(line);
    if (!isOurs) texts.push(target.text(line));
    isOurs &&= !/^={3,}\r?\n/.test(target.text(line));
  }
  return texts;
}

/** Whether markers that are there already offer this hunk's change. Those of another patch would hide it. */
function showsChange(target: Target, change: HunkChange, { from, to }: Place): boolean {
  const offered = new Set(target.normalised(asTheirs(target, from - change.new.length, to + change.new.length)));
  const [added, removed] = (["new", "old"] as const).map((side) =>
    target.normalised(change.blocks.flatMap((block) => change.linesOf(block, side))),
  );
  return added.length > 0 ? added.every((text) => offered.has(text)) : !removed.every((text) => offered.has(text));
}

/** The file with the edits made, and with these edges. */
function edited(target: Target, edits: readonly Edit[], { bom, lacksNewline }: Target["edges"]): Buffer {
  const { lines, count, edges } = target;
  const chunks = bom ? [toBuffer(BOM)] : [];
  let line = 0;
  for (const edit of [...edits, { from: count, to: count, lines: [] }]) {
    if (line < edit.from) chunks.push(lines.slice(line, edit.from).subarray(line === 0 && edges.bom ? BOM.length : 0));
    if (line < edit.from && edit.from === count && edges.lacksNewline) chunks.push(toBuffer(target.newline));
    chunks.push(toBuffer(edit.lines.join("")));
    line = edit.to;
  }
  const content = Buffer.concat(chunks);
  const ending = lacksNewline
    ? /(>+ theirs)?\r?\n$/.exec(content.toString("latin1", Math.max(0, content.length - 12)))
    : null;
  return ending && !ending[1] ? content.subarray(0, -Math.min(ending[0].length, target.newline.length)) : content;
}

/** `verdicts` may be stricter than the judge's own. Without `options`, a conflict is left out. */
export function carryOut(judge: Judge, verdicts: readonly Verdict[], options?: MergeOptions): Carried {
  const { target, judgements } = judge;
  const hunks: Carried["hunks"] = judgements.map(() => undefined);
  const edges = { ...target.edges };
  const made: Edit[] = [];
  let growth = 0;
  const inOrder = judgements
    .flatMap(({ place }, index) => (place ? { place, index } : []))
    .sort((a, b) => a.place.from - b.place.from);
  for (const { place, index } of inOrder) {
    const [verdict, change] = [verdicts[index], judge.changeOf(judge.hunks[index])];
    if (verdict.kind === "ambiguous" || verdict.kind === "unplaced") continue;
    const work =
      verdict.kind !== "conflict"
        ? { edits: place.edits, conflicts: 0 }
        : verdict.marked
          ? showsChange(target, change, place) && { edits: [], conflicts: 1 }
          : options && mark(target, change, place, options);
    if (!work || (work.edits.at(0)?.from ?? Infinity) < (made.at(-1)?.to ?? 0)) continue;
    hunks[index] = { line: Math.max(1, verdict.line + growth), conflicts: work.conflicts };
    for (const edit of work.edits) {
      made.push(edit);
      growth += edit.lines.join("").split("\n").length - 1 - (edit.to - edit.from);
    }
    if (verdict.kind !== "absent") continue;
    if (place.from <= 0) edges.bom = change.edges.bom ?? edges.bom;
    if (place.to >= target.count) edges.lacksNewline = change.edges.lacksNewline ?? edges.lacksNewline;
  }
  const isSame =
    made.length === 0 && edges.bom === target.edges.bom && edges.lacksNewline === target.edges.lacksNewline;
  return { content: isSame ? target.lines.bytes : edited(target, made, edges), hunks };
}
