import yargsParser from "yargs-parser";
import type { CommandOptions } from "../run/options/options";
import { b, fromText } from "../base/bytes";
import { UsageError } from "../base/errors";
import { findLongOption, startsLongOption } from "./long-options";
import { parseCount, parseStrip } from "./numbers";
import { type AboutOptions, OPTIONS, type OptionSpec } from "./option-table";

export interface Arguments extends CommandOptions, AboutOptions {
  operands: string[];
}

function checkedCount({ short, long }: OptionSpec, text: string): string {
  return String(
    short === "p" ? parseStrip(text) : parseCount(text, short ? `switch \`${short}'` : `option \`${long}'`),
  );
}

/** One use of a flag, in words that yargs can't mistake: a bare `--check` would swallow an operand named "true". */
function spelledOut(option: OptionSpec, negated: boolean, value?: string): string[] {
  const { key, long, argument, sets } = option;
  if (negated) return [`--no-${key}`];
  if (value === undefined) return sets ? [`--${key}`, sets] : [`--${key}=true`];
  // `--include` and `--exclude` go in one list, since their order counts.
  return [`--${key}`, argument === "n" ? checkedCount(option, value) : key === "filters" ? `${long}=${value}` : value];
}

/** Rewrites what yargs would read otherwise than git: abbreviations, bundles such as `-3vp1`, and `--no-add`. */
function inYargsSyntax(args: readonly string[]): string[] {
  const words: string[] = [];
  const rest = args.toReversed();
  const nextValue = (what: string): string => {
    const value = rest.pop();
    if (value === undefined) throw new UsageError(b`${fromText(what)} requires a value`);
    return value;
  };

  const readLong = (typed: string): void => {
    const [name] = typed.split("=", 1);
    const attached = name === typed ? undefined : typed.slice(name.length + 1);
    const { option, negated, name: full } = findLongOption(name, typed);
    const takesValue = option.argument !== undefined && !negated;
    if (!takesValue && attached !== undefined) throw new UsageError(b`option \`${fromText(full)}' takes no value`);
    words.push(...spelledOut(option, negated, takesValue ? (attached ?? nextValue(`option \`${full}'`)) : undefined));
  };

  const readBundle = (letters: string): void => {
    for (const [at, letter] of [...letters].entries()) {
      const option = OPTIONS.find(({ short }) => short === letter);
      if (!option && letters.length >= 3 && (letters.startsWith("no-") || startsLongOption(letters))) {
        throw new UsageError(b`did you mean \`--${fromText(letters)}\` (with two dashes)?`);
      }
      if (!option && letter > "\x7f") {
        throw new UsageError(b`unknown non-ascii option in string: \`-${fromText(letters.slice(at))}'`);
      }
      if (!option) throw new UsageError(b`unknown switch \`${fromText(letter)}'`);
      const value = option.argument && (letters.slice(at + 1) || nextValue(`switch \`${letter}'`));
      words.push(...spelledOut(option, false, value));
      if (option.argument) return;
    }
  };

  for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
    if (word === "--" || word === "--end-of-options") return [...words, "--", ...rest.reverse()];
    if (word === "--help-all") readBundle("h");
    else if (word.startsWith("--")) readLong(word.slice(2));
    else if (word.startsWith("-") && word !== "-") readBundle(word.slice(1));
    else words.push(word);
  }
  return words;
}

export function parseArguments(args: readonly string[]): Arguments {
  const keysWhere = (test: (option: OptionSpec) => unknown): string[] => OPTIONS.filter(test).map(({ key }) => key);
  const withValue = keysWhere(({ argument, sets }) => argument ?? sets);
  /** The last use wins, and the `--no-` form takes a value back. */
  const last = (given: unknown): unknown =>
    [given]
      .flat()
      .map((each) => (each === false ? undefined : each))
      .at(-1);
  const toFilters = (given: string | string[]): object[] =>
    [given].flat().map((filter) => Object.fromEntries([filter.split(/=(.*)/s, 2)]) as object);
  const sinceLastNo = (given: unknown): unknown[] | undefined => {
    const values = [given].flat();
    return values.at(-1) === false ? undefined : values.slice(values.lastIndexOf(false) + 1);
  };
  const { _: operands, ...options } = yargsParser(inYargsSyntax(args), {
    boolean: keysWhere(({ key }) => !withValue.includes(key)),
    number: keysWhere(({ argument }) => argument === "n"),
    narg: Object.fromEntries(withValue.map((key) => [key, 1])),
    coerce: { ...Object.fromEntries(withValue.map((key) => [key, last])), filters: toFilters, moved: sinceLastNo },
    configuration: {
      "camel-case-expansion": false,
      "nargs-eats-options": true,
      "parse-numbers": false,
      "parse-positional-numbers": false,
    },
  });
  return { ...options, operands: operands as string[] };
}
