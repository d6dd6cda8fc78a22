/** Whether a patch's paths can be believed: a missing file may be somewhere else, and one that is found a namesake. */
import { b, type ByteString, trimEnd } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { FOLDER } from "../../base/mode";
import { joinPath, parentOf } from "../../base/paths";
import { hashLines } from "../../hunk/line-index";
import { Sides } from "../../hunk/sides";
import { type FilePatch, sourceOf } from "../../patch/model";
import type { Parsed, ParseOptions } from "../../patch/parse";
import type { IsDeletedCheck } from "./already-done";
import type { Snapshot } from "../snapshot";

const FOLDERS_TRIED = 5;
const DEEPEST_STRIP = 8;

/** What lies around a patch. `foldersWith` gives the folders below the current one that have a file at a path. */
export interface Surroundings {
  tree: Snapshot;
  parse: ParseOptions;
  foldersWith?(path: ByteString): Iterable<ByteString>;
}

/** The names in a file's header that end like its path, as they stand before `-p`. */
function writtenNames(file: FilePatch, lines: Lines): ByteString[] {
  const base = sourceOf(file).slice(sourceOf(file).lastIndexOf("/") + 1);
  const header = [0, 1].map((step) => trimEnd(lines.string(file.inputLine - 1 + step), "\r\n"));
  return header.flatMap((line) => {
    const names = line
      .replace(/^(diff --git|---|\+\+\+) /, "")
      .split(base)
      .slice(0, -1);
    return names.map((folder, index) => b`${folder.replace(index > 0 ? /^"? "?/ : /^"/, "")}${base}`);
  });
}

/** Where the file would be under another `-p`, with `--relative` or with `--directory`. */
function* otherPaths(file: FilePatch, lines: Lines, where: Surroundings): Generator<ByteString> {
  const { folder = "", root = "" } = where.parse;
  const path = sourceOf(file);
  for (const name of writtenNames(file, lines)) {
    // git doubles a backslash in a name that it quotes.
    const parts = name.split(/\/|\\+/);
    if (parts.includes(b`..`)) continue;
    for (let strip = 0; strip < Math.min(parts.length, DEEPEST_STRIP); strip++) {
      const rest = parts.slice(strip).join("/");
      if (parts[strip] !== "") yield* [rest, b`${root}${rest}`, b`${folder}${root}${rest}`];
    }
  }
  // The search is spared where the file's own folder is there to show that the path is right.
  if (path.includes("/") && where.tree.probe(parentOf(path)).mode === FOLDER) return;
  const inner = path.startsWith(folder) ? path.slice(folder.length) : path;
  let tried = 0;
  for (const other of where.foldersWith?.(inner) ?? []) {
    yield b`${folder}${joinPath(other, inner)}`;
    if (++tried === FOLDERS_TRIED) return;
  }
}

const isFileIn = (tree: Snapshot, path: ByteString): boolean => (tree.probe(path).mode ?? FOLDER) !== FOLDER;

/**
 * The file that a lower `-p` would find, if the tree has that one too. Folders in which the old and the new name differ,
 * such as `a/` and `b/`, are no part of a path. Under the default `-p1`, this header finds `Makefile`, and may mean
 * `src/Makefile`:
 *
 *     --- src/Makefile
 *     +++ src/Makefile
 */
export function findNamesake(file: FilePatch, lines: Lines, tree: Snapshot): ByteString | undefined {
  const path = sourceOf(file);
  const [first = "", ...others] = writtenNames(file, lines).map((name) => b`/${name}`);
  const parts = first.split("/").slice(-DEEPEST_STRIP);
  const endings = parts
    .map((_, strip) => b`/${parts.slice(strip).join("/")}`)
    .filter((ending) => others.every((name) => name.endsWith(ending)) && !/\/\.{0,2}\//.test(ending));
  const used = endings.findIndex((ending) => b`/${path}`.endsWith(ending));
  if (used <= 0) return undefined;
  const folder = path.slice(0, path.length + 1 - endings[used].length);
  return endings
    .slice(0, used)
    .map((ending) => b`${folder}${ending.slice(1)}`)
    .find((other) => isFileIn(tree, other));
}

/** Whether a file has half of the lines that the patch deletes. Any file may be one that is binary or empty. */
function resembles(content: Buffer, { hunks }: FilePatch): boolean {
  const found = new Set(hashLines(Lines.of(content)));
  const deleted = hunks.flatMap((hunk) => [...hashLines(new Sides(hunk, {}).preimage)]);
  return deleted.filter((hash) => found.has(hash)).length * 2 >= deleted.length;
}

/** A path is believable if the patch finds another of its files, or else if this one is found nowhere else. */
export function isDeletedCheckFor({ files, lines }: Parsed, where: Surroundings): IsDeletedCheck {
  const { tree } = where;
  // A new file shows nothing: an earlier run with the same mistake may have made it.
  const isFound = (file: FilePatch): boolean =>
    !file.creates &&
    [file.oldPath, file.newPath].some((path) => path !== undefined && isFileIn(tree, path)) &&
    !findNamesake(file, lines, tree);
  let own: Set<ByteString | undefined> | undefined;
  let findsOthers: boolean | undefined;
  return (file) => {
    // A sparse checkout leaves out files that are still tracked.
    if (tree.entry(sourceOf(file))?.skipWorktree) return false;
    if ((findsOthers ??= files.some(isFound))) return true;
    own ??= new Set(files.flatMap(({ oldPath, newPath }) => [oldPath, newPath]));
    for (const path of otherPaths(file, lines, where)) {
      const content = isFileIn(tree, path) && !own.has(path) ? tree.read(path) : undefined;
      if (content && resembles(content, file)) return false;
    }
    return true;
  };
}
