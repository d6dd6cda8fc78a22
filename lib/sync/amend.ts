/* Moves an edit of a patched file down the series, to the patch that is to have it. */
import type { ByteString } from "../base/bytes";
import { acrossRename, type Histories, type History, versionAfter } from "./history";
import { isSame, joinChanges, type Version } from "./version";

/**
 * The history that a path has once patch number `target` makes the edit. `edited` is the file with the first `top` of
 * the series' `count` patches applied. Returns the number of a later patch instead if that changes the edited lines.
 *
 *                    before   patch 0   patch 1        saved into patch 0
 *   line 1           a        A         A              a -> A
 *   line 2           b        b         B              patch 1 owns it: an edit is refused
 *   line 3, edited   c        c         c, now C       c -> C, and patch 1 has C as its context
 */
function amend(history: History, edited: Version, target: number, top: number, count: number): History | number {
  const old = Array.from({ length: count + 1 }, (_each, patches) => versionAfter(history, patches));
  const next = old.with(top, edited);
  const carry = (from: number, to: number): boolean => {
    const joined = joinChanges(old[from], next[from], old[to]);
    next[to] = joined ?? null;
    return joined !== undefined && isSame(old[from], old[to]) === isSame(next[from], joined);
  };
  for (let patch = top - 1; patch > target; patch--) if (!carry(patch + 1, patch)) return patch;
  for (let patch = top; patch < count; patch++) if (!carry(patch, patch + 1)) return patch;
  const steps = next.slice(1).flatMap((after, patch) => (isSame(after, next[patch]) ? [] : { patch, after }));
  return { before: history.before, steps };
}

/** The same for any file of the series. One that a later patch renames is amended under its old path too. */
export function amendFile(
  histories: Histories,
  [path, history]: [ByteString, History],
  ...edit: [edited: Version, target: number, top: number, count: number]
): Histories | number {
  const { renamedFrom = "" } = history;
  const [source, moved, target] = [histories.get(renamedFrom), history.steps.at(0)?.patch ?? -1, edit[1]];
  const crossesRename = source?.steps.at(-1)?.patch === moved && target < moved;
  const amended = amend(crossesRename ? acrossRename(source, history) : history, ...edit);
  if (typeof amended === "number") return amended;
  if (!crossesRename) return new Map([[path, { ...amended, renamedFrom: history.renamedFrom }]]);
  const earlier = amended.steps.filter(({ patch }) => patch < moved);
  const later = amended.steps.filter(({ patch }) => patch > moved);
  return new Map([
    [renamedFrom, { ...source, steps: [...earlier, { patch: moved, after: null }] }],
    [path, { ...history, steps: [{ patch: moved, after: versionAfter(amended, moved + 1) }, ...later] }],
  ]);
}
