/** Each rule must explain the true outcome of its example, and no outcome that has a second fault besides. */
import assert from "node:assert/strict";
import type { Sandbox } from "../support/sandbox";
import { fastSandbox } from "./fast-sandbox";
import { exampleOf } from "./rule-examples";
import { type Outcome, runGit, runProduct } from "./runs";
import { describeDifference } from "./saved-cases";
import { judge, rules } from "./verdict";

const ENTRY = `100644 ${"1".repeat(40)} 0\tforged`;

function forgeriesOf({ status, stdout, stderr, files, index, unstaged, fakeAncestor }: Outcome) {
  const forgeries: Record<string, Partial<Outcome>> = {
    "every file deleted": { files: {} },
    "another file": { files: { ...files, forged: "644 " } },
    "a garbage index": { index: ["unreadable"] },
    "an empty index": { index: [] },
    "another entry": { index: [...index, ENTRY] },
    "stale stat data": { unstaged: ["M\tbystander", ...unstaged] },
    "a stray lock": { strays: [".git/index.lock"] },
    "a crash": { status: null },
    "an unexpected error": { stderr: `${stderr}fatal: unexpected error: forged\n` },
    "another status": { status: status === 0 ? 1 : 0 },
    "more output": { stdout: `${stdout}forged\n` },
    "another fake ancestor": { fakeAncestor: [...fakeAncestor, ENTRY] },
    "a recorded conflict": { rerere: "forged" },
  };
  for (const label of ["error", "warning", "note", ...(status === 0 ? ["hint"] : [])]) {
    forgeries[`another ${label}`] = { stderr: `${label}: forged\n${stderr}` };
  }
  for (const name of Object.keys(files)) {
    forgeries[`${name} changed`] = { files: { ...files, [name]: `${files[name]}forged` } };
    forgeries[`${name} lost`] = {
      files: Object.fromEntries(Object.entries(files).filter(([other]) => other !== name)),
    };
  }
  for (const [at, entry] of index.entries()) {
    forgeries[`${entry} changed`] = { index: index.with(at, entry.replace(/\w{40}/, "1".repeat(40))) };
  }
  return Object.entries(forgeries);
}

/** After a crash of git's there is nothing to hold our messages to, or the paths that the patch names. */
const UNSEEN_AFTER_A_CRASH = /^(another (status|error|warning|note)|f\.rej (changed|lost)|.*\tf changed)$/;

describe("the rules that explain a difference", () => {
  let box: Sandbox;
  before(() => void (box = fastSandbox()));
  after(() => box.remove());

  for (const { name } of rules) {
    it(name, async () => {
      const one = exampleOf(name);
      assert.ok(one, "every rule needs an example");
      const git = await runGit(box, one);
      // Whether git leaves any is a matter of chance.
      if (name.endsWith("stray bytes")) git.files.l += "\xfe";
      const product = await runProduct(box, one);
      const reasons = await judge(box, one, git, product);
      assert.ok(reasons?.includes(name), `${reasons?.join("; ")}\n${describeDifference(one, git, product)}`);

      const excused = [];
      for (const [forgery, change] of forgeriesOf(product)) {
        if (name === "git crashed" && UNSEEN_AFTER_A_CRASH.test(forgery)) continue;
        if (await judge(box, one, git, { ...product, ...change })) excused.push(forgery);
      }
      assert.deepEqual(excused, []);
    });
  }
});
