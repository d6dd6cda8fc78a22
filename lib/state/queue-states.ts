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
import type { ByteString } from "../base/bytes";
import { isBlank } from "../base/lines";
import { Overlay } from "../plan/overlay";
import { isUnfinished } from "../plan/result";
import type { Snapshot } from "../plan/snapshot";
import { failureCount, type Trial, type TrialSetup, vary } from "../plan/trial";
import { keepFirstReading } from "../read/readings";
import { type Direction, type Examination, examine, tryPatch, inDirection } from "./examine";

/** Searching stops after this many trials for each patch, and some more, so that its time stays linear. */
const TRIALS_PER_PATCH = 5;
const SPARE_TRIALS = 100;

/** The doubt that a step leaves: its hunks had moved, or it fits both ways and only the other patches can settle it. */
const MOVED = 1;
const UNDECIDED = 3;
/** Moved hunks are the rule in a real queue, and it is no accident if all of so many patches come off or go on. */
const LONG_QUEUE = 8;

export interface QueuedPatch {
  bytes: Buffer;
  setupFor(tree: Snapshot): TrialSetup;
}

export interface Finding {
  state: Examination["state"];
  /** Unless the state was clear from the queue as a whole. */
  examination?: Examination;
  /** For a patch that is applied or unapplied: what a merge of it would warn of. */
  warnings?: ByteString[];
}

/** The patches before `top` come off, and those from there up to `reach` go on. */
interface Split {
  top: number;
  reach: number;
  doubt: number;
  /** The patch just below it, or just above it, fits both ways. */
  unsure: number[];
  warnings: Map<number, ByteString[]>;
}

/** What comes of applying or undoing one patch. */
interface Step {
  index: number;
  doubt: number;
  warnings: ByteString[];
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
      const { top, reach, unsure, warnings } = (this.split ??= await this.search(tree));
      if (index < reach && !unsure.includes(index))
        return { state: index < top ? "applied" : "unapplied", warnings: warnings.get(index) };
    }
    const examination = await examine(bytes, this.patches[index].setupFor(tree));
    const { state } = examination;
    if (state === "applied" || state === "unapplied") return { state, examination, warnings: examination.warnings };
    if (index === this.patches.length - 1) return { state, examination };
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

  /** Plans a patch by git's rules alone. */
  private tryAsGit(index: number, direction: Direction, tree: Snapshot): Promise<Trial> {
    const { bytes } = this.patches[index];
    const setup = this.patches[index].setupFor(tree);
    keepFirstReading(bytes, setup.parse);
    return tryPatch(bytes, inDirection(setup, direction));
  }

  /** Applies or undoes a patch, if that can be done. */
  private async step(index: number, direction: Direction, tree: Overlay): Promise<Step | undefined> {
    const { bytes } = this.patches[index];
    const setup = this.patches[index].setupFor(tree);
    this.trialsLeft--;
    keepFirstReading(bytes, setup.parse);
    const examination = await examine(bytes, setup, direction);
    const { state, trial, mergesCleanly, isAsStated, isUndecided } = examination;
    if (state === "conflict" && isUndecided) {
      const plain = await this.tryAsGit(index, direction, tree);
      if (failureCount(plain) > 0) return undefined;
      await this.lay(plain, setup, tree);
      return { index, doubt: UNDECIDED, warnings: [] };
    }
    // A patch that was merged, or whose context has changed since, comes off only by a merge.
    const isMergedIn = async (): Promise<boolean> =>
      direction === "backward" && state !== "applied" && (await examine(bytes, setup)).state === "applied";
    if (!(state === "unapplied" && mergesCleanly) && !(await isMergedIn())) return undefined;
    // A patch that comes off is passed over. Undoing it says nothing of the doubts that only a forward look raises.
    const isBare = trial.parsed.files.some(({ hunks }) =>
      hunks.some(({ leading, trailing }) => leading + trailing === 0),
    );
    const isSure = state === "unapplied" && !isBare && examination.warnings.length === 0;
    const { warnings } = direction === "forward" || isSure ? examination : await examine(bytes, setup);
    await this.lay(trial, setup, tree);
    return { index, doubt: isAsStated ? 0 : MOVED, warnings };
  }

  /** Goes from one patch towards another, which is left out, until a patch doesn't fit. */
  private async walk(from: number, to: number, tree: Overlay): Promise<Step[]> {
    const steps: Step[] = [];
    for (let index = from; index !== to; index += Math.sign(to - from)) {
      const step = await this.step(index, to > from ? "forward" : "backward", tree);
      if (!step) break;
      steps.push(step);
    }
    return steps;
  }

  /** Undefined if the patches below `top` don't all come off, or those above it don't go on as far as `leastReach`. */
  private async splitAt(top: number, leastReach: number, tree: Snapshot): Promise<Split | undefined> {
    const ahead = await this.walk(top, this.patches.length, this.over(tree));
    const reach = top + ahead.length;
    const back = reach < leastReach ? undefined : await this.walk(top - 1, -1, this.over(tree));
    if (back?.length !== top) return undefined;
    const steps = [...back, ...ahead];
    return {
      top,
      reach,
      doubt: steps.reduce((total, { doubt }) => total + doubt, 0),
      unsure: [back.at(0), ahead.at(0)].flatMap((step) => (step?.doubt === UNDECIDED ? step.index : [])),
      warnings: new Map(steps.map(({ index, warnings }) => [index, warnings])),
    };
  }

  /** The split that explains most of the queue with the least doubt. Of equal ones the highest writes least. */
  private async search(tree: Snapshot): Promise<Split> {
    const { length } = this.patches;
    let best: Split = { top: 0, reach: 0, doubt: Infinity, unsure: [], warnings: new Map() };
    /** Returns whether there is no need to look further. */
    const consider = async (top: number, leastReach: number): Promise<boolean> => {
      const split = await this.splitAt(top, Math.max(leastReach, best.reach), tree);
      if (split && (split.reach - best.reach || best.doubt - split.doubt || split.top - best.top) > 0) best = split;
      return best.reach === length && (best.doubt === 0 || (length >= LONG_QUEUE && best.unsure.length === 0));
    };
    const lastComesOff = failureCount(await this.tryAsGit(length - 1, "backward", tree)) === 0;
    for (const top of lastComesOff ? [length, 0] : [0, length]) if (await consider(top, 0)) return best;

    const comesOff = async (index: number): Promise<number | undefined> =>
      (await this.step(index, "backward", this.over(tree)))?.doubt;
    let above = await comesOff(length - 1);
    for (let top = length - 1; top > 0 && this.trialsLeft > 0; top--) {
      const [next, last] = [above, await comesOff(top - 1)];
      above = last;
      // The applied patches don't end just below one that is plainly applied too.
      if (last !== undefined && next !== 0 && (await consider(top, next === undefined ? top : top + 1))) break;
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
