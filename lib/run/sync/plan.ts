/* What `--sync` is to make of the tree: the series on each file's base, with the user's own edits. It writes nothing. */
import type { ByteString } from "../../base/bytes";
import type { Input } from "../../queue/inputs";
import {
  type Base,
  basesOf,
  editedFirst,
  type KnownFile,
  inspectFiles,
  withUsersEdit,
  withUsersEdits,
} from "../../sync/base";
import { type History, unapply } from "../../sync/history";
import { installationOf } from "../../sync/installation";
import type { SyncedFile } from "../../sync/stored-files";
import type { Version } from "../../sync/version";
import type { Run } from "../run";
import { type Applied, patchIdOf } from "./recorded";
import { pathsOfSeries, type Replay, replay, type SeriesPaths } from "./replay";

/** A file in which an edit of the user's and a patch can't both be had. */
export interface Clash {
  path: ByteString;
  patch: ByteString;
}

export interface SyncPlan {
  bases: Map<ByteString, Base>;
  replayed: Replay;
  clashes: Clash[];
  /** What each file is to hold. */
  wanted: Map<ByteString, Version>;
  applied: Applied;
}

/** What is to be recorded of a replay. A patch that it found in the tree has no steps, and so is never taken off. */
export function appliedBy(
  { workspace: { repository } }: Run,
  { records, histories }: Pick<Replay, "records" | "histories">,
  { byPatch, folder }: Omit<SeriesPaths, "created">,
  known: ReadonlyMap<ByteString, KnownFile & Pick<Base, "edit">>,
): Applied {
  const named = new Set(byPatch.flat());
  const fileOf = (path: ByteString, history: History): SyncedFile => {
    const { clean = history.before, source = "disk" } = known.get(path) ?? {};
    return { ...history, clean, installation: source === "HEAD" ? undefined : installationOf(repository.root, path) };
  };
  // Only the record can tell `--save` of an edit to an untracked file, so that file stays on it without a patch.
  const hasEdit = (base?: Pick<Base, "source" | "edit">): boolean => base?.source === "record" && !!base.edit;
  const kept = [...histories].filter(
    ([path, { steps }]) => steps.length > 0 || named.has(path) || hasEdit(known.get(path)),
  );
  return {
    folder,
    patches: records.map(({ input, state }, index) => ({
      name: input.name,
      id: patchIdOf(input),
      found: state === "applied" ? byPatch[index] : undefined,
    })),
    files: new Map(kept.map(([path, history]) => [path, fileOf(path, history)])),
  };
}

/** The first patch that doesn't go together with the edit. */
function patchThatClashes(base: Base, history: History): number {
  const clashes = (_step: unknown, at: number): boolean =>
    withUsersEdit(base, { ...history, steps: history.steps.slice(0, at + 1) }) === undefined;
  return history.steps.find(clashes)?.patch ?? -1;
}

/** One try: the series on the bases, and then the user's edits. A path that only the replay has found joins `bases`. */
async function planOn(
  run: Run,
  inputs: Input[],
  bases: Map<ByteString, Base>,
  earlier: Applied | undefined,
  skipsMisfits: boolean,
): Promise<Pick<SyncPlan, "replayed" | "wanted" | "clashes">> {
  const replayed = await replay(
    run,
    inputs,
    new Map([...bases].map(([path, { start }]) => [path, start])),
    skipsMisfits,
  );
  const results = withUsersEdits(bases, replayed.histories);
  const wanted = new Map<ByteString, Version>();
  const clashes: Clash[] = [];
  for (const [path, history] of replayed.histories) {
    const { before } = history;
    const base = bases.get(path) ?? { now: before, clean: before, start: before, source: "disk" };
    bases.set(path, base);
    const result = results.get(path);
    if (result !== undefined) wanted.set(path, result);
    else if (replayed.status === 0 || skipsMisfits || base.clash !== undefined) {
      const recorded = base.clash ?? (base.recorded && unapply(base.recorded, base.now).clashing.at(0));
      const patch = earlier?.patches[recorded ?? -1] ?? inputs[patchThatClashes(base, history)];
      clashes.push({ path, patch: patch?.name ?? "" });
    }
  }
  return { replayed, wanted, clashes };
}

/** The files of each patch that fails, or that the bases have and the user's edits take out again. */
async function pathsInDoubt(
  run: Run,
  { replayed, wanted, bases }: Pick<SyncPlan, "replayed" | "wanted" | "bases">,
  byPatch: ByteString[][],
): Promise<ByteString[]> {
  const paths: ByteString[] = [];
  for (const [index, { input, outcome, state }] of replayed.records.entries()) {
    const mayBeUndone = state === "applied" && byPatch[index].some((path) => bases.get(path)?.edit);
    const isUndone = mayBeUndone && (await replay(run, [input], wanted)).records[0].state !== "applied";
    if (outcome === "failed" || isUndone) paths.push(...byPatch[index]);
  }
  return paths;
}

/**
 * The series is planned without the user's edits, so that one in a hunk's context does no harm. But an "edit" may be a
 * new release that is not committed yet, which the series needs. So where a patch clashes or is in doubt, its edited
 * files get their edit first, and the series is planned again. With `skipsMisfits`, a patch that fails is passed over.
 */
export async function planSync(
  run: Run,
  inputs: Input[],
  earlier: Applied | undefined,
  skipsMisfits: boolean,
): Promise<SyncPlan> {
  const paths = await pathsOfSeries(run, inputs);
  const { byPatch, created } = paths;
  const files = earlier?.files ?? new Map<ByteString, SyncedFile>();
  const bases = basesOf(
    await inspectFiles([...new Set([...files.keys(), ...byPatch.flat()])], created, files, run.workspace),
  );
  const retriedClashes: Clash[] = [];
  for (;;) {
    const plan = { bases, ...(await planOn(run, inputs, bases, earlier, skipsMisfits)) };
    const { replayed, clashes } = plan;
    const retried = new Set<ByteString>();
    for (const path of [...clashes.map(({ path }) => path), ...(await pathsInDoubt(run, plan, byPatch))]) {
      const base = editedFirst(bases.get(path));
      if (!base) continue;
      bases.set(path, base);
      retried.add(path);
    }
    retriedClashes.push(...clashes.filter(({ path }) => retried.has(path)));
    if (retried.size > 0) continue;

    // If the patch fails on the edited file too, the clash was the true cause.
    const failed = replayed.records.flatMap(({ outcome, input }) => (outcome === "failed" ? input.name : []));
    clashes.push(...retriedClashes.filter(({ patch }) => failed.includes(patch)));
    return { ...plan, applied: appliedBy(run, replayed, paths, bases) };
  }
}
