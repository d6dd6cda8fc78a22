/*
 * Undoes the damage that takes a judgement, in three stages:
 *
 * 1. `STEPS` mend the text by its own looks, and wrapped.ts and recount.ts give each way to read its hunks.
 * 2. Each such text is tried on the files, and `REFITS` mend what only they can show, such as lost white space.
 * 3. try-texts.ts chooses, by ../proof.ts where the patch has ids. Last of all, another `-p` is tried.
 *
 * A new kind of damage is a `Step`, or a `Refit` if it needs the result of a trial, in a file of its own and with a line
 * in its list. Those for a file's header are in headers/. None runs on a patch that fits with no warning.
 */
import { b } from "../../base/bytes";
import { failureCount, type Trial, type TrialSetup, vary } from "../../plan/trial";
import { mend, MENDABLE_SIZE, type PatchText } from "../decode/decode";
import { convertContextDiffs, decodings } from "../decode/decodings";
import { completeBinaryData, completeCheckedLine, completeUncheckedLine } from "../decode/last-line";
import { withoutMessages } from "../decode/mail/message";
import { plainTexts } from "../decode/restore";
import { bestOf, type Search } from "../search";
import { warningsOf } from "../warnings";
import { dropDoubleSpacing } from "./double-spacing";
import { restoreLabelTabs } from "./headers/labels";
import { declareNewFile, useOldName } from "./headers/missing-file";
import { addHunkHeaders, addNames, addPrefixes, declareNewAndDeleted } from "./headers/missing-headers";
import { dropDots, stoppedAtDot, turnBackslashes } from "./headers/paths";
import { droppedFolders, lacksPrefixes, otherStrips } from "./headers/strip";
import { joinHeaders } from "./headers/wrapped-headers";
import { dropBlankTails, fillDeletions } from "./hunk-refits";
import { dropLinePrefix } from "./line-prefix";
import { IDLE_HUNK, type Recounted, recountHunks } from "./recount";
import type { Refit } from "./refit";
import { bestText } from "./try-texts";
import { restoreAllSpaces, restoreSpaceMarkers, unwrap } from "./unwrap";
import { mayHaveLostTabs, restoreWhitespace } from "./whitespace/whitespace";
import { rejoined } from "./wrapped";

/** Undoes one kind of damage. Returns undefined if the text shows no sign of it. */
export type Step = (bytes: Buffer, setup: TrialSetup) => PatchText | undefined;

const STEPS: Step[] = [
  dropDoubleSpacing,
  withoutMessages,
  dropLinePrefix,
  unwrap,
  restoreLabelTabs,
  restoreSpaceMarkers,
  convertContextDiffs,
  joinHeaders,
  declareNewAndDeleted,
  addNames,
  addHunkHeaders,
  turnBackslashes,
  dropDots,
  completeCheckedLine,
  completeUncheckedLine,
  completeBinaryData,
];

const REFITS: Refit[] = [useOldName, declareNewFile, fillDeletions, dropBlankTails, restoreWhitespace];

/** The ways of repairing the text, the least daring first. Each is worked out only if those before it don't fit. */
function* repairedTexts(decoded: PatchText, steps: Step[], setup: TrialSetup): Generator<Recounted> {
  for (const plain of plainTexts(decoded)) {
    const marked = steps.reduce((text, step) => mend(text, (bytes) => step(bytes, setup)), plain);
    for (const text of new Set([marked, mend(marked, restoreAllSpaces)])) {
      for (const joined of rejoined(text, setup.plan.reverse)) yield recountHunks(joined, "trusting");
      const trusting = recountHunks(text, "trusting");
      yield trusting;
      const byLooks = recountHunks(text, "by looks");
      if (!byLooks.bytes.equals(trusting.bytes)) yield byLooks;
      if (trusting.unmarked.length > 0) yield recountHunks(text, "spaceless");
    }
  }
}

function* repairText(decoded: PatchText, unrepaired: Trial, setup: TrialSetup): Search {
  const isIntact = ({ bytes, repairs }: Recounted): boolean =>
    !repairs.includes(IDLE_HUNK) &&
    bytes.equals(unrepaired.parsed.lines.bytes) &&
    !decoded.bytes.includes("\r\n") &&
    bytes.equals(decoded.bytes);
  const search = (each: TrialSetup, steps = STEPS): Search =>
    bestText(repairedTexts(decoded, steps, each), decoded.bytes, REFITS, each, (text) =>
      each === setup && isIntact(text) ? unrepaired : undefined,
    );
  const repaired = yield* search(setup);
  const unprefixed = setup.parse.strip === undefined && lacksPrefixes(repaired, setup);
  const folders = droppedFolders(repaired, setup);
  if (!unprefixed && folders.size > 0 && failureCount(repaired) === 0)
    return yield* search(setup, [...STEPS, (bytes) => addPrefixes(bytes, folders)]);
  const others = unprefixed
    ? [yield* search(vary(setup, {}, { strip: 0 }))]
    : yield* otherStrips(repaired, search, setup);
  if (others.length === 0) return repaired;
  const flags = others.map(({ parsed }) => b`-p${parsed.strip ?? 1}`);
  if (others.length > 1)
    return { ...repaired, refusal: b`it fits with ${flags.join(" and with ")}: say which is meant` };
  return { ...others[0], repairs: [...others[0].repairs, b`needs ${flags[0]}`], choseStrip: true };
}

/** The reading that `--repair` takes. `unrepaired` is the best that needs no judgement. */
export function* repair(bytes: Buffer, unrepaired: Trial, setup: TrialSetup): Search {
  if (bytes.length > MENDABLE_SIZE || (unrepaired.plan?.aborted && !stoppedAtDot(unrepaired))) return unrepaired;
  const misplaces = lacksPrefixes(unrepaired, setup) || droppedFolders(unrepaired, setup).size > 0;
  const hasWarnings = unrepaired.parsed.warnings.length > 0 || warningsOf(unrepaired, "").length > 0;
  const isSound = failureCount(unrepaired) === 0 && !hasWarnings && !misplaces;
  if (isSound && !mayHaveLostTabs(unrepaired)) return unrepaired;
  return yield* bestOf(decodings(bytes, setup.parse.name), (text) =>
    repairText(text, unrepaired, vary(setup, {}, { ownLine: text.ownLine })),
  );
}
