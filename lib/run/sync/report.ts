/* What `--sync` says. */
import { b, type ByteString, fromText, plural } from "../../base/bytes";
import { joinPath, parentOf } from "../../base/paths";
import { quotePath } from "../../base/quote";
import { asWord, type Hint } from "../../hints/hint";
import { hasConflictMarkers } from "../../merge/markers";
import type { Input } from "../../queue/inputs";
import type { PatchRecord } from "../../queue/patch-record";
import { hasRecord } from "../../queue/stopped/record-file";
import { readableNamesIn } from "../../repo/system-path";
import { type History, versionAfter } from "../../sync/history";
import { syncRecordPath } from "../../sync/record";
import type { Version } from "../../sync/version";
import type { Run } from "../run";
import type { Changes } from "./patch-changes";
import type { SyncPlan } from "./plan";
import type { Recorded, Series } from "./recorded";

export const UNCHANGED: Hint = { code: "atomic", text: b`Nothing was changed.` };

const REINSTALL: Hint = {
  code: "not-recorded",
  text: b`Unless upstream has those changes, reinstall the files, or undo the series with -R in place of --sync. Then --sync again.`,
};

export function reportClashes(run: Run, { replayed, bases, clashes }: SyncPlan, inputs: Input[]): void {
  for (const { path, patch } of clashes) {
    const message = b`${path}: your edit clashes with ${patch}`;
    run.transcript.error(message);
    const record = replayed.records.find(({ input }) => input.name === patch);
    record?.fail("misfit", message);
    if (record) record.state = "conflict";
    else run.notices.warnings.push(message);
  }
  const inSeries = clashes.filter(({ patch }) => inputs.some(({ name }) => name === patch));
  const saveable = inSeries.find(({ path }) => bases.get(path)?.clash !== undefined);
  const ways = [b`Undo the edit, or bring the patch back.`];
  if (saveable) ways[0] = b`Undo the edit, or put it into the patch with --save ${asWord(saveable.patch)}.`;
  else if (inSeries.length > 0)
    ways[0] = b`Put the edit aside, run --sync, and make it again. It may be an older version of the patch, with no record.`;
  if (clashes.some(({ path }) => bases.get(path)?.source === "record"))
    ways.push(b`If the file is from a new release instead, delete ${syncRecordPath(run.workspace.repository)}.`);
  run.hint([{ code: "edit-clashes", text: ways.join("\n") }]);
}

/** `git checkout -m` and `git stash pop` leave markers in a patched file. Any other error would only follow from those. */
export function reportMarkers(run: Run, { bases, replayed }: SyncPlan): boolean {
  const hasMarkers = (version: Version): boolean => version !== null && hasConflictMarkers(version.content);
  const writesMarkers = (history?: History): boolean =>
    !!history && !hasMarkers(history.before) && hasMarkers(versionAfter(history));
  const marked = [...bases].filter(
    ([path, { now, clean, recorded }]) =>
      hasMarkers(now) && !hasMarkers(clean) && ![recorded, replayed.histories.get(path)].some(writesMarkers),
  );
  for (const [path] of marked) {
    run.transcript.error(b`${path} has conflict markers`);
    run.notices.warnings.push(b`${path} has conflict markers`);
  }
  const text = hasRecord(run.workspace.repository)
    ? b`A queue has stopped. Resolve them and finish it with --continue, or undo it with --abort. Then run --sync again.`
    : b`Resolve them, or run 'git checkout HEAD' on a file that has no edit of yours. Then run --sync again.`;
  if (marked.length > 0) run.hint([{ code: "unresolved", text }, UNCHANGED]);
  return marked.length > 0;
}

/** A missing series is an empty one, as on a branch with no patches. Beside patch files, it is more likely a typo. */
export function noteMissingSeries({ transcript, workspace }: Run, { series }: Series): void {
  const names = readableNamesIn(joinPath(workspace.repository.root, parentOf(series)));
  if (names.some((name) => /^series$|\.(?:patch|diff)$/.test(name)))
    transcript.note(b`${series} is missing, and counts as empty, although its folder has patches`);
}

/** What can't be known is said once, when the queue first gets its record. */
export function noteFirstRun(
  run: Run,
  series: Series,
  { others, isDamaged }: Recorded,
  plan: SyncPlan,
  { missing }: Changes,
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
    if (unowned > 0) run.hint([REINSTALL]);
  }
  for (const other of series.content ? others : [])
    if (other.target === series.target)
      run.transcript.note(b`the patches of ${other.series} stay; --sync -R with that series takes them off`);
}

export function printStates({ transcript, options }: Run, records: PatchRecord[], { takenOff }: Changes): void {
  const line = (state: string, name: ByteString): ByteString =>
    b`${fromText(state)}\t${options.given.nulTerminated ? b`${name}\0` : b`${quotePath(name, false)}\n`}`;
  const names = new Set(records.map(({ input }) => input.name));
  for (const name of takenOff) if (!names.has(name)) transcript.output(line("dropped", name));
  for (const { state = "conflict", input } of records) transcript.output(line(state, input.name));
}

export function sayWhatChanged({ transcript, unwritten }: Run, { takenOff }: Changes): void {
  const applied = [...unwritten.keys()].map(({ input }) => input.name);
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

export const MERGES: Hint = {
  code: "merge",
  text: b`--merge applies the series without conflicts.`,
  option: b`--merge`,
};

export const NEEDS_REFRESH: Hint = {
  code: "needs-refresh",
  text: b`To carry the series to these files, give --merge --refresh in place of --sync.`,
};

export function warnOfStaying(run: Run, name: ByteString): void {
  const way = b`to take it off, use -R with its patch file`;
  run.warn(b`${name} stays in the tree, since --sync is not known to have put it there; ${way}`);
}
