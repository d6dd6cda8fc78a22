/*
 * A queue that writes, as one value. Each transition is a function from one state to the next, and writes nothing:
 *
 *   running --advance--> running ... --advance--> finished
 *   running --stopAt---> stopped     it is recorded, and --continue or --drop makes it `running` again
 *   running --fail-----> failed      a patch didn't apply, and left nothing to resolve or to take back
 */
import type { ByteString } from "../base/bytes";
import type { PatchRecord } from "./patch-record";
import { digestOf } from "./path-state";
import type { SeriesEntry } from "./series";
import type { Progress, Stop } from "./stopped/format";
import type { QueueOutcome } from "./summary";

export interface QueueProgress {
  /** What all the queue's calls have done so far. It is what the record of a stop holds. */
  done: Progress;
  /** What waits for the next write: refreshed patch files by their path, and series lines to comment out. */
  unwritten: { patchFiles: ReadonlyMap<ByteString, Buffer>; lines: readonly SeriesEntry[] };
  /** Whose record is on disk. */
  record: "nobody's" | "another queue's" | "its own";
}

/** The first of `todo` is the current patch. */
export type Running = QueueProgress & { kind: "running"; todo: readonly PatchRecord[] };

export type QueueState =
  | Running
  | (QueueProgress & { kind: "stopped"; todo: readonly PatchRecord[]; stop: Stop })
  | (QueueProgress & { kind: "failed" | "finished" });

export const NOTHING_UNWRITTEN: QueueProgress["unwritten"] = { patchFiles: new Map(), lines: [] };

export function advance(queue: Running): QueueState {
  return queue.todo.length > 1 ? { ...queue, todo: queue.todo.slice(1) } : { ...queue, kind: "finished" };
}

export function stopAt(queue: Running, stop: Stop): QueueState {
  return { ...queue, kind: "stopped", stop };
}

export function fail(queue: Running): QueueState {
  return { ...queue, kind: "failed" };
}

/** Counts the current patch in the summary. */
export function withOutcome(queue: Running, outcome: QueueOutcome): Running {
  const { summary } = queue.done;
  const names = [...summary[outcome], queue.todo[0].input.name];
  return { ...queue, done: { ...queue.done, summary: { ...summary, [outcome]: names } } };
}

/** `old` is what the file held until now. */
export function withPatchFile(queue: Running, path: ByteString, old: Buffer, content: Buffer): Running {
  const { done, unwritten } = queue;
  const first = done.patchFiles.get(path)?.first ?? old;
  return {
    ...queue,
    done: { ...done, patchFiles: new Map(done.patchFiles).set(path, { first, left: digestOf(content) }) },
    unwritten: { ...unwritten, patchFiles: new Map(unwritten.patchFiles).set(path, content) },
  };
}

export function withLineCommentedOut(queue: Running, entry: SeriesEntry): Running {
  return { ...queue, unwritten: { ...queue.unwritten, lines: [...queue.unwritten.lines, entry] } };
}
