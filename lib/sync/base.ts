/*
 * sync/ knows what `--sync` has done to a tree. A run finds the base of each path, plans the series on those bases as
 * if nothing were applied, puts the user's own edits back, and writes what then differs. run/sync/ drives that.
 *
 *   record.ts, stored-files.ts   the record: for each path, its content before the queue and after each patch
 *   base.ts                      this file: from the record, HEAD and the file, to the base and the user's edit
 *   history.ts, version.ts       merging changes out of a file, and into it
 *   idle.ts, lock.ts             the run that has nothing to do, and runs that meet
 *   unsaved.ts, clean-copy.ts    where `--save` looks for edits; amend.ts moves one down the series
 *
 * The first row that fits gives a file's base:
 *
 *   it is as it was before the queue       itself: it was reset
 *   it is tracked, and equals HEAD's       itself: what is committed is upstream's
 *   it is untracked, and was reinstalled   itself: the new release may have taken the patch
 *   it is gone                             the recorded content
 *   anything else                          itself, with our changes merged out
 *
 * Whatever that base has beyond HEAD's file, or beyond the recorded one if it is untracked, is the user's edit.
 */
import type { ByteString } from "../base/bytes";
import { isRegular } from "../base/mode";
import { ancestorsOf } from "../base/paths";
import type { Workspace } from "../repo/workspace";
import { Committed } from "./committed";
import { acrossRename, type Histories, type History, keepsChanges, rebase, unapply, versionAfter } from "./history";
import { isReinstalled } from "./installation";
import type { SyncedFile, SyncedFiles } from "./stored-files";
import { asCheckedOut, isSame, mergeVersions, type Version, versionAt } from "./version";

/** What is known of a path before any patch is planned. */
export interface KnownFile {
  now: Version;
  /** With no patch of ours and no edit of the user's, as far as `source` can tell. */
  clean: Version;
  source: "HEAD" | "record" | "disk";
  /** What earlier runs did, unless the file has been reinstalled or untracked since. */
  recorded?: SyncedFile;
}

export interface Base extends KnownFile {
  /** What the series is planned on. */
  start: Version;
  /** The user's own change, which is made again once the series is applied. */
  edit?: { from: Version; to: Version };
  /** The recorded patch whose lines the user has edited, so that neither can be had without the other. */
  clash?: number;
}

/** `created` are the paths that the series expects not to exist. */
export async function inspectFiles(
  paths: ByteString[],
  created: ReadonlySet<ByteString>,
  files: SyncedFiles,
  workspace: Workspace,
  committed = new Committed(workspace, paths),
): Promise<Map<ByteString, KnownFile>> {
  const named = new Set(paths.flatMap((path) => [path, ...ancestorsOf(path)]));
  /** Under core.fileMode=false the execute bit on disk means nothing, and the record's is taken instead. */
  const withModeOf = (recorded: Version | undefined, version: Version): Version =>
    !workspace.settings.fileMode && recorded && version && isRegular(recorded.mode) && isRegular(version.mode)
      ? { ...version, mode: recorded.mode }
      : version;
  const inspect = async (path: ByteString): Promise<KnownFile> => {
    const recorded = files.get(path);
    const left = recorded && versionAfter(recorded);
    const onDisk = await asCheckedOut(path, versionAt(path, workspace.disk), workspace);
    const committedVersion = await committed.versionAt(path, onDisk);
    const now = withModeOf(left, onDisk);
    const head = committedVersion && withModeOf(recorded?.clean, committedVersion);

    if (head !== undefined) return { now, clean: head, source: "HEAD", recorded };
    const { root } = workspace.repository;
    const isStale = recorded?.installation
      ? isReinstalled(root, path, recorded.installation, isSame(now, left ?? null))
      : !now;
    const clean = recorded && !isStale ? recorded.clean : !now || created.has(path) ? null : now;
    const stillKnown = isStale ? undefined : recorded;
    if (!clean && committed.lacks(path, named)) return { now, clean, source: "HEAD", recorded: stillKnown };
    return stillKnown ? { now, clean, source: "record", recorded } : { now, clean: now, source: "disk" };
  };
  const known = new Map<ByteString, KnownFile>();
  for (const path of paths) known.set(path, await inspect(path));
  return known;
}

function baseOf(known: KnownFile): Base {
  const { now, clean, source, recorded } = known;
  const withEdit = (to: Version): Base => ({
    ...known,
    start: clean,
    edit: isSame(to, clean) ? undefined : { from: clean, to },
  });
  if (!recorded || isSame(now, recorded.before) || isSame(now, clean)) return withEdit(now);
  if (!now) return withEdit(mergeVersions(recorded.clean, recorded.before, clean) ?? recorded.before);

  const history = (source === "HEAD" && rebase(recorded, clean)) || recorded;
  const { rest, present, clashing } = unapply(history, now);
  if (clashing.length > 0 && keepsChanges(history, now))
    return { ...known, start: history.before, edit: { from: versionAfter(history), to: now } };
  if (clashing.length > 0) return { ...known, start: clean, clash: clashing[0] };
  // A file that has none of our changes was put there by something else than an editor.
  const isReplaced = source === "record" && history.steps.length > 0 && present.length === 0;
  return isReplaced ? { now, clean: now, source: "disk", start: now } : withEdit(rest);
}

/** An edit of a file that a patch has renamed belongs to its old path, and goes wherever that is renamed next. */
export function basesOf(known: ReadonlyMap<ByteString, KnownFile>): Map<ByteString, Base> {
  const bases = new Map([...known].map(([path, each]) => [path, baseOf(each)]));
  for (const [path, { now, clean, source, recorded }] of known) {
    const origin = bases.get(recorded?.renamedFrom ?? "");
    if (!recorded?.renamedFrom || !origin?.recorded || !now || clean || isSame(now, versionAfter(recorded))) continue;
    const history = { ...acrossRename(origin.recorded, recorded), clean: origin.recorded.before };
    const { start, edit, clash } = baseOf({ now, clean: history.clean, source: "HEAD", recorded: history });
    if (clash !== undefined || (edit && edit.from !== start) || (origin.edit && origin.edit.from !== origin.start))
      continue;
    const to = mergeVersions(start, edit ? edit.to : start, origin.edit ? origin.edit.to : origin.start);
    if (!to) continue;
    bases.set(path, { now, clean, source, recorded, start: clean });
    bases.set(recorded.renamedFrom, { ...origin, edit: { from: origin.start, to } });
  }
  return bases;
}

/** The base with the user's edit made first, for a series that fits only so. Undefined if there is no such edit. */
export function editedFirst(base: Base | undefined): Base | undefined {
  return base?.edit && base.edit.from === base.start ? { ...base, start: base.edit.to, edit: undefined } : undefined;
}

/** What each file is to hold: the result of the series, with the user's edit. Undefined where those clash. */
export function withUsersEdits(
  bases: ReadonlyMap<ByteString, Base>,
  histories: Histories,
): Map<ByteString, Version | undefined> {
  const results = new Map<ByteString, Version | undefined>();
  for (const [path, history] of histories) {
    const base = bases.get(path);
    results.set(path, base?.clash === undefined ? withUsersEdit(base, history) : undefined);
  }
  for (const [path, history] of histories) {
    const { renamedFrom = "" } = history;
    const [origin, source, own] = [bases.get(renamedFrom), histories.get(renamedFrom), bases.get(path)];
    if (!origin?.edit?.to || !source || own?.edit || own?.clash !== undefined) continue;
    const moved = withUsersEdit(origin, acrossRename(source, history));
    if (moved !== undefined) results.set(path, moved).set(renamedFrom, null);
  }
  return results;
}

export function withUsersEdit(base: Base | undefined, history: History): Version | undefined {
  const edit = base?.edit;
  const result = versionAfter(history);
  if (!edit) return result;
  const merged = mergeVersions(edit.from, edit.to, result);
  if (merged !== undefined || edit.from !== history.before) return merged;
  // The "edit" may be patches of the series, which were applied without a record.
  if (keepsChanges(history, edit.to)) return edit.to;
  return mergeVersions(edit.from, unapply(history, edit.to).rest, result);
}
