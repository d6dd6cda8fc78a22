/** Generated changes to a small tree. */
import fc from "fast-check";
import { executable, type Files, utf8 } from "../support/sandbox";
import { crlf, noise } from "../support/text";

export interface Change {
  before: Files;
  after: Files;
}

/** Lines that a careless reader would take for part of the patch, or of its wrapping. */
const AWKWARD = [
  "",
  "",
  "}",
  "- item",
  "+1",
  "> quoted",
  "```",
  "@@ -1 +1 @@",
  "--",
  "\tindented",
  "  two",
  utf8("café"),
];

const word = fc.nat(9999).map((number) => `word ${number}`);
const variedLine = fc.oneof({ weight: 3, arbitrary: word }, fc.constantFrom(...AWKWARD));
const repetitiveLine = fc.constantFrom("same", "same", "same", "other", "");
/** Indented throughout, with some long lines, and some that end in a blank. */
const codeLine = fc.tuple(fc.integer({ min: 1, max: 3 }), word, fc.nat(15)).map(([depth, name, kind]) => {
  const rest = [" ", "\t// why", ` = ${"one + two - three, ".repeat(5)}end;`, ` (${"a few more words ".repeat(4)}end)`];
  return kind > 13 ? "" : "\t".repeat(depth) + name + (rest[kind] ?? ";");
});

/** Each edit removes some lines at a place, and puts others there. */
export type Edit = [place: number, removed: number, added: string[]];

export const editsOf = (line: fc.Arbitrary<string>): fc.Arbitrary<Edit[]> =>
  fc.array(fc.tuple(fc.nat(40), fc.nat(2), fc.array(line, { maxLength: 3 })), { minLength: 1, maxLength: 3 });

export function edited(lines: string[], edits: Edit[]): string[] {
  const result = [...lines];
  for (const [place, removed, added] of edits) result.splice(place % (result.length + 1), removed, ...added);
  return result;
}

const seldom = fc.nat(5).map((number) => number === 5);

const fileChange = fc.constantFrom(variedLine, variedLine, repetitiveLine, codeLine, codeLine).chain((line) =>
  fc.record({
    kind: fc.constantFrom("edit", "edit", "edit", "create", "delete", "mode", "rename", "pure rename", "binary"),
    lines: fc.array(line, { maxLength: 30, size: "max" }),
    edits: editsOf(line),
    isCrlf: seldom,
    unfinished: fc.tuple(seldom, seldom),
  }),
);

const NAMES = ["notes.txt", "src/main.c", "src/deep/with space.md", "zoo.txt"];

/** A file that is in every tree, and never changes. */
export const BYSTANDER = "kept.txt";

const code = (...middle: string[]) => ["\tone ", "", "\ttwo", ...middle, "\tthree", "\tfour", ""].join("\n");

/** A change that every kind of damage has something to do to. */
export const thorough: Change = {
  before: { [BYSTANDER]: "stays\n", "notes.txt": code("\t\told"), "src/gone": "a\n" },
  after: {
    [BYSTANDER]: "stays\n",
    "notes.txt": code(`\t\t${"some new words, ".repeat(6)}and more`),
    "src/main.c": "b\n",
  },
};

export const change: fc.Arbitrary<Change> = fc
  .array(fileChange, { minLength: 1, maxLength: NAMES.length })
  .map((files) => {
    const [before, after]: Files[] = [{ [BYSTANDER]: "stays\n" }, { [BYSTANDER]: "stays\n" }];
    files.forEach(({ kind, lines, edits, isCrlf, unfinished }, index) => {
      const name = NAMES[index];
      const [old, changed] = [lines, edited(lines, edits)].map((side, number) => {
        const text = side.join("\n") + (unfinished[number] || side.length === 0 ? "" : "\n");
        return isCrlf ? crlf(text) : text;
      });
      if (kind !== "create") before[name] = kind === "binary" ? noise(lines.length + 1) : old;
      if (kind === "edit" || kind === "create") after[name] = changed;
      if (kind === "mode") after[name] = executable(unfinished[1] ? old : changed);
      if (kind === "rename") after[`${name}.new`] = changed;
      if (kind === "pure rename") after[`${name}.new`] = old;
      if (kind === "binary") after[name] = noise(lines.length + 1, 2) + "x";
    });
    return { before, after };
  });
