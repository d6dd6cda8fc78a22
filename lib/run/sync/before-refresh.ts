/*
 * `--refresh` on a tree that `--sync` has patched. A patch that is there must be upstream's to be dropped, so the queue
 * starts from the tree without ours. The record keeps only what that tree has in its untracked files: with those, as
 * with HEAD's, the next `--sync` can tell that the refreshed patches are ours.
 */
import { layVersions } from "../../sync/version";
import type { Run } from "../run";
import { changesOf } from "./patch-changes";
import { appliedBy, planSync } from "./plan";
import { readRecorded, readSeries, recordMaker } from "./recorded";
import { reportClashes, sayWhatChanged, UNCHANGED } from "./report";

/** Plans that, to be written with the queue. Returns false if an edit of the user's is in the way. */
export async function takeOffSynced(run: Run): Promise<boolean> {
  const series = readSeries(run);
  const { applied: earlier, others } = readRecorded(run, series);
  if (!earlier || !series.content) return true;
  const plan = await planSync(run, [], earlier, false);
  if (plan.clashes.length > 0) {
    reportClashes(run, plan, series.inputs);
    run.hint([UNCHANGED]);
    return false;
  }
  const changes = changesOf(plan, earlier);
  if (changes.takenOff.length > 0) sayWhatChanged(run, changes);
  layVersions(changes.files, run.writer.tree);
  const untracked = [...plan.bases].flatMap(([path, { source }]) => (source === "HEAD" ? [] : path));
  const kept = appliedBy(run, plan.replayed, { byPatch: [untracked] }, plan.bases);
  run.sideFiles.push(recordMaker(run, series, kept, others)());
  const hasEdits = [...plan.bases.values()].some(({ edit }) => edit);
  run.startsUnpatched = !hasEdits && !earlier.patches.some(({ found }) => found?.length);
  return true;
}
