/* The ways in which tabs become spaces, and the way back for the gaps between a line's words. */
import { b, type ByteString } from "../../../base/bytes";
import { indentOf, type Pair, trimmed } from "./line";
import type { Habits } from "./original";

export interface TabRule {
  size: number;
  /** The columns before the text, such as the hunk's marker. Unset if every tab became `size` spaces. */
  margin?: number;
}

/** What terminals, pagers and editors do. */
export const USUAL_RULES: TabRule[] = [8, 4, 2].flatMap((size) => [{ size, margin: 1 }, { size, margin: 0 }, { size }]);
/** A patch that was quoted or indented first, and odd sizes. */
const RARE_RULES: TabRule[] = [
  { size: 1 },
  ...[2, 3, 4, 5, 6, 7].map((margin) => ({ size: 8, margin })),
  ...[2, 3].map((margin) => ({ size: 4, margin })),
  { size: 3 },
];

/** The bytes that go on a character of UTF-8 take no column. */
export function columnsOf(text: ByteString): number {
  return text.replace(/[\x80-\xbf]/g, "").length;
}

export function expand(text: ByteString, { size, margin }: TabRule): ByteString {
  let column = margin ?? 0;
  return text.replace(/\t|[^\t]+/g, (part) => {
    const shown = part === "\t" ? b` `.repeat(margin === undefined ? size : size - (column % size)) : part;
    column += columnsOf(shown);
    return shown;
  });
}

/** The rules under which the patch's lines are the file's. The rare ones count only if no usual one does. */
export function tabRulesFor(pairs: Pair[]): TabRule[] {
  const explainsAll = (rule: TabRule): boolean =>
    pairs.every(({ patch, file }) => patch === file || trimmed(expand(patch, rule)) === trimmed(expand(file, rule)));
  const usual = USUAL_RULES.filter(explainsAll);
  return usual.length > 0 ? usual : RARE_RULES.filter(explainsAll);
}

/** A run of spaces with as many tabs as fit into it. It starts at `column` of the text. */
function withTabs(length: number, column: number, { size, margin }: TabRule): ByteString {
  const into = margin === undefined ? 0 : (column + margin) % size;
  const tabs = Math.floor((into + length) / size);
  return b`${b`\t`.repeat(tabs)}${b` `.repeat(tabs === 0 ? length : (into + length) % size)}`;
}

/** The gaps after a line's indentation, each with the column at which it ends. */
function gapsOf(text: ByteString, rule: TabRule): { gap: ByteString; end: number; after: ByteString }[] {
  const parts = text.slice(indentOf(text).length).split(/([ \t]+)/);
  const shown = expand(text, rule);
  const widths = shown.slice(indentOf(shown).length).split(/( +)/).map(columnsOf);
  let end = indentOf(shown).length;
  return parts.flatMap((gap, index) => {
    end += widths[index];
    return index % 2 ? { gap, end, after: parts[index - 1] } : [];
  });
}

/** Gives the gaps between words their tabs back, going by the hunk's own lines, and else by the file. */
export class InnerGaps {
  /** Whether the hunk's gaps that could be tabs are, by the column where they end or the word that they follow. */
  private readonly seen = new Map<number | string, Set<boolean>>();

  constructor(
    private readonly rule: TabRule,
    pairs: Pair[],
    private readonly habits: Habits,
  ) {
    for (const { file } of pairs) {
      const shown = gapsOf(expand(file, rule), rule);
      for (const [index, { gap, end, after }] of gapsOf(file, rule).entries()) {
        const { length } = shown[index].gap;
        if (!withTabs(length, end - length, rule).includes("\t")) continue;
        const clues = length > 1 ? [end, "wide"] : [`${end} ${after}`];
        for (const clue of clues)
          this.seen.set(clue, (this.seen.get(clue) ?? new Set<boolean>()).add(gap.includes("\t")));
      }
    }
  }

  private isTab(length: number, end: number, after: ByteString): boolean | undefined {
    const { innerTabs, innerSpaces } = this.habits;
    if (innerTabs === 0) return false;
    const seen = length > 1 ? this.seen.get(end) : this.seen.get(`${end} ${after}`);
    if (seen) return seen.size === 1 ? seen.has(true) : undefined;
    if (length === 1) return false;
    return innerSpaces === 0 ? true : undefined;
  }

  /** The text after its indentation: as the evidence has it, and with a tab in every wide gap that can take one. */
  restore(text: ByteString): { likely: ByteString; tabbed: ByteString; isOpen: boolean } {
    const gaps = gapsOf(text, this.rule);
    let isOpen = false;
    const rewritten = (isTab: (length: number, end: number, after: ByteString) => boolean): ByteString => {
      let index = 0;
      return text.slice(indentOf(text).length).replace(/[ \t]+/g, (gap) => {
        const { end, after } = gaps[index++];
        const tabbed = gap.includes("\t") ? gap : withTabs(gap.length, end - gap.length, this.rule);
        return tabbed !== gap && isTab(gap.length, end, after) ? tabbed : gap;
      });
    };
    const likely = rewritten((length, end, after) => {
      const known = this.isTab(length, end, after);
      isOpen ||= known === undefined;
      const { innerTabs, innerSpaces } = this.habits;
      return known ?? this.seen.get("wide")?.has(true) ?? innerTabs > innerSpaces;
    });
    const tabbed = rewritten((length, end, after) => length > 1 || this.isTab(length, end, after) === true);
    return { likely, tabbed, isOpen };
  }
}
