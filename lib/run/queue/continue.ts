/* `--continue`: takes the files of the stopped patch as resolved, once nothing shows that they are not. */
import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { pathOf } from "../../patch/model";
import { appliesPartly } from "../../plan/options";
import { hasFailures, isUnfinished } from "../../plan/result";
import { type Trial, type TrialSetup, vary } from "../../plan/trial";
import type { PatchRecord } from "../../queue/patch-record";
import { digestOf, type PathStates, putBack } from "../../queue/path-state";
import { pathsOf } from "../../queue/refresh/effects";
import { type Running, stopAt, withOutcome } from "../../queue/state";
import type { Stop } from "../../queue/stopped/format";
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
import { withEdits } from "../../queue/stopped/undo";
import { tryReadings } from "../../read/readings";
import type { Run } from "../run";
import { checkedHead, currentStates, type QueueCall, type Resumed } from "./call";
import { refresh } from "./refresh";
import { filesBefore, stopFor, treeBefore, withLaterFiles } from "./stop";

function tryQuietly({ input }: PatchRecord, setup: TrialSetup): Promise<Trial> {
  return setup.quietly(() => tryReadings(input.load(), { ...setup, shouldPlan: true }));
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

export async function continueAt(call: QueueCall, running: Running, stop: Stop): Promise<Resumed> {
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
  return { kind: "settled", queue: withOutcome(refreshed, "resolved"), files };
}
