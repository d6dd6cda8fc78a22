/* `--continue`, `--drop` and `--abort`: the three ways on from a queue that has stopped. */
import { b, type ByteString, fromText, toEscapedText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { joinPath } from "../../base/paths";
import { pathOf } from "../../patch/model";
import { appliesPartly } from "../../plan/options";
import { hasFailures, isUnfinished } from "../../plan/result";
import { type Trial, type TrialSetup, vary } from "../../plan/trial";
import type { Input } from "../../queue/inputs";
import type { PatchRecord } from "../../queue/patch-record";
import { digestOf, isSame, type PathStates, putBack, statesOf } from "../../queue/path-state";
import { pathsOf } from "../../queue/refresh/effects";
import { commentIn } from "../../queue/series";
import { type QueueState, type Running, stopAt, withFate } from "../../queue/state";
import { refusedRecord, type Stop, type StoppedQueue } from "../../queue/stopped/format";
import { readRecord, recordPath } from "../../queue/stopped/record-file";
import {
  checkResolved,
  fileLackingAddition,
  patchedPaths,
  stageResolution,
  unchangedPaths,
  warningsOfModes,
  warningsOfOtherEdits,
  warningsOfUnchanged,
} from "../../queue/stopped/resolution";
import { type KeptEdit, restoreFiles, restorePatchFiles, withEdits } from "../../queue/stopped/undo";
import { FATES } from "../../queue/summary";
import { tryReadings } from "../../read/readings";
import { discover, type Repository } from "../../repo/discovery/repository";
import { type Head, isAtOrAfter, moveHead, readHead } from "../../repo/head";
import { readIfPresent, realPath } from "../../repo/system-path";
import { named } from "../../report/json";
import { refuseAfterDeadRun } from "../../write/journal";
import type { SideFile } from "../../write/side-files";
import type { CommandOptions } from "../options/options";
import { checkOptions, QUEUE_OPTIONS } from "../options/rules";
import { validate } from "../options/validate";
import type { Run } from "../run";
import { type QueueCall, seriesPath } from "./call";
import { dropFromSeries, refresh } from "./refresh";
import { filesBefore, type PatchFiles, stopFor, treeBefore, withLaterFiles } from "./stop";

/** The patch at which the queue had stopped is settled; or it is to be tried afresh; or it has stopped the queue again. */
export type Resumed = { kind: "settled"; queue: Running; files?: PatchFiles } | QueueState;

export function resumes(options: CommandOptions): boolean {
  return Boolean(options.continue || options.drop || options.abort);
}

/** The options and the folder of the call that started the stopped queue, with what `given` says about output and moves. */
export function firstCall(
  given: CommandOptions,
  found: Repository,
): { options: CommandOptions; repository: Repository; stopped?: StoppedQueue } {
  refuseAfterDeadRun(found);
  const stopped = readRecord(found, given.unsafePaths ?? false);
  try {
    checkOptions(stopped.options, QUEUE_OPTIONS);
    validate(stopped.options, stopped.sources.length > 0);
  } catch {
    throw refusedRecord(b`it is damaged`);
  }
  const own = Object.entries(given).filter(([key]) => !(key in QUEUE_OPTIONS));
  const cwd = toEscapedText(joinPath(realPath(found.root), stopped.folder));
  const repository = stopped.folder === found.folder ? found : discover({ ...found.launch, cwd });
  if (realPath(repository.root) !== realPath(found.root)) throw refusedRecord(b`its folder is not in this tree`);
  const moved = [...((stopped.options as CommandOptions).moved ?? []), ...(given.moved ?? [])];
  const kept = { ...stopped.options, ...(moved.length > 0 && { moved }) };
  return { options: { ...kept, ...Object.fromEntries(own) }, repository, stopped: { ...stopped, options: kept } };
}

/** The place in the queue of the patch that stopped it. */
export function indexOfStop(inputs: readonly Input[], { stop, summary }: StoppedQueue): number {
  const index = [...inputs.keys()].filter((each) => inputs[each].name === stop.name).at(stop.namesakes);
  const taken = new Set(Object.values(summary).flat());
  const passed = inputs.slice(0, index ?? 0).find(({ name }) => !taken.has(name));
  if (passed)
    throw new Fatal(
      b`${passed.name} has been put before ${stop.name}, where the queue stopped; move it down, or use --abort`,
      "fatal",
    );
  if (index !== undefined) return index;
  throw new Fatal(b`the queue stopped at ${stop.name}, which is no longer in it; put it back, or use --abort`, "fatal");
}

/** Takes the index's lock, and reads the paths that the queue has changed. */
function currentStates({ writer }: Run, paths: Iterable<ByteString>): Promise<PathStates> {
  writer.prepare();
  return statesOf(paths, writer.tree, writer.updatesIndex);
}

/** Under `--commit`. The user may have made commits since, but not gone elsewhere. */
function checkedHead({ workspace: { repository } }: Run, earlier: Head | undefined): Head | undefined {
  const head = earlier && readHead(repository);
  if (!head || isAtOrAfter(head, earlier, repository)) return head;
  const where = fromText(earlier.branch?.replace("refs/heads/", "") ?? earlier.id ?? "");
  throw new Fatal(b`HEAD has left the commits of the stopped queue; go back to ${where} first`, "fatal");
}

function tellOfKept(run: Run, kept: KeptEdit[]): void {
  run.afterWriting(() => {
    if (kept.length > 0)
      run.ending.kept = kept.map(({ path, keptAs }) => ({ ...named("path", path), ...named("keptAs", keptAs) }));
    for (const { path, keptAs } of kept) run.warn(b`your edits to ${path} are undone, and kept in ${keptAs}`);
  });
}

function tryQuietly({ input }: PatchRecord, setup: TrialSetup): Promise<Trial> {
  return setup.quietly(() => tryReadings(input.load(), { ...setup, plans: true }));
}

/** Throws if the user has added a change to the stopped patch, and has not made it in the file. */
async function checkAdditions(run: Run, record: PatchRecord, stop: Stop, now: PathStates): Promise<void> {
  if (digestOf(record.input.load()) === stop.digest) return;
  const setup = run.setupFor(record.input);
  const reverse = !setup.plan.reverse;
  const undone = await tryQuietly(record, vary(setup, { reverse, undoCopies: true, onFailure: "reject" }));
  if (undone.parsed.error) throw new Fatal(undone.parsed.error.message);
  const path = fileLackingAddition(stop, undone, now);
  if (path !== undefined)
    throw new Fatal(b`${stop.name} has been edited since it stopped, and ${path} lacks that change; make it there too`);
}

/**
 * Applies the parts of the patch that it didn't have at the stop: files that the user has added to it, or that `--moved`
 * has given another path. Returns whether they leave anything to resolve.
 */
async function applyNewParts(run: Run, record: PatchRecord, stop: Stop, trial: Trial): Promise<boolean> {
  const { given, plan: options } = run.options;
  const files = trial.plan?.files.filter(({ declared }) => !stop.before.has(pathOf(declared))) ?? [];
  const plan = { files, aborted: trial.plan?.aborted ?? false };
  const failed = plan.aborted || !appliesPartly(options) ? files.findLast(({ failure }) => failure) : undefined;
  if (failed) throw new Fatal(b`${stop.name} now changes ${pathOf(failed.declared)}, and doesn't apply there`);
  // Nobody knows what such a file held before, so a refresh could only leave the change out.
  const made = files.find(({ isAlreadyThere }) => isAlreadyThere);
  if (made && given.refresh)
    throw new Fatal(
      b`${stop.name} now changes ${pathOf(made.declared)}, which has that change already; if you made it, undo it first`,
    );
  if (files.length === 0) return false;
  run.narrator.checking(stop.name, plan, trial.parsed);
  await run.writer.add(plan);
  run.narrator.writing(plan);
  if (run.observer.wantsDetails) record.describe(trial);
  return hasFailures(plan) || files.some(isUnfinished);
}

async function continueAt(call: QueueCall, running: Running, stop: Stop): Promise<Resumed> {
  const { run, commits } = call;
  const { writer, workspace, options } = run;
  const [record] = running.todo;
  checkedHead(run, stop.head);
  const now = await currentStates(run, new Set([...running.done.paths.keys(), ...stop.before.keys()]));
  const trial = await tryQuietly(record, run.setupFor(record.input, await treeBefore(run, stop.before)));
  const named = new Set(pathsOf(trial));
  const hasNewParts = [...named].some((path) => !stop.before.has(path));
  // A `.rej` file of a path that the patch no longer names has nothing left to say, unless the user has edited it.
  const isStale = (path: ByteString): boolean =>
    hasNewParts &&
    !named.has(path.replace(/\.rej$/, "")) &&
    digestOf(now.get(path)?.file?.content) === running.done.paths.get(path)?.leftFile;
  const stale = new Map([...stop.before].filter(([path]) => stop.rejects.includes(path) && isStale(path)));
  const stopped = { ...running.done, stop };
  await checkResolved(stopped, new Map([...now].filter(([path]) => !stale.has(path))), trial, workspace);

  const queue = { ...running, done: withEdits(running.done, now) };
  const unchanged = unchangedPaths(stopped, now);
  putBack(stale, now, writer.tree);
  if (unchanged.length === patchedPaths(stopped).length) {
    if (!hasNewParts && stop.before.size > 0 && digestOf(record.input.load()) === stop.digest)
      throw new Fatal(b`nothing is left of ${stop.name}: its files are as they were. --drop goes on without it`);
    commits?.checkNothingStaged();
    return queue;
  }

  const warnings = [
    ...warningsOfUnchanged(
      stop.name,
      unchanged.filter((path) => named.has(path)),
      trial,
      now,
    ),
    ...warningsOfModes(stopped, trial, now),
    ...(await warningsOfOtherEdits(stopped, writer.tree)),
  ];
  const before = new Map([...(await filesBefore(run, trial)).before].filter(([path]) => !stop.before.has(path)));
  const files = { trial, before: new Map([...stop.before, ...before]), rejects: stop.rejects };
  if (options.plan.index && options.plan.workTree) await stageResolution(stopped, now, writer.tree, workspace);
  await checkAdditions(run, record, stop, now);
  writer.hasConflicts ||= options.plan.onFailure === "three-way";
  const isUnresolved = await applyNewParts(run, record, stop, trial);
  for (const warning of warnings) run.warn(warning, record);
  run.unwritten.set(record, isUnresolved ? "unresolved" : "applied");
  if (isUnresolved) {
    run.transcript.error(b`stopped at ${stop.name}`);
    return stopAt(queue, await withLaterFiles(call, record, stopFor(call, queue, files)));
  }
  const [refreshed] = await refresh(call, queue, files);
  return { kind: "settled", queue: withFate(refreshed, "resolved"), files };
}

async function dropAt(call: QueueCall, queue: Running, stop: Stop): Promise<Resumed> {
  const { run, commits } = call;
  const [record] = queue.todo;
  const head = checkedHead(run, stop.head);
  const now = await currentStates(run, stop.before.keys());
  const isStaged = [...stop.before].some(([path, { entry }]) => !isSame(entry, now.get(path)?.entry));
  if (head?.id !== stop.head?.id && isStaged)
    throw new Fatal(b`${stop.name} has been committed since; --continue goes on after it`);
  commits?.checkNothingStaged((path) => stop.before.has(path));
  const others = await currentStates(
    run,
    [...queue.done.paths.keys()].filter((path) => !stop.before.has(path)),
  );
  for (const warning of await warningsOfOtherEdits({ ...queue.done, stop }, run.writer.tree)) run.warn(warning, record);
  tellOfKept(run, restoreFiles(stop.before, now, queue.done, run.writer.tree, false));
  run.unwritten.set(record, "dropped");
  run.transcript.progress(b`Dropped ${stop.name}.`, true);
  const done = withEdits(withEdits(queue.done, others), stop.before, true);
  return { kind: "settled", queue: withFate(dropFromSeries(call, { ...queue, done }), "dropped") };
}

/** Deals with the patch at which the queue had stopped, which is the first of its `todo`. */
export function resume(call: QueueCall, queue: Running, stop: Stop): Promise<Resumed> {
  // A mail that was written, but not committed, has been counted already.
  const { summary } = queue.done;
  const isCounted =
    Object.values(summary)
      .flat()
      .filter((name) => name === stop.name).length > stop.namesakes;
  const fate = call.commits && isCounted ? FATES.find((each) => summary[each].at(-1) === stop.name) : undefined;
  const done = fate ? { ...queue.done, summary: { ...summary, [fate]: summary[fate].slice(0, -1) } } : queue.done;
  return (call.run.options.given.drop ? dropAt : continueAt)(call, { ...queue, done }, stop);
}

function restoredSeries(run: Run, { droppedLines }: StoppedQueue): SideFile[] {
  const path = droppedLines.length > 0 ? seriesPath(run) : undefined;
  const series = path === undefined ? undefined : readIfPresent(path);
  return path === undefined || !series ? [] : [{ path, content: droppedLines.reduce(commentIn, series) }];
}

export async function abortQueue(run: Run, queue: StoppedQueue): Promise<void> {
  const { writer, workspace, transcript } = run;
  const { repository } = workspace;
  const head = checkedHead(run, queue.head);
  const now = await currentStates(run, queue.paths.keys());
  const first = new Map([...queue.paths].map(([path, changed]) => [path, changed.first]));
  const patchFiles = restorePatchFiles(queue, repository);
  tellOfKept(run, [...restoreFiles(first, now, queue, writer.tree, true), ...patchFiles.kept]);
  for (const name of patchFiles.gone) run.warn(b`${name} is gone or is no longer a patch, and was not put back`);
  const sideFiles = [
    ...patchFiles.files,
    ...restoredSeries(run, queue),
    { path: recordPath(repository), content: null },
  ];

  // HEAD goes first: if the run is killed before the files follow, the record is still there for another `--abort`.
  if (head && queue.head) moveHead(head, queue.head, "abort", repository);
  try {
    await run.write(true, sideFiles);
  } catch (error) {
    if (head && queue.head) moveHead(queue.head, head, "failed to abort", repository);
    throw error;
  }
  if (head?.id !== undefined && head.id !== queue.head?.id) transcript.progress(b`HEAD was at ${fromText(head.id)}.`);
  transcript.progress(b`Restored the state from before the queue.`);
}
