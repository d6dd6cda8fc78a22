/* The patches that a call is to take: those that it names, or what is left of a queue that has stopped. */
import { b, fromText } from "../base/bytes";
import { Fatal, UsageError } from "../base/errors";
import { joinPath } from "../base/paths";
import { type Input, inputFrom, inputsFromMails, inputsFromSeries, type PatchSource } from "../queue/inputs";
import { MailCommits } from "../queue/mail-commits";
import { PatchRecord } from "../queue/patch-record";
import type { Progress, Stop, StoppedQueue } from "../queue/stopped/format";
import { emptySummary } from "../queue/summary";
import { readHead } from "../repo/head";
import { isPipe } from "../repo/system-path";
import { QUEUE_OPTIONS } from "./options/rules";
import { indexOfStop } from "./queue/resume";
import type { Run } from "./run";

export interface Patches {
  records: PatchRecord[];
  /** Those after `--to`. They are not applied, but may have rewritten the lines of those that are. */
  afterTo: Input[];
  commits?: MailCommits;
  /** For a queue that writes: all its patches, what its earlier calls have done, and where they stopped. */
  queue?: { inputs: Input[]; done: Progress; stop?: Stop };
}

/** `to` is a name in the series, or the path of its file. */
function countUpTo(inputs: Input[], to: string, series: string): number {
  const wanted = fromText(to);
  const index = inputs.findIndex(({ seriesEntry, file }) => seriesEntry?.name === wanted || file?.path === wanted);
  if (index < 0) throw new Fatal(b`${wanted} is not in ${fromText(series)}`);
  return inputs.findLastIndex(({ file }) => file === inputs[index].file) + 1;
}

function newProgress({ options: { given }, workspace: { repository } }: Run, sources: PatchSource[]): Progress {
  return {
    folder: repository.folder,
    options: Object.fromEntries(Object.entries(given).filter(([key]) => key in QUEUE_OPTIONS)),
    sources,
    head: given.commit ? readHead(repository) : undefined,
    summary: emptySummary(),
    paths: new Map(),
    patchFiles: new Map(),
    droppedLines: [],
  };
}

/** Adds a record for each patch to `records`. */
export async function gatherPatches(
  run: Run,
  sources: PatchSource[],
  records: PatchRecord[],
  stopped?: StoppedQueue,
): Promise<Patches> {
  const { given, isQueue, applies } = run.options;
  const { repository } = run.workspace;
  const { series, to, commit, reverse = false } = given;
  const files =
    series === undefined
      ? sources.map((source) => inputFrom(source, repository, commit ? "patch" : undefined))
      : inputsFromSeries(series, repository, reverse);
  const pipe = given.refresh && files.find(({ file }) => file && isPipe(joinPath(repository.cwd, file.path)));
  if (pipe) throw new UsageError(b`--refresh needs patch files, and ${pipe.name} is a pipe`);
  const inputs = commit ? await inputsFromMails(files, repository) : files;
  const start = stopped ? indexOfStop(inputs, stopped) : 0;
  const end =
    to === undefined || series === undefined ? inputs.length : Math.max(countUpTo(inputs, to, series), start + 1);
  for (const input of inputs.slice(start, end)) records.push(new PatchRecord(input));

  const commits = commit && repository.git ? new MailCommits(repository, repository.git, records, !stopped) : undefined;
  const queue =
    isQueue && applies ? { inputs, done: stopped ?? newProgress(run, sources), stop: stopped?.stop } : undefined;
  return { records, afterTo: inputs.slice(end), commits, queue };
}
