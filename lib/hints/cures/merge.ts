import { b, type ByteString, fromText } from "../../base/bytes";
import { isAbbreviatedId } from "../../base/object-id";
import { isRejected } from "../../hunk/result";
import type { PlanOptions } from "../../plan/options";
import { vary } from "../../plan/trial";
import { tryReadings } from "../../read/readings";
import type { Adviser, Failure } from "../failure";
import type { Hint } from "../hint";

/** Merging more hunks than this, only to say that it can be done, would take longer than all the rest. */
const HUNKS_MERGED = 200;

/** An option as the subject of a hint, with those that have to make way for it. */
function inPlaceOf(option: string, others: string[]): ByteString {
  return fromText(others.length > 0 ? `${option}, in place of ${others.join(" and ")},` : option);
}

/** Whether the patch merges with conflicts; undefined if it doesn't merge. */
async function conflictsUnder({ bytes, setup }: Failure, plan: Partial<PlanOptions>): Promise<boolean | undefined> {
  const files = (await tryReadings(bytes, vary(setup, { ...plan, withoutDrivers: true }))).plan?.files ?? [];
  if (files.length === 0 || files.some(({ failure, hasRejects }) => failure ?? hasRejects)) return undefined;
  return files.some(({ conflicts }) => conflicts > 0);
}

function outcome(conflicts: boolean): ByteString {
  return b`applies the patch ${conflicts ? "with conflict markers" : "without conflicts"}.`;
}

/** Only for a run that uses the index anyway. */
async function threeWay(failure: Failure): Promise<Hint | undefined> {
  const { index, onFailure } = failure.setup.plan;
  if (!index || (onFailure === "three-way" && !failure.call.isPartial)) return undefined;
  const conflicts = await conflictsUnder(failure, { onFailure: "three-way" });
  if (conflicts === undefined || (conflicts && failure.call.isAtomic)) return undefined;
  const subject = inPlaceOf("-3", [
    ...(failure.call.isPartial ? ["--skip-applied"] : []),
    ...(onFailure === "reject" ? ["--reject"] : []),
  ]);
  return { code: "three-way", text: b`${subject} ${outcome(conflicts)}`, option: b`-3` };
}

async function inWorkTree(failure: Failure): Promise<Hint | undefined> {
  const { setup, call, failedFiles } = failure;
  const { index, workTree, onFailure } = setup.plan;
  if (!workTree || onFailure === "merge") return undefined;
  const conflicts = await conflictsUnder(failure, { onFailure: "merge", index: false, withoutBlobs: !index });
  if (conflicts === undefined) return undefined;
  const mayHaveBase =
    call.hasRepository && !index && failedFiles.some(({ file }) => !file.creates && isAbbreviatedId(file.oldId));
  const result = mayHaveBase ? "applies the patch, and marks any conflicts." : outcome(conflicts);
  const text = b`${inPlaceOf("--merge", call.clashesWithMerge)} ${onFailure === "three-way" ? "needs no blobs and " : ""}${result}`;
  return { code: "merge", text, option: b`--merge` };
}

export const merge: Adviser = async (failure) => {
  const { failedFiles, call, setup } = failure;
  const misfits = failedFiles.flatMap(({ hunks }) => hunks.filter(isRejected)).length;
  // -3 needs the index to match the files, and --merge doesn't.
  const hasUnstaged =
    setup.plan.onFailure === "three-way" && failedFiles.some(({ failure }) => failure?.reason === "index-mismatch");
  const needsMerge = misfits > 0 || hasUnstaged || call.isPartial || (await failure.examined())?.state === "partial";
  if (!needsMerge || misfits > HUNKS_MERGED) return undefined;
  // A merge would put the patch's own faults into the file.
  if (await failure.differsIn("encoding", "web-page", "elision")) return undefined;
  const hint = (await threeWay(failure)) ?? (await inWorkTree(failure));
  return hint && [hint];
};
