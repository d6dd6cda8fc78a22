/*
 * From the bytes of a patch to the reading of them that is applied. Only the files can tell which reading is right, so
 * each is planned before it is chosen:
 *
 * 1. git's own reading comes first, and is final if it fits. A sound patch costs nothing more. Only a format that
 *    declares itself, such as gzip or an encoded mail, is decoded before that: see decode/decodings.ts.
 * 2. decode/ undoes damage that has only one reading, with no option.
 * 3. repair/ undoes damage that takes a judgement, under `--repair`.
 * 4. Two checks stand at the exit. proof.ts refuses a mended reading that the patch's ids disprove, and left-out.ts names
 *    each line that looks like a change and is no part of one. line-kinds.ts tells all of them what a line is.
 *
 * Take a patch for two files that Windows has given CRLF line ends. As git reads it, it fits the CRLF file and fails in
 * the LF file. decode/ tries it once with its CRs and once without, and each file takes the hunks that fitted it. That
 * third reading fits, and its `repairs` say "has CRLF line ends", which becomes the note that the user sees.
 */
import { b } from "../base/bytes";
import { pathOf } from "../patch/model";
import type { ParseOptions } from "../patch/parse";
import {
  failureCount,
  fileFailureCount,
  planTrial,
  type Reading,
  startTrial,
  type Trial,
  type TrialSetup,
  vary,
} from "../plan/trial";
import { isUndecodable } from "./decode/decodings";
import { readFirstDecoding, reconsiderCrs, restore } from "./decode/restore";
import { disproof, disprovedFile, hasRepairedHunk } from "./proof";
import { repair } from "./repair/repair";
import { type Search, searchTree } from "./search";
import { damageWarning } from "./warnings";

const kept = new WeakMap<Buffer, { options: ParseOptions; reading: Reading }>();

export function firstReading(bytes: Buffer, options: ParseOptions): Reading {
  const known = kept.get(bytes);
  const keys = Object.keys({ ...known?.options, ...options }) as (keyof ParseOptions)[];
  return known && keys.every((key) => known.options[key] === options[key])
    ? known.reading
    : readFirstDecoding(bytes, options);
}

/** For a patch that will be tried several times, so that it is parsed once. */
export function keepFirstReading(bytes: Buffer, options: ParseOptions): void {
  kept.set(bytes, { options, reading: firstReading(bytes, options) });
}

/** `first` is what came of the `firstReading`, if that has been tried. */
export function* chooseReading(bytes: Buffer, setup: TrialSetup, first?: Trial): Search {
  const asGit = first ?? (yield firstReading(bytes, setup.parse));
  let restored = yield* restore(bytes, asGit, setup.parse);
  if (setup.isMail && failureCount(restored) === 0 && damageWarning(restored, ""))
    restored = yield* reconsiderCrs(bytes, restored, setup.parse);
  // git may apply the first reading too, so that one is only warned of.
  if (!setup.plan.repair) return restored !== asGit && disprovedFile(restored) ? asGit : restored;
  if (isUndecodable(restored.parsed)) return restored;
  const repaired = yield* repair(bytes, restored, setup);
  const refusal = disproof(repaired) ?? repaired.refusal;
  if (refusal) return { ...restored, refusal };
  const notes = [...new Set([...restored.parsed.notes, ...repaired.parsed.notes])];
  return { ...repaired, parsed: { ...repaired.parsed, notes } };
}

/**
 * A merge makes something of any reading, and so can't choose between them. One that `--repair` takes without merging is
 * therefore the reading. It is merged, so that what is there already is seen, and else applied as it fits.
 */
async function mergeRepaired(bytes: Buffer, setup: TrialSetup): Promise<Trial | undefined> {
  const unmerging = vary(setup, { onFailure: "fail" });
  const fitting = await searchTree(chooseReading(bytes, unmerging), unmerging);
  if (fitting.refusal || failureCount(fitting) > 0) return undefined;
  if (fitting.repairs.length === 0 && !fitting.plan?.files.some(hasRepairedHunk)) return undefined;
  const merged = await setup.quietly(() => planTrial(fitting, setup));
  const unsure = merged.plan?.files.find((result) => fileFailureCount(result) > 0)?.file ?? disprovedFile(merged);
  if (!unsure) return merged;
  const text = b`--merge is not sure of ${pathOf(unsure)}, which is patched as --repair alone patches it; check it`;
  return { ...fitting, doubts: [...(fitting.doubts ?? []), { line: fitting.parsed.ownLine(unsure.inputLine), text }] };
}

/** Plans readings of a patch until one is chosen. `started` is the first reading's trial, if that has been begun. */
export async function tryReadings(bytes: Buffer, setup: TrialSetup, started?: Trial): Promise<Trial> {
  const repaired = setup.plan.repair && setup.plan.onFailure === "merge" && (await mergeRepaired(bytes, setup));
  if (repaired) return repaired;
  const first = await planTrial(started ?? (await startTrial(firstReading(bytes, setup.parse), setup)), setup);
  return searchTree(chooseReading(bytes, setup, first), setup);
}
