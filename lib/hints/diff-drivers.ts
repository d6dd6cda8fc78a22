/* For what `git diff` prints when it is set up for people to read: an external diff, or a textconv driver. */
import { b } from "../base/bytes";
import { hasId } from "../base/object-id";
import { applyHunks } from "../hunk/apply-hunks";
import { isRejected } from "../hunk/result";
import { sourceOf } from "../patch/model";
import type { Adviser, Failure } from "./failure";
import type { Hint } from "./hint";

const SNIFFED = 64 * 1024;
/** difftastic's heading above numbered lines, or a numbered line of delta's. Colour has been taken out. */
const VIEWER = /^\S.* --- (?:\d+\/\d+ --- )?\w.*\r?\n *[\d.]+ |^(?:\xe2\x94\x82)? *\d+ *(?:\xe2\x8b\xae|\xe2\x94\x82)/m;
const AGAIN = b`Make it again with 'git --no-pager diff --no-ext-diff --no-textconv --binary'.`;

/** For an input in which no patch can be found. */
export function externalDiff({ trial: { parsed }, call }: Failure): Hint[] {
  if (parsed.files.length > 0 || parsed.error) return [];
  const start = parsed.lines.bytes.toString("latin1", 0, SNIFFED).replace(/\x1b\[[\d;]*[mK]/g, "");
  if (VIEWER.test(start))
    return [{ code: "external-diff", text: b`This is the output of an external diff viewer, not a patch. ${AGAIN}` }];
  if (!call.externalDiff) return [];
  const text = b`'git diff' runs the external diff '${call.externalDiff}' here, whose output is no patch. ${AGAIN}`;
  return [{ code: "external-diff", text }];
}

/** For hunks that show other text than git stores. Merging them would put that text among the stored bytes. */
export const convertedText: Adviser = async (failure) => {
  const { failedFiles, trial } = failure;
  const { tree, repo, plan } = failure.setup;
  const { file, hunks } = failedFiles.at(0) ?? {};
  if (!file || !hunks?.some(isRejected)) return undefined;
  const path = sourceOf(file);
  const onDisk = tree.read(path);
  // An earlier part of the patch may have changed the file by then.
  if (!onDisk || trial.parsed.files.filter((each) => sourceOf(each) === path).length > 1) return undefined;
  const stored = await repo.toRepository(path, onDisk, true);
  if (!stored.equals(onDisk) && !applyHunks(onDisk, file.hunks, plan.fit).results.some(isRejected)) {
    const text = b`The patch fits ${path} as you see it, but git patches the form that its filter or attributes store.`;
    return [{ code: "textconv", text: b`${text}\n${AGAIN}` }];
  }
  // Another encoding, or other white space, has been named as the cause already.
  const [{ difference = "text" }] = await failure.causes();
  if (difference !== "text" || !hasId(stored, file.oldId, repo.settings.hash)) return undefined;
  const text = b`${path} is the very file that the patch was made from, so the patch was edited, or shows what a textconv driver prints.`;
  return [{ code: "textconv", text: b`${text}\n${AGAIN}` }];
};
