/** For each rule, by its name, a small case that needs it. */
import { createHash } from "node:crypto";
import { creation, deletion, edit, lines, modeChange, move, noNewline, numbered } from "../support/text";
import { type Case, FAKE_ANCESTOR } from "./generator/cases";
import { differingPaths, modes, type Tree } from "./generator/trees";

type Files = Record<string, string | { link: string }>;

interface Example extends Partial<Pick<Case, "cwd" | "steps" | "touched" | "transient">> {
  index?: Files;
  /** What the disk has instead of the index's files. `null` is a missing file. */
  dirty?: Record<string, Files[string] | null>;
  patches: string[];
  options?: string;
  repository?: Partial<NonNullable<Case["repository"]>>;
}

const treeOf = (files: NonNullable<Example["dirty"]>): Tree =>
  Object.fromEntries(
    Object.entries(files).flatMap(([name, file]) => {
      if (file === null) return [];
      return [
        [
          name,
          typeof file === "string" ? { mode: modes.file, content: file } : { mode: modes.link, content: file.link },
        ],
      ];
    }),
  );

/** Every case has a bystander, which no patch names. */
function caseOf({ index: files, dirty, patches, options = "", repository, cwd = ".", ...paths }: Example): Case {
  const tracked = { bystander: "stays\n", ...files };
  const [index, disk] = [treeOf(tracked), treeOf({ ...tracked, ...dirty })];
  const words = options.split(" ").filter(Boolean);
  const patchFiles = patches.map((_, at) => `${cwd === "." ? ".." : "../.."}/${at + 1}.patch`);
  return {
    repository: { index, flags: {}, blobs: [], infoAttributes: "", config: {}, ...repository },
    disk,
    dirty: differingPaths(index, disk),
    patches,
    steps: patches,
    touched: [],
    transient: [],
    ...paths,
    patchFiles,
    args: [...words, ...patchFiles],
    cwd,
    umask: 0o022,
    target: words.includes("-3") ? "threeWay" : words.includes("--index") ? "index" : "workTree",
    reverse: words.includes("-R"),
  };
}

const idOf = (content: string) => createHash("sha1").update(`blob ${content.length}\0${content}`).digest("hex");
const withIds = (patch: string, from: string, to: string, mode = modes.file) =>
  patch.replace("--- ", `index ${idOf(from)}..${idOf(to)} ${mode}\n--- `);

const oldToNew = (name: string) => edit(name, "@@ -1 +1 @@", "-old", "+new");
const mergeable = withIds(oldToNew("f"), "old\n", "new\n");
const long = numbered(6);
const longEdit = withIds(
  edit("f", "@@ -1,2 +1,2 @@", "-line 1", "+first", " line 2"),
  long,
  numbered(6, { 1: "first" }),
);

const blankLastLine = {
  index: { f: "a \n  " },
  patches: [edit("f", "@@ -1,2 +1,3 @@", " a", "+b", "   ", noNewline)],
  options: "--whitespace=fix",
};

const examples: Record<string, Example> = {
  "mixed line ends are mended": {
    index: { f: "a\nb\n" },
    patches: [lines("--- a/f", "+++ b/f", "@@ -1,2 +1,3 @@", " a\r", "+new", " b")],
  },
  "a date of 1970 with no zone means no file": {
    index: { f: "old\n" },
    patches: [lines("--- a/f", "+++ b/f\tThu Jan  1 00:00:00 1970", "@@ -1 +0,0 @@", "-old")],
  },
  "a result is not swapped for its replacement": {
    index: { f: "old\n" },
    patches: [mergeable],
    options: "-3",
    repository: { replaced: ["new\n", "replacement\n"] },
  },
  "a replaced base is compared by content": {
    index: { f: long },
    patches: [longEdit],
    options: "-3",
    repository: { replaced: [long, `${long}more\n`], infoAttributes: "f merge=binary\n" },
  },
  "a fake ancestor is made from the index as it was": {
    index: { f: "old\n" },
    patches: [move("rename", "f", "g")],
    options: `--index --build-fake-ancestor=${FAKE_ANCESTOR} --apply`,
  },
  "a link that an earlier input made can be replaced by a folder": {
    patches: [creation("l", "nowhere", modes.link), deletion("l", "nowhere", modes.link) + creation("l/f")],
  },
  "a file that was only moved keeps its type without core.fileMode": {
    index: { f: "old\n" },
    patches: [move("rename", "f", "g") + withIds(oldToNew("g"), "old\n", "new\n")],
    repository: { config: { "core.fileMode": "false" } },
  },
  "a deleted file is not in the way of another": {
    index: { "d/f": "old\n" },
    patches: [oldToNew("d/f") + creation("d") + deletion("d/f", "new")],
    steps: [oldToNew("d/f"), creation("d") + deletion("d/f", "new")],
    options: "--index -v",
    transient: ["d/f", "d"],
  },
  "a file that an input deletes last is gone": {
    index: { "d/f": "old\n" },
    patches: [oldToNew("d/f") + deletion("d/f", "new")],
    steps: [oldToNew("d/f"), deletion("d/f", "new")],
    options: "--index",
    transient: ["d/f"],
  },
  "a warning that an insertion with no context has strayed": {
    index: { f: long },
    patches: [edit("f", "@@ -2,0 +3 @@", "+new")],
  },
  "a warning for each binary change that diff only mentions": {
    index: { f: "old\n" },
    patches: [oldToNew("f").replace(/.*\n/, "Binary files a/p and b/p differ\n")],
  },
  "a warning for each other change that diff only mentions": {
    index: { f: "old\n" },
    patches: [oldToNew("f").replace(/.*\n/, "File a/p is a directory while file b/p is a regular file\n")],
  },
  "a warning for each submodule's commit that only the index could hold": {
    patches: [creation("sub", `Subproject commit ${"1".repeat(40)}`, "160000")],
  },
  "hints follow a failure": { index: { f: "new\n" }, patches: [oldToNew("f")] },
  "the usage text is our own": { patches: [""], options: "--frobnicate" },
  "a warning that every file lies outside the current folder": {
    index: { f: "old\n", "src/g": "" },
    patches: [oldToNew("f")],
    cwd: "src",
  },
  "older git: a parse error doesn't name its input": { patches: [edit("f", "@@ -1 +1 @@", "?")], options: "--check" },
  "older git: lines are miscounted after another input, or a last line with no newline": {
    patches: [creation("f"), creation("g", "space ")],
  },
  "older git: -R onto another type of file is refused in other words": {
    index: { f: { link: "new" } },
    patches: [mergeable],
    options: "-R",
  },
  "git quotes a last line with no newline a character short": { patches: [creation("f", "space ") + lines(noNewline)] },
  "git doubles a blank last line that has no newline": blankLastLine,
  "older git: a blank last line that has no newline is kept, without a word": blankLastLine,
  "git ends the target of a conflicted link with stray bytes": {
    index: { l: { link: "ours" } },
    patches: [withIds(edit("l", "@@ -1 +1 @@", "-old", noNewline, "+new", noNewline), "old", "new", modes.link)],
    options: "-3",
    repository: { blobs: ["old"] },
  },
  "git warns of unreadable attributes each time that it looks": {
    index: { f: "old\n", ".gitattributes": { link: "bystander" } },
    patches: [oldToNew("f")],
  },
  "rerere runs once, when the index is written": {
    index: { f: "ours\n" },
    patches: [mergeable, modeChange("absent")],
    options: "-3",
    repository: { blobs: ["old\n"], config: { "rerere.enabled": "true" } },
  },
  "git crashed": { index: { f: "" }, patches: [deletion("f")], options: "--reject", touched: ["f"], transient: ["f"] },
  "a missing file is restored only by a patch that is applied": {
    index: { "d/f": "old\n" },
    dirty: { "d/f": null },
    patches: [oldToNew("d/f")],
    options: "--index --check",
  },
  "a missing file that can't be restored is refused in other words": {
    index: { "d/f": "old\n" },
    dirty: { "d/f": null, d: { link: "nowhere" } },
    patches: [oldToNew("d/f")],
    options: "--index",
  },
  "a failed write changes nothing": { index: { f: "old\n", "d/kept": "" }, patches: [oldToNew("f") + creation("d")] },
  "-3 does not rename or copy over unstaged work": {
    index: { f: "old\n" },
    dirty: { g: "mine\n" },
    patches: [mergeable.replaceAll("b/f", "b/g").replace("index ", "rename from f\nrename to g\nindex ")],
    options: "-3",
    touched: ["f", "g"],
  },
  "a file that is created and deleted again does not replace another": {
    dirty: { f: "mine\n" },
    patches: [creation("f", "old") + deletion("f")],
    steps: [creation("f", "old"), deletion("f")],
    transient: ["f"],
  },
  "a file that is created and deleted again fails in other words where another is in its way": {
    index: { f: "old\n", g: "mine\n" },
    patches: [move("rename", "f", "g") + deletion("g", "other")],
    options: "-3",
    touched: ["f", "g"],
  },
  "--reject does not overwrite a file that it failed to remove": {
    index: { f: "mine\n", g: "old\n" },
    patches: [deletion("f") + creation("f") + oldToNew("g")],
    options: "--reject",
    touched: ["f", "g"],
  },
  "--reject does not write through a link that it failed to remove": {
    index: { l: { link: "d" }, "d/kept": "" },
    patches: [deletion("l", "elsewhere", modes.link) + creation("l/f")],
    options: "--reject",
    transient: ["l", "l/f"],
  },
};

export function exampleOf(rule: string): Case | undefined {
  return examples[rule] && caseOf(examples[rule]);
}
