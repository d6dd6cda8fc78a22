/* A queue that is started again, where one has stopped, in place of `--continue`. Only the older record knows what went before. */
import { b } from "../../base/bytes";
import type { PatchRecord } from "../../queue/patch-record";
import { digestOf, isSame, statesOf } from "../../queue/path-state";
import type { Running } from "../../queue/state";
import type { QueueOutcome } from "../../queue/summary";
import type { PatchFiles, QueueCall } from "./call";

/** What became of a patch in the older queue, if it was that queue that put it in the tree. */
export function outcomeInOlderQueue({ older }: QueueCall, { input: { name } }: PatchRecord): QueueOutcome | undefined {
  if (older?.stop.name === name) return "resolved";
  return (["unchanged", "refreshed", "resolved"] as const).find((outcome) => older?.summary[outcome].includes(name));
}

/** If the older queue stopped at the current patch, and nobody has touched its markers, takes the files from before those. */
export async function sameStopAgain(
  { run, older, commits }: QueueCall,
  queue: Running,
  files: PatchFiles,
): Promise<[Running, PatchFiles]> {
  const [record] = queue.todo;
  const { name } = record.input;
  if (queue.record !== "another queue's" || older?.stop.name !== name || !older.stop.isWritten) return [queue, files];
  const { stop, summary, paths, patchFiles, droppedLines } = older;
  const now = [...(await statesOf(stop.before.keys(), run.writer.tree, false))];
  if (now.some(([path, { file }]) => digestOf(file?.content) !== paths.get(path)?.leftFile)) {
    if (run.options.given.refresh && now.some(([path, { file }]) => !isSame(file, stop.before.get(path)?.file)))
      run.warn(
        b`a queue had stopped at ${name}, and its files have been edited since; it is refreshed against them as they are now`,
        record,
      );
    return [queue, files];
  }
  const earlier = { ...files, before: new Map([...files.before, ...stop.before]), rejects: stop.rejects };
  // With nothing done before it, this is the same stop, and `--abort` can still go back to the first call.
  const hadIndex = [...paths.values()].some(({ first }) => first.entry !== undefined);
  if (run.unwritten.size > 0 || commits || older.folder !== queue.done.folder || hadIndex !== run.writer.updatesIndex)
    return [queue, earlier];
  return [{ ...queue, record: "its own", done: { ...queue.done, summary, paths, patchFiles, droppedLines } }, earlier];
}
