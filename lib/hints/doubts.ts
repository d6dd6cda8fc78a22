import { b } from "../base/bytes";
import { hunkNumber, sourceOf } from "../patch/model";
import type { Examination } from "../state/examine";
import type { Hint } from "./hint";
import { describePlaces } from "./mismatch";

const BY_HAND: Hint = {
  code: "check-by-hand",
  text: b`Look at the file. Without --skip-applied, the patch is applied as git would.`,
};

/** For a patch that fits by git's rules: why the judge would not apply it that way. */
export function describeDoubts({ trial, mergesCleanly }: Examination): Hint[] {
  const file = trial.plan?.files.find(({ state, failure }) => failure ?? state !== "unapplied");
  const hunk = file?.hunks.find(({ outcome }) => outcome !== "applied") ?? file?.hunks.at(0);
  if (file?.failure && file.isAmbiguous && !hunk) return [BY_HAND];
  if (!file || !hunk?.verdict) return [];
  const label = b`Hunk #${hunkNumber(hunk.hunk, file.hunks.indexOf(hunk))} of ${sourceOf(file.file)}`;
  const { verdict } = hunk;
  const doubt =
    hunk.outcome === "rejected" && hunk.places
      ? describePlaces(hunk)
      : "line" in verdict
        ? b`fits, but most likely belongs at line ${verdict.line}${verdict.kind === "conflict" ? ", where the lines differ" : ""}`
        : b`fits, but too little of it marks its place`;
  const cure: Hint = mergesCleanly
    ? { code: "merge", text: b`--merge applies the patch without conflicts.`, option: b`--merge` }
    : BY_HAND;
  return [{ code: "ambiguous", text: b`${label} ${doubt}.` }, cure];
}
