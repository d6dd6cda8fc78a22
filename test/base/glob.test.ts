import assert from "node:assert/strict";
import fc from "fast-check";
import { compileGlob } from "../../lib/base/glob";
import { sandbox } from "../support/sandbox";
import { creation } from "../support/text";

const PIECES = [
  ..."aabB//**?-]\\[",
  ...[
    "**",
    "**/",
    "/**",
    "\\*",
    "\\a",
    "\\B",
    "[ab]",
    "[!a]",
    "[^b]",
    "[a-c]",
    "[A-C]",
    "[B]",
    "[c-a]",
    "[]a]",
    "[a-]",
    "[/]",
  ],
  ...[
    "[\\]]",
    "[a-c-]]",
    "[[:upper:]]",
    "[[:lower:]-]",
    "[![:alpha:]]",
    "[[:wrong:]]",
    "[[:Wrong:]]",
    "[[:]",
    "[[:a]",
    "[[::]]",
  ],
];
const patterns = (numRuns: number) =>
  fc.sample(fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 4 }), { seed: 1, numRuns });

const name = fc.string({ unit: fc.constantFrom(..."aaabbBAc-]*[:"), minLength: 1, maxLength: 2 });
const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join("/"));
const paths = [...new Set(fc.sample(path, { seed: 1, numRuns: 400 }))].filter((each) => !each.startsWith(":"));

describe("a glob matches what it matches in git", () => {
  it("as --include reads it", () => {
    const box = sandbox().write({ "../patch": paths.map((each) => creation(each)).join("") });
    for (const pattern of patterns(400)) {
      const listed = box.git("apply", "--numstat", `--include=${pattern}`, "../patch").match(/[^\t\n]+$/gm) ?? [];
      assert.deepEqual({ pattern, paths: paths.filter(compileGlob(pattern)) }, { pattern, paths: [...listed] });
    }
  });

  for (const ignoreCase of [false, true]) {
    it(`as .gitattributes reads it, ${ignoreCase ? "ignoring" : "minding"} case`, () => {
      // git takes a last slash to mean a folder, and matches the text before the first wildcard apart from the rest.
      const all = patterns(1500).filter((pattern) => !/\/$|^[^*?[\\]*[^*?[\\/]\*\*/.test(pattern));
      const box = sandbox()
        .init()
        .config({ "core.ignoreCase": String(ignoreCase) });
      box.write({ ".gitattributes": all.map((pattern, number) => `/${pattern} p${number}\n`).join("") });
      const answers = box.must("git", ["check-attr", "--all", "--stdin"], { input: paths.join("\n") });
      const set = new Set(answers.split("\n"));
      for (const [number, pattern] of all.entries()) {
        assert.deepEqual(
          { pattern, paths: paths.filter(compileGlob(pattern, { pathname: true, ignoreCase })) },
          { pattern, paths: paths.filter((each) => set.has(`${each}: p${number}: set`)) },
        );
      }
    });
  }
});

describe("a glob that would make a backtracking matcher run for ever", () => {
  it("is answered", () => {
    const matches = compileGlob(`${"**/*a".repeat(200)}*b*`, { pathname: true });
    assert.deepEqual([matches("a/".repeat(2000)), matches(`${"a/".repeat(2000)}ab`)], [false, true]);
  });
});
