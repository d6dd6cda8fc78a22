/* The library's callers need not be TypeScript, and a mistyped `check` must not write files. */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { isUint8Array } from "node:util/types";
import type { OptionSpec } from "../base/option-spec";
import { FIT_SPECS } from "../hunk/fit-options";
import type { PatchSource } from "../queue/inputs";
import { SPECS } from "../run/options/specs";

type Rule = readonly [expected: string, test: (value: unknown) => boolean];
type Rules = Record<string, Rule>;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isText(value: unknown): value is string {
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
  filters: ["a list of { include } and { exclude }", (value) => Array.isArray(value) && value.every(isFilter)],
};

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

/** Text is taken as UTF-8. Bytes are copied, since the caller is free to reuse its buffer. */
export function bufferOf(content: unknown, what: string): Buffer {
  if (typeof content === "string") return Buffer.from(content);
  if (isUint8Array(content)) return Buffer.from(content);
  throw new TypeError(`${what} must be a string or a Uint8Array`);
}

export function sourceOf(patch: unknown): PatchSource {
  if (typeof patch === "string" || isUint8Array(patch)) return { name: "<patch>", content: bufferOf(patch, "a patch") };
  if (isRecord(patch) && isText(patch.path) && patch.content === undefined) return { path: patch.path };
  if (isRecord(patch) && isText(patch.name)) return { name: patch.name, content: bufferOf(patch.content, "'content'") };
  throw new TypeError("a patch must be a string, a Uint8Array, { name, content } or { path }");
}

/** The folder to run in, as an absolute path unless Node can't spell that. */
export function folderOf(cwd = "."): string {
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) throw new TypeError(`'${cwd}' is not a folder`);
  return resolve(cwd).includes("\ufffd") ? cwd : resolve(cwd);
}
