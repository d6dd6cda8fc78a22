import { originalEncodings } from "./decode/code-page";
import {
  completeBinaryData,
  completeCheckedLine,
  decodeUtf16,
  dropUtf8Marks,
  mend,
  MENDABLE_SIZE,
  type Mended,
} from "./decode/decode";
import { hasCrlfHeader } from "./decode/carriage-returns";
import { parse } from "../patch/parse";
import { attempt, type Attempt, type Context, fileTrouble, isReadable, trouble } from "../plan/trial";
import { bestOf, plainTexts } from "./candidates";
import { doubtsOf } from "./warnings";
import { attemptLineEnds } from "./decode/choose-line-ends";
import { droppedFolders, lacksPrefixes } from "./repair/prefixes";
import { repair } from "./repair/repair";

/** As git reads it, but for a byte-order mark, behind which git would silently lose a header. */
function attemptAsGit(text: Mended, context: Context): Promise<Attempt> {
  const parsed = parse(text.bytes, context.parse);
  if (!parsed.marked) return attempt(parsed, text.found, context);
  const { bytes, found } = mend(text, dropUtf8Marks);
  return attempt(parse(bytes, context.parse), found, context);
}

/** Whether to report a mended reading in place of git's. A tie goes to git's unless its CRs are what is in the way. */
function isBetter(mended: Attempt, original: Attempt): boolean {
  const { parsed, plan } = original;
  if (mended.mended.length === original.mended.length) return false;
  if (!isReadable(parsed)) return isReadable(mended.parsed) || !parsed.error;
  if (trouble(mended) === 0 || trouble(mended) < trouble(original)) return true;
  const misfits = plan?.files.filter((result) => fileTrouble(result) > 0 && result.misfitHasCrlf === false) ?? [];
  return isReadable(mended.parsed) && misfits.some(({ file }) => hasCrlfHeader(file, parsed.lines));
}

/** Undoes the damage that has only one reading, if that does better than `original`. */
async function restore(text: Mended, original: Attempt, context: Context): Promise<Attempt> {
  const restored = await bestOf(plainTexts(text), async (plain) => {
    const whole = [completeCheckedLine, completeBinaryData].reduce(mend, plain);
    if (whole === text && !text.bytes.includes("\r\n")) return original;
    const read = await attemptLineEnds(whole.bytes, whole.found, (bytes) => parse(bytes, context.parse), context);
    // A last line that is completed and then doesn't match was most likely cut short.
    const onlyCompleted = plain === text && read.mended.length === text.found.length + 1 && whole !== plain;
    const lastFile = read.parsed.files.at(-1)?.inputLine;
    const lastFails = read.plan?.files.some(({ file, failure }) => failure && file.inputLine === lastFile);
    return onlyCompleted && lastFails ? original : read;
  });
  return isBetter(restored, original) ? restored : original;
}

async function readDecoded(text: Mended, context: Context): Promise<Attempt> {
  const original = await attemptAsGit(text, context);
  if (text.bytes.length > MENDABLE_SIZE || original.plan?.aborted) return original;
  // Once a patch has been decoded, there is no result of git's to keep for the CRs that came with it.
  const isFinal = trouble(original) === 0 && original.mended.length === 0;
  const best = isFinal ? original : await context.quietly(() => restore(text, original, context));
  if (!context.plan.repair) return best;
  const misplaces = lacksPrefixes(best, context) || droppedFolders(best, context).size > 0;
  if (trouble(best) === 0 && doubtsOf(best, "").length === 0 && !misplaces) return best;
  const repaired = await context.quietly(() => repair(text, original, context));
  return repaired.refusal ? { ...best, refusal: repaired.refusal } : repaired;
}

/**
 * Reads a patch and plans it. git's reading comes first, and is final if it fits: a clean patch costs nothing more.
 * Otherwise damage with only one reading is undone, and under `--repair` the rest.
 */
export function readPatch(bytes: Buffer, context: Context): Promise<Attempt> {
  const decoded = decodeUtf16(bytes);
  if (!decoded) return readDecoded({ bytes, found: [] }, context);
  return bestOf(originalEncodings(decoded), (text) => readDecoded(text, context));
}
