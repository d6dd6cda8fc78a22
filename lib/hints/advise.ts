/*
 * hints/ says why a patch failed. A hint is a value, and the advisers below are asked in turn. A new hint goes to:
 *
 *   `EXPLANATIONS`                 if it explains the whole patch, so that no other hint is wanted
 *   `CHECKS` in not-that-file.ts   if the tree has something else at a path than the file that the patch means
 *   `causeOf` in causes.ts         if it says why one file's lines don't fit
 *   `CURES`                        if it tries an option
 *
 * An option is named only after a trial with it has succeeded, on the files that the patch means: see
 * `Failure.appliesWith`. Hints that need no trial are in fixed-hints.ts, or beside the feature in run/.
 *
 * The advisers in cures/ each try one family of options: another place (other-place.ts, relocate.ts, moved.ts), other
 * rules for fitting (fitting.ts, whitespace.ts), `--exclude` (leave-out.ts) or a merge. `--repair` is tried in damage.ts.
 */
import { Fatal } from "../base/errors";
import { type Trial, type TrialSetup, vary } from "../plan/trial";
import { stoppedAtDot } from "../read/repair/headers/paths";
import { alreadyApplied, partlyApplied } from "./already-applied";
import { otherFitting } from "./cures/fitting";
import { leaveOutApplied, leaveOutImpossible } from "./cures/leave-out";
import { merge } from "./cures/merge";
import { movedFile, otherPlaceOrMoved } from "./cures/moved";
import { linkedFolder } from "./cures/relocate";
import { restoredWhitespace } from "./cures/whitespace";
import { damaged, dottedPath, repair, unrepairable } from "./damage";
import { convertedText, externalDiff } from "./diff-drivers";
import { buildsOnEarlier } from "./earlier-patches";
import { type Adviser, type Call, Failure } from "./failure";
import type { Hint } from "./hint";
import { notThatFile } from "./not-that-file";
import { bareBase64, blanksAfterHeaders, emptyInput, nulInHeader } from "./unreadable-input";

/** The first of these that has anything to say has said it all. */
const EXPLANATIONS: Adviser[] = [
  emptyInput,
  bareBase64,
  nulInHeader,
  blanksAfterHeaders,
  damaged,
  dottedPath,
  buildsOnEarlier,
  alreadyApplied,
  notThatFile,
];

/** Otherwise the cause in each file is given, and then the first of these that works. */
const CURES: Adviser[] = [
  linkedFolder,
  otherPlaceOrMoved,
  restoredWhitespace,
  otherFitting,
  repair,
  unrepairable,
  convertedText,
  movedFile,
  leaveOutImpossible,
  merge,
  leaveOutApplied,
];

async function firstOf(advisers: Adviser[], failure: Failure): Promise<Hint[] | undefined> {
  for (const adviser of advisers) {
    const hints = await adviser(failure);
    if (hints) return hints;
  }
  return undefined;
}

async function hintsFor(failure: Failure): Promise<Hint[]> {
  const explanation = await firstOf(EXPLANATIONS, failure);
  if (explanation) return explanation.length > 0 ? explanation : externalDiff(failure);
  // Several files may have one cause.
  const causes = new Map((await failure.causes()).flatMap(({ hints }) => hints.map((hint) => [hint.text, hint])));
  // Where the file simply has other words, more trials of a huge patch are not worth their time and memory.
  const cures = failure.isHuge && (await failure.differsIn("text")) ? undefined : await firstOf(CURES, failure);
  return [...(await partlyApplied(failure)), ...causes.values(), ...(cures ?? [])];
}

/** The hints for a patch that couldn't be read, or doesn't fit. */
export async function advise(bytes: Buffer, failed: Trial, setup: TrialSetup, call: Call): Promise<Hint[]> {
  if (failed.plan?.aborted && !stoppedAtDot(failed)) return [];
  const whitespace = setup.plan.whitespace === "fix" ? "fix" : "nowarn";
  const trials = { ...vary(setup, { whitespace }), shouldPlan: !setup.parse.listOnly };
  try {
    return await setup.quietly(() => hintsFor(new Failure(bytes, failed, trials, call)));
  } catch (error) {
    // A trial that breaks down is no cure, and must not replace the error that it was to explain. An interruption does.
    await setup.repo.checkpoint();
    if (error instanceof Fatal) return [];
    throw error;
  }
}
