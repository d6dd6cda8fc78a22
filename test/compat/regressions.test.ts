/** Corners in which it is easy to part from git, most of them first shown by the generated cases. */
import { sameAsGit, sameAsGitInEachStore } from "../support/oracle";
import { creation, deletion, edit, lines, modeChange, move, numbered } from "../support/text";
import { replacing, unmerge } from "./fixtures";

const file = { f: numbered(12) };
const conflicting = {
  files: file,
  change: { f: numbered(12, { 6: "theirs " }) },
  drift: { f: numbered(12, { 6: "ours" }) },
};

/** Two patches in a row, for a repository that has drifted and has never seen the blob between them. */
function twoPatches(box) {
  const versions = [numbered(12), numbered(12, { 2: "first" }), numbered(12, { 2: "first", 6: "second" })];
  const ids = versions.map((input) => box.must("git", ["hash-object", "--stdin"], { input }).slice(0, 7));
  const withIds = (patch, at) => patch.replace("\n", `\nindex ${ids[at]}..${ids[at + 1]} 100644\n`);
  const patches = [
    edit("f", "@@ -1,3 +1,3 @@", " line 1", "-line 2", "+first", " line 3"),
    edit("f", "@@ -4,4 +4,4 @@", " line 4", " line 5", "-line 6", "+second", " line 7"),
  ].map(withIds);
  box.write({ "../1.patch": patches[0], "../2.patch": patches[1] });
  return patches;
}

const series = {
  files: file,
  drift: { f: numbered(12, { 4: "ours" }) },
  setup: (box) => void twoPatches(box),
  status: 0,
};

describe("corners", () => {
  sameAsGit({
    "an empty folder inside the folder that a new file would replace": {
      dirty: { "d/empty/": "" },
      patch: creation("d"),
      status: 128,
    },
    "a skipped file just before a header that can't be read": {
      files: file,
      patch: creation("skipped") + lines("diff --git x y", "index 1..2"),
      args: ["-v", "--exclude=skipped"],
      status: 128,
    },
    "--stat --apply counts the lines of a submodule outside the index": {
      dirty: { "sub/": "" },
      patch: edit("sub", "@@ -1 +1 @@", `-Subproject commit ${"1".repeat(40)}`, `+Subproject commit ${"2".repeat(40)}`),
      args: ["--stat", "--apply"],
      adds: /the new commit of the submodule sub is left out/,
    },
    "CRs on some lines of a patch, for a file that has some too": {
      files: { f: "a\nb\nc\r\n" },
      patch: lines("--- a/f", "+++ b/f", "@@ -1,2 +1,3 @@", " a\r", "+new", " b"),
      status: 1,
    },
    "--check with `-` warns of whitespace errors": { patch: creation("n", "space "), args: ["--check", "-"] },
    "--ignore-whitespace keeps blank context that lies past the end of the file": {
      files: { f: "a\nb\n" },
      patch: edit("f", "@@ -1,4 +1,4 @@", "-a", "+A", " b", "  ", " \t"),
      args: ["--whitespace=fix", "--ignore-whitespace"],
    },
    "--inaccurate-eof with an added blank line that is fixed away": {
      files: { f: "a\nb\nc \n" },
      patch: edit("f", "@@ -2,2 +2,3 @@", " b", " c ", "+ "),
      args: ["--inaccurate-eof", "--whitespace=fix", "--ignore-whitespace"],
    },
    "--inaccurate-eof with a blank last line of context": {
      files: { f: "a\nb\n\nc\n" },
      patch: edit("f", "@@ -1,3 +1,3 @@", "-a", "+A", " b", " "),
      args: ["--inaccurate-eof"],
    },
    "a mode with a sign": { files: file, patch: modeChange("f", "+100644"), args: ["--summary", "--apply"] },
    "a tab before a quoted second name": { files: file, patch: modeChange("f").replace(" b/f", '\t"b/f"') },
    "outside a repository, .gitattributes counts for nothing": {
      init: false,
      files: { ".gitattributes": "* text eol=crlf -whitespace\n" },
      patch: creation("n", "space "),
    },
    "core.ignoreCase and a link in another case": {
      config: { "core.ignoreCase": "true" },
      files: { l: { link: "elsewhere" } },
      patch: creation("L/x"),
      args: ["--cached"],
      status: 1,
    },
    "a file and a folder clash in an index that --reject would not write": {
      files: { f: "other\n" },
      patch: deletion("f") + creation("f/inner"),
      args: ["--cached", "--reject", "-q"],
      status: 128,
    },
    "a .rej path that is a folder": {
      files: { f: "a\n", "f.rej/": "" },
      patch: edit("f", "@@ -1 +1 @@", "-b", "+c"),
      args: ["--reject"],
      status: 1,
    },
    "double slashes in the name of a mode change": { files: { "d/f": "" }, patch: modeChange("d//f"), status: 128 },
    "a new file over a conflict leaves a record of it": {
      files: { other: "" },
      setup: (box) => unmerge(box, "n"),
      patch: creation("n"),
      args: ["--cached"],
      inspect: (box) => box.git("ls-files", "--resolve-undo"),
    },
    "a fake ancestor that is locked": {
      files: file,
      dirty: { "x.lock": "" },
      patch: modeChange("f"),
      args: ["--build-fake-ancestor=x"],
      status: 128,
    },
    "a fake ancestor of no patch": { patch: "", args: ["--allow-empty", "--build-fake-ancestor=x"] },
    "a filter is told the folder": {
      config: { "filter.where.smudge": 'echo "$GIT_PREFIX"' },
      files: { "d/.gitattributes": "n filter=where\n" },
      patch: creation("d/n"),
      cwd: "d",
    },
    "a change to a file after its deletion left contents": {
      files: { f: "old\nmore\n" },
      patch: deletion("f") + creation("f"),
      args: ["--unidiff-zero"],
      status: 1,
    },
    "of a folder and a file that clash in the index, the later is named": {
      patch: creation("g/h") + creation("g"),
      args: ["--cached"],
      status: 128,
    },
    "and so it is in a fake ancestor": {
      files: { "c/h": "old\n" },
      setup: (box) =>
        ["c/h", "c"]
          .map((name) => modeChange(name) + lines(`index ${box.git("rev-parse", "--short", ":c/h").trim()}..1234567`))
          .join(""),
      args: ["--build-fake-ancestor=x"],
      status: 128,
    },
    "a fake ancestor with a whole id that the repository lacks": {
      patch: modeChange("f") + lines(`index ${"1".repeat(40)}..${"2".repeat(40)}`),
      args: ["--build-fake-ancestor=x"],
      inspect: (box) => box.must("git", ["ls-files", "--stage"], { env: { GIT_INDEX_FILE: "x" } }),
    },
    "a folder that is taken for a submodule, and that the patch empties": {
      files: { "c/h": "old\n" },
      patch: deletion("c/h") + lines("--- a/c", "+++ b/c", "@@ -0,0 +1 @@", "+new"),
      adds: /c has the mode of a submodule, so its lines are left out/,
    },
    "a .rej file under --cached, whose folder is a file on disk": {
      files: { f: "a\n" },
      patch: move("rename", "f", "f/inner") + lines("--- a/f", "+++ b/f/inner", "@@ -1 +1 @@", "-b", "+c"),
      args: ["--cached", "--reject"],
      status: 1,
    },
    "a .rej file under --cached, whose folder is not on disk": {
      files: { "d/f": "a\n" },
      dirty: { d: null },
      patch: edit("d/f", "@@ -1 +1 @@", "-b", "+c"),
      args: ["--cached", "--reject"],
      status: 1,
    },
  });

  sameAsGitInEachStore(
    {
      "a pure rename onto an untracked file": { files: file, dirty: { g: "mine\n" }, patch: move("rename", "f", "g") },
      "rerere speaks before the count of whitespace errors": { ...conflicting, config: { "rerere.enabled": "true" } },
      "-q silences an error of rerere's": {
        files: { f: `<<<<<<< stray\n${file.f}` },
        change: { f: `<<<<<<< stray\n${conflicting.change.f}` },
        drift: { f: `<<<<<<< stray\n${conflicting.drift.f}` },
        config: { "rerere.enabled": "true" },
        args: ["-3", "-q"],
      },
      "a file that BSD diff dates 1970 is there already": {
        files: file,
        patch: lines("--- a/f\tThu Jan  1 00:00:00 1970", "+++ b/f\tThu Mar  4 05:06:07 2021", "@@ -0,0 +1 @@", "+new"),
      },
      "a second change in the patch has the first one's side of the merge as its base": {
        ...series,
        setup: (box) => twoPatches(box).join(""),
      },
      "and that base is stored when the second change conflicts": {
        ...series,
        drift: conflicting.drift,
        setup: (box) => twoPatches(box).join(""),
        status: 1,
      },
      "so has a second input": { ...series, args: ["-3", "../1.patch", "../2.patch"] },
      "and a second run": {
        ...series,
        launch: (box, command, options) => {
          box.must("git", [...command, "../1.patch"], options);
          return box.run("git", [...command, "../2.patch"], options);
        },
      },
      "-N keeps the mark of a file that a later input deletes": {
        setup: (box) => void box.write({ "../1.patch": creation("n", "old"), "../2.patch": deletion("n") }),
        args: ["-N", "../1.patch", "../2.patch"],
        status: 0,
      },
      "--summary says nothing of a patch that can't be written": {
        files: { "d/kept": "" },
        patch: creation("d"),
        args: ["--index", "--summary", "--apply"],
        status: 128,
      },
      "core.ignoreStat": { config: { "core.ignoreStat": "true" }, patch: creation("n"), status: 0 },
      "an input with conflicts widens the --stat of the next": {
        ...conflicting,
        setup: (box, patch) =>
          void box.write({ "../1.patch": creation("a long name") + patch, "../2.patch": creation("n") }),
        args: ["-3", "--stat", "--apply", "../1.patch", "../2.patch"],
      },
      "a shared repository": { ...conflicting, config: { "core.sharedRepository": "group" } },
      "a replaced base keeps its own id at stage 1": {
        ...conflicting,
        setup: replacing("HEAD~:f", numbered(12, { 12: "replaced" })),
      },
      "--index reads the replacement of a clean file's blob": {
        files: file,
        change: conflicting.change,
        setup: replacing("HEAD:f", numbered(12, { 12: "replaced" })),
        args: ["--index"],
        status: 0,
      },
    },
    { args: ["-3"], status: 1 },
  );
});
