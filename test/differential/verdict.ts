/**
 * Whether two outcomes are the same, differ in documented ways, or really differ.
 *
 * No rule says "this is fine". A rule recognises one row of docs/compatibility.md and takes that difference out: it
 * asks git for the outcome of an equivalent case, or edits the one line or file in question. What is left must be
 * equal in every field, or be explained by later rules. verdict.test.ts holds each rule to that.
 */
import { isDeepStrictEqual } from "node:util";
import { gitIsTarget } from "../support/requirements";
import type { Sandbox } from "../support/sandbox";
import type { Case } from "./generator/cases";
import { adviceRules } from "./rules/advice";
import { equivalentCaseRules } from "./rules/equivalent-cases";
import { gitAccidentRules } from "./rules/git-accidents";
import { olderGitRules } from "./rules/older-git";
import { refusalRules } from "./rules/refusals";
import type { Comparison, Rule } from "./rules/rule";
import { severalDiffsRules } from "./rules/several-diffs";
import type { Outcome } from "./runs";

/** Rules that run git again come first, since they discard what other rules have done to its outcome. */
export const rules: Rule[] = [
  ...equivalentCaseRules,
  ...severalDiffsRules,
  ...adviceRules,
  ...olderGitRules,
  ...gitAccidentRules,
  ...refusalRules,
].filter(({ onlyWith }) => !onlyWith || (onlyWith === "2.55") === gitIsTarget());

export function differingFields(git: Outcome, product: Outcome): (keyof Outcome)[] {
  return (Object.keys(git) as (keyof Outcome)[]).filter((field) => !isDeepStrictEqual(git[field], product[field]));
}

async function explain(comparison: Comparison, remaining: Rule[]): Promise<string[] | undefined> {
  const { git, product } = comparison;
  if (differingFields(git, product).length === 0) return [];
  for (const [at, rule] of remaining.entries()) {
    for await (const change of rule.takeOut(comparison)) {
      const next = { ...comparison, ...change };
      if (isDeepStrictEqual([next.git, next.product], [git, product])) continue;
      const rest = await explain(next, remaining.slice(at + 1));
      if (rest) return [rule.name, ...rest];
    }
  }
  return undefined;
}

/** The names of the rules that explain the differences: none if there are none, and undefined if some remain. */
export async function judge(box: Sandbox, one: Case, git: Outcome, product: Outcome): Promise<string[] | undefined> {
  if (product.status === null || product.stderr.includes("unexpected error")) return undefined;
  return explain({ box, one, git, product }, rules);
}
