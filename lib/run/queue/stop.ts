/* What a queue notes so that it can go on or be undone later, and the write that puts its record on disk. */
import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { joinPath } from "../../base/paths";
import { Overlay } from "../../plan/overlay";
import { isOwnFile, isSafePath } from "../../plan/safe-path";
import type { Trial } from "../../plan/trial";
import type { PatchRecord } from "../../queue/patch-record";
import { SpellingIndex } from "../../plan/spellings";
import { digestOf, type PathStates, putBack, stateOf, statesOf } from "../../queue/path-state";
import { pathsOf } from "../../queue/refresh/effects";
import { commentOut } from "../../queue/series";
import { type QueueProgress, NOTHING_UNWRITTEN, type QueueState, type Running } from "../../queue/state";
import { type Progress, type Stop, writeRecord } from "../../queue/stopped/format";
import { recordPath } from "../../queue/stopped/record-file";
import { digestsOfChanges } from "../../queue/stopped/resolution";
import { readHead } from "../../repo/head";
import { readPatchFile } from "../../repo/read-input";
import type { SideFile } from "../../write/side-files";
import type { Run } from "../run";
import { type PatchFiles, type QueueCall, seriesPath } from "./call";

function rejectsOf({ plan }: Trial): ByteString[] {
  return plan?.files.flatMap(({ rejectFile }) => rejectFile?.path ?? []) ?? [];
}

/** A file that is missing fails before its path is checked, and one of a later patch has not been looked at. */
function safeOnes({ options, workspace }: Run, paths: ByteString[]): ByteString[] {
  return paths.filter((path) =>
    options.plan.unsafePaths ? !isOwnFile(path) : isSafePath(path, false, workspace.settings),
  );
}

/** To be called before the trial's plan is laid over the tree. */
export async function filesBefore(run: Run, trial: Trial): Promise<PatchFiles> {
  const paths = safeOnes(run, [...pathsOf(trial), ...rejectsOf(trial)]);
  return { trial, before: await statesOf(paths, run.writer.tree, run.writer.updatesIndex), rejects: [] };
}

/** The tree as it was before the patch whose files these are. */
export async function treeBefore({ writer, workspace }: Run, before: PathStates): Promise<Overlay> {
  const tree = new Overlay(writer.tree, workspace);
  putBack(before, await statesOf(before.keys(), writer.tree, writer.updatesIndex), tree);
  return tree;
}

/** Where the queue is to go on: at the current patch. */
export function stopFor({ run, inputs, commits }: QueueCall, queue: Running, files: PatchFiles | undefined): Stop {
  const [record] = queue.todo;
  const { input } = record;
  const isWritten = run.unwritten.has(record) || record.outcome === "applied";
  const namesakes = inputs
    .slice(0, inputs.indexOf(input))
    .filter(
      ({ name, seriesEntry }) => name === input.name && !queue.unwritten.lines.some((each) => each === seriesEntry),
    );
  return {
    name: input.name,
    namesakes: namesakes.length,
    digest: record.error?.code === "unreadable" ? "" : digestOf(input.load()),
    changes: files && digestsOfChanges(files.trial),
    isWritten,
    before: new Map(files?.before),
    rejects: files && isWritten ? [...new Set([...files.rejects, ...rejectsOf(files.trial)])] : [],
    laterFiles: new Map(),
    head: commits && readHead(run.workspace.repository),
  };
}

/** Under `--refresh`, notes the files of the patches after this one, so that an edit to them can be warned of. */
export async function withLaterFiles({ run, inputs }: QueueCall, { input }: PatchRecord, stop: Stop): Promise<Stop> {
  const laterFiles = new Map<ByteString, string>();
  for (const later of run.options.given.refresh ? inputs.slice(inputs.indexOf(input) + 1) : []) {
    try {
      const paths = pathsOf(await run.read(later));
      for (const [path, { file }] of await statesOf(safeOnes(run, paths), run.writer.tree, false))
        laterFiles.set(path, digestOf(file?.content));
    } catch (error) {
      // What can't be read gets its error when its turn comes.
      if (!(error instanceof Fatal)) throw error;
    }
  }
  return { ...stop, laterFiles };
}

/** Adds the paths that are about to be written, and `others`, to those that `--abort` puts back. */
async function withPaths({ writer, workspace }: Run, done: Progress, others: Iterable<ByteString>): Promise<Progress> {
  const { tree, updatesIndex } = writer;
  const paths = new Map(done.paths);
  // A file is recorded once, under its first spelling. The index keeps spellings apart.
  const recorded = new SpellingIndex(updatesIndex ? {} : tree);
  for (const path of paths.keys()) recorded.add(path);
  for (const spelt of new Set([...tree.files.keys(), ...tree.entries.keys(), ...others])) {
    const [path = spelt] = recorded.otherSpellingsOf(spelt);
    recorded.add(path);
    const { first = await stateOf(path, workspace.disk, updatesIndex), edited = false } = paths.get(path) ?? {};
    const { file, entry } = await stateOf(path, tree, updatesIndex);
    paths.set(path, { first, leftFile: digestOf(file?.content), leftEntry: digestOf(entry?.content), edited });
  }
  return { ...done, paths };
}

/** Writes the planned tree, the patch files, the series and the record, in one transaction. */
export async function writeQueue(run: Run, queue: QueueState): Promise<QueueProgress> {
  const { given } = run.options;
  const { repository } = run.workspace;
  const { patchFiles, lines } = queue.unwritten;
  const stop = queue.kind === "stopped" ? queue.stop : undefined;
  const droppedLines = [...queue.done.droppedLines, ...lines.map(({ name, line }) => ({ name, line }))];
  const noted = stop || given.commit ? await withPaths(run, queue.done, stop?.before.keys() ?? []) : queue.done;
  const done = { ...noted, droppedLines };

  const files: SideFile[] = [...patchFiles].map(([path, content]) => ({
    path: joinPath(repository.cwd, path),
    content,
  }));
  const series = lines.length > 0 ? seriesPath(run) : undefined;
  if (series !== undefined)
    files.push({ path: series, content: lines.reduce(commentOut, readPatchFile(series, series, "series")) });
  const writes = run.writer.tree.files.size + run.writer.tree.entries.size > 0;
  const replaces = queue.record === "another queue's" && (stop || writes || queue.kind === "finished");
  const isObsolete = replaces || (queue.record === "its own" && queue.kind === "finished");
  if (stop || isObsolete)
    files.push({ path: recordPath(repository), content: stop ? writeRecord({ ...done, stop }) : null });

  await run.write(true, files);
  for (const { name } of lines) run.transcript.progress(b`Commented ${name} out of the series.`);
  // Running it again with --skip-applied is the other way to go on with `--commit`.
  if (replaces && !(given.commit && given.skipApplied)) run.warn(b`this queue replaces one that had stopped here`);
  return { done, unwritten: NOTHING_UNWRITTEN, record: stop ? "its own" : isObsolete ? "nobody's" : queue.record };
}
