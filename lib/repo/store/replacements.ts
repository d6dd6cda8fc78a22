import { readdirSync } from "node:fs";
import { b } from "../../base/bytes";
import { askGit } from "../process/process";
import type { GitFolders } from "../discovery/location";
import type { Repository } from "../discovery/repository";
import { ifPresent, readIfPresent, systemPath } from "../system-path";

/** Nearly no repository has any, and a look at its files says so without a process. */
function mayHaveReplacements({ commonDir }: GitFolders): boolean {
  if (ifPresent(() => readdirSync(systemPath(b`${commonDir}/refs/replace`)))?.length) return true;
  return readIfPresent(b`${commonDir}/packed-refs`)?.includes(" refs/replace/") ?? false;
}

/** What `git replace` has put in the place of objects, by their ids. libgit2 knows nothing of this. */
export function readReplacements({ config, launch }: Repository, git: GitFolders): Map<string, string> {
  const { GIT_NO_REPLACE_OBJECTS, GIT_REPLACE_REF_BASE } = launch.env;
  const honoured = GIT_NO_REPLACE_OBJECTS === undefined && config.flag("core.usereplacerefs", true);
  if (!honoured || !(GIT_REPLACE_REF_BASE ?? mayHaveReplacements(git))) return new Map();
  const listing = askGit(["replace", "--list", "--format=medium"], launch);
  return new Map(
    [...listing.matchAll(/^(\w+) -> (\w+)$/gm)].map(([, replaced, replacement]) => [replaced, replacement]),
  );
}
