import { applyHunks } from "../hunk/apply-hunks";
import { addsStrayCr, countLineEnds, hasCrlfHeader } from "./decode/carriage-returns";
import { type FilePatch, pathOf } from "../patch/model";
import { reverseFile } from "../patch/reverse";
import { findSkipped } from "./skipped";
import { surprisesOf } from "./surprises";
import type { FileResult } from "../plan/result";
import type { Selected } from "../plan/select";
import { b, type ByteString, fromText } from "../base/bytes";
import { hasId, type HashName, isAbbreviatedId } from "../base/object-id";
import { type Trial, fileFailureCount, resultsByLine } from "../plan/trial";

const SKIPPED = {
  lines: "lines past the hunk's count are left out; see --repair",
  hunk: "a hunk with a malformed header is left out; see --repair",
  block: "an indented block is left out; see --repair",
  colour: "a part with colour codes is left out; see --repair",
  binary: "a binary change with a damaged header is left out; see --repair",
  headless: "a fenced block of changes is left out; give it '---', '+++' and '@@' lines",
};

/** Read as git reads it, the last id on a CRLF line has the CR too. */
function idsOf({ oldId, newId }: FilePatch): { oldId: string; newId: string } {
  return { oldId: oldId.trimEnd(), newId: newId.trimEnd() };
}

/** Whether the file was the one that the patch was made from, and yet doesn't become the one that it was made to. */
function missesItsId(result: FileResult, hash: HashName): boolean {
  const { file, content, merged } = result;
  if (fileFailureCount(result) > 0 || merged || file.deletes || file.hunks.length === 0) return false;
  const { oldId, newId } = idsOf(file);
  if (!isAbbreviatedId(newId) || hasId(content, newId, hash)) return false;
  // A hunk that `--repair` has placed may not come off again by git's rules.
  const before = (): Buffer => result.triedOn ?? applyHunks(content, reverseFile(file).hunks, {}).content;
  return file.creates === true || hasId(before(), oldId, hash);
}

/**
 * A file of a damaged patch that its `index` line shows to have come out wrong. Wrong counts alone are no damage: they come
 * of editing, which changes the result on purpose.
 */
export function garbledFile({ parsed, plan, repairs, hash }: Trial): FilePatch | undefined {
  const isDamaged = (file: FilePatch): boolean => repairs.length > 0 || hasCrlfHeader(file, parsed.lines);
  return hash && plan?.files.find((result) => isDamaged(result.file) && missesItsId(result, hash))?.file;
}

/** A file that gets CRs from a CRLF patch, although nothing shows that they were meant. */
function fileGivenCrs(read: Trial): FilePatch | undefined {
  const getsCrs = ({ file, skipped, whitespace }: Selected): boolean => {
    if (skipped || !hasCrlfHeader(file, read.parsed.lines)) return false;
    return addsStrayCr(file) || (!whitespace.expectsCrlf && countLineEnds(file).addedCrlf > 0);
  };
  const suspects = read.selected.filter(getsCrs);
  if (suspects.length === 0) return undefined;
  const results = resultsByLine(read);
  const isConfirmed = (file: FilePatch): boolean => {
    const content = results.get(file.inputLine)?.content;
    return Boolean(content && read.hash && hasId(content, idsOf(file).newId, read.hash));
  };
  return suspects.find(({ file }) => !isConfirmed(file))?.file;
}

/** Reasons to think that a patch doesn't mean what was made of it, although it fits. */
export function warningsOf(read: Trial, name: ByteString): ByteString[] {
  const doubts: ByteString[] = [];
  const skipped = findSkipped(read.parsed);
  if (skipped) doubts.push(b`${name}:${read.parsed.ownLine(skipped.line)}: ${fromText(SKIPPED[skipped.kind])}`);
  const givenCrs = fileGivenCrs(read);
  const garbled = givenCrs ? undefined : garbledFile(read);
  if (givenCrs) doubts.push(b`${name} has CRLF line ends, and ${pathOf(givenCrs)} gets its CRs; --repair drops them`);
  if (garbled) {
    const cause = read.repairs.length > 0 ? "was damaged" : "has CRLF line ends";
    doubts.push(b`${name} ${cause}, and ${pathOf(garbled)} is not the result that its index line names; check it`);
  }
  return [...doubts, ...surprisesOf(read, name)];
}
