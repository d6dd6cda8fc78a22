import { originalEncodings } from "./decode/code-page";
import {
  completeBinaryData,
  completeCheckedLine,
  decodeUtf16,
  dropBoms,
  mend,
  MENDABLE_SIZE,
  type PatchText,
} from "./decode/decode";
import { hasCrlfHeader } from "./decode/carriage-returns";
import { parse } from "../patch/parse";
import { runTrial, type Trial, type TrialSetup, fileFailureCount, isReadable, failureCount } from "../plan/trial";
import { bestOf, plainTexts } from "./candidates";
import { warningsOf } from "./warnings";
import { tryLineEnds } from "./decode/choose-line-ends";
import { droppedFolders, lacksPrefixes } from "./repair/prefixes";
import { repair } from "./repair/repair";

/** As git reads it, but for a byte-order mark, behind which git would silently lose a header. */
function tryAsGit(text: PatchText, setup: TrialSetup): Promise<Trial> {
  const parsed = parse(text.bytes, setup.parse);
  if (!parsed.hasBom) return runTrial(parsed, text.repairs, setup);
  const { bytes, repairs } = mend(text, dropBoms);
  return runTrial(parse(bytes, setup.parse), repairs, setup);
}

/** Whether to report a mended reading in place of git's. A tie goes to git's unless its CRs are what is in the way. */
function isBetter(mended: Trial, original: Trial): boolean {
  const { parsed, plan } = original;
  if (mended.repairs.length === original.repairs.length) return false;
  if (!isReadable(parsed)) return isReadable(mended.parsed) || !parsed.error;
  if (failureCount(mended) === 0 || failureCount(mended) < failureCount(original)) return true;
  const misfits = plan?.files.filter((result) => fileFailureCount(result) > 0 && result.misfitHasCrlf === false) ?? [];
  return isReadable(mended.parsed) && misfits.some(({ file }) => hasCrlfHeader(file, parsed.lines));
}

/** Undoes the damage that has only one reading, if that does better than `original`. */
async function restore(text: PatchText, original: Trial, setup: TrialSetup): Promise<Trial> {
  const restored = await bestOf(plainTexts(text), async (plain) => {
    const whole = [completeCheckedLine, completeBinaryData].reduce(mend, plain);
    if (whole === text && !text.bytes.includes("\r\n")) return original;
    const read = await tryLineEnds(whole.bytes, whole.repairs, (bytes) => parse(bytes, setup.parse), setup);
    // A last line that is completed and then doesn't match was most likely cut short.
    const onlyCompleted = plain === text && read.repairs.length === text.repairs.length + 1 && whole !== plain;
    const lastFile = read.parsed.files.at(-1)?.inputLine;
    const lastFails = read.plan?.files.some(({ file, failure }) => failure && file.inputLine === lastFile);
    return onlyCompleted && lastFails ? original : read;
  });
  return isBetter(restored, original) ? restored : original;
}

async function readDecoded(text: PatchText, setup: TrialSetup): Promise<Trial> {
  const original = await tryAsGit(text, setup);
  if (text.bytes.length > MENDABLE_SIZE || original.plan?.aborted) return original;
  // Once a patch has been decoded, there is no result of git's to keep for the CRs that came with it.
  const isFinal = failureCount(original) === 0 && original.repairs.length === 0;
  const best = isFinal ? original : await setup.quietly(() => restore(text, original, setup));
  if (!setup.plan.repair) return best;
  const misplaces = lacksPrefixes(best, setup) || droppedFolders(best, setup).size > 0;
  if (failureCount(best) === 0 && warningsOf(best, "").length === 0 && !misplaces) return best;
  const repaired = await setup.quietly(() => repair(text, original, setup));
  return repaired.refusal ? { ...best, refusal: repaired.refusal } : repaired;
}

/**
 * Reads a patch and plans it. git's reading comes first, and is final if it fits: a clean patch costs nothing more.
 * Otherwise damage with only one reading is undone, and under `--repair` the rest.
 */
export function tryReadings(bytes: Buffer, setup: TrialSetup): Promise<Trial> {
  const decoded = decodeUtf16(bytes);
  if (!decoded) return readDecoded({ bytes, repairs: [] }, setup);
  return bestOf(originalEncodings(decoded), (text) => readDecoded(text, setup));
}
