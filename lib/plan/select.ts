import { checkWhitespace, type WhitespaceFindings } from "../hunk/whitespace/check";
import { NO_CHECKS, ruleFor, type WhitespaceRule } from "../hunk/whitespace/rule";
import { type FilePatch, pathOf } from "../patch/model";
import { reverseFile } from "../patch/reverse";
import type { ByteString } from "../base/bytes";
import { SYMLINK } from "../base/mode";
import type { PlanOptions } from "./options";
import type { RepoServices } from "./snapshot";

/** One file's patch, turned the way it will be applied. */
export interface Selected {
  file: FilePatch;
  /** Why it is left out, if it is. */
  skipped?: "outside" | "excluded";
  rule: WhitespaceRule;
  whitespace: WhitespaceFindings;
}

function reasonToSkip(path: ByteString, { folder, filters }: PlanOptions): Selected["skipped"] {
  if (folder !== "" && (!path.startsWith(folder) || path === folder)) return "outside";
  const wanted = filters.find((filter) => filter.matches(path))?.include ?? !filters.some((filter) => filter.include);
  return wanted ? undefined : "excluded";
}

/** Reverses, filters and checks whitespace. The result is in the input's order. */
export async function select(
  files: readonly FilePatch[],
  repo: RepoServices,
  options: PlanOptions,
): Promise<Selected[]> {
  const scope =
    options.whitespace === "nowarn" ? "nothing" : options.whitespace === "fix" ? "added and context" : "added";
  const selected: Selected[] = [];
  for (const written of files) {
    let file = options.reverse ? reverseFile(written) : written;
    if (file.reversed && file.move === "copy" && options.undoCopies) {
      file = { ...file, move: undefined, newPath: undefined, deletes: undefined };
    }
    // The rule goes by the name as written, so that both directions check alike.
    const path = pathOf(written);
    let rule = NO_CHECKS;
    if (!reasonToSkip(path, options)) rule = ruleFor(await repo.whitespaceAttribute(path), options.whitespaceRule);
    if ((file.newMode || file.oldMode) === SYMLINK) rule = { ...rule, incompleteLine: false };
    const whitespace = checkWhitespace(file, rule, scope);
    if (whitespace.expectsCrlf) rule = { ...rule, crAtEol: true };
    selected.push({ file, skipped: reasonToSkip(pathOf(file), options), rule, whitespace });
  }
  return selected;
}

/** The files to apply, in order: a reversed patch is undone last first. */
export function inOrder(selected: readonly Selected[], reverse: boolean): Selected[] {
  const wanted = selected.filter((each) => !each.skipped);
  return reverse ? wanted.reverse() : wanted;
}

export function hasWhitespaceErrors(selected: readonly Selected[]): boolean {
  return selected.some(({ whitespace }) => whitespace.errors.length > 0);
}
