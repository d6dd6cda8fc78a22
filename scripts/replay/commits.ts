/** A repository's first-parent history, as trees and the patches between them. */
import { git, output } from "../process";

export interface Commit {
  id: string;
  tree: string;
  title: string;
}

/** Oldest first. */
export function firstParentHistory(repository: string): Commit[] {
  const lines = git(repository, "log", "--first-parent", "--reverse", "--format=%H %T %h %s").split("\n");
  return lines.map((line) => {
    const [id, tree, ...title] = line.split(" ");
    return { id, tree, title: title.join(" ") };
  });
}

export function patchBetween(repository: string, fromTree: string, toTree: string): Buffer {
  return output(repository, ["git", "diff-tree", "-p", "--binary", "-M", fromTree, toTree]);
}
