/** Applying patches in a scratch repository, and checking each result. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { git, output } from "../process";

/** The scratch repository shares no objects with the source, so each blob in it was written by the product. */
export function prepare(scratch: string, repository: string): void {
  git(scratch, "init", "-q", `--object-format=${git(repository, "rev-parse", "--show-object-format")}`);
  // A history may hold blobs that its own attributes would have converted.
  mkdirSync(join(scratch, ".git", "info"), { recursive: true });
  writeFileSync(join(scratch, ".git", "info", "attributes"), "* -text -ident -filter -working-tree-encoding\n");
}

export function step(scratch: string, label: string, patch: Buffer, options: string[], expectedTree: string): void {
  try {
    output(scratch, ["git", "tsapply", "--index", ...options, ...(patch.length === 0 ? ["--allow-empty"] : [])], patch);
    const stray = git(scratch, "diff-files", "--name-only") + git(scratch, "ls-files", "--others", "--directory");
    if (stray) throw new Error(`the work tree and the index disagree on:\n${stray}`);
    const tree = git(scratch, "write-tree");
    if (tree !== expectedTree) throw new Error(`the tree is ${tree}, and should be ${expectedTree}`);
  } catch (error) {
    throw new Error(`${label}: ${(error as Error).message}`, { cause: error });
  }
}
