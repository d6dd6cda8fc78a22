import { fitOptionsOf } from "../../hunk/fit-options";
import { parseWhitespaceRule } from "../../hunk/whitespace/rule";
import type { ParseOptions } from "../../patch/parse";
import type { PathFilter, PlanOptions, WhitespaceAction } from "../../plan/options";
import { parseBoolean } from "../../repo/discovery/config";
import { conflictStyle } from "../../repo/convert/merge-driver";
import type { Repository } from "../../repo/discovery/repository";
import type { Display } from "../../report/transcript";
import { b, type ByteString, fromText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { compileGlob } from "../../base/glob";
import type { CommandOptions } from "./options";
import { rootOf, whitespaceAction } from "./validate";

/** The options of a run, once configuration and the options that imply others have had their say. */
export interface Resolved {
  given: CommandOptions;
  /** Whether results are written, and whether they are worked out at all. */
  applies: boolean;
  shouldPlan: boolean;
  /** A queue's patches build on one another even when nothing is written, and the first that fails stops it. */
  isQueue: boolean;
  plan: PlanOptions;
  parse: Omit<ParseOptions, "name">;
}

function configuredWhitespace({ config }: Repository): WhitespaceAction | undefined {
  const name = config.get("apply.whitespace");
  const action = name === undefined ? undefined : whitespaceAction(name);
  if (name !== undefined && !action) throw new Fatal(b`unrecognized whitespace option '${name}'`);
  return action;
}

function configuredIgnoring({ config }: Repository): boolean {
  const name = config.get("apply.ignorewhitespace") ?? b`no`;
  if (["change", "no", "false", "never", "none"].includes(name)) return name === "change";
  throw new Fatal(b`unrecognized whitespace ignore option '${name}'`);
}

function toFilter(filter: { include: string } | { exclude: string }): PathFilter {
  const include = "include" in filter;
  return { include, matches: compileGlob(fromText(include ? filter.include : filter.exclude)) };
}

function requireRepository(given: CommandOptions): void {
  const needs = {
    "--3way": given.threeWay,
    "--index": given.index,
    "--cached": given.cached,
    "--commit": given.commit,
  };
  const [flag] = Object.entries(needs).find(([, isSet]) => isSet) ?? [];
  if (flag) throw new Fatal(b`'${fromText(flag)}' outside a repository`);
}

export function resolveOptions(
  given: CommandOptions,
  repository: Repository,
  warn: (message: ByteString) => void,
): Resolved {
  const { config, git, settings } = repository;
  // A commit must hold the whole of its mail, wherever the command is run.
  const folder = given.commit && !given.relative ? "" : repository.folder;
  // These plan the whole series each time, on the whole tree: its white space is no news, and no file is "outside".
  const followsSeries = given.sync === true || given.save !== undefined;
  const whitespaceRule = parseWhitespaceRule(config.get("core.whitespace") ?? "", warn);
  const configured = { whitespace: configuredWhitespace(repository), ignoreWhitespace: configuredIgnoring(repository) };
  // git refuses an unknown style whether or not it merges.
  conflictStyle(config);
  if (!git) requireRepository(given);

  const { stat, numstat, summary, check, buildFakeAncestor, status } = given;
  const applies =
    given.apply === true || !(stat || numstat || summary || check || buildFakeAncestor !== undefined || status);
  const shouldPlan = applies || check === true || status === true;
  const index = Boolean(given.index || given.cached || given.threeWay || given.commit);
  const plan: PlanOptions = {
    index,
    workTree: !given.cached,
    intentToAdd: given.intentToAdd === true && !index && git !== undefined,
    onFailure: given.threeWay ? "three-way" : given.reject ? "reject" : given.merge ? "merge" : "fail",
    favour: given.favour,
    reverse: given.reverse === true && !followsSeries,
    folder: followsSeries ? "" : folder,
    filters: given.filters?.map(toFilter) ?? [],
    unsafePaths: given.unsafePaths === true && !index,
    whitespace:
      whitespaceAction(given.whitespace ?? "") ??
      configured.whitespace ??
      ((applies && !followsSeries) || given.startsWithDash ? "warn" : "nowarn"),
    whitespaceRule,
    fit: { ...fitOptionsOf(given), ignoreWhitespace: given.ignoreWhitespace ?? configured.ignoreWhitespace },
    repair: given.repair === true,
  };
  const { strip, relative, recount } = given;
  const parse = {
    strip,
    root: rootOf(given.directory),
    folder,
    relative,
    recount,
    hash: settings.hash,
    listOnly: !shouldPlan,
  };
  const isQueue =
    given.series !== undefined || Boolean(given.atomic || status || given.skipApplied || given.commit || given.refresh);
  return { given, applies, shouldPlan, isQueue, plan, parse };
}

export function resolveDisplay(
  given: CommandOptions,
  { config, launch: { env } }: Repository,
  isTerminal: () => boolean,
): Display {
  const when = config.get("color.advice") ?? config.get("color.ui") ?? b`auto`;
  const automatic = when !== "never" && parseBoolean(when) !== false && env.TERM !== "dumb";
  return {
    verbosity: given.verbosity ?? (given.reject ? "verbose" : "normal"),
    hints: parseBoolean(env.GIT_ADVICE ?? "1") !== false && config.flag("advice.tsapply", true),
    colour: () => !env.NO_COLOR && (when === "always" || (automatic && isTerminal())),
    json: given.json === true,
  };
}
