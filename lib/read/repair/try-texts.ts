/* Tries the repaired texts of a patch on the files, and chooses among them. */
import { b, type ByteString } from "../../base/bytes";
import { visible } from "../../base/visible";
import type { Parsed } from "../../patch/parse";
import { failureCount, type Trial, type TrialSetup } from "../../plan/trial";
import { chooseLineEnds } from "../decode/choose-line-ends";
import { readText } from "../decode/read-text";
import type { Search } from "../search";
import { garbledFile } from "../warnings";
import { disproof, isProved } from "./proof";
import type { Recounted } from "./recount";
import { type Refit, refit } from "./refit";

/** Why a text that doesn't fit can't be mended, if its own lines show that. */
function flawOf({ unadded, interruption }: Recounted): ByteString | undefined {
  if (unadded !== undefined) return b`a new file has a line with no '+' before it: ${visible(unadded)}`;
  return interruption && b`a hunk has a line with no ' ', '+' or '-' before it: ${visible(interruption)}`;
}

/** A `refusal` on the result means that the text fits, or would, but is in doubt. `known` is its trial, if it has had one. */
function* tryText(text: Recounted, refits: Refit[], setup: TrialSetup, known: Trial | undefined): Search {
  const { bytes, repairs, headers, needsIds, doubt, keepsIdleHunk } = text;
  const read = (each: Buffer): Parsed => readText(each, { ...setup.parse, recount: false, idleHunks: keepsIdleHunk });
  const readMarked = (each: Buffer): Parsed => {
    const parsed = read(each);
    for (const file of parsed.files) for (const hunk of file.hunks) hunk.header = headers.get(hunk.inputLine);
    return parsed;
  };
  const first = known ?? (yield* chooseLineEnds({ bytes, repairs }, readMarked));
  // A line that had no marker counts as context only if the file has it just as it is.
  const trial = text.interruption === undefined ? yield* refit(first, refits, setup, read) : first;
  if (trial.refusal) return trial;
  const doubted = doubt && failureCount(trial) === 0 && !isProved(trial) ? doubt : undefined;
  const wrong = needsIds && !keepsIdleHunk ? disproof(trial) : undefined;
  return { ...trial, refusal: wrong ? b`it ${repairs.join(", and ")}, and ${wrong}` : doubted };
}

/**
 * The first text that fits and agrees with its `index` lines; else the first that fits; else the first. Once a text is in
 * doubt, a later one that fits is just a second reading, and only ids can choose it.
 */
export function* bestText(
  texts: Iterable<Recounted>,
  refits: Refit[],
  setup: TrialSetup,
  knownTrial: (text: Recounted) => Trial | undefined,
): Search {
  const tried: Trial[] = [];
  /** A doubtful text that doesn't fit is no base for a merge. */
  const misfits: Trial[] = [];
  let doubted: Trial | undefined;
  for (const text of texts) {
    const trial = yield* tryText(text, refits, setup, knownTrial(text));
    const fits = failureCount(trial) === 0;
    if (text.isLongShot && (trial.refusal || !fits)) continue;
    if (trial.refusal) doubted ??= trial;
    else if (fits && (doubted ? isProved(trial) : !garbledFile(trial))) return trial;
    else if (text.doubt === undefined) tried.push(fits ? trial : { ...trial, refusal: flawOf(text) });
    else misfits.push({ ...trial, refusal: text.doubt });
  }
  // With no files, it counts as unreadable to whoever compares trials.
  if (doubted) return { ...doubted, parsed: { ...doubted.parsed, files: [] }, plan: undefined };
  return tried.find((each) => failureCount(each) === 0) ?? [...tried, ...misfits][0];
}
