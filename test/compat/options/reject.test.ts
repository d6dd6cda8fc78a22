import { sameAsGit, sameAsGitInEachStore, type Scenario } from "../../support/oracle";
import { executable } from "../../support/sandbox";
import { creation, deletion, lines, noise, numbered } from "../../support/text";
import { replacement } from "../fixtures";

const edits = { 5: "five", 20: "twenty", 35: "thirty-five" };
const middleFails: Scenario = {
  files: { "d/f": numbered(40), g: "old\n" },
  change: { "d/f": numbered(40, edits), g: "new\n" },
  drift: { "d/f": numbered(40, { 21: "ours" }) },
  args: ["--reject"],
  status: 1,
};

describe("--reject", () => {
  sameAsGit(
    {
      "applies what fits and keeps the rest": {},
      "when everything fits": { drift: {}, status: 0 },
      "when no hunk of a file fits": { drift: { "d/f": "other\n" } },
      "with -q": { args: ["--reject", "-q"] },
      "with --check": { args: ["--reject", "--check"], status: 0 },
      "with --stat": { args: ["--reject", "--stat"], status: 0 },
      "from a subfolder": { cwd: "d" },
      "in reverse": { drift: { "d/f": numbered(40, { ...edits, 21: "ours" }) }, args: ["--reject", "-R"] },
      "replaces an old .rej file": { dirty: { "d/f.rej": executable(numbered(99)) } },
      "does not write through a link": { dirty: { "d/f.rej": { link: "../../kept" }, "../kept": "kept\n" } },
      "a renamed file": { change: { "d/f": null, "e/h": numbered(40, edits) } },
      "a missing file": { drift: { d: null } },
      "a last line with no newline": { change: { g: "new" }, drift: { g: "other\n" } },
      "a creation over a file": { patch: creation("d/f") + replacement("g") },
      "a deletion that does not fit": { patch: deletion("d/f") + replacement("g") },
      "a binary file": { files: { b: noise(50) }, change: { b: noise(50, 2), c: "c\n" }, drift: { b: noise(50, 3) } },
      "an odd name": { files: { "a\t\xe9": "1\n" }, change: { "a\t\xe9": "2\n" }, drift: { "a\t\xe9": "3\n" } },
      "a traditional diff": { patch: lines("--- g.orig", "+++ g", "@@ -1 +1 @@ heading", "-other", "+new") },
      "stops before the next input": { dirty: { "../2.patch": creation("h") }, args: ["--reject", "-", "../2.patch"] },
    },
    middleFails,
  );

  sameAsGitInEachStore(
    { "with --index": { args: ["--reject", "--index"] }, "with --cached": { args: ["--reject", "--cached"] } },
    middleFails,
  );
});
