import { b } from "../../base/bytes";
import { compileGlob, literalGlob } from "../../base/glob";
import { pathOf } from "../../patch/model";
import type { Adviser } from "../failure";
import { asWord } from "../hint";

const FILES_EXCLUDED = 5;

/** For files that no merge gets past, such as one that has been deleted or renamed already. */
export const exclude: Adviser = async (failure) => {
  const { state, openFiles } = await failure.evidence();
  const open = new Set(openFiles);
  const done = failure.trial.selected.filter(({ file, skipped }) => !skipped && !open.has(file.inputLine));
  const patterns = done.map(({ file }) => literalGlob(pathOf(file)));
  if (state !== "partial" || patterns.length === 0 || patterns.length > FILES_EXCLUDED) return undefined;
  const filters = patterns.map((pattern) => ({ include: false, matches: compileGlob(pattern) }));
  if (!(await failure.appliesWith({ filters: [...filters, ...failure.setup.plan.filters] }))) return undefined;
  const option = patterns.map((pattern) => b`--exclude=${asWord(pattern)}`).join(" ");
  return [{ code: "exclude", text: b`The rest applies with ${option}.`, option }];
};
