/** Reasons to doubt a place that has no rival: it may be a twin of the hunk's block, or the change may lie beside it. */
import { type ByteString, toBuffer } from "../../base/bytes";
import { LF } from "../../base/lines";
import { addedMarker, type Hunk } from "../../patch/model";
import { hasWords } from "./align";
import type { HunkChange } from "./change";
import { headingOf, isUnder, LONGEST_FUNCTION } from "./heading";
import { blockName, indentOf } from "./names";
import type { Place } from "./places";
import type { Candidates } from "./rank";
import type { Target } from "./target";

/** A function at the margin, or a method of a Python class. */
const DEFINITION = /^(?:[A-Za-z_$].*\(|(?: {2}| {4}|\t)def )/;
const SHORTEST_DEFINITION = 3;
/** In a file with more hunks than this, one that is exactly where its neighbour puts it is not looked for elsewhere. */
export const MANY_HUNKS = 100;

/** A label of C stands at the margin, but is part of its function. */
const isLabelIn = (opener: ByteString, text: ByteString): boolean =>
  opener.includes("(") && /^\w+:[ \t\r]*\n/.test(text);

/** The line that opens the block of a hunk's first change: the one in its context, or else the one after `@@`. */
function openerOf({ old, new: fresh, blocks, hunk }: HunkChange): { text: ByteString; isContext: boolean } | undefined {
  const [{ old: removed, new: added }] = blocks;
  const changed = [...old.slice(removed.from, removed.to), ...fresh.slice(added.from, added.to)].filter(hasWords);
  let depth = Math.min(...changed.slice(0, 100).map(indentOf));
  for (const text of old.slice(0, removed.from).reverse()) {
    if (!hasWords(text) || indentOf(text) >= depth) continue;
    if (blockName(text)) return { text, isContext: true };
    depth = indentOf(text);
  }
  return depth > 0 && changed.length > 0 ? { text: headingOf(hunk), isContext: false } : undefined;
}

/** The name of the block that holds a line, among the blocks that open like `opener`. */
function nameAround(target: Target, line: number, opener: ByteString): ByteString | undefined {
  for (let at = line - 1; at >= Math.max(0, line - LONGEST_FUNCTION); at--) {
    const text = target.text(at);
    const isPassed = /^[ \t]*(?:[#*)]|\/[/*])/.test(text) || isLabelIn(opener, text);
    if (hasWords(text) && indentOf(text) <= indentOf(opener) && !isPassed) return blockName(text);
  }
  return undefined;
}

function mentions(target: Target, opener: number, name: ByteString): boolean {
  const depth = indentOf(target.text(opener));
  for (let line = opener + 1; line < target.count; line++) {
    const text = target.text(line);
    if (indentOf(text) <= depth && blockName(text) && !isLabelIn(target.text(opener), text)) break;
    if (text.split(/[^\w$-]+/).includes(name)) return true;
  }
  return false;
}

/**
 * For a place in another block than the one that the hunk names: the line of that one, from 1, if the file still has
 * it. A function that it calls doesn't count as another, since that is where its code has been moved to. A name in the
 * hunk's own context is "gone" if the file has no such block; one after `@@` is too often stale for that to tell.
 */
export function namedBlockElsewhere(target: Target, change: HunkChange, place: Place): number | "gone" | undefined {
  const opener = change.blocks.length > 0 ? openerOf(change) : undefined;
  const name = opener && blockName(opener.text);
  if (!opener || !name || (!opener.isContext && place.isUnderHeading)) return undefined;
  const other = nameAround(target, place.changeAt, opener.text);
  if (other === undefined || other === name) return undefined;
  const lines: number[] = [];
  for (let line = 0; line < target.count && lines.length < 2; line++) {
    const text = target.text(line);
    if (text.includes(name) && indentOf(text) === indentOf(opener.text) && blockName(text) === name) lines.push(line);
  }
  if (lines.length === 0 && opener.isContext) return "gone";
  return lines.length === 1 && !mentions(target, lines[0], other) ? lines[0] + 1 : undefined;
}

/** The runs of added lines that are a whole function, without the blank lines around them. */
function addedDefinitions(hunk: Hunk): ByteString[] {
  const { lines } = hunk;
  const definitions: ByteString[] = [];
  for (let at = 1; at < lines.count; at++) {
    const run: ByteString[] = [];
    for (; lines.first(at) === addedMarker(hunk); at++) run.push(lines.string(at).slice(1));
    const start =
      run.length < SHORTEST_DEFINITION ? -1 : run.findIndex((text) => DEFINITION.test(text) && blockName(text));
    const body = start < 0 ? [] : run.slice(start, run.findLastIndex(hasWords) + 1);
    if (body.length >= SHORTEST_DEFINITION) definitions.push(body.join(""));
  }
  return definitions;
}

/** The line, from 1, at which the file already has a function that the hunk adds, and that no hunk takes away. */
export function definedElsewhere(file: Buffer, hunk: Hunk, all: readonly Hunk[]): number | undefined {
  if (all.length > MANY_HUNKS || hunk.added < SHORTEST_DEFINITION) return undefined;
  for (const text of addedDefinitions(hunk)) {
    const offset = file.indexOf(toBuffer(text));
    if (offset < 0 || (offset > 0 && file[offset - 1] !== LF)) continue;
    if (indentOf(text) > 0 && isUnder(headingOf(hunk), file, offset) !== true) continue;
    const removal = `\n${hunk.reversed ? "+" : "-"}${text.slice(0, text.indexOf("\n") + 1)}`;
    if (all.some(({ lines }) => lines.slice(0, lines.count).includes(removal, 0, "latin1"))) continue;
    return file.toString("latin1", 0, offset).split("\n").length;
  }
  return undefined;
}

/** The hunks whose place another hunk has a better claim to. Two parts of the old file can't be one part of the new. */
export function crowdedOut(all: readonly Candidates[], places: readonly (Place | undefined)[]): Set<number> {
  const claims = places
    .flatMap((place, index) => (place && place.holds !== "other" ? { place, index, stated: all[index].stated } : []))
    .sort((one, other) => one.place.from - other.place.from);
  const losers = new Set<number>();
  let holder = claims.at(0);
  for (const claim of claims.slice(1)) {
    const [one, other] = [holder ?? claim, claim];
    const shared = Math.min(one.place.to, other.place.to) - other.place.from;
    const shorter = Math.min(...[one, other].map(({ place }) => place.to - place.from));
    const wereApart = one.stated.to <= other.stated.from || other.stated.to <= one.stated.from;
    const clash = wereApart && shared * 2 > shorter;
    holder = clash && one.place.score >= other.place.score ? one : other;
    if (clash) losers.add((holder === one ? other : one).index);
  }
  return losers;
}
