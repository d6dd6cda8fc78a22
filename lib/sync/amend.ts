/* Moves an edit of a patched file down the series, to the patch that is to have it. */
import { type History, versionAfter } from "./history";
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
export function amend(history: History, edited: Version, target: number, top: number, count: number): History | number {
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
