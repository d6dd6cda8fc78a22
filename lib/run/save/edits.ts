/* What the files on disk have beyond the series, and each file's history once the target patch makes that too. */
import { b, type ByteString } from "../../base/bytes";
import type { Input } from "../../queue/inputs";
import { amendFile } from "../../sync/amend";
import type { KnownFile } from "../../sync/base";
import { type Histories, rebase, seemsUnapplied, unapply, versionAfter, versionsAfter } from "../../sync/history";
import type { Search } from "../../sync/unsaved";
import { isSame, type Version } from "../../sync/version";
import type { Run } from "../run";
import { type Applied, patchIdOf } from "../sync/recorded";
import { type Replay, replay } from "../sync/replay";
import { leftOver, notApplied, ownedBy, Refusal } from "./refusal";

/** What one `--save` works on. */
export interface Saving {
  run: Run;
  /** The series, with the patch that gets the edits at `target`, and the paths that each patch names. */
  inputs: Input[];
  target: number;
  byPatch: ByteString[][];
  scope: Pick<Search, "named" | "includes">;
  known: Map<ByteString, KnownFile>;
  earlier?: Applied;
}

export interface Edits {
  paths: ByteString[];
  /** Of every file of the series, with the edits in the target's step. */
  histories: Histories;
  /** How many patches the tree has: all, unless `--sync --to` has left out the last ones. */
  top: number;
  /** If the target was found in the clean files, the paths of it and of the patches that share files with it. */
  found: ByteString[];
}

async function replayOrRefuse(run: Run, inputs: Input[], start: Map<ByteString, Version>): Promise<Replay> {
  const replayed = await replay(run, inputs, start);
  if (replayed.status !== 0) throw new Refusal(b`the series doesn't apply to the clean files`, undefined, replayed);
  return replayed;
}

function reversed({ seriesEntry, ...input }: Input): Input {
  return { ...input, seriesEntry: seriesEntry && { ...seriesEntry, reverse: !seriesEntry.reverse } };
}

/**
 * The series on the clean files. If those have the target already, there is no tree from before it to compare with. So
 * it is first taken off in memory, along with the later patches that were found in the same files.
 */
async function planSeries(saving: Saving): Promise<Pick<Edits, "histories" | "found">> {
  const { run, inputs, target, byPatch, known } = saving;
  const clean = new Map([...known].map(([path, each]) => [path, each.clean]));
  const { records, histories } = await replayOrRefuse(run, inputs, clean);
  const paths = records[target].state === "applied" ? [...byPatch[target]] : [];
  if (paths.length === 0) return { histories, found: [] };
  const backward: Input[] = [];
  for (const [index, { input, state }] of records.entries()) {
    if (index < target || state !== "applied" || !byPatch[index].some((path) => paths.includes(path))) continue;
    paths.push(...byPatch[index]);
    backward.unshift(reversed(input));
  }
  const below = versionsAfter((await replayOrRefuse(run, backward, clean)).histories);
  const found = new Set(paths);
  for (const path of found) for (const each of byPatch.filter((named) => named.includes(path)).flat()) found.add(each);
  return { histories: (await replayOrRefuse(run, inputs, below)).histories, found: [...found] };
}

/** A patch that has left the series, but not the tree, would be saved as if it were an edit. */
function checkNothingLeftOver({ inputs, known, earlier }: Saving, histories: Histories): void {
  const ids = new Set(inputs.map(patchIdOf));
  for (const [path, { recorded, now, clean }] of known) {
    const patches = recorded?.steps.map(({ patch }) => earlier?.patches[patch]);
    const gone = patches?.find((patch) => patch && !ids.has(patch.id));
    const history = histories.get(path);
    if (!recorded || !gone || !history) continue;
    const versions = [history.before, ...history.steps.map(({ after }) => after)];
    const left = versionAfter(rebase(recorded, clean) ?? recorded);
    if (!versions.some((version) => isSame(version, left) || isSame(version, now))) throw leftOver(path, gone.name);
  }
}

/** A file that lacks a patch has more likely been reset than edited, so that is saved only if the user names the file. */
function countApplied({ inputs, target, known, scope, earlier }: Saving, histories: Histories): number {
  const missing: { path: ByteString; patch: number }[] = [];
  const recorded = new Set(earlier?.patches.map(({ id }) => id));
  let top =
    Math.max(
      target,
      inputs.findLastIndex((input) => recorded.has(patchIdOf(input)) && input.load().length > 0),
    ) + 1;
  for (const [path, history] of histories) {
    const now = known.get(path)?.now ?? null;
    const { present, clashing } = unapply(history, now);
    for (const { patch } of history.steps) {
      const isEdited = clashing.includes(patch) && !seemsUnapplied(history, patch, now);
      if (present.includes(patch) || isEdited) top = Math.max(top, patch + 1);
      else missing.push({ path, patch });
    }
  }
  const gap = missing.find(({ path, patch }) => patch < top && scope.includes(path) && !scope.named.includes(path));
  if (gap) throw notApplied(gap.path, inputs[gap.patch].name);
  while (top < inputs.length && !missing.some(({ patch }) => patch === top)) top++;
  return top;
}

export async function findEdits(saving: Saving): Promise<Edits> {
  const { inputs, target, known, scope } = saving;
  const { histories, found } = await planSeries(saving);
  checkNothingLeftOver(saving, histories);
  const top = countApplied(saving, histories);
  const paths: ByteString[] = [];
  for (const [path, { now }] of known) {
    const history = histories.get(path);
    if (!history || !scope.includes(path) || isSame(now, versionAfter(history, top))) continue;
    const amended = amendFile(histories, [path, history], now, target, top, inputs.length);
    if (typeof amended === "number") throw ownedBy(path, inputs[amended].name);
    for (const each of amended) histories.set(...each);
    paths.push(...amended.keys());
  }
  return { paths: [...new Set(paths)].sort(), histories, top, found };
}
