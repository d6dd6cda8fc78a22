/* What each patch of a call goes through, whatever kind of call that is. */
import { b } from "../base/bytes";
import { Fatal } from "../base/errors";
import { NOTHING_CHANGED } from "../hints/fixed-hints";
import type { Input } from "../queue/inputs";
import type { MailCommits } from "../queue/mail-commits";
import type { PatchRecord } from "../queue/patch-record";
import { type Finding, Queue } from "../state/queue-states";
import { Listings } from "./listings";
import { applyPatch, tryInput, type PlannedPatch } from "./one-patch";
import { BAD_INPUT, GO_ON, type PatchEnding, type Run } from "./run";
import { reportState } from "./status";

async function skippedFiles(run: Run, { input }: PatchRecord): Promise<"none" | "some" | "all"> {
  const { folder, filters } = run.options.plan;
  if (folder === "" && filters.length === 0) return "none";
  const { selected } = await run.read(input);
  const count = selected.filter(({ skipped }) => skipped).length;
  return count === 0 ? "none" : count < selected.length ? "some" : "all";
}

/** Returns the function that notes, for each patch in turn, whether it is in the tree. */
function stateFinder(
  run: Run,
  records: readonly PatchRecord[],
  afterTo: Input[],
  commits?: MailCommits,
): (index: number) => Promise<void> {
  const { applies } = run.options;
  const queue = new Queue([...records.map(({ input }) => input), ...afterTo].map((input) => run.queued(input)));
  const committed = commits?.countCommitted(records) ?? 0;
  return async (index) => {
    const record = records[index];
    if (applies) run.writer.prepare();
    const {
      state,
      examination,
      warnings = [],
    }: Finding = index < committed ? { state: "applied" } : await queue.find(index, run.writer.tree);
    const wasResolved = (state === "conflict" || state === "partial") && commits?.hasCommitted(record);
    record.state = wasResolved ? "applied" : state;
    const skipped = state === "applied" ? await skippedFiles(run, record) : "none";
    record.isPartlySkipped = skipped !== "none";
    // A patch of which nothing is looked at can be undone in any tree, which is no sign that it is there.
    if (skipped === "all" && !commits) record.state = "unapplied";
    record.examination = examination;
    // A patch that goes on to be merged gets these warnings from its merge.
    const { merge, status } = run.options.given;
    if (state === "applied" || status || !merge)
      for (const warning of warnings)
        run.warn(records.length > 1 ? b`${record.input.name}: ${warning}` : warning, record);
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

/** The patches of one call. Each is to be planned and then carried out, in their order. */
export class Turns {
  private readonly listings: Listings;
  private readonly findState?: (index: number) => Promise<void>;
  private taken = 0;
  /** The highest status so far, and whether the last patch has stopped the run. */
  private ending = GO_ON;

  /** `afterTo` are the patches after `--to`. */
  constructor(
    private readonly run: Run,
    private readonly records: readonly PatchRecord[],
    afterTo: Input[],
    private readonly commits?: MailCommits,
  ) {
    const { given, isQueue, applies } = run.options;
    // A later patch may have rewritten the lines of an earlier one, which a second merge must not take for a conflict.
    const mergesSeveral = given.merge && records.length > 1 && (applies || isQueue) && records.every(isLoadable);
    if (records.length > 0 && (given.status || given.skipApplied || given.refresh || mergesSeveral))
      this.findState = stateFinder(run, records, afterTo, commits);
    this.listings = new Listings(run);
  }

  /** Undefined for a patch that is passed over, or whose file can't be read. */
  async plan(record: PatchRecord): Promise<PlannedPatch | undefined> {
    await this.findState?.(this.taken);
    for (const warning of this.commits?.warningsOf(record) ?? []) this.run.warn(warning, record);
    return this.run.options.given.status ? undefined : tryInput(this.run, record);
  }

  async carryOut(record: PatchRecord, planned: PlannedPatch | undefined): Promise<PatchEnding> {
    const { run, records } = this;
    const { given, isQueue, applies } = run.options;
    const moreFollow = ++this.taken < records.length;
    let ending = record.error ? BAD_INPUT : GO_ON;
    if (given.status) ending = await reportState(run, record);
    else if (planned) ending = await applyPatch(run, planned, this.listings, moreFollow);
    record.examination = undefined;
    if (isQueue && run.isRefusedForWhitespace && !ending.stop) {
      run.narrator.whitespace.summarise(applies);
      ending = BAD_INPUT;
    }
    if (ending.stop && isQueue) run.transcript.error(b`stopped at ${record.input.name}`);
    if (!ending.stop) run.observer.progress?.(this.taken, records.length);
    record.warnings.push(...run.notices.warnings.splice(0));
    this.ending = {
      status: ending.status > this.ending.status ? ending.status : this.ending.status,
      stop: ending.stop,
    };
    return ending;
  }

  /** To be called after the last write. Returns the exit status. */
  end(): number {
    const { run, ending } = this;
    if (ending.stop) return ending.status;
    run.narrator.whitespace.summarise(run.options.applies);
    return run.isRefusedForWhitespace ? 128 : ending.status;
  }
}

/** Under `--atomic`, a run that has failed writes nothing. Returns whether that is so. */
export function takeBackAtomic(run: Run, hasFailed: boolean): boolean {
  if (!run.options.given.atomic || !hasFailed) return false;
  run.transcript.retract();
  if (run.options.applies) run.hint([NOTHING_CHANGED]);
  return true;
}
