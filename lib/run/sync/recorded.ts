/* The series of a call and its part of the record: reading both, and making the record's next version. */
import { b, type ByteString, fromText, toBuffer } from "../../base/bytes";
import { describeError } from "../../base/errors";
import { blobId } from "../../base/object-id";
import { joinPath } from "../../base/paths";
import { type Input, inputsFromSeries } from "../../queue/inputs";
import { readPatchFile } from "../../repo/read-input";
import { statIfPresent } from "../../repo/system-path";
import { installationOf } from "../../sync/installation";
import { BadRecord, formatSyncRecord, readSyncRecord, type SyncedQueue, syncRecordPath } from "../../sync/record";
import { loadFiles, storeFiles, type SyncedFiles } from "../../sync/stored-files";
import type { SideFile } from "../../write/side-files";
import type { Run } from "../run";
import { isSameQueue, type QueueName, queueNameOf } from "./queue-name";

export interface Series extends QueueName {
  /** Of its file; `null` if that is missing, which is an empty series. */
  content: Buffer | null;
  inputs: Input[];
}

/** What a run did to the tree. */
export interface Applied extends Pick<SyncedQueue, "folder" | "patches"> {
  files: SyncedFiles;
}

export interface Recorded {
  /** Missing if the record doesn't know this queue. */
  applied?: Applied;
  others: SyncedQueue[];
  isDamaged?: boolean;
}

export function readSeries({ options: { given }, workspace: { repository } }: Run): Series {
  const name = queueNameOf(given, repository);
  const path = joinPath(repository.root, name.series);
  if (!statIfPresent(path)) return { ...name, content: null, inputs: [] };
  const content = readPatchFile(path, fromText(given.series ?? ""), "series");
  return { ...name, content, inputs: inputsFromSeries(given.series ?? "", repository, false) };
}

export function patchIdOf(input: Input): string {
  const { strip = "", reverse = false } = input.seriesEntry ?? {};
  return blobId(Buffer.concat([toBuffer(b`${strip}${reverse ? "R" : ""}\n`), input.load()]), "sha1");
}

/** A damaged record is as good as none. Also makes traditional diffs resolve from the folder stored in the record. */
export function readRecorded(run: Run, series: Series): Recorded {
  const { repository, settings, disk } = run.workspace;
  let queues: SyncedQueue[] = [];
  let own: SyncedQueue | undefined;
  try {
    queues = readSyncRecord(repository)?.queues ?? [];
    const hasMovedHere = ({ series: path, target }: SyncedQueue): boolean =>
      series.content !== null && target === series.target && !statIfPresent(joinPath(repository.root, path));
    own = queues.find((queue) => isSameQueue(queue, series)) ?? queues.find(hasMovedHere);
    const others = queues.filter((queue) => queue !== own);
    if (!own) return { others };
    const files = loadFiles(own, settings);
    run.options.parse.folder = own.folder ?? run.options.parse.folder;
    const respell = (path: ByteString): ByteString => (files.has(disk.spelling(path)) ? path : disk.spelling(path));
    const applied = { patches: own.patches, files: new Map([...files].map(([path, file]) => [respell(path), file])) };
    return { applied, others };
  } catch (error) {
    if (!(error instanceof BadRecord)) throw error;
    run.warn(b`the record ${syncRecordPath(repository)} is damaged: ${describeError(error)}`);
    run.warn(b`any patch that has left the series since the last --sync is still in the tree`);
    return { others: queues.filter((queue) => queue !== own), isDamaged: true };
  }
}

/** A queue whose part is damaged gets its warning when it is synced itself. */
export function filesOfOther({ workspace }: Run, queue: SyncedQueue): SyncedFiles {
  try {
    return loadFiles(queue, workspace.settings);
  } catch (error) {
    if (error instanceof BadRecord) return new Map();
    throw error;
  }
}

/** Gives the record's bytes for the tree as it is at that moment: once along with the files, and once after them. */
export function recordMaker(
  { workspace: { repository } }: Run,
  { series, target }: QueueName,
  { folder, patches, files }: Applied,
  others: SyncedQueue[],
): (idle?: SyncedQueue["idle"]) => SideFile {
  const stored = storeFiles(files);
  return (idle) => {
    for (const file of stored) file.installation &&= installationOf(repository.root, file.path);
    const own = patches.length + files.size > 0 ? [{ series, target, folder, patches, files: stored, idle }] : [];
    return { path: syncRecordPath(repository), content: formatSyncRecord([...others, ...own]) };
  };
}
