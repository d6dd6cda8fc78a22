/* `--continue`, `--drop` and `--abort`: the three ways on from a queue that has stopped. */
import { b, type ByteString, fromText, toEscapedText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { joinPath } from "../base/paths";
import type { Input } from "../queue/inputs";
import type { MailCommits } from "../queue/mail-commits";
import type { PatchRecord } from "../queue/patch-record";
import { digestOf, isSame, type PathStates, statesOf } from "../queue/path-state";
import { commentOut, commentIn } from "../queue/series";
import { refusedRecord, type StoppedQueue } from "../queue/stopped/format";
import { noteEdits } from "../queue/stopped/progress";
import { readRecord, recordPath } from "../queue/stopped/record-file";
import {
  checkResolved,
  patchedPaths,
  stageResolution,
  unchangedPaths,
  warningsOfModes,
  warningsOfOtherEdits,
  warningsOfUnchanged,
} from "../queue/stopped/resolution";
import { type KeptEdit, restoreFiles, restorePatchFiles } from "../queue/stopped/undo";
import { tryReadings } from "../read/readings";
import { type Head, isAtOrAfter, moveHead, readHead } from "../repo/head";
import { discover, type Repository } from "../repo/discovery/repository";
import { readPatchFile } from "../repo/read-input";
import { readIfPresent, realPath } from "../repo/system-path";
import { refuseAfterDeadRun } from "../write/journal";
import { named } from "../report/json";
import type { SideFile } from "../write/side-files";
import type { CommandOptions } from "./options/options";
import { checkOptions, QUEUE_OPTIONS } from "./options/rules";
import { validate } from "./options/validate";
import type { QueueJob } from "./queue-job";
import type { Run } from "./run";

export function goesOn(options: CommandOptions): boolean {
  return Boolean(options.continue || options.drop || options.abort);
}

/** The options and the folder of the call that started the stopped queue, with what `given` says about output. */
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
  return { options: { ...stopped.options, ...Object.fromEntries(own) }, repository, stopped };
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

function seriesPath({ options, workspace }: Run): ByteString | undefined {
  const { series } = options.given;
  return series === undefined ? undefined : joinPath(workspace.repository.cwd, fromText(series));
}

/** Returns false if the patch is to be tried again: none of it was written, and the user has mended it instead. */
export async function continueAt(
  run: Run,
  job: QueueJob,
  record: PatchRecord,
  queue: StoppedQueue,
  commits?: MailCommits,
): Promise<boolean> {
  const { writer, workspace, options } = run;
  const { stop } = queue;
  const { input } = record;
  checkedHead(run, stop.head);
  const now = await currentStates(run, new Set([...queue.paths.keys(), ...stop.before.keys()]));
  await checkResolved(queue, now, input.load(), workspace);
  noteEdits(queue, now);
  const unchanged = unchangedPaths(queue, now);
  if (unchanged.length === patchedPaths(queue).length) {
    const isMended = !stop.isWritten && (stop.before.size === 0 || digestOf(input.load()) !== stop.digest);
    if (!isMended)
      throw new Fatal(b`nothing is left of ${stop.name}: its files are as they were. --drop goes on without it`);
    commits?.checkNothingStaged();
    return false;
  }

  if (options.plan.index && options.plan.workTree) await stageResolution(queue, now, writer.tree, workspace);
  writer.hasConflicts ||= options.plan.onFailure === "three-way";
  const setup = { ...run.setupFor(input, await job.treeBefore(stop.before)), plans: true };
  const trial = await setup.quietly(() => tryReadings(input.load(), setup));
  const warnings = [
    ...warningsOfUnchanged(stop.name, unchanged, trial, now),
    ...warningsOfModes(queue, trial, now),
    ...(await warningsOfOtherEdits(queue, writer.tree)),
  ];
  for (const warning of warnings) run.warn(warning, record);
  run.unwritten.set(record, "applied");
  await job.resolved(record, trial, stop.before);
  return true;
}

export async function dropAt(
  run: Run,
  job: QueueJob,
  record: PatchRecord,
  queue: StoppedQueue,
  commits?: MailCommits,
): Promise<true> {
  const { stop } = queue;
  const head = checkedHead(run, stop.head);
  const now = await currentStates(run, stop.before.keys());
  const isStaged = [...stop.before].some(([path, { entry }]) => !isSame(entry, now.get(path)?.entry));
  if (head?.id !== stop.head?.id && isStaged)
    throw new Fatal(b`${stop.name} has been committed since; --continue goes on after it`);
  commits?.checkNothingStaged((path) => stop.before.has(path));
  noteEdits(
    queue,
    await currentStates(
      run,
      [...queue.paths.keys()].filter((path) => !stop.before.has(path)),
    ),
  );
  for (const warning of await warningsOfOtherEdits(queue, run.writer.tree)) run.warn(warning, record);
  tellOfKept(run, restoreFiles(stop.before, now, queue, run.writer.tree, false));
  job.tally(record, "dropped");
  run.unwritten.set(record, "dropped");
  run.transcript.progress(b`Dropped ${stop.name}.`, true);

  const [path, { seriesEntry: entry, name }] = [seriesPath(run), record.input];
  if (!run.options.given.refresh || path === undefined || !entry) return true;
  // One mail of a mailbox has no line of its own.
  if (entry.name !== name) {
    run.warn(b`${name} is dropped from this run, but is still in ${entry.name}`, record);
    return true;
  }
  job.write({ path, content: commentOut(readPatchFile(path, path, "series"), entry.line) });
  queue.droppedLines.push({ name, line: entry.line });
  return true;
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
