/*
 * The one proof for every repair: if a file has the first id on the patch's `index` line, the result must have the second.
 * It picks between readings, and readings.ts refuses the chosen one if it fails. No repair vouches for itself.
 */
import { b, type ByteString } from "../base/bytes";
import { type HashName, hasId, isAbbreviatedId, isNullId } from "../base/object-id";
import { applyHunks } from "../hunk/apply-hunks";
import { type FilePatch, pathOf } from "../patch/model";
import { reverseFile } from "../patch/reverse";
import type { FileResult } from "../plan/result";
import { fileFailureCount, type Trial } from "../plan/trial";
import { hasCrlfHeader } from "./decode/carriage-returns";

/** The id that the result must have, if the ids apply to this content. git reads a CRLF line's CR as part of an id. */
export function wantedId(file: FilePatch, content: Buffer, hash: HashName): string | undefined {
  const [oldId, newId] = [file.oldId.trimEnd(), file.newId.trimEnd()];
  if (!isAbbreviatedId(newId) || isNullId(newId)) return undefined;
  return file.creates || hasId(content, oldId, hash) ? newId : undefined;
}

/** The content that a file's hunks were applied to. For a merge, that is its base. */
export function contentBefore(result: FileResult): Buffer {
  const undone = (): Buffer =>
    applyHunks(contentAfter(result), reverseFile(result.file).hunks, { unidiffZero: true }).content;
  return result.triedOn ?? undone();
}

/** What the hunks made of that. For a merge, it is the patch's side. */
function contentAfter({ file, content, merged, sides, triedOn }: FileResult): Buffer {
  if (!merged) return content;
  return sides?.at(-1) ?? (triedOn ? applyHunks(triedOn, file.hunks, { repair: true }).content : content);
}

/** Whether a file came out as its `index` line says. Undefined where the ids have nothing to say. */
export function agreesWithIds(result: FileResult, hash: HashName | undefined): boolean | undefined {
  const { file, failure, hunks, merged, sides, triedOn } = result;
  if (file.deletes || file.hunks.length === 0) return true;
  const misfits = merged ? hunks.some(({ outcome }) => outcome === "rejected") : fileFailureCount(result) > 0;
  if (!hash || failure || misfits || (merged && !sides && !triedOn) || !isAbbreviatedId(file.newId.trimEnd()))
    return undefined;
  if (hasId(contentAfter(result), file.newId.trimEnd(), hash)) return true;
  return wantedId(file, contentBefore(result), hash) === undefined ? undefined : false;
}

export function isProved({ plan, hash }: Trial): boolean {
  return plan?.files.every((result) => agreesWithIds(result, hash) === true) ?? false;
}

/** Whether `--repair` has recounted one of a file's hunks, or put it where git's rules would not. */
export function hasRepairedHunk({ file, hunks, triedOn, content }: FileResult): boolean {
  if (file.hunks.some(({ header }) => header)) return true;
  const isMoved = hunks.some((hunk) => hunk.outcome === "applied" && (hunk.relocated || hunk.adoptedLineEnds));
  return isMoved && triedOn !== undefined && !applyHunks(triedOn, file.hunks, {}).content.equals(content);
}

/** A damaged file's patch that its ids disprove. A sound one may have been edited on purpose, and is never hashed. */
export function disprovedFile(trial: Trial): FilePatch | undefined {
  const { parsed, plan, repairs } = trial;
  const isDamaged = (result: FileResult): boolean =>
    repairs.length > 0 || hasCrlfHeader(result.file, parsed.lines) || hasRepairedHunk(result);
  return plan?.files.find((result) => isDamaged(result) && agreesWithIds(result, trial.hash) === false)?.file;
}

export function notAsNamed(file: FilePatch): ByteString {
  return b`no reading gives ${pathOf(file)} the content that its index line names`;
}

/** Why the ids refuse a repaired reading, if they do. */
export function disproof(trial: Trial): ByteString | undefined {
  const file = disprovedFile(trial);
  const damage = trial.repairs.join(", and ") || "has wrong hunk headers or line ends";
  return file && b`it ${damage}, and ${notAsNamed(file)}; it may be cut short. If it was edited, remove that line`;
}
