/* Finds the place of each of a file's hunks, whatever their white space. */
import { type HashName, hasId } from "../../../base/object-id";
import { type Hunk, hunkNumber } from "../../../patch/model";
import type { FileResult } from "../../../plan/result";
import { wantedId } from "../../proof";
import { type Alignment, alignments, isAsStated, statedStart } from "./align";
import { differs, type HunkLine, linesOf } from "./line";
import { Original } from "./original";
import { type TabRule, tabRulesFor } from "./tabs";

/** Away from its stated line, a hunk needs this many lines with words in them to be known by. */
const TELLING_LINES = 2;

export interface Found {
  hunk: Hunk;
  number: number;
  lines: HunkLine[];
  alignment: Alignment;
  /** Whether it fitted as it is, but in another place. */
  hasRival: boolean;
}

/** A file of the patch, with the hunks that were found in it. */
export interface Survey {
  result: FileResult;
  file: Original;
  found: Found[];
  /** The id that proves a result. */
  id: string | undefined;
  /** Set if the hunks show that tabs became spaces or spaces tabs: the rules that explain how. */
  tabRules: TabRule[] | undefined;
}

/** Whether the file may have the hunk's change already. What is found without its white space is no proof of a place. */
function mayBeApplied(lines: HunkLine[], file: Original, at: Alignment, isStated: boolean): boolean {
  const side = (other: HunkLine["role"]): HunkLine[] => lines.filter(({ role, key }) => role !== other && key !== "");
  const [before, after] = [side("added"), side("removed")];
  const places = file.find(after.map(({ key }) => key)) ?? [];
  const isExact = (place: number): boolean =>
    after.every(({ text }, index) => file.lines[file.solid[place + index]].text === text);
  const own = at.place;
  const overlaps = (place: number): boolean => place < own + before.length && own < place + after.length;
  if (after.length > before.length) return places.some((place) => overlaps(place) || !isStated);
  const isOnlySpacing = after.length === before.length && after.every(({ key }, index) => key === before[index].key);
  if (isOnlySpacing && at.dropped.length > 0) return true;
  if (isOnlySpacing && after.some(({ text }, index) => text !== before[index].text))
    return places.includes(own) && isExact(own);
  return !isStated && places.some((place) => !overlaps(place));
}

/** A hunk's place is the one that its header names, or else the only one. */
function findHunks({ file: { hunks }, hunks: results }: FileResult, file: Original, hasIds: boolean): Found[] {
  const found: Found[] = [];
  let offset = 0;
  for (const [index, hunk] of hunks.entries()) {
    const lines = linesOf(hunk);
    const all = alignments(hunk, lines, file, hasIds);
    const result = results.at(index);
    const applied = result?.outcome === "applied" ? result : undefined;
    const at = (shift: number): Alignment | undefined => all.find((each) => isAsStated(hunk, each, file, shift));
    const stated = at(offset) ?? at(0);
    const exact =
      applied && all.filter(({ pairs, dropped, edges }) => dropped.length === edges && !pairs.some(differs));
    const isTelling = lines.filter(({ role, key }) => role !== "added" && /\w/.test(key)).length >= TELLING_LINES;
    const only = all.length === 1 && (isTelling || hasIds) ? all[0] : undefined;
    const alignment = stated ?? only ?? (exact?.length === 1 ? exact[0] : undefined);
    if (!alignment || (!hasIds && !applied && mayBeApplied(lines, file, alignment, stated !== undefined))) continue;
    if (!stated) offset = alignment.start - statedStart(hunk);
    const hasRival = exact?.includes(alignment) === false;
    found.push({ hunk, number: hunkNumber(hunk, index), lines, alignment, hasRival });
  }
  return found;
}

/** Undefined for a file that has the result already. */
export function survey(result: FileResult, content: Buffer, hash: HashName): Survey | undefined {
  const id = wantedId(result.file, content, hash);
  if (id === undefined && hasId(content, result.file.newId, hash)) return undefined;
  const file = new Original(content);
  const found = findHunks(result, file, id !== undefined);
  const pairs = found.flatMap(({ alignment }) => alignment.pairs);
  const tabRules = pairs.some(differs) ? tabRulesFor(pairs) : [];
  return { result, file, found, id, tabRules: tabRules.length > 0 ? tabRules : undefined };
}
