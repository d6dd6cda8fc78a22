import { Overlay } from "../plan/overlay";
import type { Snapshot } from "../plan/snapshot";
import type { PatchState } from "./patch-state";
import { type Trial, type TrialSetup, failureCount } from "../plan/trial";
import { type Direction, fitsExactly, gatherEvidence, isEmpty, isMergedIn, tryPatch } from "./evidence";

/** Searching stops after this many trials for each patch, and some more, so that its time stays linear. */
const TRIALS_PER_PATCH = 4;
const SPARE_TRIALS = 1000;

export interface QueuedPatch {
  bytes: Buffer;
  setupFor(tree: Snapshot): TrialSetup;
}

export interface Finding {
  state: PatchState;
  /** It fits both ways, and nothing settles that it is applied. */
  guessed: boolean;
}

/** One account of a tree: the patches before `top` can be undone, and those from there up to `reach` applied. */
interface Account {
  top: number;
  reach: number;
  /** 0 if every hunk was exactly in its place. */
  doubt: number;
}

/**
 * Finds which patches of a queue are in a tree. One patch alone can't tell: a later one may have rewritten its lines,
 * and one that takes back an earlier one looks applied when neither is. So each point up to which the queue may have
 * been applied is tried, in memory, and the one that explains most of the queue with the least doubt wins.
 */
export class Queue {
  private account: Account | undefined;
  private trialsLeft: number;
  private buried: Set<number> | undefined;

  constructor(private readonly patches: readonly QueuedPatch[]) {
    this.trialsLeft = TRIALS_PER_PATCH * patches.length + SPARE_TRIALS;
  }

  /** Ask for each patch in turn; `tree` holds the patches before it that have been applied meanwhile. */
  async find(index: number, tree: Snapshot): Promise<Finding> {
    const { top, reach, doubt } = (this.account ??= await this.search(tree));
    // Each patch below the top one is borne out by those above it.
    if (index < top - 1 || (index < top && doubt === 0)) return { state: "applied", guessed: false };
    if (index >= top && index < reach) return { state: "unapplied", guessed: false };

    const { bytes } = this.patches[index];
    const setup = this.patches[index].setupFor(tree);
    const evidence = await gatherEvidence(bytes, setup);
    const { state, certain } = evidence;
    if (index < top || state === "applied") return { state: "applied", guessed: !certain };
    if (state === "unapplied") return { state, guessed: false };
    this.buried ??= await this.unearth(index, tree);
    const isApplied = this.buried.has(index) || (await isMergedIn(bytes, setup, evidence));
    return { state: isApplied ? "applied" : state, guessed: false };
  }

  private over(tree: Snapshot): Overlay {
    return new Overlay(tree, this.patches[0].setupFor(tree).repo);
  }

  private async lay(index: number, { plan }: Trial, tree: Overlay): Promise<void> {
    const setup = this.patches[index].setupFor(tree);
    if (plan) await setup.quietly(() => tree.lay(plan, setup.plan));
  }

  /** Applies or undoes a patch, and returns the doubt that this leaves; undefined if it can't be done. */
  private async step(index: number, direction: Direction, tree: Overlay): Promise<number | undefined> {
    const { bytes } = this.patches[index];
    const setup = this.patches[index].setupFor(tree);
    this.trialsLeft--;
    const tried = await tryPatch(bytes, setup, direction);
    if (isEmpty(bytes, tried)) return 0;
    if (failureCount(tried) > 0) return undefined;
    let doubt = 0;
    if (!fitsExactly(tried, setup)) {
      const { state, certain } = await gatherEvidence(bytes, setup, { [direction]: tried });
      const agrees = state === (direction === "forward" ? "unapplied" : "applied");
      if (certain && !agrees) return undefined;
      doubt = agrees ? 1 : 3;
    }
    await this.lay(index, tried, tree);
    return doubt;
  }

  /** Goes from one patch towards another, which is left out, until a patch doesn't fit. */
  private async walk(from: number, to: number, tree: Overlay): Promise<{ end: number; doubt: number }> {
    let [end, doubt] = [from, 0];
    for (; end !== to; end += Math.sign(to - from)) {
      const more = await this.step(end, to > from ? "forward" : "backward", tree);
      if (more === undefined) break;
      doubt += more;
    }
    return { end, doubt };
  }

  /** Of equally good accounts the highest wins, since it writes least. */
  private async search(tree: Snapshot): Promise<Account> {
    const { length } = this.patches;
    let best: Account = { top: 0, reach: 0, doubt: Infinity };
    let topDoubt: number | undefined;
    for (let top = length; top >= 0 && (best.reach < length || best.doubt > 0); top--) {
      if (this.trialsLeft <= 0) [top, topDoubt] = [0, undefined];
      const earlier = this.over(tree);
      const nextDoubt = topDoubt;
      topDoubt = top === 0 ? 0 : await this.step(top - 1, "backward", earlier);
      // The applied patches don't end just below one that is plainly applied too.
      if (topDoubt === undefined || nextDoubt === 0) continue;
      const ahead = await this.walk(top, length, this.over(tree));
      if (ahead.end < best.reach || (nextDoubt !== undefined && ahead.end === top)) continue;
      const back = await this.walk(Math.max(top - 2, -1), -1, earlier);
      const doubt = topDoubt + ahead.doubt + back.doubt;
      if (back.end < 0 && (ahead.end > best.reach || doubt < best.doubt)) best = { top, reach: ahead.end, doubt };
    }
    return best;
  }

  /**
   * For the patches beyond the account's reach: undoes all that can be undone, last first, and returns the whole
   * patches.
   */
  private async unearth(first: number, tree: Snapshot): Promise<Set<number>> {
    const earlier = this.over(tree);
    const applied = new Set<number>();
    for (let index = this.patches.length - 1; index >= first; index--) {
      const { bytes } = this.patches[index];
      const setup = this.patches[index].setupFor(earlier);
      const backward = await tryPatch(bytes, setup, "backward");
      const somethingFits = backward.plan?.files.some(
        ({ failure, hunks }) => !failure || hunks.some(({ outcome }) => outcome === "applied"),
      );
      if (!somethingFits) continue;
      const { state } = await gatherEvidence(bytes, setup, { backward });
      if (state === "applied") applied.add(index);
      if (state === "applied") await this.lay(index, backward, earlier);
      if (state === "partial") await this.lay(index, await tryPatch(bytes, setup, "backward", "reject"), earlier);
    }
    return applied;
  }
}
