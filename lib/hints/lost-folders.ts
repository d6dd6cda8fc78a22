/* For a patch that applies, but whose new files have lost a folder that was taken for `b/`. */
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { pathOf } from "../patch/model";
import { failureCount, type Trial, type TrialSetup, vary } from "../plan/trial";
import { tryReadings } from "../read/readings";
import { droppedFolders, lacksPrefixes } from "../read/repair/headers/strip";
import type { Hint } from "./hint";

/** Whether the patch applies under `other` too, and puts some file in another place. */
async function keepsFolder(bytes: Buffer, trial: Trial, other: TrialSetup): Promise<boolean> {
  const paths = ({ parsed }: Trial): string => parsed.files.map(pathOf).join("\0");
  try {
    const tried = await other.quietly(() => tryReadings(bytes, other));
    return failureCount(tried) === 0 && !tried.refusal && paths(tried) !== paths(trial);
  } catch (error) {
    if (error instanceof Fatal) return false;
    throw error;
  }
}

export async function hintsForLostFolders(bytes: Buffer, trial: Trial, setup: TrialSetup): Promise<Hint[]> {
  if (trial.parsed.strip !== undefined) return [];
  const { name } = setup.parse;
  const withCure = async (hint: Hint, option: ByteString, other: TrialSetup): Promise<Hint[]> => [
    (await keepsFolder(bytes, trial, other)) ? { ...hint, text: b`${hint.text} ${option} keeps it.`, option } : hint,
  ];
  if (lacksPrefixes(trial, setup)) {
    const text = b`${name} has no a/ and b/ before its paths, so their first folder was dropped.`;
    return withCure({ code: "no-prefixes", text }, b`-p0`, vary(setup, {}, { strip: 0 }));
  }
  const [folder] = droppedFolders(trial, setup);
  if (!folder) return [];
  const text = b`${name} has no b/ before the path of a new file, so ${folder}/ was dropped.`;
  return withCure({ code: "no-prefix-on-new-file", text }, b`--repair`, vary(setup, { repair: true }));
}
