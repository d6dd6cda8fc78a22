import { rootStep } from "./candidates";
import { Frontier, type Box, type Point } from "./frontier";

/** Up to this many edits from either end, the search insists on a shortest path. */
const EXACT_EDITS = 256;
/** Past that, it settles for a path that has passed more than this many lines for each edit. */
const GOOD_PACE = 4;

/** Is told that `count` lines from `x` on in the old sequence are paired with those from `y` on in the new one. */
export type OnMatch = (x: number, y: number, count: number) => void;

/**
 * Finds a common subsequence in linear space, by cutting the edit graph in two repeatedly (Myers 1986, section 4b).
 * It is a longest one unless that takes too many edits to find. The matches come in no particular order.
 */
export function findMatches(before: Int32Array, after: Int32Array, onMatch: OnMatch): void {
  const mostEdits = Math.max(rootStep(before.length + after.length + 3), EXACT_EDITS);
  const room = Math.min(mostEdits, before.length + after.length) + 1;
  const forward = new Frontier(before, after, 1, room);
  const backward = new Frontier(before, after, -1, room);
  const tasks: Task[] = [{ left: 0, right: before.length, top: 0, bottom: after.length, exact: false }];

  for (let task = tasks.pop(); task; task = tasks.pop()) {
    const head = runLength(before, task.left, after, task.top, 1, shorterSide(task));
    if (head > 0) onMatch(task.left, task.top, head);
    task.left += head;
    task.top += head;
    const tail = runLength(before, task.right - 1, after, task.bottom - 1, -1, shorterSide(task));
    task.right -= tail;
    task.bottom -= tail;
    if (tail > 0) onMatch(task.right, task.bottom, tail);
    if (shorterSide(task) === 0) continue;

    const { at, unexplored } = findCut(task, forward, backward, mostEdits);
    tasks.push(
      { left: at.x, right: task.right, top: at.y, bottom: task.bottom, exact: unexplored !== "after" },
      { left: task.left, right: at.x, top: task.top, bottom: at.y, exact: unexplored !== "before" },
    );
  }
}

/** How many elements are equal from `a[x]` and `b[y]` on in the given direction, up to `most`. */
export function runLength(a: Int32Array, x: number, b: Int32Array, y: number, direction: 1 | -1, most: number): number {
  let count = 0;
  while (count < most && a[x + direction * count] === b[y + direction * count]) count++;
  return count;
}

interface Task extends Box {
  /** A frontier has crossed this box already, so a shortest path through it is within reach. */
  exact: boolean;
}

interface Cut {
  at: Point;
  /** The side of the cut through which no path is known. */
  unexplored?: "before" | "after";
}

function shorterSide(box: Box): number {
  return Math.min(box.right - box.left, box.bottom - box.top);
}

function findCut(task: Task, forward: Frontier, backward: Frontier, mostEdits: number): Cut {
  forward.start(task);
  backward.start(task);
  for (;;) {
    forward.advance();
    let at = forward.meeting(backward);
    if (at) return { at };
    backward.advance();
    at = backward.meeting(forward);
    if (at) return { at };
    const cut = task.exact ? undefined : compromise(forward, backward, mostEdits);
    if (cut) return cut;
  }
}

/** A cut that may be off every shortest path, once the search has gone on for as long as git's would. */
function compromise(forward: Frontier, backward: Frontier, mostEdits: number): Cut | undefined {
  const { edits } = forward;
  if (edits > EXACT_EDITS && (forward.foundLongRun || backward.foundLongRun)) {
    const early = forward.bestAfterLongRun();
    if (early.score > GOOD_PACE * edits) return { at: early, unexplored: "after" };
    const late = backward.bestAfterLongRun();
    if (late.score > GOOD_PACE * edits) return { at: late, unexplored: "before" };
  }
  if (edits < mostEdits) return undefined;
  const early = forward.furthest();
  const late = backward.furthest();
  return early.score > late.score ? { at: early, unexplored: "after" } : { at: late, unexplored: "before" };
}
