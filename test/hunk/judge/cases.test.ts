/** Each folder of cases/ has a tree, a patch, and the tree that the commands below must leave, if they change it. */
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { contents, run } from "../../support/damage-run";
import { sandbox } from "../../support/sandbox";

type Step = [args: string, status: number, says?: RegExp, never?: RegExp];

const STEPS: Record<string, Step[]> = {
  "context-line-removed": [["", 1, /lacks a line above line 1:\n.*expected: ""\n.*--merge/, /line 1 differs/]],
  "deletion-under-wrong-p": [
    ["", 1, /-p0/, /already/],
    ["--status", 1, /^conflict/],
    ["--skip-applied", 1],
    ["--merge --check", 1, /No such file/],
    ["-p0", 0],
    ["-p0 --status", 0, /^applied/],
  ],
  "lookalike-elsewhere": [
    ["", 1, /almost fits at line 2/, /already/],
    ["--skip-applied", 1],
    ["--status --merge", 0, /^mergeable/],
    ["--skip-applied --merge", 0],
  ],
  "merged-and-rejected": [["--merge", 1, /in stock\.rej/, /cleanly/]],
  "no-last-newline-and-missing-file": [["--merge", 1, /in gone\.rej/]],
  "repeated-insertion": [
    ["--merge --skip-applied", 0, /cleanly/],
    ["--merge --skip-applied", 0, /already there/],
    ["--merge", 0, /already there/],
  ],
  "same-line-out-and-in": [
    ["--status", 0, /^unapplied/],
    ["--merge --check", 0, /^$/],
    ["--repair --merge", 0, /^/, /already|lost that change/],
    ["--skip-applied", 0, /^$/],
  ],
  "setting-added-twice": [
    ["--skip-applied --check", 0, /^warning: hunk #1 of tea\.ini adds lines that the file already has at line 4/],
    ["--merge --skip-applied", 0, /^warning: hunk #1 of tea\.ini [^\n]*\n$/],
  ],
  "taken-then-edited": [
    ["", 1, /probably applied[^]*23: "\\tif \(k->has_filter\) \{"[^]*--drop/],
    ["--merge --skip-applied --check --json", 1, /"probably-applied"/],
  ],
  "taken-with-other-spacing": [["--merge --check", 1, /probably applied[^]*24: "\\t\\tremove_filter\(k\);"/]],
  "whitespace-hint-hides-invented-line": [["--repair", 1, /remove the leaves/, /Only whitespace/]],
  "taken-upstream-and-fits-again": [
    ["--status", 0, /^applied/],
    ["--merge", 0, /already there/],
  ],
  "taken-upstream-context-changed": [
    ["", 1, /already applied/],
    ["--status", 0, /^applied/],
    ["--skip-applied", 0],
    ["--merge", 0, /already there, and can be dropped/, /cleanly/],
  ],
  "wrong-twin": [["--merge", 1]],
};

const top = path.join(__dirname, "cases");

function readTree(folder: string): Record<string, string> {
  const names = fs.readdirSync(folder, { recursive: true }) as string[];
  const files = names.filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, fs.readFileSync(path.join(folder, name), "latin1")]));
}

describe("verdicts", () => {
  for (const name of fs.readdirSync(top)) {
    it(name.replaceAll("-", " "), async () => {
      const before = readTree(path.join(top, name, "before"));
      const patch = fs.readFileSync(path.join(top, name, "fix.patch"), "latin1");
      const box = sandbox().write(before);
      for (const [args, status, says = /^/, never = /$^./] of STEPS[name]) {
        const result = await run(box, patch, args.split(" ").filter(Boolean));
        const output = result.stdout + result.stderr;
        assert.equal(result.status, status, `${args}: ${output}`);
        assert.match(output, says);
        assert.doesNotMatch(output, never);
      }
      const files = Object.entries(contents(box)).filter(([file]) => !file.endsWith(".rej") && !file.endsWith("/"));
      const after = path.join(top, name, "after");
      if (name !== "wrong-twin")
        return assert.deepEqual(Object.fromEntries(files), fs.existsSync(after) ? readTree(after) : before);
      const firstBlock = (text: string) => text.split("\n").slice(0, 7);
      assert.deepEqual(firstBlock(box.read("form")), firstBlock(before.form));
    });
  }
});
