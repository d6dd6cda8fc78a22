import { readFileSync } from "node:fs";
import { type ByteString, fromText } from "../base/bytes";
import { codeOf } from "../base/errors";

/**
 * A run's id is `<pid>-<start>-<random>`. The start time tells its process from a later one with the same pid. The id
 * is in the journal's name, so that a journal has an owner before a byte of it is written.
 */
export const RUN_ID = "\\d{1,10}-\\d{1,20}-[0-9a-z]{1,12}";

/** From Linux's /proc; undefined where there is none, or no such process. */
function processInfo(pid: number): { state: string; start: string } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return { state: fields[0], start: fields[19] };
  } catch {
    return undefined;
  }
}

export function newRunId(): ByteString {
  const random = Math.floor(Math.random() * 36 ** 6).toString(36);
  return fromText(`${process.pid}-${processInfo(process.pid)?.start ?? 0}-${random}`);
}

export function pidOf(id: ByteString): number {
  return parseInt(id, 10);
}

export function isRunning(id: ByteString): boolean {
  const info = processInfo(pidOf(id));
  // A killed process stays in the table, as a zombie, until its parent collects it.
  if (info) return info.start === id.split("-")[1] && !"ZX".includes(info.state);
  try {
    return pidOf(id) > 0 && process.kill(pidOf(id), 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
