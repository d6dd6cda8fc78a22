import { sameAsGit, sameAsGitInEachStore, type Scenario } from "../../support/oracle";
import { creation, deletion, modeChange, move } from "../../support/text";
import { replacement } from "../fixtures";

const files = { a: "old\n", b: "other\n", "d/x": "old\n" };

const sequences: Record<string, Scenario> = {
  "two edits": { patch: replacement("a") + replacement("a", "new", "newer") },
  "swapped renames": { patch: move("rename", "a", "b") + move("rename", "b", "a") },
  "rename, then edit": { patch: move("rename", "a", "c") + replacement("c") },
  "delete, then create": { patch: deletion("a") + creation("a") },
  "a copy reads the original": { patch: replacement("a") + move("copy", "a", "c") },
  "a file becomes a folder": { change: { a: null, "a/y": "inside\n" } },
  "a folder becomes a file": { change: { d: "flat\n" } },
  "a file becomes a link": { change: { a: { link: "b" } } },
};

describe("several changes to one path", () => {
  sameAsGit(
    {
      ...sequences,
      "a link becomes a file": { files: { a: { link: "b" } }, change: { a: "text\n" } },
      "a folder becomes a link": { change: { d: { link: "a" } } },
      "a chain of renames": { patch: move("rename", "a", "b") + move("rename", "b", "c") },
      "rename, then create the old name": { patch: move("rename", "a", "c") + creation("a") },
      "create, then edit": { patch: creation("c", "old") + replacement("c") },
      "edit, delete, then create": { patch: replacement("a") + deletion("a", "new") + creation("a", "again") },
      "edit, then rename": { patch: replacement("a") + move("rename", "a", "c") },
      "mode change, then edit": { patch: modeChange("a") + replacement("a") },
      "--check sees earlier changes": { ...sequences["two edits"], args: ["--check"] },
      "-R undoes edits last first": { ...sequences["two edits"], dirty: { a: "newer\n" }, args: ["-R", "-v"] },
      "-R turns a link back": { ...sequences["a file becomes a link"], drift: { a: { link: "b" } }, args: ["-R"] },
      "-R turns a folder back": { ...sequences["a folder becomes a file"], drift: { d: "flat\n" }, args: ["-R"] },
      "delete, then edit": { patch: deletion("a") + replacement("a"), status: 1 },
      "rename, then edit the old name": { patch: move("rename", "a", "c") + replacement("a"), status: 1 },
      "the same edit twice": { patch: replacement("a").repeat(2), status: 1 },
      "a rename over a file": { patch: move("rename", "a", "b"), status: 1 },
      "a copy over a file": { patch: move("copy", "a", "b"), status: 1 },
    },
    { files },
  );

  describe("with --index", () => sameAsGitInEachStore(sequences, { files, args: ["--index"] }));
});
