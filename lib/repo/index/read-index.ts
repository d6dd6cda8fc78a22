/*
 * index/ knows the index file's format. It reads the entries into an `IndexListing` (index-file.ts, or git for a split
 * or sparse index), compares their stat data with files, and fills in what git's plumbing can't be told (stamp.ts).
 * Entries are added and removed by store/.
 */
import { statSync } from "node:fs";
import type { ByteString } from "../../base/bytes";
import { idLength } from "../../base/object-id";
import { parseIndexFile } from "./index-file";
import { IndexListing, type IndexRecord, type Records } from "./index-listing";
import { askGit } from "../process/process";
import type { GitFolders } from "../discovery/location";
import type { Repository } from "../discovery/repository";
import { readIfPresent, systemPath } from "../system-path";

const LISTED = /(\d+) (\w+) (\d)\t([^\0]*)\0((?:.*\n){4}.*)\tflags: (\w+)/g;
const LISTED_INTENT_TO_ADD = 1 << 29;
const LISTED_SKIP_WORKTREE = 1 << 30;

function fromList(paths: ByteString[], records: IndexRecord[]): Records {
  return {
    count: paths.length,
    pathAt: (position) => paths[position],
    recordAt: (position) => records[position],
    modifiedSince: (second) => [...records.keys()].filter((position) => records[position].stat.mtime >= second),
  };
}

function listWithGit({ launch }: Repository): Records {
  const paths: ByteString[] = [];
  const records: IndexRecord[] = [];
  const listing = askGit(["ls-files", "-z", "--stage", "--debug"], launch);
  for (let match; (match = LISTED.exec(listing));) {
    const [, mode, id, stage, path, numbers, flags] = match;
    const [ctime, ctimeNs, mtime, mtimeNs, dev, ino, uid, gid, size] = (numbers.match(/-?\d+/g) ?? []).map(
      (n) => +n >>> 0,
    );
    paths.push(path);
    records.push({
      mode: parseInt(mode, 8),
      id,
      stage: Number(stage),
      intentToAdd: (parseInt(flags, 16) & LISTED_INTENT_TO_ADD) !== 0,
      skipWorktree: (parseInt(flags, 16) & LISTED_SKIP_WORKTREE) !== 0,
      stat: { ctime, ctimeNs, mtime, mtimeNs, dev, ino, uid, gid, size },
    });
  }
  return fromList(paths, records);
}

export const EMPTY_INDEX = new IndexListing(fromList([], []), 0, "plain");

/** An index file that doesn't exist is an empty index. */
export function readIndex(repository: Repository, { index }: GitFolders): IndexListing {
  const bytes = readIfPresent(index);
  if (!bytes) return EMPTY_INDEX;
  const written = Math.floor(statSync(systemPath(index)).mtimeMs / 1000);
  const { form, records } = parseIndexFile(bytes, idLength(repository.settings.hash) / 2);
  return new IndexListing(records ?? listWithGit(repository), written, form);
}
