import { readFileSync } from "node:fs";
import { type ByteString, fromText } from "../base/bytes";
import { codeOf } from "../base/errors";
import { runSync } from "../repo/process/process";
import { IS_LINUX, isOpenAnywhere } from "../repo/system";

/**
 * A run's id is `<pid>-<start>-<random>`. The start time tells its process from a later one with the same pid. The id
 * is in the journal's name, so that a journal has an owner before a byte of it is written.
 */
export const RUN_ID = "\\d{1,10}-\\d{1,20}-[0-9a-z]{1,12}";

/** A start below this is in /proc's ticks since booting. Any other is `Date.now()` at the start of the run. */
const FIRST_DATE = 1e12;
/** `ps` counts in whole seconds, and the clock may have been adjusted. */
const CLOCK_SLACK_MS = 5000;

/** From Linux's /proc; undefined where there is none, or no such process. */
function processInfo(pid: number): { state: string; start: string } | undefined {
  try {
    const stat = IS_LINUX ? readFileSync(`/proc/${pid}/stat`, "latin1") : "";
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return stat ? { state: fields[0], start: fields[19] } : undefined;
  } catch {
    return undefined;
  }
}

export function newRunId(): ByteString {
  const random = Math.floor(Math.random() * 36 ** 6).toString(36);
  return fromText(`${process.pid}-${processInfo(process.pid)?.start ?? Date.now()}-${random}`);
}

export function pidOf(id: ByteString): number {
  return parseInt(id, 10);
}

function exists(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/** Whether `ps` shows a process that is no zombie and had started by `date`. With no answer, it may have. */
function hadStartedBy(pid: number, date: number): boolean {
  try {
    const answer = runSync("ps", ["-o", "stat=", "-o", "etime=", "-p", String(pid)], { cwd: "/", env: process.env });
    const [, state, age] = /^\s*(\S+)\s+([\d:-]+)\s*$/.exec(answer.stdout.toString()) ?? [];
    if (age === undefined) return true;
    const [seconds, minutes, hours = 0, days = 0] = age.split(/[:-]/).map(Number).reverse();
    const started = Date.now() - (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000;
    return !state.startsWith("Z") && (date < FIRST_DATE || started <= date + CLOCK_SLACK_MS);
  } catch {
    return true;
  }
}

/** A killed process stays in the table, as a zombie, until its parent collects it; and its pid may be another's by now. */
export function isRunning(id: ByteString, journal: ByteString): boolean {
  const [pid, start] = [pidOf(id), id.split("-")[1]];
  const info = Number(start) < FIRST_DATE ? processInfo(pid) : undefined;
  if (info) return info.start === start && !"ZX".includes(info.state);
  // A run keeps its journal open to the end.
  return exists(pid) && (isOpenAnywhere(journal) ?? hadStartedBy(pid, Number(start)));
}
