/*
 * `--save`. The series is planned on the clean files, and whatever the files on disk have beyond the result is an edit.
 * Each edit is moved down to the patch that is to have it, and that patch is rewritten, with any later one whose
 * context has changed. Nothing is written unless the new series, planned afresh, gives the files on disk.
 */
import { mkdirSync, rmSync } from "node:fs";
import { b, type ByteString, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { containingFolder, joinPath } from "../../base/paths";
import type { Hint } from "../../hints/hint";
import type { Input } from "../../queue/inputs";
import type { PatchRecord } from "../../queue/patch-record";
import { rewritePatch } from "../../queue/refresh/rewrite";
import { appendToSeries } from "../../queue/series";
import { systemPath } from "../../repo/system-path";
import { amend } from "../../sync/amend";
import type { Known } from "../../sync/base";
import { type History, rebase, takeOff, versionAfter } from "../../sync/history";
import { findUnsaved } from "../../sync/unsaved";
import { isSame, type Version } from "../../sync/version";
import type { SideFile } from "../../write/side-files";
import type { Run } from "../run";
import { appliedBy } from "./plan";
import { type Applied, idOf, readRecorded, readSeries, recordMaker } from "./recorded";
import { pathsOfSeries, type Replay, replay, treeWith } from "./replay";
import { findTarget, scopeOf } from "./save-target";
import { UNCHANGED } from "./sync";

type Histories = Map<ByteString, History>;

/** Ends the run with status 1, and with nothing written. */
class Refusal extends Error {
  declare readonly message: ByteString;

  constructor(
    message: ByteString,
    readonly hint?: Hint,
    readonly replayed?: Replay,
  ) {
    super(message);
  }
}

const NEEDS_BASE: Hint = {
  code: "needs-base",
  text: b`A file that git doesn't track needs a clean copy to compare with: name its folder with --base.\nFor a new file among tracked ones, name it after the options, or run 'git add -N' on it.`,
};

function listOf(paths: ByteString[]): ByteString {
  return b`${paths.slice(0, 5).join(", ")}${paths.length > 5 ? b` and ${paths.length - 5} more` : ""}`;
}

function versionsAfter(histories: Histories, count: number): Map<ByteString, Version> {
  return new Map([...histories].map(([path, history]) => [path, versionAfter(history, count)]));
}

function gives({ status, histories }: Replay, wanted: Map<ByteString, Version>): boolean {
  return (
    status === 0 && [...histories].every(([path, history]) => isSame(versionAfter(history), wanted.get(path) ?? null))
  );
}

async function replayOrRefuse(run: Run, inputs: Input[], start: Map<ByteString, Version>): Promise<Replay> {
  const replayed = await replay(run, inputs, start);
  if (replayed.status !== 0) throw new Refusal(b`the series doesn't apply to the clean files`, undefined, replayed);
  return replayed;
}

/**
 * The series on the clean files. If those have the target already, there is no tree from before it to compare with. So
 * it is taken off in memory, with the later patches that were found in the same files; `lowered` are their paths.
 */
async function planSeries(
  run: Run,
  inputs: Input[],
  target: number,
  byPatch: ByteString[][],
  known: Map<ByteString, Known>,
): Promise<{ histories: Histories; lowered: ByteString[] }> {
  const clean = new Map([...known].map(([path, each]) => [path, each.clean]));
  const { records, histories } = await replayOrRefuse(run, inputs, clean);
  const lowered = records[target].state === "applied" ? [...byPatch[target]] : [];
  if (lowered.length === 0) return { histories, lowered };
  const backward: Input[] = [];
  for (const [index, { input, state }] of records.entries()) {
    if (index < target || state !== "applied" || !byPatch[index].some((path) => lowered.includes(path))) continue;
    lowered.push(...byPatch[index]);
    backward.unshift({
      ...input,
      seriesEntry: input.seriesEntry && { ...input.seriesEntry, reverse: !input.seriesEntry.reverse },
    });
  }
  const below = await replayOrRefuse(run, backward, clean);
  return {
    histories: (await replayOrRefuse(run, inputs, versionsAfter(below.histories, Infinity))).histories,
    lowered,
  };
}

/** A patch that has left the series, but not the tree, would be saved as if it were an edit. */
function checkNothingLeftOver(
  inputs: Input[],
  histories: Histories,
  known: Map<ByteString, Known>,
  earlier?: Applied,
): void {
  const ids = new Set(inputs.map(idOf));
  for (const [path, history] of histories) {
    const { recorded, now = null, clean = null } = known.get(path) ?? {};
    const gone = recorded?.steps
      .map(({ patch }) => earlier?.patches[patch])
      .find((patch) => patch && !ids.has(patch.id));
    if (!recorded || !gone) continue;
    const versions = [history.before, ...history.steps.map(({ after }) => after)];
    const left = versionAfter(rebase(recorded, clean) ?? recorded);
    if (!versions.some((version) => isSame(version, left) || isSame(version, now)))
      throw new Refusal(b`${gone.name} has changed or left the series since it was applied to ${path}`, {
        code: "not-synced",
        text: b`Run --sync first. It keeps your edits.`,
      });
  }
}

/**
 * How many patches the tree has: all, unless `--sync --to` left out the last ones. A file that lacks one of them has
 * more likely been reset than edited, so that its absence is saved only if the user names the file.
 */
function countApplied(
  inputs: Input[],
  target: number,
  histories: Histories,
  known: Map<ByteString, Known>,
  isSuspect: (path: ByteString) => boolean,
): number {
  const missing: { path: ByteString; patch: number }[] = [];
  let top = target + 1;
  for (const [path, history] of histories) {
    const { present, clashing } = takeOff(history, known.get(path)?.now ?? null);
    top = Math.max(top, ...[...present, ...clashing].map((patch) => patch + 1));
    for (const { patch } of history.steps)
      if (![...present, ...clashing].includes(patch)) missing.push({ path, patch });
  }
  const gap = missing.find(({ path, patch }) => patch < top && isSuspect(path));
  if (gap)
    throw new Refusal(b`${gap.path} lacks the changes of ${inputs[gap.patch].name}`, {
      code: "not-synced",
      text: b`Run --sync first. It keeps your edits.\nIf you have undone those changes on purpose, name the file after the options.`,
    });
  const isEmpty = (patch: number): boolean => !missing.some((each) => each.patch === patch);
  while (top < inputs.length && isEmpty(top)) top++;
  return top;
}

function ownedBy(path: ByteString, { name }: Input): Refusal {
  const text = b`Save that edit into ${name} or a later patch, or name only the other files.`;
  return new Refusal(b`${path}: the edited lines belong to ${name}, which comes later`, {
    code: "owned-by-later-patch",
    text,
  });
}

/** The series with the new bytes of the target, and of each later patch that no longer applies as it is. */
async function rewriteSeries(
  run: Run,
  inputs: Input[],
  target: number,
  byPatch: ByteString[][],
  amended: Histories,
  edited: ByteString[],
): Promise<Input[]> {
  const rewritten = [...inputs];
  for (const [index, input] of inputs.entries()) {
    const shared = index > target ? byPatch[index].find((path) => edited.includes(path)) : undefined;
    if (index !== target && shared === undefined) continue;
    const [before, after] = [index, index + 1].map((count) => versionsAfter(amended, count));
    if (shared !== undefined && gives(await replay(run, [input], before), after)) continue;
    const setup = run.setupFor(input, treeWith(run, before));
    const change = { setup, after: treeWith(run, after), paths: index === target ? edited : [] };
    const result = await rewritePatch(input.file?.load() ?? input.load(), change, run.workspace.repository);
    if (result.kind === "refused") throw new Refusal(b`${input.name} can't be rewritten: ${result.reason}`);
    if (result.kind === "exact") continue;
    if (shared !== undefined && (result.kind === "empty" || result.leftOut.length > 0)) throw ownedBy(shared, input);
    if (result.kind === "empty") throw new Refusal(b`nothing would be left of it; take it out of the series instead`);
    for (const warning of result.warnings) run.warn(warning);
    const load = (): Buffer => result.bytes;
    rewritten[index] = { ...input, load, file: input.file && { ...input.file, load } };
  }
  return rewritten;
}

/** The patch folder may be new. It is no part of the transaction, so a killed run can leave it behind, empty. */
async function writeInFolder(run: Run, folder: ByteString, files: SideFile[]): Promise<void> {
  const made = mkdirSync(systemPath(folder), { recursive: true });
  try {
    await run.write(true, files);
  } catch (error) {
    if (made !== undefined && error instanceof Fatal) rmSync(made, { recursive: true, force: true });
    throw error;
  }
}

async function saveEdits(run: Run, typed: string[], records: PatchRecord[]): Promise<void> {
  const { workspace, transcript, options } = run;
  const { repository } = workspace;
  const series = readSeries(run);
  const { applied: earlier, others } = readRecorded(run, series);
  const { inputs, target } = findTarget(run, series);
  const isNew = inputs.length > series.inputs.length;
  const scope = scopeOf(run, series, inputs, typed);
  const { byPatch, created } = await pathsOfSeries(run, inputs);
  const files = earlier?.files ?? new Map<ByteString, never>();
  const { known, uncompared } = await findUnsaved({ ...scope, seriesPaths: byPatch.flat(), created, files }, workspace);
  const unknown = scope.named.find(
    (path) => !workspace.disk.probe(path).mode && ![...known.keys()].some((each) => `${each}/`.startsWith(`${path}/`)),
  );
  if (unknown) throw new Fatal(b`'${unknown}' matches no file`);
  if (uncompared.some((path) => scope.named.includes(path)))
    throw new Refusal(b`there is nothing to compare ${listOf(uncompared)} with`, NEEDS_BASE);

  const { histories, lowered } = await planSeries(run, inputs, target, byPatch, known);
  checkNothingLeftOver(inputs, histories, known, earlier);
  const top = countApplied(
    inputs,
    target,
    histories,
    known,
    (path) => scope.includes(path) && !scope.named.includes(path),
  );
  const amended = new Map(histories);
  const edited: ByteString[] = [];
  for (const [path, { now }] of known) {
    const history = histories.get(path);
    if (!history || !scope.includes(path) || isSame(now, versionAfter(history, top))) continue;
    const result = amend(history, now, target, top, inputs.length);
    if (typeof result === "number") throw ownedBy(path, inputs[result]);
    amended.set(path, result);
    edited.push(path);
  }
  const isBlind =
    !scope.copy &&
    (!repository.git || [...known].some(([path, { source }]) => source !== "HEAD" && scope.includes(path)));
  if (edited.length === 0 && (isNew || uncompared.length > 0 || (scope.named.length > 0 && known.size === 0))) {
    const rest = uncompared.length > 0 ? b`, and nothing to compare ${listOf(uncompared)} with` : "";
    throw new Refusal(b`there are no edits to save${rest}`, scope.copy ? undefined : NEEDS_BASE);
  }

  const rewritten = edited.length > 0 ? await rewriteSeries(run, inputs, target, byPatch, amended, edited) : inputs;
  const check = await replay(run, rewritten, versionsAfter(amended, 0));
  if (!gives(check, versionsAfter(amended, Infinity)))
    throw new Refusal(b`the series would not give the edited files`, undefined, check);
  records.push(...check.records);
  for (const record of records)
    [record.outcome, record.state] = ["skipped", records.indexOf(record) < top ? "applied" : "unapplied"];

  if (uncompared.length > 0) run.warn(b`not saved, with nothing to compare with: ${listOf(uncompared)}`);
  if (uncompared.length > 0) run.hint([NEEDS_BASE]);
  else if (isBlind)
    transcript.note(b`of untracked files, only those that --sync has patched were compared; --base compares the rest`);
  const changed = rewritten.filter((input, index) => input !== inputs[index]);
  const saved = { paths: edited.sort().map(toText), patches: changed.map(({ name }) => toText(name)) };
  if (edited.length === 0) transcript.progress(b`There are no edits to save.`);
  if (edited.length > 0 && options.applies) {
    const pathOf = ({ file }: Input): ByteString => joinPath(repository.cwd, file?.path ?? "");
    const sideFiles: SideFile[] = changed.map((input) => ({ path: pathOf(input), content: input.load() }));
    const content = appendToSeries(series.content ?? Buffer.alloc(0), inputs[target].name);
    if (isNew) sideFiles.push({ path: joinPath(repository.root, series.series), content });
    // A patch that HEAD has is not ours to take off, amended or not.
    if (!lowered.some((path) => known.get(path)?.source === "HEAD" && known.get(path)?.clean))
      sideFiles.push(recordMaker(run, series, await recordOf(run, rewritten.slice(0, top), amended, known), others)());
    transcript.progress(b`Saved ${listOf(edited)} into ${inputs[target].name}.`, true);
    for (const { name } of changed.slice(1)) transcript.progress(b`Refreshed ${name}.`, true);
    await writeInFolder(run, containingFolder(pathOf(inputs[target])), sideFiles);
    for (const record of records) if (changed.includes(record.input)) record.refreshed = true;
  }
  run.ending.saved = saved;
}

async function recordOf(
  run: Run,
  inputs: Input[],
  amended: Histories,
  known: Map<ByteString, Known>,
): Promise<Applied> {
  const start = versionsAfter(amended, 0);
  const cleanAtStart = new Map([...known].map(([path, each]) => [path, { ...each, clean: start.get(path) ?? null }]));
  return appliedBy(run, await replay(run, inputs, start), (await pathsOfSeries(run, inputs)).byPatch, cleanAtStart);
}

/** `typed` are the paths that limit what is saved. Returns the exit status. */
export async function save(run: Run, typed: string[], records: PatchRecord[]): Promise<number> {
  try {
    await saveEdits(run, typed, records);
    return 0;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { message, hint, replayed } = error;
    replayed?.tell();
    records.push(...(replayed?.records ?? []));
    run.transcript.error(b`cannot save: ${message}`);
    run.notices.warnings.push(message);
    run.hint([...(hint ? [hint] : []), UNCHANGED]);
    return Math.max(1, replayed?.status ?? 0);
  }
}
