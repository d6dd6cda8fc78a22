import { b, type ByteString } from "../base/bytes";
import { pathOf } from "../patch/model";
import { byMail, deletedLater, pathBuiltOn } from "../plan/mails";
import type { FileResult } from "../plan/result";
import type { Trial } from "../plan/trial";

function notesOnPlan(results: readonly FileResult[]): ByteString[] {
  const notes: ByteString[] = [];
  const builtOn = pathBuiltOn(results);
  if (builtOn !== undefined) notes.push(b`has mails that build on one another, as in ${builtOn}: taken in turn`);
  if (!results.some(({ file }) => file.deletes)) return notes;
  const doomed = byMail(results).flatMap((mail) => [...deletedLater(mail)]);
  const isWrittenAgain = (path: ByteString): boolean =>
    results.findLast(({ file, failure }) => !failure && pathOf(file) === path)?.file.newPath !== undefined;
  for (const path of new Set(doomed.map(({ file }) => pathOf(file))))
    if (!isWrittenAgain(path)) notes.push(b`changes ${path} and then deletes it: the deletion stands`);
  const labelled = results.filter(({ file, failure }) => !failure && file.deletes && file.isLabelled);
  if (labelled.length > 0)
    notes.push(
      b`marks ${labelled.map(({ file }) => pathOf(file)).join(", ")} as not existing: deleted, not left empty`,
    );
  return notes;
}

/** Where an undamaged patch is taken in another way than git takes it. Each note completes "the patch ...". */
export function notesOf({ parsed, plan }: Trial): ByteString[] {
  return [...parsed.notes, ...notesOnPlan(plan?.files.filter(({ isAlreadyThere }) => !isAlreadyThere) ?? [])];
}
