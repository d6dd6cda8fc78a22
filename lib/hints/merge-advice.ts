import type { PlanOptions } from "../plan/options";
import type { RepoServices } from "../plan/snapshot";
import { b, type ByteString, fromText } from "../base/bytes";
import { type TrialSetup, vary } from "../plan/trial";
import type { CommandOptions } from "../run/options";
import { tryReadings } from "../read/readings";
import { clashesWith } from "../run/validate";

/** A patch that a merge may get through. */
export interface Misfit {
  bytes: Buffer;
  setup: TrialSetup;
  given: CommandOptions;
  /** Options that must go whatever is added. */
  obstacles: string[];
}

/** An option as the subject of a hint, with those that have to make way for it. */
function inPlaceOf(option: string, others: string[]): ByteString {
  return fromText(others.length > 0 ? `${option}, in place of ${others.join(" and ")},` : option);
}

/** Whether the patch merges with conflicts; undefined if it doesn't merge. */
async function conflictsUnder(
  { bytes, setup }: Misfit,
  plan: Partial<PlanOptions>,
  overrides: Partial<RepoServices>,
): Promise<boolean | undefined> {
  const repo = Object.assign(Object.create(setup.repo) as RepoServices, overrides);
  const files = (await tryReadings(bytes, { ...vary(setup, plan), repo })).plan?.files ?? [];
  if (files.length === 0 || files.some(({ failure, hasRejects }) => failure ?? hasRejects)) return undefined;
  return files.some(({ conflicts }) => conflicts > 0);
}

function outcome(conflicts: boolean): ByteString {
  return b`applies the patch ${conflicts ? "with conflict markers" : "without conflicts"}.`;
}

/** Only for a run that uses the index anyway. A custom merge driver is somebody's program, and is not run for a hint. */
export async function adviseThreeWay(misfit: Misfit): Promise<ByteString | undefined> {
  const { setup, given, obstacles } = misfit;
  if (!setup.plan.index || (given.threeWay && obstacles.length === 0)) return undefined;
  const mergeDriver: RepoServices["mergeDriver"] = async (path) => {
    const driver = await setup.repo.mergeDriver(path);
    return driver.kind === "custom" ? { ...driver, run: () => Promise.resolve(undefined) } : driver;
  };
  const conflicts = await conflictsUnder(misfit, { onFailure: "three-way" }, { mergeDriver });
  if (conflicts === undefined || (conflicts && given.atomic)) return undefined;
  return b`${inPlaceOf("-3", [...obstacles, ...(given.reject ? ["--reject"] : [])])} ${outcome(conflicts)}`;
}

/** `hasBlobs` says whether there is a repository, in which the real run may find the patch's true base. */
export async function adviseMerge(misfit: Misfit, hasBlobs: boolean): Promise<ByteString | undefined> {
  const { setup, given, obstacles } = misfit;
  if (!setup.plan.workTree || (given.merge && obstacles.length === 0)) return undefined;
  let isExact = true;
  // A run that has no store open doesn't load one only to give a hint.
  const findBlob = (): Promise<undefined> => {
    isExact = !hasBlobs;
    return Promise.resolve(undefined);
  };
  const overrides = setup.plan.index ? {} : { findBlob };
  const conflicts = await conflictsUnder(misfit, { onFailure: "merge", index: false }, overrides);
  if (conflicts === undefined) return undefined;
  const option = inPlaceOf("--merge", [...obstacles, ...clashesWith("merge", given)]);
  const result = isExact ? outcome(conflicts) : "applies the patch, and marks any conflicts.";
  return b`${option} ${given.threeWay ? "needs no blobs and " : ""}${result}`;
}
