/** File contents and edits to them, as byte strings. A line is drawn as a number, which the case's style spells. */
import fc from "fast-check";
import { choice, chosen, flag, listOf, oneKey, type ValueOf } from "./chance";

const INDENTS = ["", "", "\t", "  ", "    ", "        ", " \t", "\t ", "\t\t"];
const ENDINGS = ["", "", "", "", " ", "\t", "  "];
const WORDS = ["a b", "a  b", "", "word", "other\tword"];
const ODD_LINES = ["-- a", "++ b", "@@ -1 +1 @@", "=======", "<<<<<<< x", "\\ x", "-", "\xe9", "\f", "$Id$", "x\ry"];

const styles = {
  distinct: (n: number) => `line ${n}`,
  repetitive: (n: number) => chosen(["a", "a", "b", "c", ""], n),
  nearlyUniform: (n: number) => (n % 9 === 0 ? `mark ${n % 4}` : "same"),
  code: (n: number) => chosen(["}", "", "  return;", "{", `  call(${n % 13});`, `int f${n % 7}()`, "  }"], n),
  spaced: (n: number) => chosen(INDENTS, n) + chosen(WORDS, n >> 3) + chosen(ENDINGS, n >> 5),
  patchLike: (n: number) => (n % 3 === 0 ? chosen(ODD_LINES, n) : `line ${n % 50}`),
};

export type Style = keyof typeof styles;
export const style = oneKey<Style>({ distinct: 4, repetitive: 4, nearlyUniform: 2, code: 4, spaced: 6, patchLike: 1 });

export const content = fc.record({
  kind: oneKey({ text: 76, periodic: 8, crlf: 8, mixedEnds: 2, binary: 6 }),
  lines: listOf(choice, 0, 45),
  incomplete: flag(12),
});

export const edit = fc.record({
  kind: oneKey({ splice: 66, top: 8, bottom: 8, repeatBlock: 8, blankEnd: 4, lastNewline: 4, long: 2 }),
  at: choice,
  remove: fc.nat(3),
  insert: listOf(choice, 0, 4),
});

export function spell({ kind, lines, incomplete }: ValueOf<typeof content>, style: Style): string {
  const text = lines
    .map((number, at) => {
      const line = styles[style](kind === "periodic" ? lines[at % 4] : number);
      if (kind === "binary") return `${line}\0${String.fromCharCode(number % 256, number >> 6)}${number}\n`;
      return line + (kind === "crlf" || (kind === "mixedEnds" && number % 2) ? "\r\n" : "\n");
    })
    .join("");
  return incomplete ? text.replace(/\r?\n$/, "") : text;
}

function editedOnce(text: string, { kind, at, remove, insert }: ValueOf<typeof edit>, style: Style): string {
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  if (kind === "lastNewline") return text.endsWith("\n") ? text.replace(/\r?\n$/, "") : text + lineEnd;
  if (kind === "blankEnd") return text + chosen(["", "", " "], at) + lineEnd.repeat(remove + 1);

  const lines = text.match(/[^\n]*\n|[^\n]+/g) ?? ([] as string[]);
  const place = kind === "top" ? 0 : kind === "bottom" ? Math.max(0, lines.length - remove) : at % (lines.length + 1);
  const numbers = kind === "long" ? Array.from({ length: 90 }, (_, n) => at + n * 37) : insert;
  const added = kind === "repeatBlock" ? lines.slice(place, place + 8) : numbers.map((n) => styles[style](n) + lineEnd);
  lines.splice(place, kind === "repeatBlock" ? 0 : remove, ...added);
  return lines.join("");
}

export function edited(text: string, edits: ValueOf<typeof edit>[], style: Style): string {
  return edits.reduce((result, one) => editedOnce(result, one, style), text);
}

export const toCrlf = (text: string) => text.replace(/\r?\n/g, "\r\n");

/** What editors and clean-up tools do to a whole file. */
export const reformatters = [
  (text: string) => text.replace(/[ \t]+(?=\r?\n)/g, "").replace(/(?<=^|\n) {1,7}\t/g, "\t"),
  (text: string) => text.replace(/[ \t]+(?=\r?\n)/g, ""),
  (text: string) => text.replace(/(?<=\S) +(?=\S)/g, "   "),
  (text: string) => text.replaceAll("\t", "    "),
  (text: string) => text.replace(/(?<=[1a}])\n/g, " \n"),
  (text: string) => text.replace(/\n\s*$/, "\n"),
  (text: string) => (text.includes("\r\n") ? text.replaceAll("\r\n", "\n") : toCrlf(text)),
];
