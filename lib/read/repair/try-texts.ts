/* Tries the repaired texts of a patch on the files, and chooses among them. */
import { b, type ByteString } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { visible } from "../../base/visible";
import type { Parsed } from "../../patch/parse";
import { type Doubt, failureCount, type Trial, type TrialSetup } from "../../plan/trial";
import { chooseLineEnds } from "../decode/choose-line-ends";
import { MAY_BE_CUT } from "../decode/last-line";
import { readText } from "../decode/read-text";
import { hasWordMarks } from "../line-kinds";
import { disprovedFile, isProved } from "../proof";
import type { Search } from "../search";
import { IDLE_HUNK, type Recounted } from "./recount";
import { type Refit, refit } from "./refit";
import { traceLines } from "./trace-lines";
import { squeezed } from "./whitespace/line";
import { DAMAGE } from "./whitespace/restore-file";

/** Tells whether any of the patched files has a line, whatever its white space. */
function lineTester({ plan }: Trial): (line: ByteString) => boolean {
  let known: Set<ByteString> | undefined;
  const linesOf = (content?: Buffer): ByteString[] => content?.toString("latin1").split("\n").map(squeezed) ?? [];
  return (line) => (known ??= new Set(plan?.files.flatMap(({ triedOn }) => linesOf(triedOn)))).has(squeezed(line));
}

/** Why a text can't be mended, if its own lines show that. A line that had no marker is context only if a file has it. */
function flawOf({ unadded, unmarked, wordMarked }: Recounted, trial: Trial): ByteString | undefined {
  const [fits, isInFile] = [failureCount(trial) === 0, lineTester(trial)];
  const marked = wordMarked.find((line) => !isInFile(line));
  if (marked) return b`it is a word diff, which can't be applied; make it without --word-diff: ${visible(marked)}`;
  if (unadded !== undefined && !fits) return b`a new file has a line with no '+' before it: ${visible(unadded)}`;
  const line = unmarked.find((each) => !fits || hasWordMarks(each) || !isInFile(each));
  return line && b`a hunk has a line with no ' ', '+' or '-' before it: ${visible(line)}`;
}

/** What a text that fits may have lost, where no ids show that it has lost nothing. */
function doubtsOf({ idleHunks, shortHunks, endsInRemoval, source }: Recounted, trial: Trial): Doubt[] {
  const isInFile = lineTester(trial);
  const doubts = idleHunks.flatMap(({ line, body }): Doubt | [] => {
    const lost = body.find((each) => squeezed(each) !== "" && !isInFile(each));
    const text = lost && b`this hunk changes nothing, and is left out, but the file lacks its line ${visible(lost)}`;
    return text ? { line, text } : [];
  });
  const short = b`this hunk has fewer lines than it counts: check that none is lost or cut off`;
  if (!trial.repairs.includes(DAMAGE.blankLines)) for (const { line } of shortHunks) doubts.push({ line, text: short });
  if (trial.repairs.includes(MAY_BE_CUT))
    doubts.push({ line: Lines.of(source).count, text: b`this last line has no newline: check that it is whole` });
  else if (endsInRemoval)
    doubts.push({ line: Lines.of(source).count, text: b`the patch ends after a removed line: check that it is whole` });
  return doubts.length > 0 && isProved(trial) ? [] : doubts;
}

/** A `refusal` on the result means that the text fits, or would, but is in doubt. `known` is its trial, if it has had one. */
function* tryText(text: Recounted, own: Buffer, refits: Refit[], setup: TrialSetup, known: Trial | undefined): Search {
  const { bytes, repairs, marks, shortHunks } = text;
  const idleHunks = repairs.includes(IDLE_HUNK);
  const ownLineIn = (each: Buffer): Parsed["ownLine"] => traceLines(each, own, setup.parse.ownLine);
  const read = (each: Buffer): Parsed =>
    readText(each, { ...setup.parse, recount: false, idleHunks, ownLine: ownLineIn(each) });
  const readMarked = (each: Buffer): Parsed => {
    const parsed = read(each);
    for (const file of parsed.files) for (const hunk of file.hunks) Object.assign(hunk, marks.get(hunk.inputLine));
    return parsed;
  };
  const first = known ?? (yield* chooseLineEnds({ bytes, repairs }, readMarked));
  // A line that had no marker counts as context only if the file has it just as it is.
  const trial = text.unmarked.length === 0 ? yield* refit(first, refits, setup, read) : first;
  if (trial.refusal || (failureCount(trial) > 0 && setup.plan.onFailure === "fail")) return trial;
  const ownLine = ownLineIn(text.source);
  const doubts = doubtsOf(text, trial).map((each) => ({ ...each, line: ownLine(each.line) }));
  // A text that doesn't fit may yet be merged, and then has the same doubts.
  if (failureCount(trial) > 0) return { ...trial, doubts };
  const doubt = shortHunks.some(({ isCut }) => isCut)
    ? b`a hunk stops after a removed line, and may be cut short`
    : text.doubt;
  return { ...trial, doubts, refusal: flawOf(text, trial) ?? (doubt && isProved(trial) ? undefined : doubt) };
}

/**
 * The first text that fits and that its ids don't disprove; else the first that fits; else the first. Once a text is in
 * doubt, a later one that fits is just a second reading, and only ids can choose it. `own` is the text before any repair.
 */
export function* bestText(
  texts: Iterable<Recounted>,
  own: Buffer,
  refits: Refit[],
  setup: TrialSetup,
  knownTrial: (text: Recounted) => Trial | undefined,
): Search {
  const tried: Trial[] = [];
  /** A doubtful text that doesn't fit is no base for a merge. */
  const misfits: Trial[] = [];
  let doubted: Trial | undefined;
  for (const text of texts) {
    const trial = yield* tryText(text, own, refits, setup, knownTrial(text));
    const fits = failureCount(trial) === 0;
    const isDisproved = fits && disprovedFile(trial) !== undefined;
    if (text.isLongShot && (trial.refusal || !fits || isDisproved)) continue;
    if (trial.refusal && !isDisproved) doubted ??= trial;
    else if (fits && !isDisproved && (!doubted || isProved(trial))) return trial;
    else if (fits) tried.push(trial);
    else if (text.doubt === undefined) tried.push({ ...trial, refusal: flawOf(text, trial) });
    else misfits.push({ ...trial, refusal: text.doubt });
  }
  // With no files, it counts as unreadable to whoever compares trials.
  if (doubted) return { ...doubted, parsed: { ...doubted.parsed, files: [] }, plan: undefined };
  return tried.find((each) => failureCount(each) === 0) ?? [...tried, ...misfits][0];
}
