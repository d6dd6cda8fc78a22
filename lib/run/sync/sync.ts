/*
 * `--sync`. recorded.ts reads the series and the record, replay.ts plans a series in memory, and plan.ts makes of those
 * what each file is to hold. patch-changes.ts says which patches that puts on and takes off, report.ts tells the
 * user, and write.ts writes. lib/sync/ has the record and the rules for a file's base.
 */
import { b, type ByteString, fromText, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { joinPath } from "../../base/paths";
import type { Input } from "../../queue/inputs";
import type { PatchRecord } from "../../queue/patch-record";
import type { Repository } from "../../repo/discovery/repository";
import { statIfPresent } from "../../repo/system-path";
import { Run } from "../run";
import { type Changes, changesOf } from "./patch-changes";
import { planSync, type SyncPlan } from "./plan";
import { type Applied, readRecorded, readSeries, type Series } from "./recorded";
import {
  MERGES,
  NEEDS_REFRESH,
  noteFirstRun,
  noteMissingSeries,
  printStates,
  reportClashes,
  reportMarkers,
  UNCHANGED,
  warnOfStaying,
} from "./report";
import { writeSync } from "./write";

/** The patches that are to be in the tree: all of them, or as `--to` and `-R` say. */
function wantedInputs({ options: { given } }: Run, { inputs }: Series): Input[] {
  if (given.to === undefined) return given.reverse ? [] : inputs;
  const to = fromText(given.to);
  const index = inputs.findIndex(({ name, file }) => name === to || file?.path === to);
  if (index < 0) throw new Fatal(b`${to} is not in ${fromText(given.series ?? "")}`);
  return inputs.slice(0, given.reverse ? index : index + 1);
}

/** If the record has no patches, `-R` first finds out which of the series are in the tree, and whose they are. */
async function appliedSoFar(run: Run, { inputs }: Series, recorded?: Applied): Promise<Applied | undefined> {
  if (!run.options.given.reverse || recorded?.patches.length) return recorded;
  const { applied, replayed } = await planSync(run, inputs, recorded, true);
  for (const { state, input } of replayed.records)
    if (state === "partial") run.warn(b`${input.name} is partly in the tree, and stays so: there is no record of it`);
  return applied;
}

/** Whether the whole run would succeed if `--merge` were added. */
async function fitsWithMerge(run: Run, inputs: Input[], earlier: Applied | undefined): Promise<boolean> {
  const { workspace, options, transcript, observer, notices } = run;
  if (options.given.merge || options.given.atomic) return false;
  const given = { ...options.given, merge: true };
  const merging = new Run(
    workspace,
    { ...options, given, plan: { ...options.plan, onFailure: "merge" } },
    transcript,
    observer,
    notices,
  );
  const { replayed, clashes } = await planSync(merging, inputs, earlier, false);
  return replayed.status === 0 && clashes.length === 0;
}

/** A replay starts from the bases, so it has applied every patch. The records are to say what happens to the real tree. */
function correctRecords(run: Run, records: PatchRecord[], { missing }: Changes): void {
  for (const [index, record] of records.entries()) {
    if (record.outcome !== "fits") continue;
    if (!missing.has(index)) [record.outcome, record.state] = ["skipped", "applied"];
    else if (run.options.applies) run.unwritten.set(record, "applied");
  }
}

async function explainStop(run: Run, plan: SyncPlan, inputs: Input[], earlier: Applied | undefined): Promise<void> {
  const { replayed, clashes } = plan;
  const { status: isListing } = run.options.given;
  // A patch that fails beside a clash fails because of it.
  if (replayed.status !== 0 && (clashes.length === 0 || isListing)) replayed.printMessages();
  if (clashes.length > 0) return reportClashes(run, plan, inputs);
  const hasCure = replayed.records.some(({ hints }) => hints.some(({ option }) => option));
  if (replayed.status !== 1 || isListing || !run.wantsHints) return;
  // An option helps only the run that has it, so the next plain `--sync` would stop again.
  run.hint([...(!hasCure && (await fitsWithMerge(run, inputs, earlier)) ? [MERGES] : []), NEEDS_REFRESH]);
}

/** A rebase runs the checkout hook, and then fails if the tree isn't clean. It counts its steps only after that. */
function isStartingRebase({ git }: Repository): boolean {
  const has = (name: ByteString): boolean => git !== undefined && !!statIfPresent(joinPath(git.dir, name));
  return has(b`rebase-merge`) && !has(b`rebase-merge/msgnum`);
}

/** Returns the exit status, and adds a record for each patch to `records`. */
export async function sync(run: Run, records: PatchRecord[]): Promise<number> {
  const { given, applies } = run.options;
  if (applies && !given.reverse && isStartingRebase(run.workspace.repository)) {
    run.warn(b`a rebase is starting, so no patch was applied; run --sync once it has ended`);
    return 0;
  }
  const series = readSeries(run);
  if (!series.content && !given.reverse) noteMissingSeries(run, series);
  const recorded = readRecorded(run, series);
  const earlier = await appliedSoFar(run, series, recorded.applied);
  const inputs = wantedInputs(run, series);
  const plan = await planSync(run, inputs, earlier, given.status === true);
  const changes = changesOf(plan, earlier);
  const status = Math.max(plan.replayed.status, plan.clashes.length > 0 ? 1 : 0);

  records.push(...plan.replayed.records);
  if (status <= 1 && reportMarkers(run, plan)) return 1;
  if (status === 0 || given.status) correctRecords(run, records, changes);
  if (status !== 0) await explainStop(run, plan, inputs, earlier);
  else if (changes.isNew) plan.replayed.printMessages();
  if (given.status) printStates(run, records, changes);
  for (const name of changes.staying) warnOfStaying(run, name);
  if (status !== 0 && applies) run.hint([UNCHANGED]);
  if (status !== 0) return status;

  if (applies && !earlier) noteFirstRun(run, series, recorded, plan, changes);
  if (applies) await writeSync(run, series, recorded, plan, changes);
  run.ending.synced = { takenOff: changes.takenOff.map(toText), changed: changes.files.map(([path]) => toText(path)) };
  return 0;
}
