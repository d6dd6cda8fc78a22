import type { PlanOptions } from "../plan/options";
import type { Surroundings } from "../plan/snapshot";
import type { ByteString } from "../base/bytes";
import { type Context, vary } from "../plan/trial";
import type { CommandOptions } from "../run/options";
import { readPatch } from "../read/read-patch";
import { clashesWith } from "../run/validate";

/** A patch that a merge may get through. */
export interface Misfit {
  bytes: Buffer;
  context: Context;
  given: CommandOptions;
  /** Options that must go whatever is added. */
  obstacles: string[];
}

/** An option as the subject of a hint, with those that have to make way for it. */
function inPlaceOf(option: string, others: string[]): string {
  return others.length > 0 ? `${option}, in place of ${others.join(" and ")},` : option;
}

/** Whether the patch merges with conflicts; nothing if it doesn't merge. */
async function conflictsUnder(
  { bytes, context }: Misfit,
  plan: Partial<PlanOptions>,
  overrides: Partial<Surroundings>,
): Promise<boolean | undefined> {
  const outside = Object.assign(Object.create(context.outside) as Surroundings, overrides);
  const files = (await readPatch(bytes, { ...vary(context, plan), outside })).plan?.files ?? [];
  if (files.length === 0 || files.some(({ failure, hasRejects }) => failure ?? hasRejects)) return undefined;
  return files.some(({ conflicts }) => conflicts > 0);
}

function outcome(conflicts: boolean): string {
  return `applies the patch ${conflicts ? "with conflict markers" : "without conflicts"}.`;
}

/** Only for a run that uses the index anyway. A custom merge driver is somebody's program, and is not run for a hint. */
export async function adviseThreeWay(misfit: Misfit): Promise<ByteString | undefined> {
  const { context, given, obstacles } = misfit;
  if (!context.plan.index || (given.threeWay && obstacles.length === 0)) return undefined;
  const mergeDriver: Surroundings["mergeDriver"] = async (path) => {
    const driver = await context.outside.mergeDriver(path);
    return driver.kind === "custom" ? { ...driver, run: () => Promise.resolve(undefined) } : driver;
  };
  const conflicts = await conflictsUnder(misfit, { misfit: "three-way" }, { mergeDriver });
  if (conflicts === undefined || (conflicts && given.atomic)) return undefined;
  return `${inPlaceOf("-3", [...obstacles, ...(given.reject ? ["--reject"] : [])])} ${outcome(conflicts)}`;
}

/** `hasBlobs` says whether there is a repository, in which the real run may find the patch's true base. */
export async function adviseMerge(misfit: Misfit, hasBlobs: boolean): Promise<ByteString | undefined> {
  const { context, given, obstacles } = misfit;
  if (!context.plan.workTree || (given.merge && obstacles.length === 0)) return undefined;
  let isExact = true;
  // A run that has no store open doesn't load one only to give a hint.
  const findBlob = (): Promise<undefined> => {
    isExact = !hasBlobs;
    return Promise.resolve(undefined);
  };
  const overrides = context.plan.index ? {} : { findBlob };
  const conflicts = await conflictsUnder(misfit, { misfit: "merge", index: false }, overrides);
  if (conflicts === undefined) return undefined;
  const option = inPlaceOf("--merge", [...obstacles, ...clashesWith("merge", given)]);
  const result = isExact ? outcome(conflicts) : "applies the patch, and marks any conflicts.";
  return `${option} ${given.threeWay ? "needs no blobs and " : ""}${result}`;
}
