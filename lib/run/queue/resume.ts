/* Takes up a queue that has stopped: its first call, its place, and the way on, which is in continue.ts or undo.ts. */
import { b, toEscapedText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { joinPath } from "../../base/paths";
import type { Input } from "../../queue/inputs";
import type { Running } from "../../queue/state";
import { refusedRecord, type Stop, type StoppedQueue } from "../../queue/stopped/format";
import { readRecord } from "../../queue/stopped/record-file";
import { QUEUE_OUTCOMES } from "../../queue/summary";
import { discover, type Repository } from "../../repo/discovery/repository";
import { realPath } from "../../repo/system-path";
import { refuseAfterDeadRun } from "../../write/journal";
import type { CommandOptions } from "../options/options";
import { checkOptions, QUEUE_OPTIONS } from "../options/rules";
import { validate } from "../options/validate";
import type { Resumed } from "./call";
import type { QueueCall } from "./call";
import { continueAt } from "./continue";
import { dropAt } from "./undo";

export function resumes(options: CommandOptions): boolean {
  return Boolean(options.continue || options.drop || options.abort);
}

/** The options and the folder of the call that started the stopped queue, with what `given` says about output and moves. */
export function firstCall(
  given: CommandOptions,
  found: Repository,
): { options: CommandOptions; repository: Repository; stopped?: StoppedQueue } {
  refuseAfterDeadRun(found);
  const stopped = readRecord(found, given.unsafePaths ?? false);
  try {
    checkOptions(stopped.options, QUEUE_OPTIONS);
    validate(stopped.options, stopped.sources.length > 0);
  } catch {
    throw refusedRecord(b`it is damaged`);
  }
  const own = Object.entries(given).filter(([key]) => !(key in QUEUE_OPTIONS));
  const cwd = toEscapedText(joinPath(realPath(found.root), stopped.folder));
  const repository = stopped.folder === found.folder ? found : discover({ ...found.launch, cwd });
  if (realPath(repository.root) !== realPath(found.root)) throw refusedRecord(b`its folder is not in this tree`);
  const moved = [...((stopped.options as CommandOptions).moved ?? []), ...(given.moved ?? [])];
  const kept = { ...stopped.options, ...(moved.length > 0 && { moved }) };
  return { options: { ...kept, ...Object.fromEntries(own) }, repository, stopped: { ...stopped, options: kept } };
}

/** The place in the queue of the patch that stopped it. */
export function indexOfStop(inputs: readonly Input[], { stop, summary }: StoppedQueue): number {
  const index = [...inputs.keys()].filter((each) => inputs[each].name === stop.name).at(stop.namesakes);
  const taken = new Set(Object.values(summary).flat());
  const passed = inputs.slice(0, index ?? 0).find(({ name }) => !taken.has(name));
  if (passed)
    throw new Fatal(
      b`${passed.name} has been put before ${stop.name}, where the queue stopped; move it down, or use --abort`,
      "fatal",
    );
  if (index !== undefined) return index;
  throw new Fatal(b`the queue stopped at ${stop.name}, which is no longer in it; put it back, or use --abort`, "fatal");
}

/** Deals with the patch at which the queue had stopped, which is the first of its `todo`. */
export function resume(call: QueueCall, queue: Running, stop: Stop): Promise<Resumed> {
  // A mail that was written, but not committed, has been counted already.
  const { summary } = queue.done;
  const isCounted =
    Object.values(summary)
      .flat()
      .filter((name) => name === stop.name).length > stop.namesakes;
  const outcome =
    call.commits && isCounted ? QUEUE_OUTCOMES.find((each) => summary[each].at(-1) === stop.name) : undefined;
  const done = outcome
    ? { ...queue.done, summary: { ...summary, [outcome]: summary[outcome].slice(0, -1) } }
    : queue.done;
  return (call.run.options.given.drop ? dropAt : continueAt)(call, { ...queue, done }, stop);
}
