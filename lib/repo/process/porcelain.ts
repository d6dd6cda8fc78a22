/* What git does around a change of the index, done by git. None of it can fail a run. */
import { b, toBuffer } from "../../base/bytes";
import { joinPath } from "../../base/paths";
import type { Diagnostics } from "../diagnostics";
import { configuredHooks, needsExpanding } from "../discovery/config";
import type { Repository } from "../discovery/repository";
import { statIfPresent } from "../system-path";
import { runSync } from "./process";
import { runGitWithUsersStreams } from "./user-program";

export const REFRESH = ["update-index", "-q", "--unmerged", "--ignore-submodules", "--refresh"];

/** Renews stale stat data, which `--index` would take for a change. */
export function refreshIndex({ git, launch }: Repository): void {
  if (git && !git.bare) runSync("git", REFRESH, launch);
}

/** rerere is part of git's own process, so `-q` silences its errors, though not what it says it has recorded. */
function withoutComplaints(diagnostics: Diagnostics): Diagnostics {
  const rest = (bytes: Buffer): Buffer => toBuffer(bytes.toString("latin1").replace(/^(error|warning): .*\n/gm, ""));
  return { ...diagnostics, lendStreams: undefined, relay: (bytes, stream) => diagnostics.relay(rest(bytes), stream) };
}

/** Records new conflicts, and replays resolutions that were recorded before. */
export function rerere({ git, config, launch }: Repository, diagnostics: Diagnostics): void {
  const enabled = git && config.flag("rerere.enabled", statIfPresent(b`${git.commonDir}/rr-cache`) !== undefined);
  if (enabled)
    runGitWithUsersStreams(["rerere"], launch, diagnostics.isQuiet?.() ? withoutComplaints(diagnostics) : diagnostics);
}

/** Nearly no repository has this hook, and a look at its files and settings says so without a process. */
function mayHaveIndexHook({ git, config, root }: Repository): boolean {
  const folder = config.get("core.hookspath");
  if (configuredHooks(config).length > 0 || (folder !== undefined && needsExpanding(folder))) return true;
  const hooks = folder === undefined ? b`${git?.commonDir ?? ""}/hooks` : joinPath(root, folder);
  return statIfPresent(b`${hooks}/post-index-change`) !== undefined;
}

export function announceIndexChange(repository: Repository, diagnostics: Diagnostics): void {
  const args = ["hook", "run", "--ignore-missing", "post-index-change", "--", "0", "0"];
  if (mayHaveIndexHook(repository)) runGitWithUsersStreams(args, repository.launch, diagnostics);
}
