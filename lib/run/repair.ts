import { completeBinaryData, completeCheckedLine, completeUncheckedLine, mend, type Mended } from "../patch/decode";
import { addHunkHeaders, addNames, declareNewAndDeleted } from "../patch/missing-headers";
import { parse, type Parsed } from "../patch/parse";
import { type Recounted, recountHunks } from "../patch/recount";
import { restoreAllSpaces, restoreSpaceMarkers, unwrap } from "../patch/unwrap";
import { visible } from "../report/mismatch";
import { type Attempt, type Context, trouble, vary } from "./attempt";
import { bestOf, otherStrips, plainTexts } from "./candidates";
import { lacksPrefixes } from "./doubts";
import { attemptLineEnds } from "./line-ends";

const STEPS = [
  unwrap,
  restoreSpaceMarkers,
  declareNewAndDeleted,
  addNames,
  addHunkHeaders,
  completeCheckedLine,
  completeUncheckedLine,
  completeBinaryData,
];

/** The ways of repairing the text, the least daring first. Each is worked out only if those before it don't fit. */
function* repairedTexts(decoded: Mended): Generator<Recounted> {
  for (const plain of plainTexts(decoded)) {
    const marked = STEPS.reduce(mend, plain);
    for (const text of new Set([marked, mend(marked, restoreAllSpaces)])) {
      const trusting = recountHunks(text, true);
      yield trusting;
      const byLooks = recountHunks(text, false);
      if (!byLooks.bytes.equals(trusting.bytes)) yield byLooks;
    }
  }
}

async function attemptRecounted(
  { bytes, found, headers, interruption }: Recounted,
  context: Context,
): Promise<Attempt> {
  const read = (text: Buffer): Parsed => {
    const parsed = parse(text, { ...context.parse, recount: false });
    for (const file of parsed.files) for (const hunk of file.hunks) hunk.header = headers.get(hunk.inputLine);
    return parsed;
  };
  const result = await attemptLineEnds(bytes, found, read, context);
  if (interruption === undefined || trouble(result) === 0) return result;
  return { ...result, refusal: `a hunk has a line with no ' ', '+' or '-' before it: ${visible(interruption)}` };
}

/** Reads a patch as `--repair` does. `original` is what came of it unrepaired. */
export async function repair(decoded: Mended, original: Attempt, context: Context): Promise<Attempt> {
  const isIntact = ({ bytes }: Mended): boolean => bytes.equals(decoded.bytes) && !bytes.includes("\r\n");
  const read = (each: Context): Promise<Attempt> =>
    bestOf(repairedTexts(decoded), async (text) =>
      each === context && isIntact(text) ? original : attemptRecounted(text, each),
    );
  const repaired = await read(context);
  const unprefixed = context.parse.strip === undefined && lacksPrefixes(repaired);
  const others = unprefixed
    ? [await read(vary(context, {}, { strip: 0 }))]
    : await otherStrips(repaired, read, context);
  if (others.length === 0) return repaired;
  const flags = others.map(({ parsed }) => `-p${parsed.strip}`);
  if (others.length > 1)
    return { ...repaired, refusal: `it fits with ${flags.join(" and with ")}: say which is meant` };
  return { ...others[0], mended: [...others[0].mended, `needs ${flags[0]}`], choseStrip: true };
}
