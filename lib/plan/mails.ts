/*
 * What it means for one patch to change a path several times. Within a diff, git's rules hold: see `TreeView`. A pull
 * request is several mails, though, and each is a diff against what the one before it leaves. They make one plan, so
 * that they are written all or not at all.
 */
import type { ByteString } from "../base/bytes";
import { type FilePatch, pathOf } from "../patch/model";
import type { FileResult, Plan } from "./result";

/** The items of each mail, in the order given. */
export function byMail<Item extends { file: FilePatch }>(items: readonly Item[]): Item[][] {
  const mails: Item[][] = [];
  items.forEach((item, index) => {
    if (index === 0 || items[index - 1].file.mail !== item.file.mail) mails.push([]);
    mails[mails.length - 1].push(item);
  });
  return mails;
}

/** The changes of one diff whose file a later change of it deletes. git would write them after all its deletions. */
export function deletedLater(results: readonly FileResult[]): Set<FileResult> {
  const deletedAgain = new Set<FileResult>();
  const deleted = new Set<ByteString | undefined>();
  for (const result of results.toReversed()) {
    const { file, failure } = result;
    if (failure) continue;
    if (file.newPath === undefined) deleted.add(file.oldPath);
    else if (deleted.has(file.newPath)) deletedAgain.add(result);
  }
  return deletedAgain;
}

/** A three-way conflict of an earlier mail stays in the index, although a later change to its file goes in cleanly. */
export function inheritConflict(result: FileResult, earlier: FileResult | undefined): void {
  if (!earlier?.stages || result.file.newPath === undefined) return;
  const theirs = result.sides?.at(-1);
  result.stages = theirs ? earlier.stages.with(3, { content: theirs }) : earlier.stages;
  if (result.file.move) result.conflicts += earlier.conflicts;
}

/** Where the conflicts are once all the mails have been applied. Within one diff, git names a path for each. */
export function conflictedPaths({ files }: Plan): ByteString[] {
  let paths: ByteString[] = [];
  for (const mail of byMail(files.filter(({ failure }) => !failure))) {
    const own = mail.filter(({ conflicts }) => conflicts > 0).map(({ file }) => pathOf(file));
    const renames = paths.length > 0 ? mail.filter(({ file }) => file.move === "rename") : [];
    const moved = paths.map((path) => renames.find(({ file }) => file.oldPath === path)?.file.newPath ?? path);
    paths = [...moved.filter((path) => !own.includes(path)), ...own];
  }
  return paths;
}

/** The first path that a mail deletes, renames or copies after an earlier mail has written it. git gets those wrong. */
export function pathBuiltOn(results: readonly FileResult[]): ByteString | undefined {
  if (results.at(0)?.file.mail === results.at(-1)?.file.mail) return undefined;
  const written = new Set<ByteString | undefined>();
  for (const mail of byMail(results.filter(({ failure }) => !failure))) {
    const builds = mail.find(({ file }) => (file.move ?? file.deletes) && written.has(file.oldPath));
    if (builds) return builds.file.oldPath;
    for (const { file } of mail) if (file.newPath !== undefined) written.add(file.newPath);
  }
  return undefined;
}
