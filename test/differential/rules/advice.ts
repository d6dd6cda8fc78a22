/** Lines that the product adds to git's. Where git applies a patch, each needs a cause that can be seen in the case. */
import type { Case } from "../generator/cases";
import { layOut, runGit } from "../runs";
import { type Comparison, isRejecting, linesOf, type Rule, withoutLines } from "./rule";

/** A rule that takes out the lines of one kind, at most one for each input, where `isTrue` bears them out. */
function remark(
  name: string,
  pattern: RegExp,
  isTrue: (comparison: Comparison, ...parts: string[]) => boolean | Promise<boolean>,
): Rule {
  return {
    name,
    async *takeOut(comparison) {
      const { one, product } = comparison;
      const said = linesOf(product.stderr).flatMap((line) => {
        const match = pattern.exec(line);
        return match ? [match.slice(1)] : [];
      });
      if (said.length > one.patches.length) return;
      for (const parts of said) if (!(await isTrue(comparison, ...parts))) return;
      yield { product: withoutLines(product, pattern) };
    },
  };
}

/** The patch that a message calls `name`. */
const patchNamed = ({ patches }: Case, name: string) => patches[Number(/(\d+)\.patch$/.exec(name)?.[1] ?? 1) - 1];

export const adviceRules: Rule[] = [
  {
    name: "hints follow a failure",
    *takeOut({ one, product }) {
      // With --check, --reject exits 0 whatever fails.
      const failed = product.status !== 0 || (isRejecting(one) && /^error: /m.test(product.stderr));
      if (failed) yield { product: withoutLines(product, /^hint: /) };
    },
  },
  {
    name: "the usage text is our own",
    *takeOut({ git, product }) {
      if (git.status !== 129 || product.status !== 129) return;
      const [ours, theirs] = [product, git].map(({ stderr }) => stderr.replace(/^usage: [^]*/m, "usage"));
      yield { git: { ...git, stderr: theirs }, product: { ...product, stderr: ours } };
    },
  },
  {
    name: "a warning for each binary change that diff only mentions",
    *takeOut({ one, product }) {
      const isTrue = (line: string) => {
        const [, name, number] = /^warning: (\S+):(\d+): a binary change has no data, /.exec(line) ?? [];
        const patch = name ? patchNamed(one, name) : "";
        return !/^diff --git /m.test(patch) && linesOf(patch)[Number(number) - 1]?.startsWith("Binary files ");
      };
      yield { product: withoutLines(product, isTrue) };
    },
  },
  {
    name: "a warning for each other change that diff only mentions",
    *takeOut({ one, product }) {
      const isTrue = (line: string) => {
        const [, name, number] =
          /^warning: (\S+):(\d+): a change that is only mentioned is left out: /.exec(line) ?? [];
        const named = name ? linesOf(patchNamed(one, name))[Number(number) - 1] : "";
        return /^(File .* is a .* while file .* is a |Symbolic links .* differ)/.test(named ?? "");
      };
      yield { product: withoutLines(product, isTrue) };
    },
  },
  {
    name: "a warning for each submodule's commit that only the index could hold",
    *takeOut({ one, product }) {
      const hasCommit = /^[-+]Subproject commit /m.test(one.patches.join(""));
      if (hasCommit && one.target === "workTree")
        yield { product: withoutLines(product, /^warning: the new commit of the submodule .* is left out; --index/) };
    },
  },
  remark(
    "a warning that every file lies outside the current folder",
    /^warning: every file of (\S+) lies outside the current folder, /,
    ({ box, one }, name) => {
      // Asked to list the patch, git passes over the same files.
      layOut(box, one);
      const strip = one.args.filter((arg) => /^(-p\d|--recount)$/.test(arg));
      const args = ["apply", "--numstat", ...strip, ...(one.reverse ? ["-R"] : [])];
      const listing = box.run("git", args, { cwd: one.cwd, input: patchNamed(one, name) });
      return one.cwd !== "." && listing.status === 0 && listing.stdout === "";
    },
  ),
  remark(
    "a warning that an insertion with no context has strayed",
    /^warning: hunk #(\d+) of .* has no context, and went to line (\d+) instead of /,
    async ({ box, one }, hunk, line) => {
      const insertion = one.reverse ? /^@@ \S+ \+\d+,0 @@/m : /^@@ -\d+,0 /m;
      const { stderr } = await runGit(box, { ...one, args: ["-v", ...one.args] });
      return insertion.test(one.patches.join("")) && stderr.includes(`Hunk #${hunk} succeeded at ${line} (offset `);
    },
  ),
];
