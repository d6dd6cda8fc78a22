import { b } from "../../base/bytes";
import { type FilePatch, pathOf } from "../../patch/model";
import type { PlanOptions } from "../options";
import { planPatch } from "../plan";
import { type FileResult, isAlreadyThere, type Plan, type Standing } from "../result";
import { select } from "../select";
import type { RepoServices, Snapshot } from "../snapshot";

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
  const standing: Standing = { parts: ["undecided"], fitsAsIs: false, isAsStated: false };
  return { ...result, standing, failure: { reason: "exists", message }, remarks: [{ kind: "error", text: message }] };
}

/**
 * A later part of a patch may rewrite the lines of an earlier one, as in a mailbox. Such a patch is there if it can be
 * undone, last part first, and doesn't plainly fit. Returns the plan that says so, if it is.
 */
export async function findRewritten(
  patch: readonly FilePatch[],
  plan: Plan,
  setup: { tree: Snapshot; repo: RepoServices; plan: PlanOptions },
): Promise<Plan | undefined> {
  if (isAlreadyThere(plan) || !changesFileTwice(plan)) return undefined;
  const options = { ...setup.plan, reverse: !setup.plan.reverse, undoCopies: true, withoutBlobs: true };
  const selected = await select(patch, setup.repo, options);
  const undone = await planPatch(selected, setup.tree, setup.repo, options);
  const isAbsent = ({ standing, failure }: FileResult): boolean =>
    !failure && standing?.parts.every((part) => part === "absent") === true;
  const isExact = ({ files }: Plan): boolean => files.every((each) => isAbsent(each) && each.standing?.isAsStated);
  if (!undone.files.every(isAbsent) || (plan.files.every(isAbsent) && !isExact(undone))) return undefined;
  if (plan.files.every(isAbsent) && onlySwaps(plan)) return { files: plan.files.map(undecided), aborted: false };
  const standing: Standing = { parts: ["present"], fitsAsIs: false, isAsStated: isExact(undone) };
  const files = plan.files.map(({ declared, content }): FileResult => {
    return { declared, file: declared, remarks: [], hunks: [], content, conflicts: 0, standing, isAlreadyThere: true };
  });
  return { files, aborted: false };
}
