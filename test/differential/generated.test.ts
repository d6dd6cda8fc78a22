/**
 * Generated patches, trees and settings must give the same result with `git tsapply` as with `git apply`.
 *
 * DIFFERENTIAL_CASES  how many cases to draw (default 150); when it is set, the counts are printed
 * DIFFERENTIAL_SEED   another seed, from 1 to 2000
 * DIFFERENTIAL_ONLY   the numbers of the cases to draw, with commas between them
 * DIFFERENTIAL_SAVE   a folder: go on after a difference, and save each one there instead of shrinking the first
 * DIFFERENTIAL_RERUN  such a folder: run the cases in it, and generate none
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import { stores } from "../support/oracle";
import { gitIsTarget } from "../support/requirements";
import type { Sandbox } from "../support/sandbox";
import { Coverage, WITNESSES } from "./coverage";
import { fastSandbox } from "./fast-sandbox";
import { type Case, caseOf } from "./generator/cases";
import { forOlderGit, recipe } from "./generator/recipes";
import { runGit, runProduct } from "./runs";
import { describeDifference, loadCases, saveCase } from "./saved-cases";
import { judge } from "./verdict";

const { DIFFERENTIAL_CASES, DIFFERENTIAL_SEED, DIFFERENTIAL_ONLY, DIFFERENTIAL_SAVE, DIFFERENTIAL_RERUN } = process.env;
const count = Number(DIFFERENTIAL_CASES ?? 150);
const seed = Number(DIFFERENTIAL_SEED ?? 1);

/** A case is drawn from a number of its own, so that it can be drawn again without those before it. */
const caseNumbers = DIFFERENTIAL_ONLY?.split(",").map(Number) ?? [
  ...Array.from({ length: count }, (_, at) => seed * 1_000_000 + at),
  ...WITNESSES,
];

/** Drawn with the recipe, so that a case keeps its store while it shrinks. */
const store = fc.noShrink(fc.constantFrom(...stores));

function withStore(one: Case, name: string): Case {
  if (one.target === "workTree" && !one.args.some((arg) => /^(-\w*N\w*|--intent-to-add)$/.test(arg))) return one;
  // nodegit can't be given a path that is not UTF-8, nor share its files, so for those the product is left to choose.
  const paths = JSON.stringify([one.patches, Object.keys(one.repository?.index ?? {})]);
  const isShared = one.repository?.config["core.sharedRepository"] !== undefined;
  return name === "nodegit" && (isShared || /caf(\xe9|\\\\351)\.txt/.test(paths)) ? one : { ...one, store: name };
}

describe("generated cases", function () {
  this.timeout(0);
  let box: Sandbox;
  before(() => void (box = fastSandbox()));
  after(() => box.remove());

  async function compare(one: Case) {
    const git = await runGit(box, one);
    const product = await runProduct(box, one);
    return { git, product, reasons: await judge(box, one, git, product) };
  }

  if (DIFFERENTIAL_RERUN) {
    for (const [name, one] of loadCases(DIFFERENTIAL_RERUN)) {
      it(name, async () => {
        const { git, product, reasons } = await compare(one);
        if (!reasons) assert.fail(describeDifference(one, git, product));
      });
    }
    return;
  }

  it(`give git's result, ${count} times from seed ${seed}`, async () => {
    const coverage = new Coverage();
    let saved = 0;
    for (const [at, number] of caseNumbers.entries()) {
      const property = fc.asyncProperty(fc.limitShrink(recipe, 500), store, async (drawn, storeName) => {
        const one = withStore(caseOf(gitIsTarget() ? drawn : forOlderGit(drawn), box), storeName);
        const { git, product, reasons } = await compare(one);
        coverage.record(number, one, git, reasons);
        if (reasons) return;
        if (!DIFFERENTIAL_SAVE) assert.fail(`${describeDifference(one, git, product)}${JSON.stringify(one)}`);
        saveCase(box, DIFFERENTIAL_SAVE, `${number}`, one, git, product);
        saved++;
      });
      // Unbiased, since fast-check would otherwise spend many cases on empty files and extreme numbers.
      const { failed, errorInstance } = await fc.check(property, { numRuns: 1, seed: number, unbiased: true });
      if (failed) throw errorInstance;
      if (at % 1000 === 999) console.log(`${at + 1} cases, ${saved} saved`);
    }

    if (DIFFERENTIAL_CASES) console.log(coverage.toString());
    assert.equal(saved, 0, `${saved} cases differ: see ${DIFFERENTIAL_SAVE}`);
    if (DIFFERENTIAL_ONLY) return;
    assert.deepEqual(coverage.missed(), [], "the generator reaches these too seldom: see WITNESSES");
  });
});
