import { b } from "../base/bytes";
import type { Repository } from "../repo/discovery/repository";
import type { RecoveredRun } from "../report/document";
import { named } from "../report/json";
import type { Transcript } from "../report/transcript";
import { recover } from "../write/recover";
import { describeLeftovers } from "../write/steps/settle";

/** `--recover`. The status is 1 if anything is left for the user: a run that is still going, or an edited file. */
export function recoverRuns(
  repository: Repository,
  unsafePaths: boolean,
  transcript: Transcript,
): { exitCode: number; recovered: RecoveredRun[] } {
  const recovered = recover(repository, unsafePaths).map((run): RecoveredRun => {
    const edited = run.outcome === "restored" ? run.edited : [];
    if (run.outcome === "running") transcript.error(b`process ${run.pid} is still running here, and was left alone`);
    if (run.outcome === "restored") transcript.progress(b`Restored the state from before the interrupted run.`);
    if (run.outcome === "finished") transcript.progress(b`Finished the interrupted run: its patch is applied.`);
    if (run.outcome === "restored") for (const message of describeLeftovers(run)) transcript.warning(message);
    const files = edited.map(({ path, keptAs }) => ({
      ...named("path", path),
      ...(keptAs && named("keptAs", keptAs)),
    }));
    return { pid: run.pid, outcome: run.outcome, edited: files };
  });
  if (recovered.length === 0) transcript.detail(b`Nothing to recover.`);
  return {
    exitCode: recovered.some(({ outcome, edited }) => outcome === "running" || edited.length > 0) ? 1 : 0,
    recovered,
  };
}
