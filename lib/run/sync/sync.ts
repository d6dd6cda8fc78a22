/*
 * `--sync`. recorded.ts reads the series and the record, replay.ts plans a series in memory, and plan.ts makes of those
 * what each file is to hold. patch-changes.ts says which patches that puts on and takes off, and report.ts tells
 * the user. This file writes the result. lib/sync/ has the record and the rules for a file's base.
 */
import { b, fromText, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { SYMLINK } from "../../base/mode";
import type { Hint } from "../../hints/hint";
import type { Input } from "../../queue/inputs";
import type { PatchRecord } from "../../queue/patch-record";
import { readIfPresent } from "../../repo/system-path";
import { stampsOf, type Watched } from "../../sync/idle";
import { isSame, layVersions } from "../../sync/version";
import type { SideFile } from "../../write/side-files";
import { Run } from "../run";
import { leavingPatches, missingPatches } from "./patch-changes";
import { planSync, type SyncPlan } from "./plan";
import { optionsKey, pathFromTop } from "./queue-name";
import { type Applied, readRecorded, readSeries, recordMaker, type Series } from "./recorded";
import {
  MERGES,
  NEEDS_REFRESH,
  noteFirstRun,
  printStates,
  reportClashes,
  reportMarkers,
  sayWhatChanged,
  UNCHANGED,
  warnOfStaying,
} from "./report";

/** The patches that are to be in the tree: all of them, or as `--to` and `-R` say. */
function wantedInputs({ options: { given } }: Run, { inputs }: Series): Input[] {
  if (given.to === undefined) return given.reverse ? [] : inputs;
  const to = fromText(given.to);
  const index = inputs.findIndex(({ name, file }) => name === to || file?.path === to);
  if (index < 0) throw new Fatal(b`${to} is not in ${fromText(given.series ?? "")}`);
  return inputs.slice(0, given.reverse ? index : index + 1);
}

/** Stat data can be had only once the files are in place. Without it the next run is slower, and no less right. */
async function stamp(
  run: Run,
  series: Series,
  plan: SyncPlan,
  makeRecord: ReturnType<typeof recordMaker>,
): Promise<void> {
  const { repository } = run.workspace;
  const watched: Watched[] = [[series.series, series.content]];
  for (const { file } of series.inputs) if (file) watched.push([pathFromTop(repository, file.path), file.load()]);
  for (const path of plan.applied.files.keys()) {
    const version = plan.wanted.get(path) ?? null;
    watched.push([path, version?.mode === SYMLINK ? undefined : (version?.content ?? null)]);
  }
  try {
    const stamps = stampsOf(repository.root, watched);
    const record = makeRecord(stamps && { options: optionsKey(run.options.given, repository), stamps });
    if (isNews(record)) await run.write(true, [record]);
  } catch (error) {
    if (!(error instanceof Fatal)) throw error;
  }
}

function isNews({ path, content }: SideFile): boolean {
  const old = readIfPresent(path) ?? null;
  return old && content ? !old.equals(content) : old !== content;
}

/** Without a record, `-R` first finds out which patches of the series are in the tree, and whose they are. */
async function appliedWithoutRecord(run: Run, { inputs }: Series): Promise<Applied> {
  const { applied, replayed } = await planSync(run, inputs, undefined, true);
  for (const { state, input } of replayed.records)
    if (state === "partial") run.warn(b`${input.name} is partly in the tree, and stays so: there is no record of it`);
  return applied;
}

/** For a series that doesn't fit. `--merge` is named only if the whole run then succeeds. */
async function wayOn(run: Run, inputs: Input[], earlier: Applied | undefined): Promise<Hint> {
  const { workspace, options, transcript, observer, notices } = run;
  if (options.given.merge || options.given.atomic) return NEEDS_REFRESH;
  const given = { ...options.given, merge: true };
  const merging = new Run(
    workspace,
    { ...options, given, plan: { ...options.plan, onFailure: "merge" } },
    transcript,
    observer,
    notices,
  );
  const { replayed, clashes } = await planSync(merging, inputs, earlier, false);
  return replayed.status === 0 && clashes.length === 0 ? MERGES : NEEDS_REFRESH;
}

/** Returns the exit status, and adds a record for each patch to `records`. */
export async function sync(run: Run, records: PatchRecord[]): Promise<number> {
  const { given, applies } = run.options;
  const series = readSeries(run);
  const recorded = readRecorded(run, series);
  const earlier = recorded.applied ?? (given.reverse ? await appliedWithoutRecord(run, series) : undefined);
  const inputs = wantedInputs(run, series);
  const plan = await planSync(run, inputs, earlier, given.status === true);
  const { replayed, clashes, bases, wanted } = plan;
  const status = Math.max(replayed.status, clashes.length > 0 ? 1 : 0);
  const changed = [...wanted].filter(([path, version]) => !isSame(version, bases.get(path)?.now ?? null));
  const missing = missingPatches(plan, earlier);
  const { takenOff, staying } = leavingPatches(plan, earlier);

  records.push(...replayed.records);
  for (const [index, record] of records.entries()) {
    if (record.outcome !== "fits" || (status !== 0 && !given.status)) continue;
    if (missing.has(index) && applies) run.unwritten.set(record, "applied");
    if (!missing.has(index)) [record.outcome, record.state] = ["skipped", "applied"];
  }
  const known = new Set(earlier?.patches.map(({ id }) => id));
  const hasNews = changed.length > 0 || plan.applied.patches.some(({ id }) => !known.has(id));
  if (status === 1 && !given.status && reportMarkers(run, plan)) return status;
  if (replayed.status !== 0 ? clashes.length === 0 || given.status : hasNews && status === 0) replayed.tell();
  if (clashes.length > 0) reportClashes(run, clashes, plan);
  const hasCure = records.some(({ hints }) => hints.some(({ option }) => option));
  const wantsHints = (run.transcript.showsHints || run.observer.wantsDetails) && !given.status;
  if (status === 1 && clashes.length === 0 && !hasCure && wantsHints) run.hint([await wayOn(run, inputs, earlier)]);
  if (given.status) printStates(run, records, takenOff);
  for (const name of staying) warnOfStaying(run, name);
  if (status !== 0 && applies) run.hint([UNCHANGED]);
  if (status !== 0) return status;

  const synced = { takenOff: takenOff.map(toText), changed: changed.map(([path]) => toText(path)) };
  if (!applies) run.ending.synced = synced;
  if (!applies) return 0;
  if (!earlier) noteFirstRun(run, series, recorded, plan, missing);
  const makeRecord = recordMaker(run, series, plan.applied, recorded.others);
  if (changed.length > 0)
    sayWhatChanged(
      run,
      [...run.unwritten.keys()].map(({ input }) => input.name),
      takenOff,
    );
  layVersions(changed, run.writer.tree);
  if (changed.length > 0 || hasNews || staying.length > 0 || recorded.isDamaged) await run.write(true, [makeRecord()]);
  run.ending.synced = synced;
  await stamp(run, series, plan, makeRecord);
  return 0;
}
