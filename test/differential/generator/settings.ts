/** Options, config and attributes. */
import fc from "fast-check";
import { flag, oneKey, someOf, sometimes, type ValueOf } from "./chance";

export const WHITESPACE_RULES = [
  "-trailing-space",
  "-blank-at-eof",
  "-blank-at-eol",
  "cr-at-eol",
  "tab-in-indent",
  "indent-with-non-tab",
  "indent-with-non-tab,tabwidth=4",
  "tab-in-indent,tabwidth=2",
  "-space-before-tab,cr-at-eol",
  "incomplete-line",
  "incomplete-line,-blank-at-eol",
];

const FILTERS = [
  "--exclude=*.c",
  "--include=src/*",
  "--exclude=src/lib/* --include=*.c",
  "--include=[ab].* --exclude=*",
];

export const options = fc.record({
  target: oneKey({ workTree: 42, index: 20, cached: 11, threeWay: 21, threeWayCached: 6 }),
  reverse: flag(18),
  reject: flag(22),
  verbosity: sometimes(50, "-v", "-v", "-v", "-v", "--verbose", "-q"),
  /** Whether a patch with no context gets the option that it needs. */
  unidiffZero: flag(80),
  wrongStrip: sometimes(2, 0, 2, 5),
  guessedStrip: flag(50),
  fakeAncestor: flag(2),
  intentToAdd: flag(6),
  favour: sometimes(15, "--ours", "--theirs", "--union"),
  oddDirectory: sometimes(30, "./vendor//x", "vendor/z/../x/./"),
  others: someOf(
    sometimes(
      32,
      ...["fix", "fix", "fix", "fix", "strip", "nowarn", "warn", "error", "error-all"].map(
        (action) => `--whitespace=${action}`,
      ),
    ),
    sometimes(14, "--ignore-whitespace", "--ignore-space-change"),
    sometimes(16, "-C0", "-C1", "-C 1", "-C2"),
    sometimes(13, "--stat", "--numstat", "--numstat -z", "--summary", "--stat --summary --apply", "--summary --apply"),
    sometimes(5, "--check", "--check", "--check --apply"),
    sometimes(6, ...FILTERS),
    sometimes(5, "--allow-overlap"),
    sometimes(4, "--recount"),
    sometimes(3, "--inaccurate-eof"),
    sometimes(3, "--no-add", "--no-add", "--no-add --add"),
    sometimes(3, "--unidiff-zero"),
    sometimes(10, "--allow-empty", "--binary", "--unsafe-paths", "--check --no-check", "--stat --no-stat"),
    sometimes(1, "--frobnicate"),
  ),
  spelling: oneKey({ plain: 76, abbreviated: 8, bundled: 10, long: 6 }),
  input: oneKey({ stdin: 48, file: 15, dash: 5, optionsLast: 7, afterDashes: 5, filePerStep: 20 }),
});

const respellings: Record<string, Record<string, string>> = {
  abbreviated: { "-R": "--rev", "-3": "--3", "--cached": "--cach", "--reject": "--rej", "--index": "--ind" },
  long: { "-R": "--reverse", "-3": "--3way", "-q": "--quiet", "-N": "--intent-to-add" },
};

/** `words` are options, several to a string where they belong together. */
export function commandLine(words: string[], { spelling, input }: ValueOf<typeof options>, files: string[]): string[] {
  let args = words.flatMap((word) => word.split(" ")).map((arg) => respellings[spelling]?.[arg] ?? arg);
  const letters = args.filter((arg) => /^-[3RvqzN]$/.test(arg));
  if (spelling === "bundled" && letters.length > 0) {
    args = [`-${letters.map((arg) => arg[1]).join("")}`, ...args.filter((arg) => !letters.includes(arg))];
  }
  if (input === "optionsLast") return [...files, ...args];
  return [...args, ...(input === "dash" ? ["-"] : input === "afterDashes" ? ["--"] : []), ...files];
}

export const config = fc.record({
  "core.whitespace": sometimes(18, ...WHITESPACE_RULES),
  "apply.whitespace": sometimes(5, "fix", "nowarn", "error"),
  "apply.ignoreWhitespace": sometimes(4, "change", "change", "no"),
  "core.autocrlf": sometimes(7, "true", "true", "input"),
  "core.fileMode": sometimes(6, "false"),
  "core.quotePath": sometimes(20, "false"),
  "core.symlinks": sometimes(9, "false"),
  "core.sharedRepository": sometimes(4, "group"),
  "merge.conflictStyle": sometimes(50, "diff3", "zdiff3", "zdiff3", "diff3", "merge"),
  "rerere.enabled": sometimes(10, "true"),
});

export const attributes = someOf(
  sometimes(8, "* whitespace", "*.txt -whitespace", ...WHITESPACE_RULES.map((rule) => `*.c whitespace=${rule}`)),
  sometimes(7, "* text=auto", "* text eol=crlf", "*.txt text", "*.c -text", "* ident"),
  sometimes(8, "* merge=union", "* merge=union", "*.c merge=binary", "*.txt -merge"),
  sometimes(8, "* conflict-marker-size=12"),
);
