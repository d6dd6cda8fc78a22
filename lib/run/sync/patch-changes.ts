/* A plan of `--sync` is about files. This says what it means for each patch. */
import type { ByteString } from "../../base/bytes";
import { unapply } from "../../sync/history";
import type { SyncedFile } from "../../sync/stored-files";
import { isSame, type Version } from "../../sync/version";
import type { SyncPlan } from "./plan";
import type { Applied } from "./recorded";

export interface Changes {
  /** The files to write. */
  files: [ByteString, Version][];
  /** The places in the series of the patches that the tree lacks, in whole or in part, until the plan is written. */
  missing: Set<number>;
  /** Of the recorded patches that have left the series or changed, those that come off and those that stay in the tree. */
  takenOff: ByteString[];
  staying: ByteString[];
  /** Whether there is a file to write, or a patch that the record doesn't have yet. */
  isNew: boolean;
}

export function changesOf(plan: SyncPlan, earlier?: Applied): Changes {
  const files = [...plan.wanted].filter(([path, version]) => !isSame(version, plan.bases.get(path)?.now ?? null));
  const ids = new Set(earlier?.patches.map(({ id }) => id));
  const isNew = files.length > 0 || plan.applied.patches.some(({ id }) => !ids.has(id));
  return { files, missing: missingPatches(plan, ids), ...leavingPatches(plan, earlier), isNew };
}

function missingPatches({ bases, wanted, replayed, applied }: SyncPlan, earlierIds: Set<string>): Set<number> {
  const wasApplied = (patch: number): boolean => earlierIds.has(applied.patches[patch].id);
  const missing = new Set<number>();
  for (const [path, history] of replayed.histories) {
    const now = bases.get(path)?.now ?? null;
    if (!wanted.has(path) || isSame(now, wanted.get(path) ?? null)) continue;
    const found = isSame(now, history.before) ? undefined : unapply(history, now);
    for (const { patch } of history.steps) {
      const isThere = found?.present.includes(patch) || (found?.clashing.includes(patch) && wasApplied(patch));
      if (!isThere) missing.add(patch);
    }
  }
  return missing;
}

function leavingPatches(
  { bases, wanted, applied }: SyncPlan,
  earlier?: Applied,
): Pick<Changes, "takenOff" | "staying"> {
  const ids = new Set(applied.patches.map(({ id }) => id));
  const names = new Set(applied.patches.map(({ name }) => name));
  const { patches = [], files = new Map<ByteString, SyncedFile>() } = earlier ?? {};
  const leaves = (patch: number): boolean => !ids.has(patches[patch].id);
  const [takenOff, staying] = [new Set<number>(), new Set<number>()];
  for (const [path, file] of files) {
    const base = bases.get(path);
    if (!base || !file.steps.some(({ patch }) => leaves(patch))) continue;
    const presentIn = (version: Version): number[] =>
      isSame(version, file.before) ? [] : unapply(file, version).present.filter(leaves);
    const inBase = presentIn(base.start);
    for (const patch of inBase) if (!names.has(patches[patch].name)) staying.add(patch);
    if (isSame(base.now, wanted.get(path) ?? null)) continue;
    for (const patch of presentIn(base.now)) if (!inBase.includes(patch)) takenOff.add(patch);
  }
  const isUnchanged = (path: ByteString): boolean =>
    [bases.get(path)?.start, bases.get(path)?.now].some((each) =>
      isSame(each ?? null, files.get(path)?.before ?? null),
    );
  for (const [patch, { found }] of patches.entries()) if (leaves(patch) && found?.some(isUnchanged)) staying.add(patch);
  const namesOf = (chosen: Set<number>): ByteString[] =>
    patches.filter((_each, at) => chosen.has(at)).map(({ name }) => name);
  return { takenOff: namesOf(takenOff), staying: namesOf(staying) };
}
