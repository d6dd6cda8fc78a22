import type { Repository } from "./discovery/repository";
import { askGit, tryAskGit } from "./process/process";

/** Where HEAD is. `branch` is undefined if it is detached, and `id` if the branch has no commit yet. */
export interface Head {
  branch?: string;
  id?: string;
}

export function readHead({ launch }: Repository): Head {
  return {
    branch: tryAskGit(["symbolic-ref", "--quiet", "HEAD"], launch),
    id: tryAskGit(["rev-parse", "--quiet", "--verify", "HEAD"], launch),
  };
}

/** Whether HEAD has only moved forward since it was at `earlier`. */
export function isAtOrAfter(head: Head, earlier: Head, { launch }: Repository): boolean {
  if (head.branch !== earlier.branch) return false;
  if (earlier.id === undefined || earlier.id === head.id) return true;
  return head.id !== undefined && tryAskGit(["merge-base", "--is-ancestor", earlier.id, head.id], launch) !== undefined;
}

export function moveHead(from: Head, to: Head, reason: string, { launch }: Repository): void {
  if (from.id === to.id) return;
  const change = to.id === undefined ? ["-d", "HEAD"] : ["HEAD", to.id];
  askGit(["update-ref", "-m", `tsapply: ${reason}`, ...change, from.id ?? ""], launch);
}
