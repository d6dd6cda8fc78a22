/** Scenarios that several topics start from. */
import type { Scenario } from "../support/oracle";
import { executable, type Sandbox } from "../support/sandbox";
import { edit, noise, numbered } from "../support/text";

/** One line of `f` changes. */
export const oneEdit = {
  files: { f: numbered(12), other: "untouched\n" },
  change: { f: numbered(12, { 6: "patched" }) },
} satisfies Scenario;

/** Drift from `oneEdit` that spoils the hunk's context, but merges cleanly. */
export const nearby = { f: numbered(12, { 4: "ours" }) };

/** Drift from `oneEdit` that changes the same line. */
export const clashing = { f: numbered(12, { 6: "ours" }) };

/** One change of every kind. */
export const everyKind = {
  files: {
    edited: numbered(20),
    "old/deleted": "gone\n",
    "src/before.txt": numbered(30, { 1: "to be moved" }),
    script: "run\n",
    pointer: { link: "edited" },
    image: noise(600),
    untouched: "stays\n",
  },
  change: {
    edited: numbered(20, { 2: "second", 18: null }),
    "old/deleted": null,
    "src/before.txt": null,
    "src/after.txt": numbered(30, { 1: "to be moved", 15: "on the way" }),
    script: executable("run\n"),
    pointer: { link: "script" },
    image: noise(600) + "tail",
    "new/deep/created": "fresh\n",
  },
} satisfies Scenario;

/** A patch that turns a file of the one line `from` into the one line `to`. */
export const replacement = (name: string, from = "old", to = "new") => edit(name, "@@ -1 +1 @@", `-${from}`, `+${to}`);

/** A `setup` that runs these git commands, whose words are separated by spaces. */
export function afterGit(...commands: string[]): (box: Sandbox) => void {
  return (box) => commands.forEach((command) => box.git(...command.split(" ")));
}

/** A `setup` that leaves only the files, so that no result can be taken from the blobs that making the patch stored. */
export const dropRepository = (box: Sandbox) => void box.write({ ".git": null });

/** A `setup` that rewrites the patch. */
export const editingPatch = (from: string | RegExp, to: string) => (_: Sandbox, patch: string) =>
  patch.replace(from, to);

/** Puts a path into the index as a conflict. */
export function unmerge(box: Sandbox, name: string): void {
  const id = box.git("rev-parse", "HEAD:other").trim();
  const stages = [1, 2, 3].map((stage) => `100644 ${id} ${stage}\t${name}\n`);
  box.must("git", ["update-index", "--index-info"], { input: `0 ${id}\t${name}\n${stages.join("")}` });
}

/** A `setup` that makes git see `content` in the blob that `revision` names. */
export const replacing = (revision: string, content: string) => (box: Sandbox) => {
  const replacement = box.must("git", ["hash-object", "-w", "--stdin"], { input: content }).trim();
  box.git("replace", revision, replacement);
};
