/*
 * For a path at which the tree has something else than the file that the patch means. The cause is certain here, so no
 * other place is looked for: a namesake that happens to fit is another file.
 */
import { b, type ByteString } from "../base/bytes";
import { PATH_LIMIT } from "../base/limits";
import { isRegular, SYMLINK } from "../base/mode";
import { joinPath } from "../base/paths";
import { foldedPath } from "../base/platform";
import { sourceOf } from "../patch/model";
import type { FileResult } from "../plan/result";
import { optionsFor, realPathOf } from "./cures/relocate";
import { type Adviser, type Failure, FILES_EXPLAINED } from "./failure";
import type { Hint } from "./hint";

type Check = (result: FileResult, failure: Failure) => Promise<Hint | undefined>;

const outsideSparseCheckout: Check = async ({ declared, failure: why }, failure) => {
  const { tree, plan } = failure.setup;
  const path = sourceOf(declared);
  if (why?.reason !== "missing" || plan.index || !tree.entry(path)?.skipWorktree) return undefined;
  const cause = b`${path} is outside the sparse checkout.`;
  const mayUseIndex = plan.onFailure !== "merge" && (await failure.appliesWith({ index: true }));
  if (mayUseIndex) return { code: "sparse", text: b`${cause} The patch applies with --index.`, option: b`--index` };
  return { code: "sparse", text: b`${cause} Check it out first, with 'git sparse-checkout add'.` };
};

/** The one path in the work tree that differs from `path` only in letter case, or in how its accents are encoded. */
function otherSpelling(path: ByteString, { call }: Failure): ByteString | undefined {
  let found: ByteString[] = [""];
  for (const name of path.slice(0, PATH_LIMIT).split("/")) {
    const isAlike = (other: ByteString): boolean => foldedPath(other) === foldedPath(name);
    const inside = (folder: ByteString): ByteString[] => call.namesIn(folder).filter(isAlike);
    found = found.flatMap((folder) => inside(folder).map((each) => joinPath(folder, each)));
  }
  return found.length === 1 && found[0] !== path ? found[0] : undefined;
}

/** Ends a hint that has named the path at which the file may really be. */
async function withOptionsToReach(
  path: ByteString,
  hint: Hint,
  { declared }: FileResult,
  failure: Failure,
): Promise<Hint> {
  if ((await failure.fitAt(declared, path)) !== "fits")
    return { ...hint, text: b`${hint.text} The changes don't fit that file as they are.` };
  const option = await optionsFor(failure, declared, path);
  const way = option ? b`The patch applies with ${option}.` : b`The changes fit it: change the path in the patch.`;
  return { ...hint, text: b`${hint.text} ${way}`, option };
}

const inOtherCase: Check = async (result, failure) => {
  const path = sourceOf(result.declared);
  // A patch that changes the case of a name may simply have been applied.
  const isSought = result.failure?.reason === "missing" && !result.declared.move;
  const other = isSought ? otherSpelling(path, failure) : undefined;
  if (!other || !isRegular(failure.setup.tree.probe(other).mode ?? 0)) return undefined;
  const difference = other.toLowerCase() === path.toLowerCase() ? "letter case" : "the case or encoding of its letters";
  const text = b`There is no ${path}, but ${other} differs only in ${difference}.`;
  return withOptionsToReach(other, { code: "other-case", text }, result, failure);
};

const becameLink: Check = async (result, failure) => {
  const { declared } = result;
  const { tree, plan } = failure.setup;
  const path = sourceOf(declared);
  const isForFile = !declared.creates && declared.oldMode !== SYMLINK;
  if (!isForFile || !plan.workTree || tree.probe(path).mode !== SYMLINK) return undefined;
  const real = realPathOf(path, tree);
  const cause = b`${path} is a symbolic link here${real ? b`, to ${real}` : ""}, and the patch is for a regular file.`;
  const isInTree = real && !/^(?:\.\.)?\//.test(real) && !declared.deletes && isRegular(tree.probe(real).mode ?? 0);
  const hint = { code: "linked-file", text: cause };
  return isInTree ? withOptionsToReach(real, hint, result, failure) : hint;
};

const CHECKS: Check[] = [outsideSparseCheckout, inOtherCase, becameLink];

export const notThatFile: Adviser = async (failure) => {
  const results = failure.failedFiles.slice(0, FILES_EXPLAINED);
  const found: (Hint | undefined)[] = [];
  for (const [index, result] of results.entries())
    for (const check of CHECKS) found[index] ??= await check(result, failure);
  if (!found.some(Boolean)) return undefined;
  return (await failure.causes()).flatMap(({ hints }, index) => found[index] ?? hints);
};
