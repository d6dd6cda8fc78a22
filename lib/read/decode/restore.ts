/* Undoes the damage that has only one reading. A new kind is a `Mend` in one of the two lists. */
import { parse, type ParseOptions } from "../../patch/parse";
import { failureCount, fileFailureCount, isReadable, type Reading, type Trial } from "../../plan/trial";
import { bestOf, type Search } from "../search";
import { convertDoubledCrs, convertLoneCrs, hasCrlfHeader } from "./carriage-returns";
import { chooseLineEnds } from "./choose-line-ends";
import { originalEncodings } from "./code-page";
import { dropColour } from "./colour";
import {
  completeBinaryData,
  completeCheckedLine,
  decodeUtf16,
  dropBoms,
  type Mend,
  mend,
  MENDABLE_SIZE,
  type PatchText,
} from "./decode";

/** What was put into the text, and what was cut off its end. */
const CLUTTER: Mend[] = [dropBoms, dropColour];
const LOST_ENDS: Mend[] = [completeCheckedLine, completeBinaryData];

/** The texts that some bytes may stand for, likeliest first. */
export function decodings(bytes: Buffer): PatchText[] {
  const decoded = decodeUtf16(bytes);
  return decoded ? originalEncodings(decoded) : [{ bytes, repairs: [] }];
}

/** As git reads it, but for a BOM, behind which git would silently lose a header. */
export function readAsGit(text: PatchText, options: ParseOptions): Reading {
  const parsed = parse(text.bytes, options);
  if (!parsed.hasBom) return { parsed, repairs: text.repairs };
  const { bytes, repairs } = mend(text, dropBoms);
  return { parsed: parse(bytes, options), repairs };
}

/** The text without its clutter, in each way that its lines may end. */
export function plainTexts(text: PatchText): PatchText[] {
  const plain = CLUTTER.reduce(mend, text);
  const converted = [mend(plain, convertDoubledCrs), mend(plain, convertLoneCrs)].filter((each) => each !== plain);
  // Colour is told by how lines start, so it only shows once they do.
  return converted.length > 0 ? converted.map((each) => mend(each, dropColour)) : [plain];
}

/** git's result stands, unless the patch had to be decoded: then there is no result of git's to keep. */
export function isFinal(trial: Trial): boolean {
  const fits = failureCount(trial) === 0 && trial.repairs.length === 0;
  return fits || trial.parsed.lines.bytes.length > MENDABLE_SIZE || trial.plan?.aborted === true;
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

function* restoreText(text: PatchText, original: Trial, options: ParseOptions): Search {
  if (isFinal(original)) return original;
  const restored = yield* bestOf(plainTexts(text), function* (plain) {
    const whole = LOST_ENDS.reduce(mend, plain);
    if (whole === text && !text.bytes.includes("\r\n")) return original;
    const trial = yield* chooseLineEnds(whole, (bytes) => parse(bytes, options));
    // A last line that is completed and then doesn't match was most likely cut short.
    const onlyCompleted = plain === text && trial.repairs.length === text.repairs.length + 1 && whole !== plain;
    const lastFile = trial.parsed.files.at(-1)?.inputLine;
    const lastFails = trial.plan?.files.some(({ file, failure }) => failure && file.inputLine === lastFile);
    return onlyCompleted && lastFails ? original : trial;
  });
  return isBetter(restored, original) ? restored : original;
}

/** The best reading that needs no judgement. `first` is what came of `readAsGit` on the first of the `decodings`. */
export function* restore(bytes: Buffer, first: Trial, options: ParseOptions): Search {
  if (isFinal(first)) return first;
  return yield* bestOf(decodings(bytes).entries(), function* ([index, text]) {
    return yield* restoreText(text, index === 0 ? first : yield readAsGit(text, options), options);
  });
}

/** For a patch that git would apply with the CRs that it was given on the way, where git's result need not be kept. */
export function* reconsiderCrs(bytes: Buffer, fitting: Trial, options: ParseOptions): Search {
  const decided = yield* chooseLineEnds({ bytes, repairs: [] }, (text) => parse(text, options));
  return failureCount(decided) === 0 ? decided : fitting;
}
