/* `--status`: the state of each patch, on the tree that those before it would leave. */
import { b } from "../base/bytes";
import { quotePath } from "../base/quote";
import { isReadable } from "../plan/trial";
import { examine, forPlanning } from "../state/examine";
import { narrateReading, reportWarnings } from "./one-patch";
import { tryReadings } from "../read/readings";
import type { PatchRecord } from "../queue/patch-record";
import type { Run, PatchEnding } from "./run";

/** Tries a patch that is not in the tree. One that would go in is laid over the tree for those after it. */
async function tryOut(run: Run, record: PatchRecord): Promise<void> {
  const setup = forPlanning(run.setupFor(record.input));
  const { examination } = record;
  const merges = run.options.given.merge === true && record.state !== "unapplied";
  if (merges && examination) record.state = examination.mergesCleanly ? "mergeable" : "conflict";
  const trial = merges && examination ? examination.trial : await tryReadings(record.input.load(), setup);
  if (run.observer.wantsDetails)
    record.describe(trial, examination?.trial ?? (await examine(record.input.load(), setup)).trial);
  if (!isReadable(trial.parsed) || trial.refusal) await narrateReading(run, { record, trial, setup });
  else if ((record.state === "unapplied" || record.state === "mergeable") && trial.plan) {
    await reportWarnings(run, { record, trial, setup });
    await run.writer.add(trial.plan);
  }
}

/** One line of `--status`. Even a corrupt patch has its line, and doesn't stop the listing. */
export async function reportState(run: Run, record: PatchRecord): Promise<PatchEnding> {
  const { input } = record;
  const applied = record.state === "applied" ? await run.read(input) : undefined;
  if (applied && isReadable(applied.parsed)) record.describeApplied(applied);
  else await tryOut(run, record);
  if (record.error) record.state = "conflict";
  const name = run.options.given.nulTerminated ? b`${input.name}\0` : b`${quotePath(input.name, false)}\n`;
  run.transcript.output(b`${record.state ?? ""}\t${name}`);
  if (record.error) return { status: 128, stop: false };
  if (record.state === "partial") record.fail("partial", b`${input.name}: the patch is partly applied`);
  else if (record.state === "conflict") record.failToFit();
  else record.outcome = record.state === "applied" ? "skipped" : "fits";
  return { status: record.outcome === "failed" ? 1 : 0, stop: false };
}
