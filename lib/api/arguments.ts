/* The library's callers need not be TypeScript, and a mistyped `check` must not write files. */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { isUint8Array } from "node:util/types";
import type { PatchSource } from "../queue/inputs";
import type { ApplyOptions, FitOptions, ReadOptions } from "../run/options";

type Rule = readonly [expected: string, test: (value: unknown) => boolean];
type Rules<Options> = Record<keyof Options, Rule>;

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

const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
const COUNT: Rule = ["a non-negative integer", (value) => Number.isSafeInteger(value) && (value as number) >= 0];
const TEXT: Rule = ["a string", isText];

export const READ_OPTIONS: Rules<ReadOptions> = { strip: COUNT, directory: TEXT, recount: FLAG };

export const FIT_OPTIONS: Rules<FitOptions> = {
  reverse: FLAG,
  context: COUNT,
  unidiffZero: FLAG,
  allowOverlap: FLAG,
  ignoreWhitespace: FLAG,
  inaccurateEof: FLAG,
  noAdd: FLAG,
};

export const APPLY_OPTIONS: Rules<ApplyOptions> = {
  ...READ_OPTIONS,
  ...FIT_OPTIONS,
  cwd: TEXT,
  env: ["an object", isRecord],
  signal: ["an AbortSignal", (value) => isRecord(value) && typeof value.throwIfAborted === "function"],
  check: FLAG,
  index: FLAG,
  cached: FLAG,
  intentToAdd: FLAG,
  threeWay: FLAG,
  favour: oneOf("ours", "theirs", "union"),
  buildFakeAncestor: TEXT,
  apply: FLAG,
  reject: FLAG,
  merge: FLAG,
  repair: FLAG,
  whitespace: oneOf("nowarn", "warn", "fix", "strip", "error", "error-all"),
  allowEmpty: FLAG,
  relative: FLAG,
  filters: ["a list of { include } and { exclude }", (value) => Array.isArray(value) && value.every(isFilter)],
  unsafePaths: FLAG,
  series: TEXT,
  skipApplied: FLAG,
  status: FLAG,
  atomic: FLAG,
  commit: FLAG,
  recover: FLAG,
};

export function checkOptions(options: unknown, rules: Record<string, Rule>): void {
  if (!isRecord(options)) throw new TypeError("the options must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) throw new TypeError(`unknown option '${name}'`);
    const [expected, test] = rules[name];
    if (!test(value)) throw new TypeError(`option '${name}' expects ${expected}`);
  }
}

/** Text is taken as UTF-8. Bytes are not copied. */
export function bufferOf(content: unknown, what: string): Buffer {
  if (typeof content === "string") return Buffer.from(content);
  if (isUint8Array(content)) return Buffer.from(content.buffer, content.byteOffset, content.length);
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
