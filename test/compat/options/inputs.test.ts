import assert from "node:assert/strict";
import { outcomeOf, sameAsGit } from "../../support/oracle";
import type { Sandbox } from "../../support/sandbox";
import { creation, lines } from "../../support/text";
import { everyKind, replacement } from "../fixtures";

const patches = {
  "../1.patch": replacement("f"),
  "../2.patch": replacement("f", "new", "newer"),
  "../empty.patch": "",
};

function mailbox(box: Sandbox): string {
  box.commit(everyKind.change, "Change things\n\n- a list\n--- a rule\n+++ more").commit({ script: "later\n" });
  const mails = box.git("format-patch", "--stdout", "-2");
  box.git("reset", "--quiet", "--hard", "HEAD~2");
  return mails;
}

describe("inputs", () => {
  sameAsGit(
    {
      "a file": { args: ["../1.patch"] },
      "- for standard input": { args: ["-"], patch: replacement("f") },
      "standard input is left alone when a file is named": { args: ["../1.patch"], patch: creation("g") },
      "several files, each on the result of the last": { args: ["../1.patch", "../2.patch"] },
      "several files with --index": { args: ["--index", "../1.patch", "../2.patch"] },
      "several files with --cached": { args: ["--cached", "../1.patch", "../2.patch"] },
      "several files with --check, each against the tree": { args: ["--check", "../1.patch", "../2.patch"], status: 1 },
      "several files with --stat": { args: ["--stat", "../1.patch", "../2.patch"] },
      "several files with -R keep their order": { args: ["-R", "../2.patch", "../1.patch"], files: { f: "newer\n" } },
      "a file and standard input": { args: ["../1.patch", "-"], patch: patches["../2.patch"] },
      "a failure keeps the inputs before it": { args: ["../1.patch", "../1.patch"], status: 1 },
      "a failure stops the inputs after it": { args: ["../2.patch", "../1.patch"], status: 1 },
      "a file named from a subfolder": { args: ["--stat", "p"], cwd: "d", dirty: { "d/p": creation("d/g") } },
      "a missing file": { args: ["none.patch"], status: 128 },
      "no input": { status: 128 },
      "text with no diff": { patch: lines("Hello", "--- not", "a patch"), status: 128 },
      "--allow-empty with no input": { args: ["--allow-empty"] },
      "--allow-empty with text": { args: ["--allow-empty"], patch: "Only a message\n" },
      "--allow-empty goes on to the next input": { args: ["--allow-empty", "../empty.patch", "../1.patch"] },
      "a mailbox": { files: everyKind.files, setup: mailbox },
      "the output of git log": {
        setup: (box) => box.commit({ f: "new\n" }).git("log", "-1", "--stat", "--patch"),
        args: ["-R"],
      },
      "prose around a diff": { patch: `Hi,\n\ntry this:\n\n${replacement("f")}\nThanks\n-- \nPat\n` },
    },
    { files: { f: "old\n" }, dirty: patches },
  );

  it("a folder", () => {
    const { status, stderr } = outcomeOf({ args: ["."] });
    assert.equal(status, 128);
    assert.match(stderr, /^error: .*failed to read.*: Is a directory\n$/);
  });
});
