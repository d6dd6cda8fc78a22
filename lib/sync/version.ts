/* One state of one path in the work tree, and how two changes of it combine. */
import { b, type ByteString, looksBinary } from "../base/bytes";
import { Fatal } from "../base/errors";
import { Lines } from "../base/lines";
import { FOLDER, isRegular, SYMLINK } from "../base/mode";
import { ancestorsOf } from "../base/paths";
import { type Change, diffLines } from "../merge/diff";
import { mergeText } from "../merge/merge";
import type { Overlay, PlannedFile } from "../plan/overlay";
import type { RepoServices, Snapshot } from "../plan/snapshot";

/** A file or a link as it is on disk. `null` is nothing, or a folder. */
export type Version = PlannedFile | null;

export function versionAt(path: ByteString, tree: Snapshot): Version {
  const { mode } = tree.probe(path);
  // On a disk that ignores case, `README` is not there while the file is called `Readme`.
  if (mode === undefined || mode === FOLDER || (tree.spelling?.(path) ?? path) !== path) return null;
  if ([...ancestorsOf(path)].some((folder) => tree.probe(folder).mode === SYMLINK)) return null;
  const content = tree.read(path);
  if (!content) throw new Fatal(b`unable to open or read ${path}`);
  return { mode, content, denied: tree.denied?.(path) };
}

/**
 * A file in the form that git would check it out in. Every patch writes that form, so without this an LF file under
 * core.autocrlf would seem to differ from its patched self in every line.
 */
export async function asCheckedOut(path: ByteString, version: Version, repo: RepoServices): Promise<Version> {
  if (!version || !isRegular(version.mode)) return version;
  return { ...version, content: await repo.toWorkTree(path, await repo.toRepository(path, version.content, true)) };
}

export function isSame(one: Version, other: Version): boolean {
  return one && other ? one.mode === other.mode && one.content.equals(other.content) : one === other;
}

/** Lays over `tree` those of `versions` that it doesn't have, and returns their paths. */
export function layVersions(versions: Iterable<[ByteString, Version]>, tree: Overlay): ByteString[] {
  const differing = [...versions].filter(([path, version]) => !isSame(version, versionAt(path, tree)));
  for (const [path, version] of differing) {
    if (version) tree.setFile(path, version);
    else tree.files.set(path, null);
    if (!version) tree.vacated.add(path);
  }
  return differing.map(([path]) => path);
}

export function isText(version: Version): version is PlannedFile {
  return version !== null && isRegular(version.mode) && !looksBinary(version.content);
}

type TextMerge = (base: Buffer, ours: Buffer, theirs: Buffer) => Buffer | undefined;

function combine(base: Version, ours: Version, theirs: Version, mergeLines: TextMerge): Version | undefined {
  if (isSame(base, theirs) || isSame(ours, theirs)) return ours;
  if (isSame(base, ours)) return theirs;
  if (!base || !ours || !theirs || ![base, ours, theirs].every(({ mode }) => isRegular(mode))) return undefined;
  const mode = ours.mode === base.mode ? theirs.mode : ours.mode;
  if (base.content.equals(theirs.content) || ours.content.equals(theirs.content)) return { ...ours, mode };
  if (base.content.equals(ours.content)) return { ...theirs, mode };
  const content = [base, ours, theirs].every(isText) && mergeLines(base.content, ours.content, theirs.content);
  return content ? { ...ours, mode, content } : undefined;
}

/** git's three-way merge. Undefined for a conflict. */
export function mergeVersions(base: Version, ours: Version, theirs: Version): Version | undefined {
  return combine(base, ours, theirs, (...texts) => {
    const { content, conflicts } = mergeText(...texts, { style: "merge", markerSize: 7 });
    return conflicts === 0 ? content : undefined;
  });
}

/** Both changes of `base` together, even on adjacent lines. Undefined if they change one line, or insert at one place. */
export function joinChanges(base: Version, ours: Version, theirs: Version): Version | undefined {
  return combine(base, ours, theirs, (...texts) => {
    const [old, ...sides] = texts.map((text) => Lines.of(text));
    const changes = sides.flatMap((side) => diffLines(old, side).map((change) => ({ ...change, side })));
    changes.sort((one, other) => one.oldStart - other.oldStart || one.oldCount - other.oldCount);
    const pieces: Buffer[] = [];
    let line = 0;
    let previous: Change | undefined;
    for (const change of changes) {
      const { oldStart, oldCount, newStart, newCount, side } = change;
      if (oldStart < line || (oldCount === 0 && previous?.oldStart === oldStart)) return undefined;
      pieces.push(old.slice(line, oldStart), side.slice(newStart, newStart + newCount));
      line = oldStart + oldCount;
      previous = change;
    }
    return Buffer.concat([...pieces, old.slice(line, old.count)]);
  });
}
