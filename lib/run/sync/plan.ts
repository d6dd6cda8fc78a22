/* What `--sync` is to make of the tree: the series on each file's base, with the user's own edits. It writes nothing. */
import type { ByteString } from "../../base/bytes";
import type { Input } from "../../queue/inputs";
import { type Base, basesOf, editedFirst, type Known, lookAt, withUsersEdit, withUsersEdits } from "../../sync/base";
import { type History, takeOff } from "../../sync/history";
import { installationOf } from "../../sync/installation";
import type { SyncedFile } from "../../sync/stored-files";
import type { Version } from "../../sync/version";
import type { Run } from "../run";
import { type Applied, idOf } from "./recorded";
import { pathsOfSeries, type Replay, replay } from "./replay";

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
  byPatch: ByteString[][],
  known: ReadonlyMap<ByteString, Known & Pick<Base, "edit">>,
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
    patches: records.map(({ input, state }, index) => ({
      name: input.name,
      id: idOf(input),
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

/**
 * The series is planned without the user's edits, so that one in a hunk's context does no harm. But an "edit" may be a
 * new release that is not committed yet, which the series needs. So where a patch fails, clashes, or is there only
 * without the edit, its edited files get their edit first, and the series is planned again.
 */
export async function planSync(
  run: Run,
  inputs: Input[],
  earlier: Applied | undefined,
  goesOn: boolean,
): Promise<SyncPlan> {
  const { byPatch, created } = await pathsOfSeries(run, inputs);
  const files = earlier?.files ?? new Map<ByteString, SyncedFile>();
  const known = await lookAt([...new Set([...files.keys(), ...byPatch.flat()])], created, files, run.workspace);
  const bases = basesOf(known);
  const earlierName = (patch = -1): ByteString => earlier?.patches[patch]?.name ?? "";

  for (let earlierClashes: Clash[] = []; ;) {
    const start = new Map([...bases].map(([path, base]) => [path, base.start]));
    const replayed = await replay(run, inputs, start, goesOn);
    const wanted = new Map<ByteString, Version>();
    const clashes: Clash[] = [];
    const results = withUsersEdits(bases, replayed.histories);
    for (const [path, history] of replayed.histories) {
      const { before } = history;
      const base = bases.get(path) ?? { now: before, clean: before, start: before, source: "disk" };
      bases.set(path, base);
      const result = results.get(path);
      if (result !== undefined) wanted.set(path, result);
      else if (replayed.status === 0 || goesOn || base.clash !== undefined) {
        const recorded = base.clash ?? (base.recorded && takeOff(base.recorded, base.now).clashing.at(0));
        clashes.push({ path, patch: earlierName(recorded) || (inputs[patchThatClashes(base, history)]?.name ?? "") });
      }
    }

    const doubted = clashes.map(({ path }) => path);
    for (const [index, { input, outcome, state }] of replayed.records.entries()) {
      const isEdited = byPatch[index].some((path) => bases.get(path)?.edit);
      const isUndone =
        state === "applied" && isEdited && (await replay(run, [input], wanted)).records[0].state !== state;
      if (outcome === "failed" || isUndone) doubted.push(...byPatch[index]);
    }
    const retried = [...new Set(doubted)].flatMap((path) => {
      const base = editedFirst(bases.get(path));
      return base ? [[path, base] as const] : [];
    });
    if (retried.length === 0) {
      const failed = new Set(
        replayed.records.flatMap(({ outcome, input }) => (outcome === "failed" ? input.name : [])),
      );
      clashes.push(...earlierClashes.filter(({ patch }) => failed.has(patch)));
      return { bases, replayed, clashes, wanted, applied: appliedBy(run, replayed, byPatch, bases) };
    }
    for (const [path, base] of retried) bases.set(path, base);
    earlierClashes = [...earlierClashes, ...clashes.filter(({ path }) => retried.some(([each]) => each === path))];
  }
}
