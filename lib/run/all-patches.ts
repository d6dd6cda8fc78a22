/* The loop over the patches of a call. A queue that writes has its own, in queue/queue.ts. */
import { INDEX_NOT_WRITTEN } from "../hints/fixed-hints";
import type { Patches } from "./gather";
import { takeQueue } from "./queue/queue";
import type { Run } from "./run";
import { takeBackAtomic, Turns } from "./turns";

/** git writes the index only at the end of a call that got that far. */
async function writeRest(run: Run, hasFailed: boolean): Promise<void> {
  const { unwritten, options } = run;
  if (unwritten.size === 0) return;
  const someFit = [...unwritten.values()].includes("applied");
  // Under `--cached`, all that is then written is `.rej` files.
  if (hasFailed && !options.plan.workTree) unwritten.clear();
  await run.write(!hasFailed);
  if (hasFailed && options.plan.index && someFit) run.hint([INDEX_NOT_WRITTEN]);
}

/** Takes the patches of one call in turn, and returns the exit status. */
export async function takePatches(run: Run, patches: Patches): Promise<number> {
  const { records, afterTo, queue } = patches;
  if (queue) return takeQueue(run, { ...patches, queue });
  const turns = new Turns(run, records, afterTo);
  let hasStopped = false;
  for (const record of records) hasStopped ||= (await turns.carryOut(record, await turns.plan(record))).stop;
  const hasFailed = hasStopped || run.isRefusedForWhitespace;
  if (!takeBackAtomic(run, hasFailed)) await writeRest(run, hasFailed);
  return turns.end();
}
