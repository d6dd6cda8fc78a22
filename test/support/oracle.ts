/**
 * Runs one scenario with the installed `git apply` and with `git tsapply`, and requires the same outcome.
 *
 * Each side builds the scenario afresh, because a copied repository has stale stat data in its index. So a scenario
 * must be deterministic.
 */
import assert from "node:assert/strict";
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
    const words = [command, ...((command === "apply" && scenario.gitArgs) || scenario.args || [])];
    const options = { ...where, input };
    const { status, stdout, stderr } = scenario.launch?.(box, words, options) ?? box.run("git", words, options);
    return {
      status,
      stdout: stdout.replaceAll(box.root, "<root>"),
      stderr: withoutAdvice(stderr.replaceAll(box.root, "<root>")),
      ...snapshot(box, where),
      inspected: scenario.inspect?.(box),
    };
  } finally {
    box.remove();
  }
}

/** Standard error without the lines that `git tsapply` adds to git's. */
export function withoutAdvice(stderr: string): string {
  return stderr.replace(/(?<=^|\n)(hint:|note:|warning:[^\n]*(--repair|--relative|CRLF line ends))[^\n]*\n/g, "");
}

/** Older gits give only a line number for a parse error, where 2.55 names the input too. */
function withInputNamed(stderr: string, input: string): string {
  return stderr
    .replace(
      /^(error: (?:corrupt|unrecognized|patch fragment|patch with only|unable to find)[a-z ]* at) line /gm,
      `$1 ${input}:`,
    )
    .replace(/^(error: git diff header lacks .*) \(line (\d+)\)$/gm, `$1 at ${input}:$2`)
    .replace(/^(error: (?:invalid mode|git apply: bad git-diff.*)) on line /gm, `$1 at ${input}:`);
}

/** The usage text is our own, so of a usage error only the reason counts. */
function comparable(outcome: Outcome): Outcome {
  if (outcome.status !== 129) return outcome;
  return { ...outcome, stdout: "", stderr: /^error: .*/m.exec(outcome.stderr)?.[0] ?? "" };
}

function outcomeOfGit(scenario: Scenario): Outcome {
  const { status = 0, args = [] } = scenario;
  const expected = outcomeOf(scenario, "apply");
  if (status !== "any") assert.equal(expected.status, status, `git exited ${expected.status}:\n${expected.stderr}`);
  expected.stderr = withInputNamed(expected.stderr, args.findLast((arg) => /^[^-].*\.patch$/.test(arg)) ?? "<stdin>");
  return expected;
}

/** Asserts equal status, output and state, and returns the outcome of `git tsapply` for further checks. */
export function assertSameAsGit(scenario: Scenario, expected = outcomeOfGit(scenario)): Outcome {
  const actual = outcomeOf(scenario);
  assert.deepEqual(comparable(actual), comparable(expected));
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
