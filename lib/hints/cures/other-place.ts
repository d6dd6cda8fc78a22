import { b, type ByteString } from "../../base/bytes";
import { sourceOf } from "../../patch/model";
import { chooseReading } from "../../read/readings";
import { otherStrips } from "../../read/repair/headers/strip";
import { searchTree } from "../../read/search";
import type { Adviser } from "../failure";
import { asWord, type Hint } from "../hint";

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
  // Under `--repair` a trial may have gone on to yet another `-p`, which has been ruled out for the patch as it is.
  const options = strips.filter(({ choseStrip }) => !choseStrip).map(({ parsed }) => b`-p${parsed.strip ?? 1}`);
  const stripHint = (option: ByteString): Hint => {
    const text = b`The files are there with ${option}, and the patch applies.`;
    return call.isInSeries
      ? { code: "strip", text: b`${text} Put that after its name in the series.` }
      : { code: "strip", text, option };
  };
  if (options.length > 0) return options.map(stripHint);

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
