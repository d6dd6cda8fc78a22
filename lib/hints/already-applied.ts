import { b } from "../base/bytes";
import type { Adviser, Failure } from "./failure";
import type { Hint } from "./hint";
import { probablyApplied } from "./probably-applied";

function done({ setup }: Failure): "undone" | "applied" {
  return setup.plan.reverse ? "undone" : "applied";
}

export const alreadyApplied: Adviser = async (failure) => {
  if ((await failure.examined())?.state !== "applied") return undefined;
  const text = b`The patch is already ${done(failure)}. --skip-applied passes over it.`;
  return [{ code: "already-applied", text, option: b`--skip-applied` }];
};

/** For a patch that is there in part, or in another form. */
export async function partlyApplied(failure: Failure): Promise<Hint[]> {
  const examination = await failure.examined();
  const probably = probablyApplied(examination?.trial.plan, failure.setup.tree);
  if (examination?.state !== "partial") return probably;
  return [{ code: "partly-applied", text: b`Part of the patch is already ${done(failure)}.` }, ...probably];
}
