/** Diffs as people and language models write them. */
import { cases } from "../support/damage-run";
import { first, firstBody, header, original, patch, patched, second } from "../support/damage-sample";
import { formatted, mail } from "../support/mailers";
import { lines, numbered } from "../support/text";
import { diffOf, withoutIds } from "./repair/diffs";

const hunk = (...body: string[]) => header + lines(...body);
const code = lines("def brew():", "    heat()", "", "    fill()", "    pour()", "    rinse()");
const onCode = { before: { f: code }, after: { f: code.replace("pour", "stir") } };

/** `--merge` must take whatever `--repair` takes without it, to the same result. */
for (const args of [["--repair"], ["--repair", "--merge"]]) {
  describe(`a diff written by hand, with ${args.join(" ")}`, () => {
    cases(
      {
        "blank context past the end": {
          patch: hunk("@@ -19,4 +19,4 @@", " line 19", "-line 20", "+last", " ", " "),
          after: { f: numbered(20, { 20: "last" }) },
          says: /ends a hunk in blank context that the file lacks/,
        },
        "the same after other context, with no numbers": {
          patch: hunk("@@", " line 18", "-line 19", "+new", " line 20", " "),
          after: { f: numbered(20, { 19: "new" }) },
          says: /blank context/,
        },
        "the same where the file has one of the blank lines": {
          before: { f: lines("a", "b", "") },
          patch: hunk("@@ -1,4 +1,4 @@", " a", "-b", "+c", " ", " "),
          after: { f: lines("a", "c", "") },
          says: /blank context/,
        },
        "the same at another indentation": {
          ...onCode,
          patch: hunk("@@ -4,4 +4,4 @@", " fill()", "-pour()", "+stir()", " rinse()", " "),
          says: /blank context that the file lacks, and has other indentation/,
        },
        "a blank line that only sets a miscounted hunk off": {
          patch: `${header}@@ -2,9 +2,9 @@\n${firstBody} \n${second}`,
          says: /blank context/,
        },
        "a last hunk with only context": {
          patch: `${patch}@@ -18,7 +18,8 @@\n line 18\n line 19\n`,
          says: /^warning: <stdin>:13: this hunk has fewer lines than it counts/m,
        },
        "a hunk whose new line has become context": {
          patch: `${header}${first}@@ -8,2 +8,3 @@\n line 8\n new\n line 9\n${second}`,
          says: /^warning: <stdin>:8: this hunk changes nothing, and is left out, but the file lacks its line " new"/m,
        },
        "a line taken out and put back": {
          patch: hunk("@@", " line 1", "-line 2", "+line 2", "-line 3", "+three", " line 4"),
          after: { f: numbered(20, { 3: "three" }) },
          says: /no line number/,
        },
        "the same, with a blank line lost": {
          ...onCode,
          patch: hunk(
            "@@",
            "-def brew():",
            "+def brew():",
            "     heat()",
            "     fill()",
            "-    pour()",
            "+    stir()",
            "     rinse()",
          ),
          says: /lost blank lines/,
        },
        "the same, at another indentation": {
          ...onCode,
          patch: hunk("@@", "-heat()", "+heat()", " ", " fill()", "-pour()", "+stir()", " rinse()"),
          says: /other indentation/,
        },
        "a hunk that only takes a line out and puts it back": {
          patch: `${header}${first}@@ -8,9 +8,9 @@\n line 8\n-line 9\n+line 9\n line 10\n${second}`,
          says: /#2 of f: recounted/,
        },
        "counts and numbers that are all wrong": {
          patch: `${header}@@ -40,1 +44,8 @@\n${firstBody}${second.replace(/@@.*@@/, "@@ -1,9 +1,2 @@")}`,
          says: /#2 of f: recounted/,
        },
        "one line of context": {
          patch: hunk("@@", " line 7", "+new"),
          after: { f: numbered(20, { 7: "line 7\nnew" }) },
          says: /no line number/,
        },
        "no context, and a wrong number": {
          patch: hunk("@@ -9 +9 @@", "-line 3", "+three"),
          after: { f: numbered(20, { 3: "three" }) },
          says: /placed at line 3/,
        },
        "a number that chooses between twins": {
          before: { f: lines("a", "x", "b", "a", "x", "b") },
          patch: hunk("@@ -4,7 +4,9 @@", " a", "-x", "+y", " b"),
          after: { f: lines("a", "x", "b", "a", "y", "b") },
          says: /recounted/,
        },
        "an indented diff after another": {
          before: { f: original, g: original },
          patch: `${patch}\n${patch.replaceAll("/f", "/g").replace(/^(?=.)/gm, "  ")}`,
          after: { f: patched, g: patched },
          says: /is indented/,
        },
      },
      { before: { f: original }, after: { f: patched }, args },
    );

    describe("is refused", () => {
      const whole = diffOf(numbered(9), numbered(9, { 8: "new 8a\nnew 8b", 9: "new 9" }));
      const cut = whole.slice(0, whole.indexOf("+new 8a"));
      cases(
        {
          "if it is cut between its - and + lines": { patch: withoutIds(cut), says: /may be cut short/ },
          "if it is cut later, and its ids show it": { patch: `${cut}+new 8a\n`, says: /that its index line names/ },
          "if a line has lost its plus": {
            patch: hunk("@@ -2,3 +2,3 @@", " line 2", "-line 3", "three", " line 4"),
            says: /stops after a removed line/,
          },
          "if it is a word diff of indented lines": {
            before: { f: code },
            patch: hunk("@@ -4,3 +4,3 @@", "    fill()", "    [-pour-]{+stir+}()", "    rinse()"),
            says: /it is a word diff/,
          },
        },
        { before: { f: numbered(9) }, args, status: 128 },
      );
    });
  });
}

describe("a part that is left out", () => {
  const other = lines("--- a/g", "+++ b/g", "@@ -1 +1 @@", "-old", "+new");
  const indented = other.replace(/^(?=.)/gm, "  ");
  const recursive = `diff -ru a/f b/f\n${patch}`;
  cases(
    {
      "an indented diff after a unified one": { patch: `${patch}\n${indented}`, says: /:14: an indented block/ },
      "or before it": { patch: `${indented}\n${patch}`, says: /:1: a diff in the description is left out/ },
      "a normal diff": { patch: `${patch}\nIndex: a/g\n1c1\n< old\n---\n> new\n`, says: /:15: a plain diff/ },
      "each file that is only named": {
        patch: `Only in b: one\n${recursive}Only in a/src: two\n`,
        says: /^warning: <stdin>:1: .*one"\nwarning: <stdin>:15: .*two"\n$/,
      },
      "the same in another language": {
        before: { f: original, g: "old\n" },
        patch: `${recursive}Nur in b: drei.\ndiff -ru a/g b/g\n${other}`,
        after: { f: patched, g: "new\n" },
        says: /^warning: <stdin>:14: a change that is only mentioned is left out: "Nur in b: drei\."\n$/,
      },
      "a header that the input ends with": { patch: `${patch}diff --git a/g b/g\n`, says: /:13: this 'diff --git'/ },
      "a new file's lost hunk": {
        patch: patch + diffOf(undefined, "new\n", 3, "g").replace(/^---[^]*/m, ""),
        after: { f: patched, g: "" },
        says: /the index line of g names new content/,
      },
      "a mode that has lost its 'diff --git' line": {
        patch: `old mode 100644\nnew mode 100755\n${patch}`,
        says: /^warning: <stdin>:1: a header line with no 'diff --git' line above it is left out: "old mode 100644"\n$/,
      },
      "by its own line, after a repair that drops lines": {
        patch: `Pat wrote:\n\n${patch.replace(/^(?=.)/gm, "> ")}\nFine.\nOnly in b: g\n`,
        args: ["--repair"],
        says: /^warning: <stdin>:17: a file that is only named/m,
      },
      "but not an example in a message": { patch: `Subject: Fix\n\nAs in:\n\n${indented}\n${patch}`, says: /^$/ },
      "nor a subject that quotes a header": {
        patch: mail(formatted(patch)).replace("[PATCH]", "[PATCH] Read diff --git a/x b/x"),
        says: /^$/,
      },
      "nor an interdiff": { patch: `${patch}\nInterdiff against v1:\n${indented}-- \n2.55.0\n`, says: /^$/ },
      "nor a sentence that starts like diff's": { patch: `Only in Debian: we need this\n\n${patch}`, says: /^$/ },
    },
    { before: { f: original }, after: { f: patched } },
  );
});
