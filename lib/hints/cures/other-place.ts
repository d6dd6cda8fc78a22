import { b } from "../../base/bytes";
import { sourceOf } from "../../patch/model";
import { chooseReading } from "../../read/readings";
import { otherStrips } from "../../read/repair/headers/other-strips";
import { searchTree } from "../../read/search";
import type { Adviser } from "../failure";
import { asWord } from "../hint";

const FOLDERS_TRIED = 5;

/** For a missing file: `--relative`, another `-p`, or `--directory`. */
export const otherPlace: Adviser = async (failure) => {
  const { bytes, trial, setup, call } = failure;
  const missing = failure.failedFiles.find((result) => result.failure?.reason === "missing");
  if (!missing) return undefined;
  if (call.folder && !setup.parse.relative && (await failure.appliesWith({}, { relative: true }))) {
    const text = b`The patch's paths start at the current folder: it applies with --relative.`;
    return [{ code: "relative", text, option: b`--relative` }];
  }
  const strips = await searchTree(
    otherStrips(trial, (each) => chooseReading(bytes, each), setup),
    setup,
  );
  const options = strips.map(({ parsed }) => b`-p${parsed.strip ?? 1}`);
  if (options.length > 0)
    return options.map((option) => ({
      code: "strip",
      text: b`The files are there with ${option}, and the patch applies.`,
      option,
    }));

  const base = missing.file.format === "traditional" || setup.parse.relative ? call.folder : "";
  const path = sourceOf(missing.file).slice(base.length + (setup.parse.root ?? "").length);
  let tried = 0;
  for (const folder of call.foldersWith(base, path)) {
    const option = b`--directory=${asWord(folder)}`;
    if (await failure.appliesWith({}, { root: b`${folder}/` }))
      return [{ code: "directory", text: b`There is a ${folder}/${path}: the patch applies with ${option}.`, option }];
    if (++tried === FOLDERS_TRIED) break;
  }
  return undefined;
};
