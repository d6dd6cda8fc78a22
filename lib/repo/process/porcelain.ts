import { b } from "../../base/bytes";
import { joinPath } from "../../base/paths";
import type { Diagnostics } from "../convert/filters";
import { runSync } from "./process";
import type { Repository } from "../discovery/repository";
import { statIfPresent } from "../system-path";

/* What git does around a change of the index, done by git. None of it can fail a run. */

function runAloud({ launch }: Repository, args: string[], diagnostics: Diagnostics): void {
  const { stdout, stderr } = runSync("git", args, launch);
  diagnostics.relay(stdout, "stdout");
  diagnostics.relay(stderr);
}

/** A file that was moved and moved back has a new ctime, which `--index` would take for a change. */
export function refreshIndex({ git, launch }: Repository): void {
  if (git && !git.bare)
    runSync("git", ["update-index", "-q", "--unmerged", "--ignore-submodules", "--refresh"], launch);
}

/** Records new conflicts, and replays resolutions that were recorded before. */
export function rerere(repository: Repository, diagnostics: Diagnostics): void {
  const { git, config } = repository;
  const enabled = git && config.flag("rerere.enabled", statIfPresent(b`${git.commonDir}/rr-cache`) !== undefined);
  if (enabled) runAloud(repository, [b`rerere`], diagnostics);
}

export function announceIndexChange(repository: Repository, diagnostics: Diagnostics): void {
  const { git, config, root } = repository;
  const folder = config.get("core.hookspath");
  const hooks = folder === undefined ? b`${git?.commonDir ?? ""}/hooks` : joinPath(root, folder);
  if (!folder?.startsWith("~") && !statIfPresent(b`${hooks}/post-index-change`)) return;
  runAloud(repository, ["hook", "run", "--ignore-missing", "post-index-change", "--", "0", "0"], diagnostics);
}
