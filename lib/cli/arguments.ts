import yargsParser from "yargs-parser";
import type { CommandOptions } from "../run/options";
import { b, fromText } from "../base/bytes";
import { Fatal, UsageError } from "../base/errors";
import { findLongOption, startsLongOption } from "./long-options";
import { OPTIONS, type OptionSpec } from "./option-table";

export interface Arguments extends CommandOptions {
  operands: string[];
  help?: boolean;
  version?: boolean;
  completion?: string;
}

const LARGEST_COUNT = 2 ** 31 - 1;

function checkedCount({ short }: OptionSpec, text: string): string {
  const isCount = /^\s*\+?\d+$/.test(text) && Number(text) <= LARGEST_COUNT;
  if (isCount) return String(Number(text));
  if (short === "p") throw new Fatal(b`option -p expects a non-negative integer, got '${fromText(text)}'`, "fatal");
  // To git a negative amount of context is a huge one.
  if (/^-\d+$/.test(text)) return String(LARGEST_COUNT);
  throw new UsageError(b`switch \`${fromText(short ?? "")}' expects a numerical value`);
}

/** The word that tells yargs what one use of an option means. Text is encoded, since yargs would unquote it. */
function canonical(option: OptionSpec, negated: boolean, value = ""): string[] {
  const { key, argument, sets } = option;
  if (key === undefined) return [];
  if (argument === "n") return [`--${key}=${checkedCount(option, value)}`];
  if (argument === undefined && sets === undefined) return [`--${key}=${!negated}`];
  const meaning = negated ? null : key === "filters" ? { [option.long ?? ""]: value } : (sets ?? value);
  return [`--${key}=${JSON.stringify([meaning])}`];
}

/**
 * Rewrites git's syntax (bundles, abbreviations, `-p1`, `--no-add`) as the plain `--key=value` that yargs reads right.
 */
function normalise(args: readonly string[]): { words: string[]; operands: string[] } {
  const words: string[] = [];
  const operands: string[] = [];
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
    words.push(...canonical(option, negated, takesValue ? (attached ?? nextValue(`option \`${full}'`)) : undefined));
  };

  const readBundle = (letters: string): void => {
    for (const [at, letter] of [...letters].entries()) {
      const option = OPTIONS.find(({ short }) => short === letter);
      if (!option && letters.length >= 3 && (letters.startsWith("no-") || startsLongOption(letters))) {
        throw new UsageError(b`did you mean \`--${fromText(letters)}\` (with two dashes)?`);
      }
      if (!option) throw new UsageError(b`unknown switch \`${fromText(letter)}'`);
      const value = option.argument && (letters.slice(at + 1) || nextValue(`switch \`${letter}'`));
      words.push(...canonical(option, false, value));
      if (option.argument) return;
    }
  };

  for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
    if (word === "--" || word === "--end-of-options") return { words, operands: [...operands, ...rest.reverse()] };
    if (word.startsWith("--")) readLong(word.slice(2));
    else if (word.startsWith("-") && word !== "-") readBundle(word.slice(1));
    else operands.push(word);
  }
  return { words, operands };
}

function keysWhere(test: (option: OptionSpec) => boolean): string[] {
  return OPTIONS.flatMap((option) => (option.key !== undefined && test(option) ? option.key : []));
}

export function parseArguments(args: readonly string[]): Arguments {
  const { words, operands } = normalise(args);
  const encoded = keysWhere(({ argument, sets }) => (argument ?? sets ?? "n") !== "n");
  const parsed = yargsParser(words, {
    boolean: keysWhere(({ argument, sets }) => (argument ?? sets) === undefined),
    number: keysWhere(({ argument }) => argument === "n"),
    string: encoded,
    configuration: { "camel-case-expansion": false, "dot-notation": false, "boolean-negation": false },
  });

  const options: Record<string, unknown> = {};
  for (const [key, given] of Object.entries<unknown>(parsed)) {
    if (key === "_") continue;
    const values = [given]
      .flat()
      .map((value) => (encoded.includes(key) ? (JSON.parse(String(value)) as unknown[])[0] : value));
    options[key] = key === "filters" ? values : (values.at(-1) ?? undefined);
  }
  return { ...options, operands };
}
