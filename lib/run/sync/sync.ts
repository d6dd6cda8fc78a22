/*
 * `--sync` and `--save`. recorded.ts reads the series and the record, replay.ts plans a series in memory, and plan.ts
 * makes of those what each file is to hold. This file reports that and writes it. save.ts goes the other way, from the
 * files to a patch. lib/sync/ has the record and the rules.
 */
import { b, type ByteString, fromText, plural, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { quotePath } from "../../base/quote";
import { asWord, type Hint } from "../../hints/hint";
import type { Input } from "../../queue/inputs";
import type { PatchRecord } from "../../queue/patch-record";
import { readIfPresent } from "../../repo/system-path";
import { stampsOf, type Watched } from "../../sync/idle";
import { syncRecordPath } from "../../sync/record";
import { isSame, layVersions } from "../../sync/version";
import type { SideFile } from "../../write/side-files";
import { SYMLINK } from "../../base/mode";
import type { Run } from "../run";
import { type Clash, leavingPatches, missingPatches, planSync, type SyncPlan } from "./plan";
import { optionsKey, pathFromTop } from "./queue-name";
import { type Applied, readRecorded, readSeries, type Recorded, recordMaker, type Series } from "./recorded";

export const UNCHANGED: Hint = { code: "atomic", text: b`Nothing was changed.` };

/** The patches that are to be in the tree: all of them, or as `--to` and `-R` say. */
function wantedInputs({ options: { given } }: Run, { inputs }: Series): Input[] {
  if (given.to === undefined) return given.reverse ? [] : inputs;
  const to = fromText(given.to);
  const index = inputs.findIndex(({ name, file }) => name === to || file?.path === to);
  if (index < 0) throw new Fatal(b`${to} is not in ${fromText(given.series ?? "")}`);
  return inputs.slice(0, given.reverse ? index : index + 1);
}

function reportClashes(run: Run, clashes: Clash[], { replayed, bases }: SyncPlan): void {
  for (const { path, patch } of clashes) {
    const message = b`${path}: your edit clashes with ${patch}`;
    run.transcript.error(message);
    const record = replayed.records.find(({ input }) => input.name === patch);
    record?.fail("misfit", message);
    if (record) record.state = "conflict";
    else run.notices.warnings.push(message);
  }
  const kept = clashes.find(({ patch }) => replayed.records.some(({ input }) => input.name === patch));
  const ways = [
    kept
      ? b`Undo the edit, or put it into the patch with --save ${asWord(kept.patch)}.`
      : b`Undo the edit, or bring the patch back.`,
  ];
  if (clashes.some(({ path }) => bases.get(path)?.source === "record"))
    ways.push(b`If the file is from a new release instead, delete ${syncRecordPath(run.workspace.repository)}.`);
  run.hint([{ code: "edit-clashes", text: ways.join("\n") }]);
}

/** What can't be known is said once, when the queue first gets its record. */
function noteFirstRun(
  run: Run,
  series: Series,
  { others, isDamaged }: Recorded,
  plan: SyncPlan,
  missing: Set<number>,
): void {
  const count = plan.replayed.records.filter(
    ({ input }, index) => !missing.has(index) && input.load().length > 0,
  ).length;
  const unowned = plan.applied.patches.filter(({ found }) => found?.length).length;
  if (count > 0 && !isDamaged) {
    const rest =
      unowned > 0 ? b`; --sync will never take ${unowned === count ? "that" : b`${unowned} of them`} off` : "";
    run.transcript.note(
      b`there is no record of an earlier --sync, and the tree has ${plural(count, "patch", "patches")} already${rest}`,
    );
  }
  for (const other of series.content ? others : [])
    if (other.target === series.target)
      run.transcript.note(b`the patches of ${other.series} stay; --sync -R with that series takes them off`);
}

function printStates({ transcript, options }: Run, records: PatchRecord[], takenOff: ByteString[]): void {
  const line = (state: string, name: ByteString): ByteString =>
    b`${fromText(state)}\t${options.given.nulTerminated ? b`${name}\0` : b`${quotePath(name, false)}\n`}`;
  const names = new Set(records.map(({ input }) => input.name));
  for (const name of takenOff) if (!names.has(name)) transcript.output(line("dropped", name));
  for (const { state = "conflict", input } of records) transcript.output(line(state, input.name));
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

function sayWhatChanged({ transcript }: Run, applied: ByteString[], takenOff: ByteString[]): void {
  for (const name of takenOff) transcript.detail(b`Took off ${name}.`, true);
  for (const name of applied) transcript.detail(b`Applied ${name}.`, true);
  const count = (names: ByteString[]): ByteString => plural(names.length, "patch", "patches");
  if (takenOff.length === 0)
    transcript.progress(applied.length > 0 ? b`Applied ${count(applied)}.` : b`Updated the patched files.`, true);
  else
    transcript.progress(
      b`Took off ${count(takenOff)}${applied.length > 0 ? b`, and applied ${applied.length}` : ""}.`,
      true,
    );
}

/** Without a record, `-R` first finds out which patches of the series are in the tree, and whose they are. */
async function appliedWithoutRecord(run: Run, { inputs }: Series): Promise<Applied> {
  const { applied, replayed } = await planSync(run, inputs, undefined, true);
  for (const { state, input } of replayed.records)
    if (state === "partial") run.warn(b`${input.name} is partly in the tree, and stays so: there is no record of it`);
  return applied;
}

/** Returns the exit status, and adds a record for each patch to `records`. */
export async function sync(run: Run, records: PatchRecord[]): Promise<number> {
  const { given, applies } = run.options;
  const series = readSeries(run);
  const recorded = readRecorded(run, series);
  const earlier = recorded.applied ?? (given.reverse ? await appliedWithoutRecord(run, series) : undefined);
  const plan = await planSync(run, wantedInputs(run, series), earlier, given.status === true);
  const { replayed, clashes, bases, wanted } = plan;
  const status = Math.max(replayed.status, clashes.length > 0 ? 1 : 0);
  const changed = [...wanted].filter(([path, version]) => !isSame(version, bases.get(path)?.now ?? null));
  const missing = missingPatches(plan);
  const { takenOff, staying } = leavingPatches(plan, earlier);

  records.push(...replayed.records);
  for (const [index, record] of records.entries()) {
    if (record.outcome !== "fits" || (status !== 0 && !given.status)) continue;
    if (missing.has(index) && applies) run.unwritten.set(record, "applied");
    if (!missing.has(index)) [record.outcome, record.state] = ["skipped", "applied"];
  }
  const known = new Set(earlier?.patches.map(({ id }) => id));
  const hasNews = changed.length > 0 || plan.applied.patches.some(({ id }) => !known.has(id));
  if (replayed.status !== 0 ? clashes.length === 0 || given.status : hasNews && status === 0) replayed.tell();
  if (clashes.length > 0) reportClashes(run, clashes, plan);
  if (given.status) printStates(run, records, takenOff);
  for (const name of staying)
    run.warn(
      b`${name} stays in the tree, since --sync is not known to have put it there; to take it off, use -R with its patch file`,
    );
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
