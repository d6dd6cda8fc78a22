/** Trees of files, and changes to them. The same changes make a patch and make its target drift. */
import { createHash } from "node:crypto";
import fc from "fast-check";
import { utf8 } from "../../support/sandbox";
import { choice, chosen, listOf, oneKey, type ValueOf, weighted } from "./chance";
import { content, edit, edited, reformatters, spell, type Style } from "./contents";

export const modes = { file: "100644", executable: "100755", link: "120000", submodule: "160000" };

/** A link's content is its target, and a submodule's is its commit id. */
export interface Item {
  mode: string;
  content: string;
}
export type Tree = Record<string, Item>;

/** Few names, so that changes meet at one path, and at a path that is a folder elsewhere. */
const path = weighted(
  [85, fc.constantFrom("a.txt", "b.c", "c", "src/a.txt", "src/d.c", "src/lib/e.c", "doc/f.txt", "doc/old/g", "c/h")],
  [
    15,
    fc.constantFrom(
      "with space.txt",
      "src/two  spaces/i",
      utf8("src/naïve.c"),
      "caf\xe9.txt",
      'quo"te',
      "tab\there",
      "-dash",
      "src/a-folder-with-a-rather-long-name/and-another-one-below-it/then-a-long-file-name.txt",
    ),
  ],
);

const newItem = fc.record({ type: oneKey({ file: 84, executable: 9, link: 5, submodule: 2 }), content });

function spellItem({ type, content }: ValueOf<typeof newItem>, style: Style): Item {
  const number = content.lines[0] ?? 0;
  if (type === "link") return { mode: modes.link, content: chosen(["a.txt", "src", "nowhere", "doc/old"], number) };
  if (type === "submodule") return { mode: modes.submodule, content: commitId(`${number}`) };
  return { mode: modes[type], content: spell(content, style) };
}

const commitId = (seed: string) => createHash("sha1").update(seed).digest("hex");
export const isRegular = ({ mode }: Item) => mode.startsWith("100");

/** Puts an item in, and takes out whatever is in its way. */
function put(tree: Tree, name: string, item: Item): void {
  for (const other of Object.keys(tree)) {
    if (other.startsWith(`${name}/`) || name.startsWith(`${other}/`)) delete tree[other];
  }
  tree[name] = item;
}

export const firstFiles = listOf(fc.tuple(path, newItem), 1, 4);

export const linksAndSubmodules = listOf(
  fc.tuple(path, fc.record({ type: oneKey({ link: 3, submodule: 2, executable: 1 }), content })),
  1,
  3,
);

const longTexts = listOf(fc.tuple(path, listOf(choice, 50, 70)), 2, 3);

/** Files that are large enough for `git diff -B` to break apart and pair up as renames. */
export const largeFiles = longTexts.map((files): ValueOf<typeof firstFiles> =>
  files.map(([name, lines]) => [name, { type: "file", content: { kind: "text", lines, incomplete: undefined } }]),
);

export const shortIncompleteFile = fc
  .tuple(path, listOf(choice, 1, 6))
  .map(([name, lines]): ValueOf<typeof firstFiles> => [
    [name, { type: "file", content: { kind: "text", lines, incomplete: true } }],
  ]);

export function firstTree(files: ValueOf<typeof firstFiles>, style: Style): Tree {
  const tree: Tree = {};
  for (const [name, item] of files) put(tree, name, spellItem(item, style));
  return tree;
}

type Kind =
  | "edit"
  | "create"
  | "delete"
  | "rename"
  | "copy"
  | "chmod"
  | "rewrite"
  | "swap"
  | "toLink"
  | "toFolder"
  | "replaceFolder"
  | "reformat"
  | "anticipate";

export const change = (weights: Partial<Record<Kind, number>>) =>
  fc.record({
    kind: oneKey(weights as Record<Kind, number>),
    subject: choice,
    variant: choice,
    path,
    item: newItem,
    edits: listOf(edit, 1, 4),
  });

export const patchChange = change({
  edit: 56,
  create: 9,
  delete: 6,
  rename: 9,
  copy: 4,
  chmod: 4,
  rewrite: 3,
  swap: 3,
  toLink: 2,
  toFolder: 2,
  replaceFolder: 2,
  reformat: 1,
});
export const driftChange = change({
  edit: 66,
  reformat: 11,
  anticipate: 12,
  create: 2,
  delete: 2,
  chmod: 3,
  toLink: 1,
  toFolder: 1,
  replaceFolder: 1,
});
export const diskChange = change({ edit: 3, delete: 4, anticipate: 3, create: 1, chmod: 1, toLink: 1 });

type Change = ValueOf<typeof patchChange>;

function editedItem(item: Item, edits: Change["edits"], style: Style): Item {
  if (isRegular(item)) return { ...item, content: edited(item.content, edits, style) };
  if (edits.length === 0) return item;
  const content = `${item.content}-${edits[0].remove}`;
  return { ...item, content: item.mode === modes.link ? content : commitId(content) };
}

export function differingPaths(one: Tree, other: Tree): string[] {
  const same = (name: string) => one[name]?.mode === other[name]?.mode && one[name].content === other[name].content;
  return Object.keys({ ...one, ...other }).filter((name) => !same(name));
}

/**
 * `goal` is the tree that the patch leads to. Given one, the changes fall on the files that the patch touches, and
 * "anticipate" takes a file from it.
 */
export function changed(start: Tree, changes: Change[], style: Style, goal?: Tree): Tree {
  const tree = { ...start };
  const touched = goal ? differingPaths(start, goal) : [];
  for (const { kind, subject, variant, path, item, edits } of changes) {
    const fewEdits = edits.slice(0, variant % 3);
    const present = touched.filter((name) => name in tree);
    const name = chosen(present.length > 0 ? present : Object.keys(tree), subject);
    const old = tree[name];

    if (kind === "anticipate") {
      const coming = touched.filter((candidate) => candidate in goal!);
      const created = coming.filter((candidate) => !(candidate in tree));
      const taken = chosen(created.length > 0 ? created : coming, subject);
      if (taken) put(tree, taken, editedItem(goal![taken], fewEdits, style));
    } else if (kind === "create" || !old) {
      put(tree, path, spellItem(item, style));
    } else if (kind === "edit") {
      tree[name] = editedItem(old, edits, style);
    } else if (kind === "delete") {
      delete tree[name];
    } else if (kind === "rename" || kind === "copy") {
      if (kind === "rename") delete tree[name];
      else tree[name] = editedItem(old, edits.slice(2), style);
      put(tree, path, editedItem(old, fewEdits, style));
    } else if (kind === "swap") {
      const other = chosen(Object.keys(tree), subject + 1);
      [tree[name], tree[other]] = [tree[other], old];
    } else if (kind === "toLink") {
      tree[name] = spellItem({ ...item, type: old.mode === modes.link ? "file" : "link" }, style);
    } else if (kind === "toFolder") {
      put(tree, `${name}/inner`, old);
    } else if (kind === "replaceFolder") {
      put(tree, name.split("/")[0], spellItem(variant % 3 ? item : { ...item, type: "link" }, style));
    } else if (isRegular(old)) {
      tree[name] = { ...old, ...regularFileChange(kind, old, variant) };
      if (kind === "chmod") tree[name] = editedItem(tree[name], fewEdits, style);
    }
  }
  return tree;
}

function regularFileChange(kind: "chmod" | "rewrite" | "reformat", old: Item, variant: number): Partial<Item> {
  if (kind === "chmod") return { mode: old.mode === modes.file ? modes.executable : modes.file };
  if (kind === "reformat") return { content: chosen(reformatters, variant)(old.content) };
  // git calls no file a rewrite unless it has 400 bytes.
  return { content: Array.from({ length: 25 }, (_, n) => `rewritten ${variant}, part ${n}\n`).join("") };
}

export function mapItems(tree: Tree, map: (item: Item) => Item): Tree {
  return Object.fromEntries(Object.entries(tree).map(([name, item]) => [name, map(item)]));
}

export function under(folder: string, tree: Tree): Tree {
  return Object.fromEntries(Object.entries(tree).map(([name, item]) => [folder ? `${folder}/${name}` : name, item]));
}
