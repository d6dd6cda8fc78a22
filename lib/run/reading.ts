import { dropColour } from "../patch/colour";
import {
  completeAddedLine,
  completeBinaryData,
  completeCheckedLine,
  decodeUtf16,
  dropUtf8Marks,
  mend,
  MENDABLE_SIZE,
  type Mended,
} from "../patch/decode";
import { convertLoneCrs } from "../patch/line-ends";
import { pathOf } from "../patch/model";
import { parse, type Parsed, type ParseOptions } from "../patch/parse";
import { recountHunks } from "../patch/recount";
import { restoreSpaceMarkers, unwrap } from "../patch/unwrap";
import { attempt, type Attempt, type Context, fileTrouble, isReadable, trouble, vary } from "./attempt";
import { doubtsOf, lacksPrefixes } from "./doubts";
import { attemptLineEnds } from "./line-ends";

const DEEPEST_STRIP = 8;

type Read = (bytes: Buffer, options: ParseOptions) => Parsed;

/** As git reads it, but for the damage that git would either not see through or get silently wrong. */
function decode(bytes: Buffer, options: ParseOptions): { text: Mended; parsed: Parsed } {
  const text = mend({ bytes, found: [] }, decodeUtf16);
  const parsed = parse(text.bytes, options);
  if (!parsed.marked) return { text, parsed };
  const unmarked = mend(text, dropUtf8Marks);
  return { text: unmarked, parsed: parse(unmarked.bytes, options) };
}

function parseRecounted(bytes: Buffer, options: ParseOptions): Parsed {
  const recounted = recountHunks(bytes);
  const parsed = parse(recounted.bytes, options);
  for (const file of parsed.files) for (const hunk of file.hunks) hunk.header = recounted.headers.get(hunk.inputLine);
  return { ...parsed, interruption: recounted.interruption };
}

async function attemptText({ bytes, found }: Mended, read: Read, context: Context): Promise<Attempt> {
  const decided = await attemptLineEnds(bytes, found, (text) => read(text, context.parse), context);
  return decided ?? attempt(read(bytes, context.parse), found, context);
}

/** Whether to report a mended reading in place of git's. A tie goes to git's unless its CRs are what is in the way. */
function isBetter(mended: Attempt, original: Attempt): boolean {
  if (mended.mended.length === original.mended.length) return false;
  if (isReadable(original.parsed)) {
    const inLfFile = original.plan?.files.some((result) => fileTrouble(result) > 0 && result.misfitHasCrlf === false);
    return trouble(mended) < trouble(original) || (trouble(mended) === trouble(original) && inLfFile === true);
  }
  if (!isReadable(mended.parsed)) return original.parsed.files.length === 0 && !original.parsed.error;
  // A last line that is completed and then doesn't match was most likely cut short.
  const onlyCompleted = mended.mended.slice(original.mended.length).every((damage) => damage.startsWith("lacks"));
  return !onlyCompleted || !mended.plan?.files.some((result) => result.failure);
}

/** The readings under each other `-p` that fit the tree, leaving out any that name the same files. */
export async function otherStrips(
  failed: Attempt,
  read: (context: Context) => Promise<Attempt>,
  context: Context,
): Promise<Attempt[]> {
  const { parsed, plan } = failed;
  const suspect =
    /filename/.test(parsed.error?.message ?? "") || plan?.files.some(({ failure }) => failure?.reason === "missing");
  const fitting = new Map<string, Attempt>();
  for (let strip = 0; suspect && strip <= DEEPEST_STRIP; strip++) {
    if (strip === (parsed.strip ?? 1)) continue;
    const other = await read(vary(context, {}, { strip }));
    if (other.parsed.error && strip > (parsed.strip ?? 1)) break;
    const paths = other.selected.flatMap(({ file, skipped }) => (skipped ? [] : pathOf(file))).join("\0");
    if (trouble(other) === 0 && paths !== "" && !fitting.has(paths)) fitting.set(paths, other);
  }
  return [...fitting.values()];
}

async function repair(decoded: Mended, context: Context): Promise<Attempt> {
  const steps = [
    dropColour,
    convertLoneCrs,
    unwrap,
    restoreSpaceMarkers,
    completeCheckedLine,
    completeAddedLine,
    completeBinaryData,
  ];
  const text = steps.reduce(mend, decoded);
  const read = (each: Context): Promise<Attempt> => attemptText(text, parseRecounted, each);
  const repaired = await read(context);
  const { interruption } = repaired.parsed;
  if (interruption)
    return { ...repaired, refusal: `line ${interruption} breaks into a hunk, so its end can't be told` };

  const unprefixed = context.parse.strip === undefined && lacksPrefixes(repaired);
  const others = unprefixed
    ? [await read(vary(context, {}, { strip: 0 }))]
    : await otherStrips(repaired, read, context);
  const flags = others.map(({ parsed }) => `-p${parsed.strip}`);
  if (others.length > 1)
    return { ...repaired, refusal: `it fits with ${flags.join(" and with ")}: say which is meant` };
  return others.length === 1 ? { ...others[0], mended: [...others[0].mended, `needs ${flags[0]}`] } : repaired;
}

/**
 * Reads a patch and plans it. git's reading comes first, and is final if it fits: a clean patch costs nothing more.
 * Otherwise damage with only one reading is undone, and under `--repair` the rest.
 */
export async function readPatch(bytes: Buffer, context: Context): Promise<Attempt> {
  const { text, parsed } = decode(bytes, context.parse);
  let best = await attempt(parsed, text.found, context);
  if (bytes.length > MENDABLE_SIZE || best.plan?.aborted) return best;
  if (trouble(best) > 0) {
    const restored = [dropColour, convertLoneCrs, completeCheckedLine, completeBinaryData].reduce(mend, text);
    const differs = restored !== text || restored.bytes.includes("\r\n");
    const other = differs ? await context.quietly(() => attemptText(restored, parse, context)) : best;
    if (isBetter(other, best)) best = other;
  }
  if (!context.plan.repair) return best;
  if (trouble(best) === 0 && doubtsOf(best, "").length === 0 && !lacksPrefixes(best)) return best;
  const repaired = await context.quietly(() => repair(text, context));
  return repaired.refusal ? { ...best, refusal: repaired.refusal } : repaired;
}
