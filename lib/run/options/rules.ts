/* The values that each option may have, for those that come from a program or a file rather than the command line. */
import type { OptionSpec } from "../../base/option-spec";
import { FIT_SPECS } from "../../hunk/fit-options";
import { SPECS } from "./specs";

type Rule = readonly [expected: string, test: (value: unknown) => boolean];
type Rules = Record<string, Rule>;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isText(value: unknown): value is string {
  return typeof value === "string" && !value.includes("\0");
}

function isFilter(value: unknown): boolean {
  return isRecord(value) && Object.keys(value).length === 1 && isText(value.include ?? value.exclude);
}

function oneOf(...words: string[]): Rule {
  return [`one of ${words.join(", ")}`, (value) => words.includes(value as string)];
}

/** Values that their flag's argument doesn't describe. */
const IRREGULAR: Record<string, Rule | undefined> = {
  whitespace: oneOf("nowarn", "warn", "fix", "strip", "error", "error-all"),
  moved: ['a list of "old=new"', (value) => Array.isArray(value) && value.every(isText)],
  filters: ["a list of { include } and { exclude }", (value) => Array.isArray(value) && value.every(isFilter)],
};

const NOT_KEPT = "check apply status buildFakeAncestor recover continue drop abort sync save base".split(" ");

function ruleOf(flags: OptionSpec[]): Rule {
  const [{ argument, sets }] = flags;
  if (sets) return oneOf(...flags.flatMap((flag) => flag.sets ?? []));
  if (argument === "n") return ["a non-negative integer", (value) => Number.isSafeInteger(value) && Number(value) >= 0];
  return argument ? ["a string", isText] : ["true or false", (value) => typeof value === "boolean"];
}

function rulesFor(specs: Record<string, OptionSpec | OptionSpec[]>): Rules {
  const offered = Object.entries(specs).filter(([, flags]) => ![flags].flat()[0].commandOnly);
  return Object.fromEntries(offered.map(([key, flags]) => [key, IRREGULAR[key] ?? ruleOf([flags].flat())]));
}

export const READ_OPTIONS = rulesFor({ strip: SPECS.strip, directory: SPECS.directory, recount: SPECS.recount });

export const FIT_OPTIONS = rulesFor({ ...FIT_SPECS, reverse: SPECS.reverse });

/** Those that say how a queue is applied, and so are kept when it stops. */
export const QUEUE_OPTIONS = Object.fromEntries(
  Object.entries(rulesFor(SPECS)).filter(([key]) => !NOT_KEPT.includes(key)),
);

export const APPLY_OPTIONS: Rules = {
  ...rulesFor(SPECS),
  cwd: ["a string", isText],
  env: ["an object", isRecord],
  signal: ["an AbortSignal", (value) => isRecord(value) && typeof value.throwIfAborted === "function"],
};

export function checkOptions(options: unknown, rules: Rules): void {
  if (!isRecord(options)) throw new TypeError("the options must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) throw new TypeError(`unknown option '${name}'`);
    const [expected, test] = rules[name];
    if (!test(value)) throw new TypeError(`option '${name}' expects ${expected}`);
  }
}
