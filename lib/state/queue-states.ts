/*
 * Which patches of a queue are in a tree. No record is kept: examine.ts reads one patch's state from the files, through
 * the judge. But one patch alone can't tell. A later one may have rewritten its lines, and one that takes back an
 * earlier one looks applied when neither is. So the queue is split in two, in memory: the patches below the split must
 * come off, last first, and those above it must go on.
 *
 * Take three patches, where 1 turns `a` into `b`, 2 turns `b` into `c`, and 3 changes another file. In a tree that has
 * `c`, patch 1 alone is in conflict. A split above 3 fails, since 3 doesn't come off. One below 1 fails, since 1 doesn't
 * go on. One above 2 works: 2 comes off and then 1, and 3 goes on. The states are applied, applied, unapplied.
 *
 * The two ends are tried first, so "all" and "none" take one pass. Patches that no split reaches, as on a new upstream,
 * are examined one by one.
 */
import { isBlank } from "../base/lines";
import { Overlay } from "../plan/overlay";
import { isUnfinished } from "../plan/result";
import type { Snapshot } from "../plan/snapshot";
import { failureCount, type Trial, type TrialSetup, vary } from "../plan/trial";
import { tryReadings } from "../read/readings";
import { type Direction, type Examination, examine, plainly } from "./examine";

/** Searching stops after this many trials for each patch, and some more, so that its time stays linear. */
const TRIALS_PER_PATCH = 3;
const SPARE_TRIALS = 100;

/** The doubt that a step leaves: its hunks had moved, or it fits both ways and only the other patches can settle it. */
const MOVED = 1;
const UNDECIDED = 3;

export interface QueuedPatch {
  bytes: Buffer;
  setupFor(tree: Snapshot): TrialSetup;
}

export interface Finding {
  state: Examination["state"];
  /** Unless the state was clear from the queue as a whole. */
  examination?: Examination;
}

/** The patches before `top` come off, and those from there up to `reach` go on. */
interface Split {
  top: number;
  reach: number;
  doubt: number;
  /** The patch just below it, or just above it, fits both ways. */
  unsure: number[];
}

export class Queue {
  private split: Split | undefined;
  private trialsLeft: number;
  private undone: Set<number> | undefined;

  constructor(private readonly patches: readonly QueuedPatch[]) {
    this.trialsLeft = TRIALS_PER_PATCH * patches.length + SPARE_TRIALS;
  }

  /** Ask for each patch in turn; `tree` holds the patches before it that have been applied meanwhile. */
  async find(index: number, tree: Snapshot): Promise<Finding> {
    const { bytes } = this.patches[index];
    if (this.patches.length > 1 || isBlank(bytes)) {
      const { top, reach, unsure } = (this.split ??= await this.search(tree));
      if (index < reach && !unsure.includes(index)) return { state: index < top ? "applied" : "unapplied" };
    }
    const examination = await examine(bytes, this.patches[index].setupFor(tree));
    const { state } = examination;
    if (state === "applied" || state === "unapplied" || index === this.patches.length - 1)
      return { state, examination };
    this.undone ??= await this.undoWhatIsThere(index, tree);
    return this.undone.has(index) ? { state: "applied" } : { state, examination };
  }

  private over(tree: Snapshot): Overlay {
    return new Overlay(tree, this.patches[0].setupFor(tree).repo);
  }

  /** Lays the files that came out clean. */
  private async lay({ plan }: Trial, setup: TrialSetup, tree: Overlay): Promise<void> {
    const files = plan?.files.filter((result) => !isUnfinished(result)) ?? [];
    await setup.quietly(() => tree.lay({ files, aborted: false }, setup.plan));
  }

  /** Applies or undoes a patch, and returns the doubt that this leaves; undefined if it can't be done. */
  private async step(index: number, direction: Direction, tree: Overlay): Promise<number | undefined> {
    const { bytes } = this.patches[index];
    const setup = this.patches[index].setupFor(tree);
    this.trialsLeft--;
    const found = await examine(bytes, setup, direction);
    let { trial } = found;
    let doubt = found.isAsStated ? 0 : MOVED;
    if (found.state !== "unapplied" || !found.mergesCleanly) {
      if (found.state === "applied" && found.isAsStated) return undefined;
      if (found.isUndecided && found.state === "conflict") {
        const turn = {
          reverse: setup.plan.reverse !== (direction === "backward"),
          undoCopies: direction === "backward",
        };
        trial = await setup.quietly(() => tryReadings(bytes, vary(plainly(setup), turn)));
        doubt = UNDECIDED;
        if (failureCount(trial) > 0) return undefined;
      } else if (
        direction === "forward" ||
        found.state === "applied" ||
        (await examine(bytes, setup)).state !== "applied"
      ) {
        return undefined;
      }
    }
    await this.lay(trial, setup, tree);
    return doubt;
  }

  /** Goes from one patch towards another, which is left out, until a patch doesn't fit. */
  private async walk(from: number, to: number, tree: Snapshot): Promise<number[]> {
    const over = this.over(tree);
    const doubts: number[] = [];
    for (let index = from; index !== to; index += Math.sign(to - from)) {
      const doubt = await this.step(index, to > from ? "forward" : "backward", over);
      if (doubt === undefined) break;
      doubts.push(doubt);
    }
    return doubts;
  }

  /** The split that explains most of the queue with the least doubt. Of equal ones the highest writes least. */
  private async search(tree: Snapshot): Promise<Split> {
    const { length } = this.patches;
    let best: Split = { top: 0, reach: 0, doubt: Infinity, unsure: [] };
    const between = Array.from({ length: length - 1 }, (_, index) => length - 1 - index);
    /** How the patch that was tried last came off the tree. */
    let above: number | undefined;
    for (const top of [length, 0, ...between]) {
      if (top > 0 && this.trialsLeft <= 0) break;
      const isInner = top > 0 && top < length;
      // The applied patches don't end just below one that is plainly applied too.
      const last = above;
      if (isInner) [above] = await this.walk(top - 1, top - 2, tree);
      if (isInner && (above === undefined || last === 0)) continue;
      const ahead = await this.walk(top, length, tree);
      const reach = top + ahead.length;
      if (reach < best.reach || (isInner && last !== undefined && reach === top)) continue;
      const back = await this.walk(top - 1, -1, tree);
      if (top === length) [above] = back;
      const doubt = [...back, ...ahead].reduce((total, each) => total + each, 0);
      if (back.length < top || (reach === best.reach && doubt >= best.doubt + (top > best.top ? 1 : 0))) continue;
      const unsure = [back[0] === UNDECIDED ? top - 1 : [], ahead[0] === UNDECIDED ? top : []].flat();
      best = { top, reach, doubt, unsure };
      // Moved hunks are the rule in a real queue. It is no accident if all of a long one comes off or goes on.
      if (reach === length && (doubt === 0 || (length >= 8 && unsure.length === 0))) break;
    }
    return best;
  }

  /** For the patches beyond the split's reach: undoes all that is there, last first, and returns the whole patches. */
  private async undoWhatIsThere(first: number, tree: Snapshot): Promise<Set<number>> {
    const earlier = this.over(tree);
    const applied = new Set<number>();
    for (let index = this.patches.length - 1; index >= first; index--) {
      const { bytes } = this.patches[index];
      const setup = this.patches[index].setupFor(earlier);
      const { state } = await examine(bytes, vary(setup, { withoutBlobs: true }));
      if (state === "applied") applied.add(index);
      if (state === "applied" || state === "partial")
        await this.lay((await examine(bytes, setup, "backward")).trial, setup, earlier);
    }
    return applied;
  }
}
