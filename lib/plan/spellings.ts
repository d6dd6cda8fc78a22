/*
 * Planning on a disk that takes `Makefile` and `makefile` for one file. repo/spellings.ts asks the disk.
 *
 *   respelled        a queue's patches get the tree's spelling, so that its plans have one path for each file
 *   SpellingIndex    an overlay finds what it has planned under another spelling
 *   groupSpellings   the writer's last check, that no two planned files are one
 */
import type { FilePatch } from "../patch/model";
import type { ByteString } from "../base/bytes";
import { baseName, joinPath, parentOf } from "../base/paths";
import { foldedPath } from "../base/platform";
import type { PlanOptions } from "./options";
import type { RepoServices, Snapshot } from "./snapshot";

/** A set of paths. The disk is asked only about those that differ in no more than case or Unicode normalisation. */
export class SpellingIndex {
  private readonly byFolded = new Map<string, ByteString[]>();
  /** Most runs add all their paths and never ask. */
  private readonly unsorted: ByteString[] = [];

  constructor(private readonly disk: Pick<Snapshot, "areOneFile">) {}

  add(path: ByteString): void {
    this.unsorted.push(path);
  }

  otherSpellingsOf(path: ByteString): ByteString[] {
    for (let added; (added = this.unsorted.pop()) !== undefined;) {
      const folded = foldedPath(added);
      const alike = this.byFolded.get(folded);
      if (!alike) this.byFolded.set(folded, [added]);
      else if (!alike.includes(added)) alike.push(added);
    }
    const alike = this.byFolded.size > 0 ? this.byFolded.get(foldedPath(path)) : undefined;
    return alike?.filter((each) => each !== path && this.disk.areOneFile?.(each, path)) ?? [];
  }
}

/** The groups of two or more `paths` that are one file, each in the order given. */
export function groupSpellings(paths: ByteString[], disk: Pick<Snapshot, "areOneFile">): ByteString[][] {
  if (new Set(paths.map(foldedPath)).size === paths.length) return [];
  const earlier = new SpellingIndex(disk);
  const groups = new Map<ByteString, ByteString[]>();
  for (const path of paths) {
    const others = earlier.otherSpellingsOf(path);
    if (others.length > 0) groups.set(others[0], [...others, path]);
    earlier.add(path);
  }
  return [...groups.values()];
}

/** The name of a new file stays as the patch has it; that of one which is there, and of its folder, is the tree's. */
function inSpellingOf(tree: Snapshot, file: FilePatch): FilePatch {
  const spell = (path: ByteString): ByteString => tree.spelling?.(path) ?? path;
  const spellFolder = (path: ByteString): ByteString =>
    spell(parentOf(path)) === parentOf(path) ? path : joinPath(spell(parentOf(path)), baseName(path));
  const oldPath = file.oldPath && spell(file.oldPath);
  const isThere = (path: ByteString): boolean => !file.move && tree.probe(path).mode !== undefined;
  const newPath =
    file.newPath && (file.newPath === file.oldPath || isThere(file.newPath) ? spell : spellFolder)(file.newPath);
  return oldPath === file.oldPath && newPath === file.newPath ? file : { ...file, oldPath, newPath };
}

/**
 * Gives the patches of a queue one name for each file, so that its plans and its record need not know of others. A
 * single patch keeps its own, which git then gives the file; and the index has just one spelling, on any disk.
 */
export function respelled<Item extends { file: FilePatch }>(
  items: Item[],
  tree: Snapshot,
  repo: RepoServices,
  options: PlanOptions,
): Item[] {
  if (!repo.isForQueue || options.index) return items;
  return items.map((item) => ({ ...item, file: inSpellingOf(tree, item.file) }));
}
