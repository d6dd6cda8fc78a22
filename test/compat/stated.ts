/** Tables of scenarios whose result is written out, because the git on PATH may give another. */
import assert from "node:assert/strict";
import { type Outcome, outcomeOf, type Scenario, withoutAddition } from "../support/oracle";
import { gitIsTarget } from "../support/requirements";

interface Row extends Scenario {
  /** By default: status 0 and no output. Only the named files are looked at, and the index is without its ids. */
  gives?: Partial<Outcome>;
}

const pick = <T extends object>(from: T, like: object) =>
  Object.fromEntries(Object.keys(like).map((key) => [key, from[key as keyof T]])) as T;

function assertGives({ gives, ...scenario }: Row, command: "apply" | "tsapply"): void {
  const expected = { status: 0, stdout: "", stderr: "", strays: [], files: {}, ...gives };
  const outcome = withoutAddition(outcomeOf(scenario, command), command === "tsapply" ? scenario.adds : undefined);
  outcome.files = pick(outcome.files, expected.files);
  outcome.index = outcome.index.map((entry) => entry.replace(/ \w{40}/, ""));
  assert.deepEqual({ [command]: pick(outcome, expected) }, { [command]: expected });
}

/** Results that are those of git 2.55. Where that is the git on PATH, it is held to them too. */
export function asInTarget(table: Record<string, Row>, shared: Row = {}): void {
  for (const [title, row] of Object.entries(table)) {
    it(title, () => {
      if (gitIsTarget()) assertGives({ ...shared, ...row }, "apply");
      assertGives({ ...shared, ...row }, "tsapply");
    });
  }
}

/** Results that deliberately differ from git's. `gitGives` is that of 2.55, so that a row can't outlive its reason. */
export function unlikeGit(table: Record<string, Row & { gitGives: Row["gives"] }>): void {
  for (const [title, row] of Object.entries(table)) {
    it(title, () => {
      if (gitIsTarget()) assertGives({ ...row, gives: row.gitGives }, "apply");
      assertGives(row, "tsapply");
    });
  }
}
