/** What git does by accident, and the product doesn't copy. */
import { FAKE_ANCESTOR } from "../generator/cases";
import { initialState, type Outcome } from "../runs";
import {
  editingBoth,
  given,
  hasConflicts,
  isAtOrBelow,
  isQuiet,
  linesOf,
  type Rule,
  withoutLines,
  withPathsFrom,
} from "./rule";

const RERERE = /^(?:Recorded preimage for|Resolved) '.*\n/gm;
const WHITESPACE_ERROR = /^((?:<stdin>|\S*?(\d+)\.patch):(\d+): (?![^\n]*no newline)[^\n]*\.\n)([^\n]*)\n/gm;

/** An internal error, a name read from freed memory, and git tripping over its own temporary file. */
const BROKE_DOWN =
  /^(fatal: internal error|error: : patch does not apply|warning: unable to unlink '.*~\d+': Is a directory)$/m;

const mapFiles = (outcome: Outcome, edit: (file: string, name: string) => string): Outcome => ({
  ...outcome,
  files: Object.fromEntries(Object.entries(outcome.files).map(([name, file]) => [name, edit(file, name)])),
});

export const gitAccidentRules: Rule[] = [
  {
    name: "git quotes a last line with no newline a character short",
    onlyWith: "2.55",
    *takeOut({ one, product }) {
      const shortened = (whole: string, report: string, input = "1", line: string, text: string) => {
        const next = linesOf(one.patches[Number(input) - 1] ?? "")[Number(line)];
        return next?.startsWith("\\ ") ? `${report}${text.slice(0, -1)}\n` : whole;
      };
      yield { product: { ...product, stderr: product.stderr.replace(WHITESPACE_ERROR, shortened) } };
    },
  },
  {
    name: "git warns of unreadable attributes each time that it looks",
    *takeOut({ git }) {
      yield { git: withoutLines(git, /^warning: unable to access '.*\.gitattributes': /) };
    },
  },
  {
    name: "git ends the target of a conflicted link with stray bytes",
    *takeOut({ git }) {
      yield { git: mapFiles(git, (file) => file.replace(/^(link [^]*>{3} theirs\r?\n)[^]*$/, "$1")) };
    },
  },
  {
    name: "rerere runs once, when the index is written",
    *takeOut(comparison) {
      const { one, git } = comparison;
      if (one.patches.length === 1) return;
      // Where a later input fails, the index is never written, and has no conflict to record.
      if (!hasConflicts(git)) yield { git: { ...git, rerere: "", stderr: git.stderr.replace(RERERE, "") } };
      else
        yield editingBoth(comparison, (text) => text.replace(RERERE, "") + (text.match(RERERE) ?? []).sort().join(""));
    },
  },
  {
    // There is no outcome to compare with, so this checks what must hold for any patch.
    name: "git crashed",
    async *takeOut({ box, one, git, product }) {
      if (git.status !== null && !BROKE_DOWN.test(git.stderr)) return;
      const before = await initialState(box, one);
      const isRelated = (name: string, to: string) =>
        isAtOrBelow(to, name) || isAtOrBelow(name, to) || name === `${to}.rej`;
      const mayChange = (name: string) => name === FAKE_ANCESTOR || one.touched.some((to) => isRelated(name, to));
      const mayGo = (name: string) => one.transient.some((to) => isRelated(name, to));
      const keepsFiles = Object.keys(before.files).every((name) => name in product.files || mayGo(name));
      const saysWhy = product.status === 0 || isQuiet(one) || /^(error|fatal): |with conflicts/m.test(product.stderr);
      const hasBlobs = product.index.every((entry) => /^\d+ /.test(entry) && !entry.endsWith(" missing"));
      if (![0, 1, 128].includes(product.status!) || !keepsFiles || !saysWhy || !hasBlobs) return;
      const { status, stderr } = product;
      const stdout = given(one, /^--(stat|numstat|summary)$/) ? product.stdout : "";
      const fakeAncestor = given(one, /^--build-fake/) ? product.fakeAncestor : [];
      yield { git: { ...withPathsFrom(before, product, mayChange), status, stdout, stderr, fakeAncestor } };
    },
  },
];
