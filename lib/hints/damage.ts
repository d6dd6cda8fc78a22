import { b, type ByteString } from "../base/bytes";
import { sourceOf } from "../patch/model";
import { failureCount, fileFailureCount, isReadable, type Trial, vary } from "../plan/trial";
import { leftOutOf } from "../read/left-out";
import { isForeign } from "../read/line-kinds";
import { IDLE_HUNK } from "../read/repair/recount";
import { examine } from "../state/examine";
import { causeOf } from "./causes";
import { merge } from "./cures/merge";
import type { Adviser, Failure } from "./failure";
import { describeForeign } from "./foreign";
import type { Hint } from "./hint";

/** What a reading under `--repair` had to mend, to complete "the patch ...". */
function damageOf({ repairs, parsed, plan }: Trial): ByteString[] {
  const headers = new Set(parsed.files.flatMap((file) => file.hunks.map((hunk) => hunk.header)));
  const applied = (plan?.files ?? []).flatMap(({ hunks }) => hunks.filter((hunk) => hunk.outcome === "applied"));
  const damage = [...repairs];
  if (headers.has("miscounted")) damage.push(b`has wrong line counts in a hunk header`);
  if (headers.has("unnumbered")) damage.push(b`has hunk headers without line numbers`);
  if (applied.some(({ adoptedLineEnds }) => adoptedLineEnds)) damage.push(b`has other line ends than the file`);
  if (damage.length === 0 && applied.some(({ relocated }) => relocated))
    damage.push(b`has a hunk with a wrong line number or too little context`);
  return damage;
}

/** A sentence on what a trial had to mend, beyond what has been noted already. */
function furtherDamage(repaired: Trial, { trial }: Failure): ByteString | undefined {
  const damage = damageOf(repaired).filter((each) => !trial.repairs.includes(each));
  return damage.length > 0 ? b`The patch ${damage.join(", and ")}.` : undefined;
}

export const repair: Adviser = async (failure) => {
  if (failure.setup.plan.repair) return undefined;
  const repaired = await failure.repaired();
  const damage = furtherDamage(repaired, failure);
  if (!damage || repaired.refusal || failureCount(repaired) > 0) return undefined;
  return [{ code: "repair", text: b`${damage} It applies with --repair.`, option: b`--repair` }];
};

/** The damage is named even if undoing it would not be enough, since git's error says so little. */
async function beyondRepair(failure: Failure): Promise<Hint[] | undefined> {
  const { bytes, setup } = failure;
  if (setup.plan.repair) return undefined;
  const repaired = await failure.repaired();
  if (repaired.refusal) return [{ code: "damaged", text: b`The patch is damaged: ${repaired.refusal}.` }];
  const text = furtherDamage(repaired, failure);
  if (!text) return undefined;
  const damage = { code: "damaged", text };
  const { state } = await examine(bytes, vary(setup, { repair: true, withoutBlobs: true }));
  if (state === "applied") return [damage, { code: "already-applied", text: b`Its changes are already there.` }];
  const result = repaired.plan?.files.find((each) => fileFailureCount(each) > 0);
  if (!result) return [damage];
  const more = b`That is not all: ${result.failure?.message ?? b`${sourceOf(result.file)} doesn't fit`}.`;
  return [damage, { code: "damaged-and-misfit", text: more }, ...(await causeOf(result, setup)).hints];
}

/** For a patch that can't be read; or of which git passed over a part, which may be why the rest doesn't fit. */
export const damaged: Adviser = async (failure) => {
  const { parsed } = failure.trial;
  if (isReadable(parsed) && !leftOutOf(parsed).some(({ kind }) => !isForeign(kind))) return undefined;
  const cure = await repair(failure);
  const cutShort = { code: "cut-short", text: b`The input ends inside a hunk: check that it is complete.` };
  const endsEarly = parsed.error !== undefined && parsed.error.line > parsed.lines.count;
  // git reads to the end of a hunk that changes nothing before it objects.
  if (cure) return endsEarly && !(await failure.repaired()).repairs.includes(IDLE_HUNK) ? [cutShort, ...cure] : cure;
  if (isReadable(parsed)) return beyondRepair(failure);
  const foreign = describeForeign(failure.bytes);
  return foreign ? [{ code: "not-a-patch", text: b`This is ${foreign}.` }] : ((await beyondRepair(failure)) ?? []);
};

/** git stops at a path with `./` in it, and so has said nothing of the rest. */
export const dottedPath: Adviser = async (failure) =>
  failure.trial.plan?.aborted ? ((await repair(failure)) ?? []) : undefined;

/** Says why `--repair` is no cure, where it finds damage and can't undo it. A merge may still be one. */
export const unrepairable: Adviser = async (failure) => {
  const refusal = failure.setup.plan.repair ? undefined : (await failure.repaired()).refusal;
  if (!refusal) return undefined;
  const hint = { code: "damaged", text: b`--repair can't be sure of the patch: ${refusal}.` };
  return [hint, ...((await merge(failure)) ?? [])];
};
