/**
 * Runs one scenario with the installed `git apply` and with `git tsapply`, and requires the same outcome.
 *
 * Each side builds the scenario afresh, because a copied repository has stale stat data in its index. So a scenario
 * must be deterministic.
 */
import assert from "node:assert/strict";
import { gitIsTarget } from "./requirements";
import { type Bytes, type Env, type Files, type Result, type RunOptions, Sandbox } from "./sandbox";
import { type Snapshot, snapshot } from "./snapshot";

/** The fields that build the sandbox take effect in the order given here. */
export interface Scenario {
  /** Options for `git init`, or `false` for a folder outside any repository. */
  init?: string[] | false;
  config?: Record<string, string>;
  /** The first commit. */
  files?: Files;
  /** The changes that `git diff` makes the patch from, with `diffOptions`. */
  change?: Files;
  diffOptions?: string[];
  /** A second commit, made after the patch. */
  drift?: Files;
  /** Written last, and not staged. */
  dirty?: Files;
  /** Any further set-up. It gets the patch so far, and may return another. */
  setup?: (box: Sandbox, patch: string) => Bytes | void;
  /** Standard input, when it does not come from `change` or `setup`. */
  patch?: Bytes;

  args?: string[];
  cwd?: string;
  env?: Env;
  /** Runs the command in some other way than `git <command> <args>`. */
  launch?: (box: Sandbox, command: string[], options: RunOptions & { input: Bytes }) => Result;
  /** Anything else to compare, looked at after the snapshot. */
  inspect?: (box: Sandbox) => unknown;

  /** The status that both must exit with, so that they can't agree by failing for a silly reason. Default: 0. */
  status?: number | "any";
  /** What git is given instead of `args`, where an older git needs another spelling to do the same. */
  gitArgs?: string[];
  /** The one note, warning or hint that we add to git's messages. Only hints after a failure need no mention. */
  adds?: RegExp;
}

export interface Outcome extends Result, Snapshot {
  inspected: unknown;
}

export const stores = ["nodegit", "git"];

function build(box: Sandbox, scenario: Scenario): Bytes {
  const { init = [], config = {}, files, change, diffOptions, drift, dirty = {}, setup } = scenario;
  if (init) box.init(...init).config(config);
  if (files && init) box.commit(files);
  if (files && !init) box.write(files);
  const patch = scenario.patch ?? (change ? box.makePatch(change, diffOptions) : "");
  if (drift) box.commit(drift);
  box.write(dirty);
  return setup?.(box, patch.toString("latin1")) ?? patch;
}

/** Builds the scenario and runs one side of it. The sandbox's own path reads "<root>" in the outcome. */
export function outcomeOf(scenario: Scenario, command: "apply" | "tsapply" = "tsapply"): Outcome {
  const box = new Sandbox();
  try {
    const input = build(box, scenario);
    const where = { cwd: scenario.cwd, env: scenario.env };
    const words = [command, ...((command === "apply" && !gitIsTarget() && scenario.gitArgs) || scenario.args || [])];
    const options = { ...where, input };
    const { status, stdout, stderr } = scenario.launch?.(box, words, options) ?? box.run("git", words, options);
    // With --check, --reject exits 0 whatever fails.
    const hasFailed = status !== 0 || (words.includes("--reject") && /^error: /m.test(stderr));
    return {
      status,
      stdout: stdout.replaceAll(box.root, "<root>"),
      stderr: (hasFailed ? withoutHints(stderr) : stderr).replaceAll(box.root, "<root>"),
      ...snapshot(box, where),
      inspected: scenario.inspect?.(box),
    };
  } finally {
    box.remove();
  }
}

function withoutHints(stderr: string): string {
  return stderr.replace(/(?<=^|\n)hint:[^\n]*\n/g, "");
}

export function withoutAddition(outcome: Outcome, addition: RegExp | undefined): Outcome {
  if (!addition) return outcome;
  const lines = outcome.stderr.split(/(?<=\n)/);
  const at = lines.findIndex((line) => /^(note|warning|hint): /.test(line) && addition.test(line));
  assert.notEqual(at, -1, `no line matches ${addition}:\n${outcome.stderr}`);
  return { ...outcome, stderr: lines.toSpliced(at, 1).join("") };
}

/** An older git's messages in the words of 2.55, which names the input of a parse error and is brief about a lock. */
function inTargetWords(stderr: string, input: string): string {
  return stderr
    .replace(
      /^(error: (?:corrupt|unrecognized|patch fragment|patch with only|unable to find)[a-z ]* at) line /gm,
      `$1 ${input}:`,
    )
    .replace(/^(error: git diff header lacks .*) \(line (\d+)\)$/gm, `$1 at ${input}:$2`)
    .replace(/^(error: (?:invalid mode|git apply: bad git-diff.*)) on line /gm, `$1 at ${input}:`)
    .replace(/(running in this repository), e\.g\.\n[^]*manually to continue\./, "$1, or the lock file may be stale");
}

function comparable(outcome: Outcome): Outcome {
  // The usage text is our own, so of a usage error only the reason counts.
  if (outcome.status === 129) return { ...outcome, stdout: "", stderr: /^error: .*/m.exec(outcome.stderr)?.[0] ?? "" };
  if (gitIsTarget()) return outcome;
  // An older git names a header's second line, whichever is at fault.
  const headerError = /^(error: (?:invalid mode|git apply: bad git-diff.*) at \S+?):\d+/gm;
  return { ...outcome, stderr: outcome.stderr.replace(headerError, "$1") };
}

function outcomeOfGit(scenario: Scenario): Outcome {
  const { status = 0, args = [] } = scenario;
  const expected = outcomeOf(scenario, "apply");
  if (status !== "any") assert.equal(expected.status, status, `git exited ${expected.status}:\n${expected.stderr}`);
  if (gitIsTarget()) return expected;
  const input = args.findLast((arg) => /^[^-].*\.patch$/.test(arg)) ?? "<stdin>";
  return { ...expected, stderr: inTargetWords(expected.stderr, input) };
}

/** Asserts equal status, output and state, and returns the outcome of `git tsapply` for further checks. */
export function assertSameAsGit(scenario: Scenario, expected = outcomeOfGit(scenario)): Outcome {
  const actual = outcomeOf(scenario);
  assert.deepEqual(comparable(withoutAddition(actual, scenario.adds)), comparable(expected));
  return actual;
}

const over = (base: Scenario, row: Scenario): Scenario => ({ ...base, ...row, env: { ...base.env, ...row.env } });

/** Declares a test for each scenario of a table. `shared` holds the fields that a row does not give. */
export function sameAsGit(table: Record<string, Scenario>, shared: Scenario = {}): void {
  for (const [title, row] of Object.entries(table)) {
    it(title, () => void assertSameAsGit(over(shared, row)));
  }
}

/** Declares the same tests once for each store. `env` forces that store. */
export function forEachStore(declare: (env: Env) => void): void {
  for (const store of stores) describe(`with the ${store} store`, () => declare({ TSAPPLY_STORE: store }));
}

/** `sameAsGit`, once for each store. git runs only once for a row. */
export function sameAsGitInEachStore(table: Record<string, Scenario>, shared: Scenario = {}): void {
  const expected: Record<string, Outcome> = {};
  forEachStore((env) => {
    for (const [title, row] of Object.entries(table)) {
      const scenario = over(over(shared, row), { env });
      it(title, () => void assertSameAsGit(scenario, (expected[title] ??= outcomeOfGit(scenario))));
    }
  });
}
