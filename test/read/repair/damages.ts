/** The kinds of damage that `--repair` undoes with the help of the files. ../damages.ts gives them their turn. */
import * as harm from "../../../scripts/repair-rates/damages";
import { BYSTANDER } from "../changes";
import type { Damage } from "../damages";

/** Edits the paths on header lines. No generated file has a line that looks like one. */
const inNames = (edit: (line: string) => string) => (patch: string) =>
  patch.replace(/^(?:diff --git |--- a|\+\+\+ b|rename (?:from|to) ).*/gm, edit);

const kinds = (stage: string, all: Record<string, Damage["inflict"]>): Record<string, Damage> =>
  Object.fromEntries(Object.entries(all).map(([name, inflict]) => [name, { stage, needsRepair: true, inflict }]));

export const headerDamages = kinds("names", {
  backslashes: inNames((line) => line.replaceAll("/", "\\")),
  "./": inNames((line) => line.replace(/ [ab]\//g, "$&./")),
  "only the old name": (patch) =>
    patch.replace(/^diff --git .*\nindex .*\n(--- a\/.*\n\+\+\+ b\/)(?=notes|zoo)/, "$1fixed-"),
  "no 'new file' line": (patch) =>
    patch.replace(/^new file mode 100644\n(index .*\n)--- \/dev\/null\n(?=\+\+\+ b(.*))/gm, "$1--- a$2\n"),
  "a hunk that changes nothing": (patch) => `--- a/${BYSTANDER}\n+++ b/${BYSTANDER}\n@@ -1 +1 @@\n stays\n${patch}`,
});

export const spacingDamages = kinds("spacing", {
  "tabs to spaces": (patch, pick) => harm.expandTabs(patch, pick(2) ? 8 : 4, pick(2), pick(3) > 0),
  "trimmed line ends": harm.trimEnds,
  "dropped blank lines": harm.dropBlankLines,
  dedented: harm.dedent,
});

export const lineDamages = kinds("wrapping", {
  "wrapped at a space": (patch, pick) => harm.wrapWords(patch, 72 + pick(6)),
  "wrapped at a column": (patch) => harm.wrapColumns(patch, 80),
  "in a log": harm.inLog,
});
