/* Undoes the damage that has only one reading. A new kind is a `Mend` in one of the two lists; line ends are apart. */
import { type ParseOptions } from "../../patch/parse";
import { BOM } from "../../base/bytes";
import { failureCount, fileFailureCount, isReadable, type Reading, type Trial } from "../../plan/trial";
import type { FileResult } from "../../plan/result";
import { bestOf, type Search } from "../search";
import { convertDoubledCrs, convertLoneCrs, hasCrlfHeader } from "./carriage-returns";
import { chooseLineEnds } from "./choose-line-ends";
import { dropColour } from "./colour";
import { type ParsedText, readText } from "./read-text";
import { dropBoms } from "./boms";
import { type Mend, mend, MENDABLE_SIZE, type PatchText } from "./decode";
import { decodings, unpacked } from "./decodings";
import { completeBinaryData, completeCheckedLine } from "./last-line";

/** What was put into the text, and what was cut off its end. */
const CLUTTER: Mend[] = [dropBoms, dropColour];
const LOST_ENDS: Mend[] = [completeCheckedLine, completeBinaryData];

/** Parses `bytes`, which are `text` or a mended form of it. */
function readAs(text: PatchText, bytes: Buffer, options: ParseOptions): ParsedText {
  const parsed = readText(bytes, { ...options, ownLine: text.ownLine });
  return { ...parsed, error: text.error ?? parsed.error, notes: [...(text.notes ?? []), ...parsed.notes] };
}

/** As git reads it, but for a BOM, behind which git would silently lose a header. */
function readAsGit(text: PatchText, options: ParseOptions): Reading & { parsed: ParsedText } {
  const parsed = readAs(text, text.bytes, options);
  if (!parsed.hasBom) return { parsed, repairs: text.repairs };
  const { bytes, repairs } = mend(text, dropBoms);
  return { parsed: readAs(text, bytes, options), repairs };
}

/** The first of the `decodings`, as git reads it. They are worked out only if the text shows a sign of needing it. */
export function readFirstDecoding(bytes: Buffer, options: ParseOptions): Reading {
  const [text] = unpacked(bytes, options.name);
  const reading = readAsGit(text, options);
  const startsWithBom = text.bytes.toString("latin1", 0, BOM.length) === BOM;
  if (!startsWithBom && !reading.parsed.isWrapped && isReadable(reading.parsed)) return reading;
  const [first] = decodings(bytes, options.name);
  return first.bytes === text.bytes ? reading : readAsGit(first, options);
}

/** The text without its clutter, in each way that its lines may end. */
export function plainTexts(text: PatchText): PatchText[] {
  const plain = CLUTTER.reduce(mend, text);
  const converted = [mend(plain, convertDoubledCrs), mend(plain, convertLoneCrs)].filter((each) => each !== plain);
  // Colour is told by how lines start, so it only shows once they do.
  return converted.length > 0 ? converted.map((each) => mend(each, dropColour)) : [plain];
}

/** git's result stands, unless the patch had to be decoded: then there is no result of git's to keep. */
function isFinal(trial: Trial): boolean {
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

/** Whether a file was there to be compared with the last hunk of its patch, and didn't have those lines. */
function endMisfits({ failure, hunks }: FileResult): boolean {
  const last = hunks.at(-1);
  return last ? last.outcome === "rejected" || failure?.reason === "not-empty" : failure?.reason === "binary";
}

function* restoreText(text: PatchText, original: Trial, options: ParseOptions): Search {
  if (isFinal(original)) return original;
  const restored = yield* bestOf(plainTexts(text), function* (plain) {
    const whole = LOST_ENDS.reduce(mend, plain);
    if (whole === text && !text.bytes.includes("\r\n")) return original;
    const trial = yield* chooseLineEnds(whole, (bytes) => readAs(text, bytes, options));
    // A last line that is completed and then doesn't match was most likely cut short, unless its file is at fault.
    const onlyCompleted = plain === text && trial.repairs.length === text.repairs.length + 1 && whole !== plain;
    const lastFile = trial.parsed.files.at(-1)?.inputLine;
    const lastFails = trial.plan?.files.some((result) => result.file.inputLine === lastFile && endMisfits(result));
    return onlyCompleted && lastFails ? original : trial;
  });
  return isBetter(restored, original) ? restored : original;
}

/** The best reading that needs no judgement. `first` is what came of the `firstReading`. */
export function* restore(bytes: Buffer, first: Trial, options: ParseOptions): Search {
  if (isFinal(first)) return first;
  return yield* bestOf(decodings(bytes, options.name).entries(), function* ([index, text]) {
    return yield* restoreText(text, index === 0 ? first : yield readAsGit(text, options), options);
  });
}

/** For a patch that git would apply with the CRs that it was given on the way, where git's result need not be kept. */
export function* reconsiderCrs(bytes: Buffer, fitting: Trial, options: ParseOptions): Search {
  const [text] = decodings(bytes, options.name);
  const decided = yield* chooseLineEnds(text, (each) => readAs(text, each, options));
  return failureCount(decided) === 0 ? decided : fitting;
}
