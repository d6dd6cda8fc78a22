import { quotePath } from "../base/quote";
import { isReadable } from "../plan/trial";
import { plainly } from "../state/evidence";
import { narrateReading, warnOfDoubts } from "./one-patch";
import { readPatch } from "../read/read-patch";
import type { PatchRecord } from "./record";
import type { Run, Step } from "./run";

/** Tries a patch that is not in the tree. One that would apply is laid over the tree for those after it. */
async function tryOut(run: Run, record: PatchRecord): Promise<void> {
  const context = plainly(run.contextFor(record.input));
  const read = await readPatch(record.input.load(), context);
  if (run.observer.wantsDetails) record.describe(read);
  if (!isReadable(read.parsed) || read.refusal) await narrateReading(run, { record, read, context });
  else if (record.state === "unapplied" && read.plan) {
    warnOfDoubts(run, { record, read, context });
    await run.writer.add(read.plan);
  }
}

/** One line of `--status`. Even a corrupt patch has its line, and doesn't stop the listing. */
export async function reportState(run: Run, record: PatchRecord): Promise<Step> {
  const { input } = record;
  const context = run.contextFor(input);
  if (record.state !== "applied" || !(await record.describeUntried(context))) await tryOut(run, record);
  if (record.error) record.state = "conflict";
  const name = run.options.given.nulTerminated ? `${input.name}\0` : `${quotePath(input.name, false)}\n`;
  run.transcript.output(`${record.state}\t${name}`);
  if (record.error) return { status: 128, stop: false };
  if (record.state === "partial") record.fail("partial", `${input.name}: the patch is partly applied`);
  else if (record.state === "conflict") record.failToFit();
  else record.outcome = record.state === "applied" ? "skipped" : "fits";
  return { status: record.outcome === "failed" ? 1 : 0, stop: false };
}
