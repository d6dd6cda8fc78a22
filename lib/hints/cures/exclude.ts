import { b } from "../../base/bytes";
import { compileGlob, literalGlob } from "../../base/glob";
import { pathOf } from "../../patch/model";
import type { Adviser } from "../failure";
import { asWord } from "../hint";

const FILES_EXCLUDED = 5;

/** For a patch of which whole files are there already, where no merge is to be had. */
export const exclude: Adviser = async (failure) => {
  const { state, trial } = (await failure.examined()) ?? {};
  const done = trial?.plan?.files.filter(({ isAlreadyThere }) => isAlreadyThere) ?? [];
  const patterns = done.map(({ declared }) => literalGlob(pathOf(declared)));
  if (state !== "partial" || patterns.length === 0 || patterns.length > FILES_EXCLUDED) return undefined;
  const filters = patterns.map((pattern) => ({ include: false, matches: compileGlob(pattern) }));
  if (!(await failure.appliesWith({ filters: [...filters, ...failure.setup.plan.filters] }))) return undefined;
  const option = patterns.map((pattern) => b`--exclude=${asWord(pattern)}`).join(" ");
  return [{ code: "exclude", text: b`The rest applies with ${option}.`, option }];
};
