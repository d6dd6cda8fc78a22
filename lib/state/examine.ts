/** The state of one patch: it is planned as `--merge` would plan it, and the judge's verdicts are added up. */
import type { ByteString } from "../base/bytes";
import { isBlank } from "../base/lines";
import { combinedState, type PatchState } from "../plan/merging/patch-state";
import { isAlreadyThere, isUnfinished } from "../plan/result";
import { isReadable, type Trial, type TrialSetup, vary } from "../plan/trial";
import { tryReadings } from "../read/readings";

export type Direction = "forward" | "backward";

export interface Examination {
  state: Exclude<PatchState, "mergeable">;
  /** The merge. It is the plain application if the state is `unapplied`. */
  trial: Trial;
  /** Whether the merge leaves no conflict and no reject. */
  mergesCleanly: boolean;
  /** Whether every hunk is just where the patch says. */
  isAsStated: boolean;
  /** Whether some hunk has two believable readings. */
  isUndecided: boolean;
  /** What the check at the exit of the merge warns of. */
  warnings: ByteString[];
}

/** A setup in which any patch is planned, and none is refused for its white space. */
export function forPlanning(setup: TrialSetup, onFailure: TrialSetup["plan"]["onFailure"] = "fail"): TrialSetup {
  // A patch that was applied with its whitespace fixed is only found again that way.
  const whitespace = setup.plan.whitespace === "fix" ? "fix" : "nowarn";
  return { ...vary(setup, { onFailure, whitespace }), shouldPlan: true };
}

export function inDirection(setup: TrialSetup, direction: Direction): TrialSetup {
  return direction === "forward" ? setup : vary(setup, { reverse: !setup.plan.reverse, undoCopies: true });
}

/** Plans a patch by git's rules. */
export function tryPatch(bytes: Buffer, setup: TrialSetup): Promise<Trial> {
  return setup.quietly(() => tryReadings(bytes, forPlanning(setup)));
}

/** Examined backward, a patch that can be undone is `unapplied`. */
export async function examine(
  bytes: Buffer,
  setup: TrialSetup,
  direction: Direction = "forward",
): Promise<Examination> {
  const { onFailure, withoutBlobs } = setup.plan;
  const usesBlobs = direction === "forward" && !withoutBlobs && (onFailure === "merge" || onFailure === "three-way");
  const merging = vary(forPlanning(inDirection(setup, direction), "merge"), {
    withoutBlobs: !usesBlobs,
    favour: undefined,
  });
  const trial = await setup.quietly(() => tryReadings(bytes, merging));

  const files = trial.plan?.files ?? [];
  const parts = files.flatMap(({ state, failure }): PatchState[] =>
    [state ?? [], failure ? ("conflict" as const) : []].flat(),
  );
  const state = trial.plan && isAlreadyThere(trial.plan) ? "applied" : combinedState(parts);
  const isUsable = isReadable(trial.parsed) ? !trial.refusal : isBlank(bytes);
  return {
    state: state === "mergeable" ? "conflict" : state,
    trial,
    mergesCleanly: isUsable && !files.some(isUnfinished),
    isAsStated: files.every(({ isAsStated }) => isAsStated),
    isUndecided: files.some(({ isAmbiguous }) => isAmbiguous),
    warnings: files.flatMap(({ doubts }) => doubts ?? []),
  };
}
