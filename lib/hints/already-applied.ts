import { b } from "../base/bytes";
import type { Adviser, Failure } from "./failure";
import type { Hint } from "./hint";

function done({ setup }: Failure): "undone" | "applied" {
  return setup.plan.reverse ? "undone" : "applied";
}

export const alreadyApplied: Adviser = async (failure) => {
  if ((await failure.examined())?.state !== "applied") return undefined;
  const text = b`The patch is already ${done(failure)}. --skip-applied passes over it.`;
  return [{ code: "already-applied", text, option: b`--skip-applied` }];
};

export async function partlyApplied(failure: Failure): Promise<Hint[]> {
  if ((await failure.examined())?.state !== "partial") return [];
  return [{ code: "partly-applied", text: b`Part of the patch is already ${done(failure)}.` }];
}
