/** Differences in which the product does what git does for a slightly different case. */
import { type Case, FAKE_ANCESTOR } from "../generator/cases";
import { runGit, runGitSeparately } from "../runs";
import { given, isQuiet, type Rule, runGitWithPatches, withoutLines, withoutOptions, withPathsFrom } from "./rule";

type Repository = NonNullable<Case["repository"]>;

const withRepository = (one: Case, changes: Partial<Repository>): Case => ({
  ...one,
  repository: { ...one.repository!, ...changes },
});

/** The patch in every form that has lost the CRs of some files with mixed line ends and no ids. */
function withSomeCrsDropped(patch: string): string[] {
  const isMixed = (part: string) =>
    /\r\n/.test(part) && /^[ +-](?!--|\+\+).*(?<!\r)\n/m.test(part) && !/^index /m.test(part);
  return patch
    .split(/^(?=diff )/m)
    .map((part) => (isMixed(part) ? [part, part.replaceAll("\r\n", "\n")] : [part]))
    .reduce((starts, forms) => starts.flatMap((start) => forms.map((form) => start + form)), [""]);
}

const CRLF_NOTE = /^note: \S+ has CRLF line ends: read as if it were intact$/m;
const REPLACED_WARNING = /^warning: .* has the patch's result, not the blob that 'git replace' /m;
const UNMERGED_WARNING = /^warning: (.*) was not merged, since it equals the base that 'git replace' gives$/m;
const LABEL_NOTE = /^note: \S+ marks .* as not existing: deleted, not left empty$/m;
const KEPT_WARNING = /^warning: the blank last line of .* is left as it was; /m;

export const equivalentCaseRules: Rule[] = [
  {
    name: "mixed line ends are mended",
    async *takeOut(comparison) {
      const { one, git, product } = comparison;
      const failed = isQuiet(one) ? git.status === 1 : git.stderr.includes("error: patch failed: ");
      if (!failed || !(isQuiet(one) || CRLF_NOTE.test(product.stderr))) return;
      const combinations = one.patches
        .map(withSomeCrsDropped)
        .reduce<string[][]>((lists, forms) => lists.flatMap((list) => forms.map((form) => [...list, form])), [[]]);
      for (const patches of combinations.slice(1)) {
        const expected = await runGitWithPatches(comparison, patches);
        yield { one: { ...one, patches }, git: expected, product: withoutLines(product, CRLF_NOTE) };
      }
    },
  },
  {
    name: "a date of 1970 with no zone means no file",
    async *takeOut(comparison) {
      const { one, product } = comparison;
      // git knows the date only with a zone. For a new file that matters only to --summary.
      for (const side of [one.reverse ? "---" : "\\+\\+\\+", "(?:---|\\+\\+\\+)"]) {
        const header = new RegExp(`^(${side} .*\\t)Thu Jan  1 00:00:00 1970$`, "gm");
        const withZone = (patch: string) => patch.replace(header, (_, start) => `${start}1970-01-01 00:00:00 +0000`);
        const [patches, steps] = [one.patches.map(withZone), one.steps.map(withZone)];
        if (patches.join() === one.patches.join()) continue;
        const expected = await runGitWithPatches(comparison, patches);
        const lostFiles = Object.keys(comparison.git.files).some(
          (name) => !(name in expected.files) && !name.endsWith(".rej"),
        );
        if (lostFiles && !isQuiet(one) && !LABEL_NOTE.test(product.stderr)) continue;
        yield { one: { ...one, patches, steps }, git: expected, product: withoutLines(product, LABEL_NOTE) };
      }
    },
  },
  {
    name: "a result is not swapped for its replacement",
    async *takeOut({ box, one, product }) {
      if (!one.repository?.replaced || !(isQuiet(one) || REPLACED_WARNING.test(product.stderr))) return;
      const unreplaced = withRepository(one, { replaced: undefined });
      yield { one: unreplaced, git: await runGit(box, unreplaced), product: withoutLines(product, REPLACED_WARNING) };
    },
  },
  {
    name: "a replaced base is compared by content",
    async *takeOut({ box, one, product }) {
      const { replaced, index, config, infoAttributes } = one.repository ?? {};
      if (!replaced || !(isQuiet(one) || UNMERGED_WARNING.test(product.stderr))) return;
      const paths = Object.keys(index!).filter((name) => index![name].content === replaced[0]);
      const takingTheirs = withRepository(one, {
        config: { ...config, "merge.theirs.driver": "cat %B >%A" },
        infoAttributes: infoAttributes + paths.map((name) => `/${name.replace(/\s/g, "?")} merge=theirs\n`).join(""),
      });
      yield { git: await runGit(box, takingTheirs), product: withoutLines(product, UNMERGED_WARNING) };
    },
  },
  {
    name: "git doubles a blank last line that has no newline",
    onlyWith: "2.55",
    async *takeOut(comparison) {
      const { one, git, product } = comparison;
      if (!isQuiet(one) && !KEPT_WARNING.test(product.stderr)) return;
      // With nothing on that line of the patch, git has nothing to add.
      const patches = one.patches.map((patch) => patch.replace(/^ [ \t\r]+(?=\n\\ )/gm, " "));
      if (patches.join() === one.patches.join()) return;
      const expected = await runGitWithPatches(comparison, patches);
      yield { git: { ...expected, stderr: git.stderr }, product: withoutLines(product, KEPT_WARNING) };
    },
  },
  {
    name: "a fake ancestor is made from the index as it was",
    async *takeOut({ box, one }) {
      const movesOnly = one.patches.some((patch) => /^(similarity index 100%|new mode \d+(?!\d|\nindex))/m.test(patch));
      if (!movesOnly || !given(one, /^--build-fake/) || !given(one, /^--apply$/)) return;
      const applied = await runGit(box, withoutOptions(one, /^--build-fake/));
      const built = await runGit(
        box,
        withoutOptions(one, /^(--apply|-\w*3\w*|--3|--3way|--rej\w*|--ours|--theirs|--union)$/),
      );
      if (built.status !== 0) return;
      const both = withPathsFrom(applied, built, (name) => name === FAKE_ANCESTOR);
      yield { git: { ...both, fakeAncestor: built.fakeAncestor } };
    },
  },
  {
    name: "a file that was only moved keeps its type without core.fileMode",
    onlyWith: "2.55",
    async *takeOut({ box, one, git }) {
      const { config } = one.repository ?? {};
      const refused = isQuiet(one) ? git.status === 1 : git.stderr.includes(": wrong type\n");
      const movesOnly = one.patches.some((patch) => /^similarity index 100%$/m.test(patch));
      if (config?.["core.fileMode"] !== "false" || !refused || !movesOnly) return;
      yield { git: await runGit(box, withRepository(one, { config: { ...config, "core.fileMode": "true" } })) };
    },
  },
  {
    name: "a link that an earlier input made can be replaced by a folder",
    async *takeOut({ box, one, git }) {
      const madeLink = one.patches.slice(0, -1).some((patch) => patch.includes("mode 120000\n"));
      const refused = isQuiet(one) ? git.status !== 0 : git.stderr.includes("is beyond a symbolic link");
      if (madeLink && refused) yield { git: await runGitSeparately(box, one) };
    },
  },
];
