/** Where git 2.39 differs from 2.55. */
import { editingBoth, type Rule, withoutLines } from "./rule";

const rules: Rule[] = [
  {
    name: "older git: a parse error doesn't name its input",
    *takeOut(comparison) {
      const place = /^(error: .*?) (?:(?:at|on) line \d+|\(line \d+\)|at (?:<stdin>|\S+\.patch):\d+)/gm;
      if (comparison.git.status === 128) yield editingBoth(comparison, (text) => text.replace(place, "$1"));
    },
  },
  {
    name: "older git: lines are miscounted after another input, or a last line with no newline",
    *takeOut(comparison) {
      const { patches } = comparison.one;
      if (patches.length === 1 && !/^\\ /m.test(patches[0])) return;
      yield editingBoth(comparison, (text) => text.replace(/^(<stdin>|\S+\.patch):\d+: /gm, "$1: "));
    },
  },
  {
    name: "older git: -R onto another type of file is refused in other words",
    *takeOut(comparison) {
      const refusal = /^error: (?:new mode \(\d+\) of (.*) does not match old mode .*|(.*): wrong type)$/gm;
      if (comparison.one.reverse) yield editingBoth(comparison, (text) => text.replace(refusal, "wrong type"));
    },
  },
  {
    name: "older git: a blank last line that has no newline is kept, without a word",
    *takeOut({ one, product }) {
      const hasOne = one.patches.some((patch) => /^ [ \t\r]+\n\\ /m.test(patch));
      if (hasOne) yield { product: withoutLines(product, /^warning: the blank last line of .* is left as it was; /) };
    },
  },
];

export const olderGitRules = rules.map((rule): Rule => ({ ...rule, onlyWith: "an older git" }));
