import { b, type ByteString, fromText, isUtf8 } from "../../base/bytes";
import { PATH_LIMIT } from "../../base/limits";
import { joinPath } from "../../base/paths";
import { isSafePath } from "../../plan/safe-path";
import type { Config } from "../discovery/config";
import type { GitFolders } from "../discovery/location";
import type { Repository } from "../discovery/repository";
import type { IndexListing } from "../index/index-listing";
import { readIfPresent, realPath } from "../system-path";

/* Why libgit2 can't do as git does, where it can't. */

/** git follows alternates of alternates this far. */
const ALTERNATE_DEPTH = 5;

/** Whether the configuration may ask for loose objects or the index to be synced to disk. By default neither is. */
export function wantsSyncing(config: Config): boolean {
  const components = config.get("core.fsync")?.split(/[, \t\r\n]+/) ?? [];
  const isForOthers = (name: ByteString): boolean =>
    /^(?:-.*|none|pack.*|commit-graph|derived.*|reference|)$/.test(name);
  return !components.every(isForOthers) || config.flag("core.fsyncobjectfiles");
}

/** libgit2 takes no quoted path, and a relative one only in the repository's own list and if it starts with a dot. */
function hasOddAlternates(objects: ByteString, depth = 0): boolean {
  let lines: ByteString[];
  try {
    lines =
      readIfPresent(b`${objects}/info/alternates`)
        ?.toString("latin1")
        .split("\n") ?? [];
  } catch {
    return true;
  }
  return lines.some((line) => {
    if (line === "" || line.startsWith("#")) return false;
    const isPlain = (line.startsWith("/") || (depth === 0 && line.startsWith("."))) && !line.includes("\r");
    return !isPlain || depth === ALTERNATE_DEPTH || hasOddAlternates(joinPath(objects, line), depth + 1);
  });
}

/** The alternates that only the environment names. */
export function environmentAlternates({ root, launch: { env } }: Repository): ByteString[] {
  const folders = fromText(env.GIT_ALTERNATE_OBJECT_DIRECTORIES ?? "").split(":");
  return folders.filter(Boolean).map((folder) => joinPath(realPath(root), folder));
}

export function repositoryObstacle(repository: Repository, git: GitFolders): string | undefined {
  const { config, settings, launch } = repository;
  const promised = config.keys().some((key) => /^remote\..*\.promisor$/.test(key) && config.flag(key));
  if (settings.hash !== "sha1") return "the repository uses SHA-256";
  if ((config.get("extensions.refstorage") ?? b`files`) !== "files") return "the repository uses reftable";
  if (promised || config.get("extensions.partialclone")) return "the repository is a partial clone";
  if (config.flag("extensions.relativeworktrees")) return "the repository has relative worktrees";
  if (config.get("extensions.compatobjectformat")) return "the repository keeps two kinds of object id";
  if (wantsSyncing(config)) return "core.fsync asks for files to be synced";
  if (/["\ufffd]/.test(launch.env.GIT_ALTERNATE_OBJECT_DIRECTORIES ?? "")) return "an alternate's path is quoted";
  if (hasOddAlternates(git.objects) || environmentAlternates(repository).some((each) => hasOddAlternates(each, 1))) {
    return "an alternate's path is quoted or relative";
  }
  return isUtf8(realPath(git.objects)) ? undefined : "the repository's path is not UTF-8";
}

export function indexObstacle(
  { config, settings }: Repository,
  file: ByteString,
  listing: IndexListing,
  paths: ByteString[],
): string | undefined {
  if (listing.form !== "plain" || config.flag("core.splitindex")) return "the index is split or sparse";
  if (!isUtf8(file) || !paths.every(isUtf8)) return "a path is not UTF-8";
  if (paths.some((path) => path.length >= PATH_LIMIT - 1)) return "a path is too long";
  // libgit2 is not shown the configuration, and so knows of no leave to use such names.
  const strictly = { protectHfs: false, protectNtfs: true };
  return settings.protectNtfs || paths.every((path) => isSafePath(path, true, strictly))
    ? undefined
    : "a path is special on NTFS";
}
