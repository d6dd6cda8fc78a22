/* What a queue has done so far, gathered as it goes so that it can be recorded if it stops. */
import type { ByteString } from "../../base/bytes";
import type { Overlay } from "../../plan/overlay";
import type { Snapshot } from "../../plan/snapshot";
import { digestOf, type PathStates, stateOf } from "../path-state";
import type { StoppedQueue } from "./format";

export type Progress = Omit<StoppedQueue, "stop">;

/** To be called before `planned` is written over `disk`. `others` are paths to watch although nothing changes them. */
export async function notePaths(
  { paths }: Progress,
  planned: Overlay,
  others: Iterable<ByteString>,
  disk: Snapshot,
  withIndex: boolean,
): Promise<void> {
  for (const path of new Set([...planned.files.keys(), ...planned.entries.keys(), ...others])) {
    const { first = await stateOf(path, disk, withIndex), edited = false } = paths.get(path) ?? {};
    const { file, entry } = await stateOf(path, planned, withIndex);
    paths.set(path, { first, leftFile: digestOf(file?.content), leftEntry: digestOf(entry?.content), edited });
  }
}

/** Remembers which files the user has edited since the stop, for a later `--abort` to keep. */
export function noteEdits({ paths }: Progress, now: PathStates): void {
  for (const [path, { file }] of now) {
    const changed = paths.get(path);
    if (changed && file && digestOf(file.content) !== changed.leftFile) changed.edited = true;
  }
}
