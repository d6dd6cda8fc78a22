import type { Random } from "./random";

const NUMBERS = ["0", "1", "2", "-1", "99", "100755", "120000", "160000", "040000", "4294967296", "9000000000000"];
const NAME = /\b(?:text|dos|gone|before|after|fresh|blob|link|swap|folder|inner)\b/g;
const NAMES = [
  ...["text", "folder", "folder/inner", "link", "link/canary", "text/below", "text.rej", "fresh", "fresh/deep/er"],
  ...["../outside/canary", "../outside/new", ".git/config", ".GIT/new", ".gitattributes", ".tsapply-1-1-a.journal"],
  ...["", ".", "folder/", "-x", ":(top)*", "caf\xe9", "a b", '"', "n".repeat(255), `fresh/${"n".repeat(300)}/x`],
  "d/".repeat(2100),
];
const MARKS = ["\0", "\r", "\n", "\t", " ", '"', "\\", "/", "+", "-", "@@", "\xff", "\xef\xbb\xbf", "\x1b[31m", "> "];
const LINES = [
  ...["", " ", "+", "-", "+ \t", "@@", "@@ @@", "@@ -0,0 +1 @@", "@@ -1 +0,0 @@", "\\ No newline at end of file"],
  ...["--- /dev/null", "+++ /dev/null", "new file mode 120000", "deleted file mode 100644", "new mode 160000"],
  ...["copy from text", "rename to folder", "GIT binary patch", "literal 0", "delta 4", "```diff", "```", "-- "],
  ...["Only in b: text", "diff --cc text", "@@@ -1 -1 +1 @@@", "5c5\n< a\n---\n> b", "*** Begin Patch", "[-a-]{+b+}"],
  ...["Subject: [PATCH 2/3] x", "Interdiff:", "diff -ru a/text b/text", "  --- a/text\n  +++ b/text\n  @@ -1 +1 @@"],
];

/** `donor` is another sound input, to take parts from. */
type Mutation = (text: string, random: Random, donor: string) => string;

function onLines(change: (lines: string[], at: number, random: Random, donor: string[]) => unknown): Mutation {
  return (text, random, donor) => {
    const lines = text.split("\n");
    change(lines, random.below(lines.length), random, donor.split("\n"));
    return lines.join("\n");
  };
}

function atByte(insertion: (random: Random) => string): Mutation {
  return (text, random) => {
    const at = random.below(text.length);
    return text.slice(0, at) + insertion(random) + text.slice(at + random.below(3));
  };
}

function oneMatch(pattern: RegExp, replacements: string[]): Mutation {
  return (text, random) => {
    let left = random.below(text.match(pattern)?.length ?? 0);
    return text.replace(pattern, (found) => (left-- === 0 ? random.pick(replacements) : found));
  };
}

/** Changing a name everywhere keeps the headers consistent, so the case gets past the parser. */
const rename: Mutation = (text, random) =>
  text.replaceAll(random.pick(text.match(NAME) ?? ["text"]), random.pick(NAMES));

const MUTATIONS: Mutation[] = [
  rename,
  rename,
  rename,
  oneMatch(NAME, NAMES),
  oneMatch(/\d+/g, NUMBERS),
  oneMatch(/\b1[0-7]{5}\b/g, NUMBERS),
  oneMatch(/(?<=:)"\w*"/g, ['"begun"', '"placed"', '"committed"', '"folder"', '"link"', '".."', "null", "[]", "{}"]),
  atByte((random) => random.pick(MARKS)),
  atByte((random) => String.fromCharCode(random.below(256))),
  onLines((lines, at, random) => lines.splice(at, 1 + random.below(3))),
  onLines((lines, at, random) => lines.splice(at, 0, random.pick(lines))),
  onLines((lines, at, random) => lines.splice(at, 0, random.pick(LINES))),
  onLines((lines, at, random, donor) => lines.splice(at, 0, ...donor.slice(random.below(donor.length)).slice(0, 9))),
  (text, random) => text.slice(0, random.below(text.length)),
  (text, random) => text.replaceAll("\n", random.pick(["\r\n", "\n> ", "\n    ", " \n"])),
  (text, _random, donor) => text + donor,
  // Long lines and long runs show a pattern or a loop that takes quadratic time.
  (text, random) =>
    random.chance(15) ? atByte(() => random.pick([...MARKS, ...LINES]).repeat(20_000))(text, random, "") : text,
  onLines(
    (lines, at, random) =>
      random.chance(15) && lines.splice(at, 0, `${random.pick([...LINES, ...lines])}\n`.repeat(5000)),
  ),
];

/** One to three mutations of one of the inputs. */
export function mutant(inputs: string[], random: Random): Buffer {
  let text = random.pick(inputs);
  for (let left = random.pick([1, 1, 2, 3]); left > 0; left--) {
    text = random.pick(MUTATIONS)(text, random, random.pick(inputs));
  }
  return Buffer.from(text, "latin1");
}
