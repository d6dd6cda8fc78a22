/* Which option, if any, to name for a patch whose white space is not the file's. */
import { SPACE, TAB } from "../../base/lines";
import { isRejected } from "../../hunk/result";
import { addedMarker, type Hunk } from "../../patch/model";
import type { FileResult } from "../../plan/result";
import { indentOf } from "../../read/repair/whitespace/line";
import { repair } from "../damage";
import type { Adviser } from "../failure";

function addsIndented(hunk: Hunk): boolean {
  const { lines } = hunk;
  for (let at = 1; at < lines.count; at++) {
    const first = lines.bytes[lines.starts[at] + 1];
    if (lines.first(at) === addedMarker(hunk) && (first === SPACE || first === TAB)) return true;
  }
  return false;
}

/** `--ignore-whitespace` takes added lines as they are, and so would give the file the patch's indentation. */
export function wouldMisindent({ hunks, file }: FileResult): boolean {
  const first = hunks.find(isRejected)?.nearest();
  const [expected, found] = [first?.expected, first?.found].map((line) => line?.toString("latin1") ?? "");
  const hasLostTabs = found.includes("\t") && !expected.includes("\t");
  return (hasLostTabs || indentOf(expected) !== indentOf(found)) && file.hunks.some(addsIndented);
}

/** Comes before `--ignore-whitespace`, since it writes the added lines as the file would have them. */
export const restoredWhitespace: Adviser = async (failure) =>
  (await failure.differsIn("whitespace")) ? repair(failure) : undefined;
