/* `--refresh`: each patch file is rewritten for what it has really done, and the series loses what upstream has taken. */
import { b, type ByteString, plural, toEscapedText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { isBlank } from "../../base/lines";
import { joinPath, parentOf } from "../../base/paths";
import type { Input } from "../../queue/inputs";
import { pathsOf } from "../../queue/refresh/effects";
import { rewritePatch } from "../../queue/refresh/rewrite";
import { type QueueState, type Running, withLineCommentedOut, withPatchFile } from "../../queue/state";
import type { QueueOutcome } from "../../queue/summary";
import { splitMailbox } from "../../queue/mailbox";
import { tryAskGit } from "../../repo/process/process";
import { readIfPresent } from "../../repo/system-path";
import type { Run } from "../run";
import type { PatchFiles, QueueCall } from "./call";
import { treeBefore } from "./stop";

/** Rewrites the current patch, which is in the tree. Throws if it needs that, and the result fails its check. */
export async function refresh(
  { run, inputs }: QueueCall,
  queue: Running,
  { trial, before, rejects }: PatchFiles,
): Promise<[Running, QueueOutcome]> {
  const [record] = queue.todo;
  const { input } = record;
  const { name, file } = input;
  const { repository } = run.workspace;
  if (!run.options.given.refresh || !file) return [queue, "unchanged"];
  const refusal = (reason: ByteString): Fatal => new Fatal(b`cannot refresh ${name}: ${reason}`);
  if (trial.selected.some(({ skipped }) => skipped === "outside") && trial.selected.every(({ skipped }) => skipped))
    throw refusal(b`its files lie outside the current folder; see --relative`);

  // Under `--commit`, the patch is one mail of a file whose earlier mails may have been refreshed.
  const mails = inputs.filter((other) => other.file === file);
  const whole = (mails.length > 1 && readIfPresent(joinPath(repository.cwd, file.path))) || file.load();
  const old = mails.length > 1 ? splitMailbox(whole).at(mails.indexOf(input)) : whole;
  if (!old || !whole.includes(old)) throw refusal(b`its mailbox is encoded or compressed; refresh it without --commit`);
  // The user may have taken a file out of the patch at a stop, and left it changed.
  const named = new Set([...pathsOf(trial), ...rejects]);
  const paths = [...before.keys()].filter((path) => !named.has(path));
  const setup = run.setupFor(input, await treeBefore(run, before));
  const change = { setup, after: run.writer.tree, paths, trial: input.mail ? undefined : trial };
  const result = await rewritePatch(old, change, repository);
  if (result.kind === "refused") throw refusal(result.reason);
  if (result.kind !== "rewritten") return [queue, result.kind === "exact" ? "unchanged" : "alreadyThere"];
  if (inputs.some((other) => other.file?.path === file.path && other.file !== file))
    throw refusal(b`it is in the queue twice`);

  run.afterWriting(() => {
    record.refreshed = true;
    const rest = result.leftOut.length > 0 ? b`, which no longer changes ${result.leftOut.join(", ")}` : "";
    run.transcript.progress(b`Refreshed ${name}${rest}.`);
    for (const warning of result.warnings) run.warn(warning, record);
  });
  const at = whole.indexOf(old);
  const content = Buffer.concat([whole.subarray(0, at), result.bytes, whole.subarray(at + old.length)]);
  return [withPatchFile(queue, file.path, whole, content), "refreshed"];
}

/** Under `--refresh`, takes the current patch out of the series. */
export function dropFromSeries({ run }: QueueCall, queue: Running): Running {
  const [record] = queue.todo;
  const { name, seriesEntry } = record.input;
  if (!run.options.given.refresh || !seriesEntry) return queue;
  if (seriesEntry.name === name) return withLineCommentedOut(queue, seriesEntry);
  // One mail of a mailbox has no line of its own.
  run.warn(b`${name} is dropped from this run, but is still in ${seriesEntry.name}`, record);
  return queue;
}

/** Whether git tracks the files that a patch names, and they are as HEAD has them. */
async function isCommitted(run: Run, input: Input): Promise<boolean> {
  const { repository, disk } = run.workspace;
  if (!repository.git) return false;
  const paths = pathsOf(await run.read(input));
  const holds = (command: string[], names: ByteString[]): boolean =>
    tryAskGit([...command, "--", ...names.map((name) => `:(top,literal)${toEscapedText(name)}`)], repository.launch) !==
    undefined;
  const tracked = paths.map((path) => (disk.probe(path).mode === undefined ? parentOf(path) : path));
  return (
    holds(["ls-files", "--error-unmatch"], tracked) && holds(["--no-optional-locks", "diff", "--quiet", "HEAD"], paths)
  );
}

/** The npm package that a patch is for, or "" if it is for none. */
async function packageOf(run: Run, input: Input): Promise<string> {
  const [path = ""] = pathsOf(await run.read(input));
  return /^(?:.*\/)?node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(path)?.[0] ?? "";
}

/** The series' first patch. One npm package can be reinstalled without the others, so each has a first patch of its own. */
async function firstPatchFor({ run, inputs }: QueueCall, input: Input): Promise<Input> {
  const wanted = await packageOf(run, input);
  for (const each of inputs) if (!isBlank(each.load()) && (await packageOf(run, each)) === wanted) return each;
  return input;
}

/**
 * A patch that is in the tree already is upstream's, unless an earlier run put it there. A run starts with the first
 * patch, so that one tells:
 *
 *   the first patch is missing                the queue is not applied, and any later patch that is there is upstream's
 *   it is there, and committed in HEAD        it is upstream's, and so is any other
 *   it is there once --sync's are taken off   the same
 *   it is there, but not committed            the queue may be applied: every patch stays, and `settleSeries` warns
 */
export async function dropIfTaken(call: QueueCall, queue: Running): Promise<Running> {
  const { run, commits } = call;
  const [record] = queue.todo;
  const { input } = record;
  if (!run.options.given.refresh || !input.seriesEntry || isBlank(input.load()) || commits?.hasCommitted(record))
    return queue;
  const first = await firstPatchFor(call, input);
  const isUpstreams =
    first === input
      ? run.startsUnpatched || (await isCommitted(run, input))
      : !queue.done.summary.alreadyThere.includes(first.name) || wasCommentedOut(queue, first.name);
  return isUpstreams ? dropFromSeries(call, queue) : queue;
}

function wasCommentedOut({ done, unwritten }: QueueState, name: ByteString): boolean {
  return [...done.droppedLines, ...unwritten.lines].some((line) => line.name === name);
}

/** For a queue that has finished. If it has several patches and all were there, an earlier run most likely applied them. */
export function settleSeries({ run, inputs }: QueueCall, finished: QueueState): QueueState {
  if (!run.options.given.refresh) return finished;
  const { alreadyThere, ...others } = finished.done.summary;
  const isPatched = alreadyThere.length > 1 && Object.values(others).flat().length === 0;
  const queue = isPatched ? { ...finished, unwritten: { ...finished.unwritten, lines: [] } } : finished;
  const kept = inputs.filter(
    (input) =>
      input.seriesEntry?.name === input.name &&
      alreadyThere.includes(input.name) &&
      !isBlank(input.load()) &&
      !wasCommentedOut(queue, input.name),
  );
  if (kept.length > 0)
    run.warn(
      b`the tree may have been patched before, so the series keeps ${plural(kept.length, "patch that was", "patches that were")} there already; comment out any that upstream has taken`,
    );
  return queue;
}
