/* What the patches of a series did to one path, and how that is taken out of a file that has changed since. */
import type { ByteString } from "../base/bytes";
import { Lines } from "../base/lines";
import { type Change, diffLines } from "../merge/diff";
import { isSame, isText, mergeVersions, type Version } from "./version";

/** `patch` is a place in the series, from 0. */
export interface Step {
  patch: number;
  after: Version;
}

export interface History {
  before: Version;
  steps: Step[];
  /** For a file that the series made by renaming another, that one's path. */
  renamedFrom?: ByteString;
}

export type Histories = Map<ByteString, History>;

/** The version once the first `count` patches of the series are applied; by default, all of them. */
export function versionAfter({ before, steps }: History, count = Infinity): Version {
  const step = steps.findLast(({ patch }) => patch < count);
  return step ? step.after : before;
}

export function versionsAfter(histories: Histories, count = Infinity): Map<ByteString, Version> {
  return new Map([...histories].map(([path, history]) => [path, versionAfter(history, count)]));
}

/** A renamed file's history from its old path on, as if it had never moved. */
export function acrossRename(source: History, target: History): History {
  const moved = target.steps[0].patch;
  return { before: source.before, steps: [...source.steps.filter(({ patch }) => patch < moved), ...target.steps] };
}

/** Each list of patches is last first. */
export interface TakenOff {
  rest: Version;
  /** Those that were in the file, in whole or in part. */
  present: number[];
  /** Those whose lines have been edited, or that were only partly there. */
  clashing: number[];
}

/** Merges each step out of `version`, last first. A step that isn't there changes nothing, and one that conflicts stays. */
export function unapply(history: History, version: Version): TakenOff {
  const result: TakenOff = { rest: version, present: [], clashing: [] };
  for (const { patch, after } of history.steps.toReversed()) {
    const [{ rest }, before] = [result, versionAfter(history, patch)];
    const merged = mergeVersions(after, rest, before);
    if (merged === undefined) result.clashing.push(patch);
    if (merged === undefined || isSame(merged, rest)) continue;
    const again = mergeVersions(before, merged, after);
    if (again && rest && !again.content.equals(rest.content)) result.clashing.push(patch);
    result.present.push(patch);
    result.rest = merged;
  }
  return result;
}

/**
 * For a step that clashes with `edited`: whether it seems never to have been applied. That is so if the file has none
 * of its changes, and still has the old lines of one. An edit next to a change clashes either way.
 */
export function seemsUnapplied(history: History, patch: number, edited: Version): boolean {
  const [before, after] = [versionAfter(history, patch), versionAfter(history, patch + 1)];
  if (!isText(before) || !isText(after) || !isText(edited)) return false;
  const [old, patched, now] = [before, after, edited].map(({ content }) => Lines.of(content));
  const edits = diffLines(old, now);
  const found = diffLines(old, patched).map(({ oldStart, oldCount, newStart, newCount }) => {
    const isThere = (edit: Change): boolean =>
      oldCount > 0
        ? edit.oldStart < oldStart + oldCount && oldStart < edit.oldStart + edit.oldCount
        : edit.oldStart <= oldStart && oldStart <= edit.oldStart + edit.oldCount && edit.newCount > edit.oldCount;
    const edit = edits.find(isThere);
    if (!edit) return "old lines";
    const written = patched.slice(newStart, newStart + newCount);
    return now.slice(edit.newStart, edit.newStart + edit.newCount).includes(written) ? "change" : "edit";
  });
  return found.includes("old lines") && !found.includes("change");
}

/** The same steps on a newer base, less whatever that has of them. Undefined if their result clashes with it. */
export function rebase(history: History, base: Version): History | undefined {
  const steps = history.steps.flatMap(({ patch, after }) => {
    const merged = mergeVersions(history.before, base, after);
    return merged === undefined ? [] : { patch, after: merged };
  });
  return steps.at(-1)?.patch === history.steps.at(-1)?.patch ? { before: base, steps } : undefined;
}

/**
 * Whether an edited file still has all that the steps did: it has each line that they wrote, and has brought back none
 * that they removed. A merge can't say so of an edit on the very next line, or in a file that a step created.
 */
export function keepsChanges(history: History, edited: Version): boolean {
  const { before } = history;
  const after = versionAfter(history);
  if (!isText(after) || !isText(edited) || (before && !isText(before))) return false;
  if (edited.mode !== after.mode && after.mode !== before?.mode) return false;
  const [old, patched, now] = [before, after, edited].map((each) => Lines.of(each?.content ?? Buffer.alloc(0)));
  const isWritten = new Uint8Array(patched.count);
  const removed = new Set<ByteString>();
  for (const { oldStart, oldCount, newStart, newCount } of diffLines(old, patched)) {
    isWritten.fill(1, newStart, newStart + newCount);
    for (const line of stringsOf(old, oldStart, oldCount)) removed.add(line);
  }
  return diffLines(patched, now).every(
    ({ oldStart, oldCount, newStart, newCount }) =>
      !isWritten.subarray(oldStart, oldStart + oldCount).includes(1) &&
      !stringsOf(now, newStart, newCount).some((line) => removed.has(line)),
  );
}

function stringsOf(lines: Lines, start: number, count: number): ByteString[] {
  return Array.from({ length: count }, (_line, at) => lines.string(start + at));
}
