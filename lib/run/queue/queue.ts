/*
 * run/queue/ drives a queue that writes. Besides applying each patch, it may refresh it (refresh.ts) and commit it, and
 * it records where it stops (stop.ts). resume.ts takes it up from there, and rerun.ts is for a user who gives the first
 * command again instead. The states that it goes through are in queue/state.ts.
 */
import { b, toText } from "../../base/bytes";
import { asWord } from "../../hints/hint";
import { RESUME_HINTS } from "../../hints/fixed-hints";
import { isUnfinished } from "../../plan/result";
import { isSame, statesOf } from "../../queue/path-state";
import {
  advance,
  fail,
  NOTHING_UNWRITTEN,
  type QueueState,
  type Running,
  stopAt,
  withOutcome,
} from "../../queue/state";
import { hasRecord, tryRecord } from "../../queue/stopped/record-file";
import { type QueueOutcome, summaryLines, summaryReport } from "../../queue/summary";
import type { Patches } from "../gather";
import type { Run } from "../run";
import { takeBackAtomic, Turns } from "../turns";
import type { PatchFiles, QueueCall } from "./call";
import { dropIfTaken, refresh, settleSeries } from "./refresh";
import { outcomeInOlderQueue, sameStopAgain } from "./rerun";
import { resume } from "./resume";
import { filesBefore, stopFor, withLaterFiles, writeQueue } from "./stop";

/** Under `--commit`, each mail is written and committed before the next is read. */
async function commit(call: QueueCall, queue: Running, files: PatchFiles | undefined): Promise<Running> {
  const { run, commits, isResumed } = call;
  const [record] = queue.todo;
  if (!commits || run.unwritten.get(record) !== "applied") return queue;
  // A commit is no part of the transaction. If the run dies between the two, `--continue` makes it.
  const ledger = await writeQueue(run, isResumed ? stopAt(queue, stopFor(call, queue, files)) : queue);
  const written = { ...queue, ...ledger };
  record.warnings.push(...run.notices.warnings.splice(0));
  try {
    commits.conclude(record, run.transcript, queue.todo.length > 1, run.options.given.refresh === true);
  } catch (error) {
    await writeQueue(run, stopAt(written, stopFor(call, written, files)));
    throw error;
  }
  return written;
}

/** Whether a patch has left its files as they were, as a three-way merge may. */
async function hasChangedNothing({ writer }: Run, { before }: PatchFiles): Promise<boolean> {
  const now = await statesOf(before.keys(), writer.tree, writer.updatesIndex);
  const isAsBefore = [...before].every(
    ([path, { file, entry }]) => isSame(file, now.get(path)?.file) && isSame(entry, now.get(path)?.entry),
  );
  return before.size > 0 && isAsBefore;
}

/** Refreshes and counts the current patch, which is in the tree now. */
async function refreshAndCount(call: QueueCall, applied: Running, files: PatchFiles | undefined): Promise<Running> {
  const { run, commits } = call;
  const [record] = applied.todo;
  const isWritten = files !== undefined && run.unwritten.has(record);
  const [queue, outcome]: [Running, QueueOutcome] = isWritten
    ? await refresh(call, applied, files)
    : [applied, record.state === "applied" ? "alreadyThere" : "unchanged"];
  const changesNothing = isWritten && commits && outcome === "unchanged" && (await hasChangedNothing(run, files));
  if (outcome !== "alreadyThere" && !changesNothing) return withOutcome(queue, outcome);
  if (run.options.given.refresh && call.older?.stop.name === record.input.name)
    run.warn(b`a queue had stopped at ${record.input.name}; only --continue would have refreshed it`, record);
  // Only a patch that upstream has, all of it, can be dropped.
  const known = outcomeInOlderQueue(call, record) ?? (record.isPartlySkipped ? "unchanged" : undefined);
  return known ? withOutcome(queue, known) : withOutcome(await dropIfTaken(call, queue), "alreadyThere");
}

async function takeNext(call: QueueCall, running: Running, turns: Turns): Promise<QueueState> {
  const { run, commits, isResumed } = call;
  const { given } = run.options;
  const [record] = running.todo;
  const tried = await turns.plan(record);
  const plan = tried?.trial.plan;
  const needsFiles = isResumed || given.refresh || commits || plan?.files.some(isUnfinished);
  const found = tried && plan && !plan.aborted && needsFiles ? await filesBefore(run, tried.trial) : undefined;
  const [queue, files] = found ? await sameStopAgain(call, running, found) : [running, found];
  if (!(await turns.carryOut(record, tried)).stop)
    return advance(await commit(call, await refreshAndCount(call, queue, files), files));

  // Commits and rewritten files can't be taken back with `-R`, so after those even a plain misfit needs `--abort`.
  const hasDoneMore = commits || queue.unwritten.patchFiles.size + queue.unwritten.lines.length > 0;
  const isMisfit = record.error?.code === "misfit" || record.error?.code === "partial";
  const canGoOn = run.unwritten.get(record) === "unresolved" || isResumed || (hasDoneMore && isMisfit);
  return canGoOn && !given.atomic
    ? stopAt(queue, await withLaterFiles(call, record, stopFor(call, queue, files)))
    : fail(queue);
}

/** Makes the last write, and says how the queue has ended. */
async function end(call: QueueCall, queue: QueueState): Promise<void> {
  const { run, commits, isResumed } = call;
  const { transcript, ending, options } = run;
  await writeQueue(run, queue.kind === "finished" ? settleSeries(call, queue) : queue);
  if (queue.kind === "stopped") {
    commits?.conclude(queue.todo[0], transcript, queue.todo.length > 1, options.given.refresh === true);
    const missing = queue.stop.rejects
      .map((path) => path.replace(/\.rej$/, ""))
      .find((path) => run.writer.tree.probe(path).mode === undefined);
    const tried = queue.todo[0].hints.find(({ option }) => option?.startsWith("--moved "))?.option;
    const moved = tried ?? (missing && b`--moved ${asWord(missing)}=<its new path>`);
    if (moved)
      run.hint([{ code: "continue", text: b`If it has moved, go on with:          git tsapply --continue ${moved}` }]);
    run.hint(RESUME_HINTS);
    ending.stoppedAt = toText(queue.stop.name);
  }
  // A plain queue says nothing when it goes well.
  if (!isResumed && !options.given.refresh) return;
  ending.summary = summaryReport(queue.done.summary);
  if (queue.kind === "finished")
    for (const line of summaryLines(queue.done.summary, transcript.isVerbose)) transcript.progress(line);
}

/** Takes the patches in turn, and returns the exit status. */
export async function takeQueue(run: Run, patches: Patches & Required<Pick<Patches, "queue">>): Promise<number> {
  const { records, afterTo, commits } = patches;
  const { inputs, done, stop } = patches.queue;
  const { repository } = run.workspace;
  const record = stop ? "its own" : hasRecord(repository) ? "another queue's" : "nobody's";
  const older = record === "another queue's" ? tryRecord(repository, run.options.plan.unsafePaths) : undefined;
  const call: QueueCall = { run, inputs, commits, isResumed: stop !== undefined, older };
  for (const each of older ? records : []) if (outcomeInOlderQueue(call, each)) run.appliedEarlier.add(each.input);

  const start: Running = { kind: "running", todo: records, done, unwritten: NOTHING_UNWRITTEN, record };
  let queue: QueueState = records.length > 0 ? start : { ...start, kind: "finished" };
  if (stop) {
    const resumed = await resume(call, start, stop);
    queue = resumed.kind === "settled" ? advance(await commit(call, resumed.queue, resumed.files)) : resumed;
    records[0].warnings.push(...run.notices.warnings.splice(0));
  }
  const turns = new Turns(run, queue.kind === "running" ? queue.todo : [], afterTo, commits);
  while (queue.kind === "running") queue = await takeNext(call, queue, turns);
  const hasFailed = queue.kind !== "finished";
  if (!takeBackAtomic(run, hasFailed)) await end(call, queue);
  return Math.max(turns.end(), hasFailed ? 1 : 0);
}
