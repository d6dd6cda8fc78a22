import { b } from "../../base/bytes";
import { completeBinaryData, completeCheckedLine, completeUncheckedLine, mend, type PatchText } from "../decode/decode";
import { addHunkHeaders, addNames, addPrefixes, declareNewAndDeleted } from "./missing-headers";
import { parse, type Parsed } from "../../patch/parse";
import { type Recounted, recountHunks } from "./recount";
import { restoreAllSpaces, restoreSpaceMarkers, unwrap } from "./unwrap";
import { visible } from "../../hints/mismatch";
import { type Trial, type TrialSetup, failureCount, vary } from "../../plan/trial";
import { bestOf, otherStrips, plainTexts } from "../candidates";
import { tryLineEnds } from "../decode/choose-line-ends";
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
function* repairedTexts(decoded: PatchText, steps: typeof STEPS): Generator<Recounted> {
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

async function tryRecounted(
  { bytes, repairs, headers, interruption, unadded }: Recounted,
  setup: TrialSetup,
): Promise<Trial> {
  const read = (text: Buffer): Parsed => {
    const parsed = parse(text, { ...setup.parse, recount: false });
    for (const file of parsed.files) for (const hunk of file.hunks) hunk.header = headers.get(hunk.inputLine);
    return parsed;
  };
  const result = await tryLineEnds(bytes, repairs, read, setup);
  if (failureCount(result) === 0) return result;
  if (unadded !== undefined)
    return { ...result, refusal: b`a new file has a line with no '+' before it: ${visible(unadded)}` };
  if (interruption === undefined) return result;
  return { ...result, refusal: b`a hunk has a line with no ' ', '+' or '-' before it: ${visible(interruption)}` };
}

/** Reads a patch as `--repair` does. `original` is what came of it unrepaired. */
export async function repair(decoded: PatchText, original: Trial, setup: TrialSetup): Promise<Trial> {
  const isIntact = ({ bytes }: PatchText): boolean => bytes.equals(decoded.bytes) && !bytes.includes("\r\n");
  const read = (each: TrialSetup, steps = STEPS): Promise<Trial> =>
    bestOf(repairedTexts(decoded, steps), async (text) =>
      each === setup && isIntact(text) ? original : tryRecounted(text, each),
    );
  const repaired = await read(setup);
  const unprefixed = setup.parse.strip === undefined && lacksPrefixes(repaired, setup);
  const folders = droppedFolders(repaired, setup);
  if (!unprefixed && folders.size > 0 && failureCount(repaired) === 0)
    return read(setup, [...STEPS, (bytes) => addPrefixes(bytes, folders)]);
  const others = unprefixed ? [await read(vary(setup, {}, { strip: 0 }))] : await otherStrips(repaired, read, setup);
  if (others.length === 0) return repaired;
  const flags = others.map(({ parsed }) => b`-p${parsed.strip ?? 1}`);
  if (others.length > 1)
    return { ...repaired, refusal: b`it fits with ${flags.join(" and with ")}: say which is meant` };
  return { ...others[0], repairs: [...others[0].repairs, b`needs ${flags[0]}`], choseStrip: true };
}
