/* Undoes the damage that takes a judgement. A new kind is a `Mend` in a file of its own, and a line in `STEPS`. */
import { b } from "../../base/bytes";
import { type Mend, mend, MENDABLE_SIZE, type PatchText } from "../decode/decode";
import { decodings } from "../decode/decodings";
import { completeBinaryData, completeCheckedLine, completeUncheckedLine } from "../decode/last-line";
import { withoutMessages } from "../decode/mail/message";
import { readText } from "../decode/read-text";
import { addHunkHeaders, addNames, addPrefixes, declareNewAndDeleted } from "./missing-headers";
import type { Parsed } from "../../patch/parse";
import { type Recounted, recountHunks } from "./recount";
import { restoreAllSpaces, restoreSpaceMarkers, unwrap } from "./unwrap";
import { visible } from "../../base/visible";
import { type Trial, type TrialSetup, failureCount, vary } from "../../plan/trial";
import { plainTexts } from "../decode/restore";
import { bestOf, type Search } from "../search";
import { warningsOf } from "../warnings";
import { otherStrips } from "./other-strips";
import { chooseLineEnds } from "../decode/choose-line-ends";
import { droppedFolders, lacksPrefixes } from "./prefixes";

const STEPS: Mend[] = [
  withoutMessages,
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
function* repairedTexts(decoded: PatchText, steps: Mend[]): Generator<Recounted> {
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

function* tryRecounted({ bytes, repairs, headers, interruption, unadded }: Recounted, setup: TrialSetup): Search {
  const read = (text: Buffer): Parsed => {
    const parsed = readText(text, { ...setup.parse, recount: false });
    for (const file of parsed.files) for (const hunk of file.hunks) hunk.header = headers.get(hunk.inputLine);
    return parsed;
  };
  const result = yield* chooseLineEnds({ bytes, repairs }, read);
  if (failureCount(result) === 0) return result;
  if (unadded !== undefined)
    return { ...result, refusal: b`a new file has a line with no '+' before it: ${visible(unadded)}` };
  if (interruption === undefined) return result;
  return { ...result, refusal: b`a hunk has a line with no ' ', '+' or '-' before it: ${visible(interruption)}` };
}

function* repairText(decoded: PatchText, unrepaired: Trial, setup: TrialSetup): Search {
  const isIntact = ({ bytes }: PatchText): boolean =>
    bytes.equals(unrepaired.parsed.lines.bytes) && !decoded.bytes.includes("\r\n") && bytes.equals(decoded.bytes);
  const search = (each: TrialSetup, steps = STEPS): Search =>
    bestOf(repairedTexts(decoded, steps), function* (text) {
      return each === setup && isIntact(text) ? unrepaired : yield* tryRecounted(text, each);
    });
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
  if (bytes.length > MENDABLE_SIZE || unrepaired.plan?.aborted) return unrepaired;
  const misplaces = lacksPrefixes(unrepaired, setup) || droppedFolders(unrepaired, setup).size > 0;
  if (failureCount(unrepaired) === 0 && warningsOf(unrepaired, "").length === 0 && !misplaces) return unrepaired;
  const repaired = yield* bestOf(decodings(bytes, setup.parse.name), (text) =>
    repairText(text, unrepaired, vary(setup, {}, { ownLine: text.ownLine })),
  );
  return repaired.refusal ? { ...unrepaired, refusal: repaired.refusal } : repaired;
}
