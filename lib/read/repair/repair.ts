import { completeBinaryData, completeCheckedLine, completeUncheckedLine, mend, type Mended } from "../decode/decode";
import { addHunkHeaders, addNames, addPrefixes, declareNewAndDeleted } from "./missing-headers";
import { parse, type Parsed } from "../../patch/parse";
import { type Recounted, recountHunks } from "./recount";
import { restoreAllSpaces, restoreSpaceMarkers, unwrap } from "./unwrap";
import { visible } from "../../hints/mismatch";
import { type Attempt, type Context, trouble, vary } from "../../plan/trial";
import { bestOf, otherStrips, plainTexts } from "../candidates";
import { attemptLineEnds } from "../decode/choose-line-ends";
import { droppedFolders, lacksPrefixes } from "./prefixes";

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
function* repairedTexts(decoded: Mended, steps: typeof STEPS): Generator<Recounted> {
  for (const plain of plainTexts(decoded)) {
    const marked = steps.reduce(mend, plain);
    for (const text of new Set([marked, mend(marked, restoreAllSpaces)])) {
      const trusting = recountHunks(text, "trusting");
      yield trusting;
      const byLooks = recountHunks(text, "by looks");
      if (!byLooks.bytes.equals(trusting.bytes)) yield byLooks;
      if (trusting.interruption !== undefined) yield recountHunks(text, "spaceless");
    }
  }
}

async function attemptRecounted(
  { bytes, found, headers, interruption, unadded }: Recounted,
  context: Context,
): Promise<Attempt> {
  const read = (text: Buffer): Parsed => {
    const parsed = parse(text, { ...context.parse, recount: false });
    for (const file of parsed.files) for (const hunk of file.hunks) hunk.header = headers.get(hunk.inputLine);
    return parsed;
  };
  const result = await attemptLineEnds(bytes, found, read, context);
  if (trouble(result) === 0) return result;
  if (unadded !== undefined)
    return { ...result, refusal: `a new file has a line with no '+' before it: ${visible(unadded)}` };
  if (interruption === undefined) return result;
  return { ...result, refusal: `a hunk has a line with no ' ', '+' or '-' before it: ${visible(interruption)}` };
}

/** Reads a patch as `--repair` does. `original` is what came of it unrepaired. */
export async function repair(decoded: Mended, original: Attempt, context: Context): Promise<Attempt> {
  const isIntact = ({ bytes }: Mended): boolean => bytes.equals(decoded.bytes) && !bytes.includes("\r\n");
  const read = (each: Context, steps = STEPS): Promise<Attempt> =>
    bestOf(repairedTexts(decoded, steps), async (text) =>
      each === context && isIntact(text) ? original : attemptRecounted(text, each),
    );
  const repaired = await read(context);
  const unprefixed = context.parse.strip === undefined && lacksPrefixes(repaired, context);
  const folders = droppedFolders(repaired, context);
  if (!unprefixed && folders.size > 0 && trouble(repaired) === 0)
    return read(context, [...STEPS, (bytes) => addPrefixes(bytes, folders)]);
  const others = unprefixed
    ? [await read(vary(context, {}, { strip: 0 }))]
    : await otherStrips(repaired, read, context);
  if (others.length === 0) return repaired;
  const flags = others.map(({ parsed }) => `-p${parsed.strip}`);
  if (others.length > 1)
    return { ...repaired, refusal: `it fits with ${flags.join(" and with ")}: say which is meant` };
  return { ...others[0], mended: [...others[0].mended, `needs ${flags[0]}`], choseStrip: true };
}
