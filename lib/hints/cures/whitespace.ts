/* Which option, if any, to name for a patch whose white space is not the file's. */
import { isRejected } from "../../hunk/result";
import type { FileResult } from "../../plan/result";
import { indentOf, linesOf } from "../../read/repair/whitespace/line";
import { repair } from "../damage";
import type { Adviser } from "../failure";

/** `--ignore-whitespace` takes added lines as they are, and so would give the file the patch's indentation. */
export function wouldMisindent({ hunks, file }: FileResult): boolean {
  const first = hunks.find(isRejected)?.nearest();
  const [expected, found] = [first?.expected, first?.found].map((line) => line?.toString("latin1") ?? "");
  const hasLostTabs = found.includes("\t") && !expected.includes("\t");
  if (!hasLostTabs && indentOf(expected) === indentOf(found)) return false;
  return file.hunks.flatMap(linesOf).some(({ role, text }) => role === "added" && indentOf(text) !== "");
}

/** Comes before `--ignore-whitespace`, since it writes the added lines as the file would have them. */
export const restoredWhitespace: Adviser = async (failure) =>
  (await failure.differsIn("whitespace")) ? repair(failure) : undefined;
