/* `--drop` takes the stopped patch back, and `--abort` the whole queue. Each keeps a copy of any edit that it undoes. */
import { b, fromText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { isSame } from "../../queue/path-state";
import { commentIn } from "../../queue/series";
import { type Running, withOutcome } from "../../queue/state";
import type { Stop, StoppedQueue } from "../../queue/stopped/format";
import { recordPath } from "../../queue/stopped/record-file";
import { warningsOfOtherEdits } from "../../queue/stopped/resolution";
import { type KeptEdit, restoreFiles, restorePatchFiles, withEdits } from "../../queue/stopped/undo";
import { moveHead } from "../../repo/head";
import { readIfPresent } from "../../repo/system-path";
import { named } from "../../report/json";
import type { SideFile } from "../../write/side-files";
import type { Run } from "../run";
import { checkedHead, currentStates, type QueueCall, type Resumed, seriesPath } from "./call";
import { dropFromSeries } from "./refresh";

function tellOfKept(run: Run, kept: KeptEdit[]): void {
  run.afterWriting(() => {
    if (kept.length > 0)
      run.ending.kept = kept.map(({ path, keptAs }) => ({ ...named("path", path), ...named("keptAs", keptAs) }));
    for (const { path, keptAs } of kept) run.warn(b`your edits to ${path} are undone, and kept in ${keptAs}`);
  });
}

export async function dropAt(call: QueueCall, queue: Running, stop: Stop): Promise<Resumed> {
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
  return { kind: "settled", queue: withOutcome(dropFromSeries(call, { ...queue, done }), "dropped") };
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
