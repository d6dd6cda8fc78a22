import { b } from "../base/bytes";
import { Fatal } from "../base/errors";
import type { MailCommits } from "../queue/mail-commits";
import { INDEX_NOT_WRITTEN, NOTHING_CHANGED } from "../hints/standing-hints";
import type { Input } from "../queue/inputs";
import type { Patches } from "./gather";
import { Listings } from "./listings";
import { takePatch } from "./one-patch";
import { type Finding, Queue } from "../state/queue-states";
import { tryReadings } from "../read/readings";
import type { PatchRecord } from "../queue/patch-record";
import { GO_ON, type Run } from "./run";
import { reportState } from "./status";

async function skippedFiles(run: Run, { input }: PatchRecord): Promise<"none" | "some" | "all"> {
  const setup = run.setupFor(input);
  if (setup.plan.folder === "" && setup.plan.filters.length === 0) return "none";
  const { selected } = await tryReadings(input.load(), { ...setup, plans: false });
  const count = selected.filter(({ skipped }) => skipped).length;
  return count === 0 ? "none" : count < selected.length ? "some" : "all";
}

/** Returns the function that notes, for each patch in turn, whether it is in the tree. */
function stateFinder(
  run: Run,
  records: PatchRecord[],
  beyond: Input[],
  commits?: MailCommits,
): (index: number) => Promise<void> {
  const { applies } = run.options;
  const queue = new Queue([...records.map(({ input }) => input), ...beyond].map((input) => run.queued(input)));
  const committed = commits?.countCommitted(records) ?? 0;
  return async (index) => {
    const record = records[index];
    if (applies) run.writer.prepare();
    const { state, examination }: Finding =
      index < committed ? { state: "applied" } : await queue.find(index, run.writer.tree);
    const wasResolved = (state === "conflict" || state === "partial") && commits?.hasCommitted(record);
    record.state = wasResolved ? "applied" : state;
    const skipped = state === "applied" ? await skippedFiles(run, record) : "none";
    record.isPartlySkipped = skipped !== "none";
    // A patch of which nothing is looked at can be undone in any tree, which is no sign that it is there.
    if (skipped === "all" && !commits) record.state = "unapplied";
    record.examination = examination;
  };
}

/** One that isn't gets its error when its turn comes. */
function isLoadable({ input }: PatchRecord): boolean {
  try {
    input.load();
    return true;
  } catch (error) {
    if (error instanceof Fatal) return false;
    throw error;
  }
}

async function writeRest(run: Run, failed: boolean): Promise<void> {
  const { transcript, unwritten, options } = run;
  if (options.given.atomic && failed) {
    transcript.retract();
    if (options.applies) run.hint([NOTHING_CHANGED]);
    return;
  }
  // git writes the index only at the end of a call that got that far. A queue is many calls in one.
  const withIndex = !failed || options.isQueue;
  const someFit = [...unwritten.values()].includes("applied");
  const hasPlans = unwritten.size > 0;
  // Under `--cached`, all that is then written is `.rej` files.
  if (!withIndex && !options.plan.workTree) unwritten.clear();
  run.job?.end(failed);
  if (hasPlans || run.job) await run.write(withIndex);
  if (!withIndex && options.plan.index && someFit) run.hint([INDEX_NOT_WRITTEN]);
}

/** Under `--commit`, each mail is written and committed before the next is read. */
async function conclude(
  run: Run,
  record: PatchRecord,
  commits: MailCommits | undefined,
  moreFollow: boolean,
): Promise<void> {
  if (commits && run.unwritten.has(record) && run.unwritten.get(record) !== "dropped") await run.write();
  record.warnings.push(...run.notices.warnings.splice(0));
  try {
    commits?.conclude(record, run.transcript, moreFollow, run.options.given.refresh === true);
  } catch (error) {
    run.job?.stopAt(record);
    await run.write();
    throw error;
  } finally {
    run.job?.endPatch();
  }
}

/** Takes the patches of one call in turn, and returns the exit status. */
export async function takePatches(run: Run, patches: Patches): Promise<number> {
  const { given, isQueue, applies } = run.options;
  const { whitespace } = run.narrator;
  const { commits, beyond, resume } = patches;
  let { records } = patches;
  if (await resume?.()) {
    await conclude(run, records[0], commits, records.length > 1);
    records = records.slice(1);
  }

  // A later patch may have rewritten the lines of an earlier one, which a second merge must not take for a conflict.
  const mergesSeveral = given.merge && records.length > 1 && (applies || isQueue) && records.every(isLoadable);
  const needsStates = records.length > 0 && (given.status || given.skipApplied || given.refresh || mergesSeveral);
  const findState = needsStates ? stateFinder(run, records, beyond, commits) : undefined;
  const listings = new Listings(run);
  let last = GO_ON;
  let status = 0;
  for (const [index, record] of records.entries()) {
    const moreFollow = index < records.length - 1;
    await findState?.(index);
    last = given.status ? await reportState(run, record) : await takePatch(run, record, listings, moreFollow);
    record.examination = undefined;
    status = Math.max(status, last.status);
    if (isQueue && run.isRefusedForWhitespace && !last.stop) {
      whitespace.summarise(applies);
      last = { status: (status = 128), stop: true };
    }
    if (last.stop && isQueue) run.transcript.error(b`stopped at ${record.input.name}`);
    await run.job?.afterPatch(record, last.stop);
    await conclude(run, record, commits, moreFollow);
    if (last.stop) break;
    run.observer.progress?.(index + 1, records.length);
  }
  await writeRest(run, last.stop || run.isRefusedForWhitespace);
  if (last.stop) return status;
  whitespace.summarise(applies);
  return run.isRefusedForWhitespace ? 128 : status;
}
