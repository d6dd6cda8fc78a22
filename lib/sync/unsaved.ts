/* Where `--save` looks for edits, and what it compares each file with: HEAD, the record, or a clean copy. */
import type { ByteString } from "../base/bytes";
import { isRegular } from "../base/mode";
import { baseName, isWithin, joinPath, parentOf } from "../base/paths";
import { isSafePath } from "../plan/safe-path";
import { exactStatIfPresent } from "../repo/system-path";
import type { Workspace } from "../repo/workspace";
import { type KnownFile, inspectFiles } from "./base";
import type { CleanCopy } from "./clean-copy";
import { Committed } from "./committed";
import type { SyncedFiles } from "./stored-files";
import { asCheckedOut, isSame } from "./version";
import { filesBelow } from "./walk";

export interface Search {
  /** The paths that the user named, if any. */
  named: ByteString[];
  /** Whether a path may be saved, and whether a folder may hold one. */
  includes: (path: ByteString) => boolean;
  shouldDescend: (folder: ByteString) => boolean;
  seriesPaths: ByteString[];
  /** The paths that the series expects not to exist. */
  created: ReadonlySet<ByteString>;
  files: SyncedFiles;
  copy?: CleanCopy;
}

export interface Found {
  known: Map<ByteString, KnownFile>;
  /** Files that seem new or edited, but have nothing to be compared with. */
  uncompared: ByteString[];
}

/** The package that a path is in, or else its folder. */
function surroundingsOf(path: ByteString): ByteString {
  return /^(?:.*\/)?node_modules\/(?:@[^/]+\/)?[^/]+(?=\/)/.exec(path)?.[0] ?? parentOf(path);
}

/** Untracked files near those that the series patches, which are newer than the oldest of those. */
function touchedSinceSync({ files, shouldDescend }: Search, { repository: { root, git } }: Workspace): ByteString[] {
  const installed = [...files].filter(([, { installation, steps }]) => installation?.modified && steps.length > 0);
  const since = installed.reduce((time, [, file]) => Math.min(time, Number(file.installation?.modified)), Infinity);
  const folders = new Set(installed.flatMap(([path]) => [surroundingsOf(path), ...(git ? [] : ["" as const])]));
  const below = (start: ByteString): ByteString[] =>
    filesBelow(root, start, (folder) => shouldDescend(folder) && baseName(folder) !== "node_modules");
  return [...folders]
    .flatMap(below)
    .filter((path) => Number(exactStatIfPresent(joinPath(root, path))?.mtimeNs) > since);
}

export async function findUnsaved(search: Search, workspace: Workspace): Promise<Found> {
  const { named, includes, shouldDescend, files, copy } = search;
  const { repository, settings, disk } = workspace;
  const { tracked, untracked } = new Committed(workspace, [...search.seriesPaths, ...named]).changedFiles();
  const inCopy = copy
    ? [
        ...copy.files,
        ...filesBelow(repository.root, copy.top, (folder) => shouldDescend(folder) && copy.covers(folder)),
      ]
    : [];
  const namedFiles = named.filter((path) => isRegular(disk.probe(path).mode ?? 0));
  const suspects = [...untracked, ...namedFiles, ...touchedSinceSync(search, workspace)];
  const isWanted = (path: ByteString): boolean => includes(path) && isSafePath(path, false, settings);
  const paths = [
    ...new Set([...files.keys(), ...search.seriesPaths, ...[...tracked, ...inCopy, ...suspects].filter(isWanted)]),
  ];
  const committed = new Committed(workspace, paths);
  const known = await inspectFiles(paths, search.created, files, workspace, committed);

  copy?.checkRelease(known, named);

  const [staged, unignored] = [new Set(tracked), new Set(untracked)];
  for (const [path, { now, source, recorded }] of known) {
    if (source === "HEAD" && (now || recorded || !copy?.files.has(path))) continue;
    // Among tracked files, a new one is as likely a log or a secret as a part of the change. It has to be asked for.
    const isAmongTracked = committed.hasFolder(parentOf(path)) && !copy?.files.has(path);
    const isAskedFor =
      unignored.has(path) && (copy?.covers(parentOf(path)) || named.some((each) => isWithin(path, each)));
    let clean = isAmongTracked ? undefined : copy?.versionAt(path);
    clean &&= await asCheckedOut(path, clean, workspace);
    if (clean && now && !settings.fileMode) clean = { ...clean, mode: now.mode };
    // A copy that was made after patching is no cleaner than the record.
    if (recorded?.steps.some(({ after }) => clean === undefined || isSame(after, clean))) continue;
    if (clean !== undefined) known.set(path, { now, clean, source: "record", recorded });
    else if (staged.has(path) || (isAmongTracked && isAskedFor)) known.set(path, { now, clean: null, source: "HEAD" });
  }
  return {
    known,
    uncompared: [...new Set(suspects)].filter((path) => isWanted(path) && known.get(path)?.source === "disk"),
  };
}
