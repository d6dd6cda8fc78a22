import { sameAsGit, type Scenario } from "../../support/oracle";
import { crlf, edit, lines, numbered } from "../../support/text";

const faults = ["trailing ", " \tspace before tab", "\ttab", "          ten spaces", "    four", "return\r", "\t "];
const faulty: Scenario = { files: { f: lines("top") }, change: { f: lines("top", ...faults, "end", "", "") } };
const manyFaults = { change: { f: lines("top", ...Array.from({ length: 8 }, (_, i) => `${i} `)) } };
const fix = ["--whitespace=fix"];

describe("whitespace", () => {
  describe("actions", () => {
    sameAsGit(
      {
        "warns by default": {},
        nowarn: { args: ["--whitespace=nowarn"] },
        warn: { args: ["--whitespace=warn"] },
        fix: { args: fix },
        strip: { args: ["--whitespace=strip"] },
        error: { args: ["--whitespace=error"], status: 128 },
        "error, on a clean patch": { change: { f: "clean\n" }, args: ["--whitespace=error"] },
        "one error is counted in the singular": { change: { f: "one \n" } },
        "five errors are shown and the rest counted": manyFaults,
        "error shows five": { ...manyFaults, args: ["--whitespace=error"], status: 128 },
        "error-all shows all": { ...manyFaults, args: ["--whitespace=error-all"], status: 128 },
        "fix counts what it fixed": { ...manyFaults, args: fix },
        "--stat does not warn": { args: ["--stat"] },
        "--check does not warn": { args: ["--check"] },
        "--check with error": { args: ["--check", "--whitespace=error"], status: 128 },
        "--check with fix": { args: ["--check", ...fix] },
        "-q": { args: ["-q"] },
        "fix with --index": { args: ["--index", ...fix] },
        "a patch file is named": { setup: (box, patch) => void box.write({ "w.patch": patch }), args: ["w.patch"] },
        "an excluded file is not checked": { args: ["--exclude=f", "--whitespace=error"] },
        "removed lines are not checked": { files: faulty.change, change: faulty.files },
        "-R checks the lines that it adds": {
          files: faulty.change,
          change: faulty.files,
          drift: faulty.files,
          args: ["-R"],
        },
        "apply.whitespace": { config: { "apply.whitespace": "fix" } },
        "the option overrides apply.whitespace": {
          config: { "apply.whitespace": "error" },
          args: ["--whitespace=warn"],
        },
      },
      faulty,
    );
  });

  const rules = [
    "-trailing-space",
    "-blank-at-eol",
    "-blank-at-eof,-space-before-tab",
    "cr-at-eol",
    "indent-with-non-tab",
    "indent-with-non-tab,tabwidth=4",
    "tab-in-indent",
    "tab-in-indent, tabwidth=3",
  ];
  for (const rule of rules) {
    describe(`core.whitespace=${rule}`, () => {
      sameAsGit(
        { finds: { args: ["--whitespace=error-all"], status: 128 }, fixes: { args: fix } },
        { ...faulty, config: { "core.whitespace": rule } },
      );
    });
  }

  describe("the whitespace attribute", () => {
    const attribute = (text: string) => ({ dirty: { ".gitattributes": `${text}\n` } });
    sameAsGit(
      {
        set: attribute("f whitespace"),
        unset: attribute("f -whitespace"),
        "with rules": attribute("f whitespace=tab-in-indent,-trailing-space,tabwidth=2"),
        "for another file": attribute("g -whitespace"),
        "in .git/info/attributes": { dirty: { ".git/info/attributes": "* -whitespace\n" } },
        "over core.whitespace": { ...attribute("f whitespace=cr-at-eol"), config: { "core.whitespace": "-trailing" } },
        "with rules that contradict each other": {
          ...attribute("f whitespace=tab-in-indent,indent-with-non-tab"),
          status: 128,
        },
      },
      { ...faulty, args: fix },
    );
  });

  describe("fix", () => {
    sameAsGit(
      {
        "matches context that was already fixed": { files: { f: lines("a", "\tb", "old", "c") } },
        "matches context that is faulty only in the file": { files: { f: lines("a  ", "\tb ", "old", "c\t") } },
        "is needed for that": { files: { f: lines("a", "\tb", "old", "c") }, args: [], status: 1 },
        "matches blank context beyond the end": {
          files: { f: lines("a") },
          patch: edit("f", "@@ -1,3 +1,4 @@", " a", " ", " ", "+b"),
        },
        "keeps blank lines that are not at the end": {
          files: { f: numbered(9) },
          patch: edit("f", "@@ -2,2 +2,3 @@", " line 2", "+", " line 3"),
        },
        "with --ignore-whitespace": {
          files: { f: lines("a\t", "  b", "old", "c") },
          args: [...fix, "--ignore-whitespace"],
        },
      },
      { patch: edit("f", "@@ -1,4 +1,4 @@", " a ", "  \tb", "-old", "+new ", " c"), args: fix },
    );
  });

  describe("ignoring changes in whitespace", () => {
    const ignoring = { config: { "apply.ignoreWhitespace": "change" } };
    sameAsGit(
      {
        "is off by default": { args: [], status: 1 },
        "--ignore-whitespace": {},
        "--ignore-space-change": { args: ["--ignore-space-change"] },
        "apply.ignoreWhitespace=change": { ...ignoring, args: [] },
        "apply.ignoreWhitespace=no": { config: { "apply.ignoreWhitespace": "no" }, args: [], status: 1 },
        "--no-ignore-whitespace overrides the setting": { ...ignoring, args: ["--no-ignore-whitespace"], status: 1 },
        "a space that is gone still counts": { files: { f: lines("ab", " c", "old one", "d") }, status: 1 },
        "an indent that is gone still counts": { files: { f: lines("a b", "c", "old one", "d") }, status: 1 },
        "line ends do not count": { files: { f: crlf(lines("a b", " c", "old one", "d")) } },
      },
      {
        files: { f: lines("a \t b", "\t\tc", "old   one", "d") },
        patch: edit("f", "@@ -1,4 +1,4 @@", " a b", "  c", "-old one", "+new one", " d"),
        args: ["--ignore-whitespace"],
      },
    );
  });
});
