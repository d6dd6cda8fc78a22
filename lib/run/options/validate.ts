import { posix } from "node:path";
import type { WhitespaceAction } from "../../plan/options";
import { b, type ByteString, fromText } from "../../base/bytes";
import { Fatal, UsageError } from "../../base/errors";
import { longName } from "../../base/option-spec";
import type { CommandOptions } from "./options";
import { SPECS } from "./specs";

type Key = keyof typeof SPECS;

const LISTINGS: Key[] = ["stat", "numstat", "summary"];
const WRITING: Key[] = ["apply", "threeWay", "reject", "intentToAdd", "buildFakeAncestor"];

/** The record of `--sync` is of whole patches in the work tree. */
const NOT_ON_RECORD: Key[] = [...LISTINGS, ...WRITING, "index", "cached", "commit", "refresh", "noAdd", "unsafePaths"];

/** Each of our own options, and the options that make no sense with it. */
const CLASHES: [Key, Key[]][] = [
  ["status", [...WRITING, ...LISTINGS, "commit", "skipApplied", "atomic", "noAdd"]],
  ["skipApplied", ["noAdd"]],
  [
    "commit",
    [...LISTINGS, "check", "cached", "reject", "merge", "reverse", "intentToAdd", "buildFakeAncestor", "atomic"],
  ],
  ["merge", ["index", "cached", "threeWay", "favour", "reject", "intentToAdd", "atomic"]],
  ["atomic", ["reject"]],
  ["refresh", [...LISTINGS, "check", "status", "reverse", "noAdd", "buildFakeAncestor"]],
  ["json", LISTINGS],
  ["sync", NOT_ON_RECORD],
  ["save", [...NOT_ON_RECORD, "sync", "status", "reverse", "to", "filters", "moved"]],
];

/** These take no patches, and no options but the few that follow. */
const STANDING_ALONE: Key[] = ["recover", "continue", "drop", "abort"];
const ALWAYS_ALLOWED: Key[] = ["unsafePaths", "verbosity", "json"];

/** An option as it is typed. */
function flagOf(key: Key, options: CommandOptions): string {
  const flags = [SPECS[key]].flat();
  const chosen = key === "filters" ? Object.keys(options.filters?.[0] ?? {})[0] : options[key];
  const flag = flags.find(({ long, sets }) => (sets ?? long) === chosen) ?? flags[0];
  return flag.long === null ? `-${flag.short}` : `--${longName(key, flag)}`;
}

export function whitespaceAction(name: string): WhitespaceAction | undefined {
  const actions = ["nowarn", "warn", "fix", "error", "error-all"] as const;
  return name === "strip" ? "fix" : actions.find((action) => action === name);
}

/** `--directory` as a prefix for paths. */
export function rootOf(directory: string | undefined): ByteString {
  const folder = posix.normalize(`${fromText(directory || ".")}/`);
  const climbs = posix.normalize(fromText(directory ?? "").replace(/^\/+/, "")).split("/", 1)[0] === "..";
  if (climbs) throw new UsageError(b`unable to normalize directory: '${fromText(directory ?? "")}'`);
  return folder === "./" ? "" : (folder as ByteString);
}

function isGiven(options: CommandOptions, key: Key): boolean {
  return options[key] !== undefined && options[key] !== false;
}

/** The flags among `options` that `added` can't be used with. */
export function clashesWith(added: Key, options: CommandOptions): string[] {
  return CLASHES.flatMap(([key, others]) => (key === added ? others : others.includes(added) ? key : []))
    .filter((key) => isGiven(options, key))
    .map((key) => flagOf(key, options));
}

/** Refuses options that are wrong wherever they are run. */
export function validate(options: CommandOptions, hasPatches: boolean): void {
  const isSet = (key: Key): boolean => isGiven(options, key);
  const others = (Object.keys(options) as Key[]).filter((key) => key in SPECS && !ALWAYS_ALLOWED.includes(key));
  const goesWith = (key: Key, other: Key): boolean =>
    other === key || (other === "moved" && (key === "continue" || key === "drop"));
  const alone = STANDING_ALONE.map((key) => [key, others.filter((other) => !goesWith(key, other))] as const);
  for (const [key, clashing] of [...alone, ...CLASHES]) {
    const other = isSet(key) ? clashing.find(isSet) : undefined;
    if (other)
      throw new UsageError(
        fromText(`options '${flagOf(key, options)}' and '${flagOf(other, options)}' cannot be used together`),
      );
  }
  const ownInput = [...STANDING_ALONE, "series" as const].find(isSet);
  if (ownInput && hasPatches && !isSet("save"))
    throw new UsageError(b`option '--${ownInput}' and a <patch> cannot be used together`);

  for (const key of ["to", "sync", "save"] as const)
    if (isSet(key) && !isSet("series")) throw new UsageError(b`option '--${key}' needs --series`);
  if (isSet("base") && !isSet("save")) throw new UsageError(b`option '--base' needs --save`);
  const badMove = options.moved?.find((move) => !/^[^=]+=./s.test(move));
  if (badMove !== undefined) throw new UsageError(b`option '--moved' expects <old>=<new>, got '${fromText(badMove)}'`);

  rootOf(options.directory);
  if (options.whitespace !== undefined && !whitespaceAction(options.whitespace)) {
    throw new UsageError(b`unrecognized whitespace option '${fromText(options.whitespace)}'`);
  }
  if (options.favour && !options.threeWay) throw new Fatal(b`--ours, --theirs, and --union require --3way`, "fatal");
  if (options.reject && options.threeWay) throw new Fatal(b`options '--reject' and '--3way' cannot be used together`);
}
