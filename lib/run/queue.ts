import { Overlay } from "../plan/overlay";
import type { Snapshot } from "../plan/snapshot";
import type { PatchState } from "../report/document";
import type { Context } from "./attempt";
import { type Evidence, gatherEvidence } from "./evidence";

/** How often the search starts again below a patch that may only look applied. */
const SECOND_THOUGHTS = 16;

export interface QueuedPatch {
  bytes: Buffer;
  contextFor(tree: Snapshot): Context;
}

/**
 * Finds which patches of a queue are in a tree. A patch whose lines a later one rewrote can't be recognised directly,
 * so the later ones are first undone, in memory and last first.
 */
export class Queue {
  private readonly paths: Set<string>[] = [];
  /** Patches before this one are known to be applied. */
  private appliedUpTo = 0;
  /** A search that found nothing would find nothing again for a patch below this one, until the tree changes. */
  private unwound: Set<number> | undefined;

  constructor(private readonly patches: readonly QueuedPatch[]) {}

  /** Ask for each patch in turn; `tree` holds the patches before it that have been applied meanwhile. */
  async stateOf(index: number, tree: Snapshot): Promise<PatchState> {
    if (index === 0) await this.search(index, tree);
    if (index < this.appliedUpTo) return "applied";
    const { state } = await this.evidence(index, tree);
    if (state === "unapplied") this.unwound = undefined;
    if (state === "applied" || state === "unapplied") return state;
    if (this.unwound?.has(index) !== false) await this.search(index, tree);
    return index < this.appliedUpTo ? "applied" : state;
  }

  private async evidence(index: number, tree: Snapshot): Promise<Evidence> {
    const patch = this.patches[index];
    const evidence = await gatherEvidence(patch.bytes, patch.contextFor(tree));
    this.paths[index] ??= new Set(
      evidence.forward.parsed.files.flatMap(({ oldPath, newPath }) => [oldPath ?? [], newPath ?? []].flat()),
    );
    return evidence;
  }

  /** Finds the longest run of applied patches from `first` on. */
  private async search(first: number, tree: Snapshot): Promise<void> {
    this.unwound = new Set();
    for (let end = this.patches.length, tries = 0; end > first && tries <= SECOND_THOUGHTS; tries++) {
      const applied = await this.unwind(first, end, tree);
      for (const index of applied) this.unwound.add(index);
      let gap = first;
      while (applied.includes(gap)) gap++;
      this.appliedUpTo = Math.max(this.appliedUpTo, gap);
      // A patch that takes back part of an unapplied one looks applied, and undoing it hides what is really there.
      end =
        applied.find((index) => index > gap && [...this.paths[index]].some((path) => this.paths[gap].has(path))) ??
        first;
    }
  }

  /** The patches that can be undone, last first. */
  private async unwind(first: number, end: number, tree: Snapshot): Promise<number[]> {
    const { outside } = this.patches[first].contextFor(tree);
    const earlier = new Overlay(tree, outside);
    const applied: number[] = [];
    for (let index = end - 1; index >= first; index--) {
      const { state, backward } = await this.evidence(index, earlier);
      const { plan } = backward;
      if (state !== "applied" || !plan) continue;
      const context = this.patches[index].contextFor(earlier);
      await context.quietly(() => earlier.lay(plan, context.plan));
      applied.push(index);
    }
    return applied;
  }
}
