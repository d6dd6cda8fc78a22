/** A patch as the check sees it: runs of changed lines, each with the context around it. Lines are ids, as in text.ts. */
import { SPACE, TAB } from "../base/lines";
import { addedMarker, BACKSLASH, type Hunk, MINUS, PLUS } from "../patch/model";
import { BLANK, headingIdOf, lineIdOf, opensFunction } from "./text";

/** diff's default amount of context. Lines further off say little more about a place. */
const CONTEXT_LINES = 3;

export interface ContextLine {
  id: number;
  /** How many lines lie between it and the edit, once the hunk's other edits are made; and before that. */
  gap: number;
  oldGap: number;
  /** Its line within the hunk. */
  index: number;
}

export interface Edit {
  hunk: Hunk;
  removed: number[];
  added: number[];
  /** The first removed line's place within the hunk. */
  index: number;
  /** Nearest first. */
  above: ContextLine[];
  below: ContextLine[];
  /** Where the patch says that `added` starts in the result, from 0. */
  stated: number;
  /** For indented lines, the function that the patch shows them in: in its context, or else after `@@`. */
  heading?: number;
}

export interface CheckOptions {
  isStrict: boolean;
  noAdd: boolean;
}

function headingAfterNumbers({ lines }: Hunk): number | undefined {
  const start = /^@@ [^@]*@@[ \t]+(?=\S)/.exec(lines.string(0))?.[0].length;
  return start === undefined ? undefined : headingIdOf(lines.bytes, lines.starts[0] + start, lines.starts[1]);
}

export function editsOf(hunk: Hunk, { isStrict, noAdd }: CheckOptions): Edit[] {
  const { bytes, starts, count } = hunk.lines;
  const edits: Edit[] = [];
  const context: { id: number; line: number; oldLine: number; index: number }[] = [];
  /** For each edit, how many lines of context precede it, and how many lines of the old side. */
  const preceding: { context: number; old: number }[] = [];
  let oldLine = 0;
  let heading = headingAfterNumbers(hunk);
  // An empty side is numbered by the line before it.
  let line = hunk.newStart - Math.min(hunk.newCount, 1);
  for (let index = 1; index < count; index++) {
    const marker = bytes[starts[index]];
    const [start, end] = [Math.min(starts[index] + 1, starts[index + 1]), starts[index + 1]];
    const isAdded = marker === addedMarker(hunk);
    if (marker === BACKSLASH || (isAdded && noAdd)) continue;
    const id = lineIdOf(bytes, start, end, isStrict);
    if (marker !== PLUS && marker !== MINUS) {
      context.push({ id, line: line++, oldLine: oldLine++, index });
    } else {
      if (preceding.at(-1)?.context !== context.length) {
        preceding.push({ context: context.length, old: oldLine });
        edits.push({ hunk, removed: [], added: [], index, above: [], below: [], stated: line, heading });
      }
      const edit = edits[edits.length - 1];
      if (!isAdded && edit.removed.length === 0) edit.index = index;
      (isAdded ? edit.added : edit.removed).push(id);
      if (bytes[start] !== SPACE && bytes[start] !== TAB && id !== BLANK) edit.heading = undefined;
      if (isAdded) line++;
      else oldLine++;
    }
    if ((isAdded || (marker !== PLUS && marker !== MINUS)) && opensFunction(bytes[start]))
      heading = headingIdOf(bytes, start, end);
  }
  edits.forEach((edit, at) => {
    const { stated, added, removed } = edit;
    const { context: first, old } = preceding[at];
    edit.above = context
      .slice(Math.max(0, first - CONTEXT_LINES), first)
      .reverse()
      .map(({ id, index, line, oldLine }) => ({ id, index, gap: stated - line - 1, oldGap: old - oldLine - 1 }));
    edit.below = context.slice(first, first + CONTEXT_LINES).map(({ id, index, line, oldLine }) => {
      return { id, index, gap: line - stated - added.length, oldGap: oldLine - old - removed.length };
    });
  });
  return edits.filter(
    ({ removed, added }) => removed.length !== added.length || removed.some((id, at) => id !== added[at]),
  );
}
