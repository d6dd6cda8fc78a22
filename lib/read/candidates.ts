import { dropColour } from "./decode/colour";
import { dropBoms, mend, type PatchText } from "./decode/decode";
import { convertDoubledCrs, convertLoneCrs } from "./decode/carriage-returns";
import { pathOf } from "../patch/model";
import { type Trial, type TrialSetup, failureCount, vary } from "../plan/trial";
import { garbledFile } from "./warnings";
import { isUnprefixed } from "./repair/prefixes";

/* Where damage can be undone in several ways, the files decide between them. */

const DEEPEST_STRIP = 8;

/** The first candidate that fits and agrees with its `index` lines; else the first that fits; else the first. */
export async function bestOf<T>(candidates: Iterable<T>, read: (candidate: T) => Promise<Trial>): Promise<Trial> {
  const tried: Trial[] = [];
  for (const candidate of candidates) {
    const each = await read(candidate);
    if (failureCount(each) === 0 && !garbledFile(each)) return each;
    tried.push(each);
  }
  return tried.find((each) => failureCount(each) === 0) ?? tried[0];
}

/** The text without BOMs and colours, in each way that its lines may end. */
export function plainTexts(text: PatchText): PatchText[] {
  const plain = [dropBoms, dropColour].reduce(mend, text);
  const converted = [mend(plain, convertDoubledCrs), mend(plain, convertLoneCrs)].filter((each) => each !== plain);
  // Colour is told by how lines start, so it only shows once they do.
  return converted.length > 0 ? converted.map((each) => mend(each, dropColour)) : [plain];
}

/** The readings under each other `-p` that fit the tree, leaving out any that name the same files. */
export async function otherStrips(
  failed: Trial,
  read: (setup: TrialSetup) => Promise<Trial>,
  setup: TrialSetup,
): Promise<Trial[]> {
  const { parsed, plan } = failed;
  const misses = plan?.files.some(({ failure }) => failure?.reason === "missing");
  if (!parsed.error && !misses && !(failureCount(failed) > 0 && isUnprefixed(failed))) return [];
  const tried = parsed.strip ?? 1;
  const fitting = new Map<string, Trial>();
  for (let strip = 0; strip <= DEEPEST_STRIP; strip++) {
    if (strip === tried) continue;
    const other = await read(vary(setup, {}, { strip }));
    if (other.parsed.error && strip > tried) break;
    const paths = other.selected.flatMap(({ file, skipped }) => (skipped ? [] : pathOf(file))).join("\0");
    if (failureCount(other) === 0 && paths !== "" && !fitting.has(paths)) fitting.set(paths, other);
  }
  return [...fitting.values()];
}
