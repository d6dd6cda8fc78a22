import { b } from "../../base/bytes";
import { type FilePatch, pathOf, sourceOf } from "../../patch/model";
import type { PlanOptions } from "../options";
import { planPatch } from "../plan";
import { type FileResult, isAlreadyThere, type Plan } from "../result";
import { select } from "../select";
import type { RepoServices } from "../snapshot";
import type { Parsed } from "../../patch/parse";
import { findNamesake, type Surroundings } from "./missing-file";

type Setup = Surroundings & { repo: RepoServices; plan: PlanOptions };

function changesFileTwice({ files }: Plan): boolean {
  const paths = files.flatMap(({ declared }) => [...new Set([declared.oldPath ?? [], declared.newPath ?? []].flat())]);
  return new Set(paths).size < paths.length;
}

/** Files that only swap names look the same before and after. */
function onlySwaps({ files }: Plan): boolean {
  return files.every(
    ({ declared: { move, hunks, mail } }) => move && hunks.length === 0 && mail === files[0].file.mail,
  );
}

function undecided(result: FileResult): FileResult {
  const message = b`${pathOf(result.file)}: cannot tell whether the files have been swapped already`;
  const failure = { reason: "exists", message } as const;
  return { ...result, isAsStated: false, isAmbiguous: true, failure, remarks: [{ kind: "error", text: message }] };
}

/**
 * A later part of a patch may rewrite the lines of an earlier one, as in a mailbox. Such a patch is there if it can be
 * undone, last part first, and doesn't plainly fit. Returns the plan that says so, if it is.
 */
async function findRewritten(patch: readonly FilePatch[], plan: Plan, setup: Setup): Promise<Plan | undefined> {
  if (isAlreadyThere(plan) || !changesFileTwice(plan)) return undefined;
  const options = { ...setup.plan, reverse: !setup.plan.reverse, undoCopies: true, withoutBlobs: true };
  const selected = await select(patch, setup.repo, options);
  const undone = await planPatch(selected, setup.tree, setup.repo, options);
  const isAbsent = ({ state, failure }: FileResult): boolean =>
    !failure && (state === "unapplied" || state === "mergeable");
  const isExact = ({ files }: Plan): boolean => files.every((each) => isAbsent(each) && each.isAsStated);
  if (!undone.files.every(isAbsent) || (plan.files.every(isAbsent) && !isExact(undone))) return undefined;
  if (plan.files.every(isAbsent) && onlySwaps(plan)) return { files: plan.files.map(undecided), aborted: false };
  const found = { state: "applied", isAlreadyThere: true, isAsStated: isExact(undone) } as const;
  const files = plan.files.map(({ declared, content }): FileResult => {
    return { declared, file: declared, remarks: [], hunks: [], content, conflicts: 0, ...found };
  });
  return { files, aborted: false };
}

/** Corrects the plan of a `--merge` by what only the patch as a whole shows. */
export async function reviewMerge(parsed: Parsed, plan: Plan, setup: Setup): Promise<Plan> {
  const reviewed = (await findRewritten(parsed.files, plan, setup)) ?? plan;
  for (const result of reviewed.files) {
    const other = !result.failure && findNamesake(result.declared, parsed.lines, setup.tree);
    if (!other) continue;
    const text = b`the change to ${sourceOf(result.declared)} may be meant for ${other}, which a lower -p would find`;
    result.doubts = [...(result.doubts ?? []), text];
    result.remarks.push({ kind: "warning", text });
  }
  return reviewed;
}
