/* What each file patch of a patch has really done, from the tree before the patch and the tree after it. */
import type { ByteString } from "../../base/bytes";
import { FOLDER, SYMLINK } from "../../base/mode";
import type { FilePatch } from "../../patch/model";
import { type FileResult, isUnfinished } from "../../plan/result";
import type { Snapshot } from "../../plan/snapshot";
import type { Trial, TrialSetup } from "../../plan/trial";
import type { Held } from "../path-state";

/** Files as the repository would hold them, by path; undefined where there is none. */
export type Versions = Map<ByteString | undefined, Held | undefined>;

/** The one or two paths of a file patch, just before it and just after. */
export interface Effect {
  was: Versions;
  is: Versions;
}

export function pathsOf({ selected }: Trial): ByteString[] {
  const paths = selected.flatMap(({ file, skipped }) => (skipped ? [] : [file.oldPath, file.newPath]));
  return [...new Set(paths)].filter((path) => path !== undefined);
}

export async function versionsIn(tree: Snapshot, trial: Trial, { repo, plan }: TrialSetup): Promise<Versions> {
  const crlf = new Set(
    trial.selected.flatMap(({ file, whitespace }) => (whitespace.expectsCrlf ? [file.oldPath, file.newPath] : [])),
  );
  const versions: Versions = new Map();
  for (const path of pathsOf(trial)) {
    const mode = (plan.index ? tree.entry(path) : tree.probe(path))?.mode;
    if (mode === undefined || mode === FOLDER) continue;
    let content = plan.index ? await tree.readEntry(path) : tree.read(path);
    if (content && !plan.index && mode !== SYMLINK) content = await repo.toRepository(path, content, crlf.has(path));
    if (content) versions.set(path, { mode, content });
  }
  return versions;
}

function vacates(file: FilePatch, path: ByteString | undefined): boolean {
  return file.oldPath === path && (file.newPath === undefined || file.move === "rename");
}

/**
 * The effect of each result, in order. Where a patch changes a path several times, each step keeps what it was planned
 * to make; from a step that had to be resolved by hand, all is left to the last.
 */
export function effectsOf(results: readonly FileResult[], before: Versions, after: Versions): Effect[] {
  const steps = new Map<ByteString | undefined, FilePatch[]>();
  for (const { declared } of results) {
    for (const path of new Set([declared.oldPath, declared.newPath]))
      if (path !== undefined) steps.set(path, [...(steps.get(path) ?? []), declared]);
  }
  const current = new Map(before);
  let atMailStart = before;
  const unsettled = new Set<ByteString | undefined>();

  return results.map((result, index) => {
    const { declared: file } = result;
    const { oldPath, newPath, move } = file;
    if (index > 0 && file.mail !== results[index - 1].declared.mail) atMailStart = new Map(current);
    const isSibling = (other: FilePatch): boolean => other !== file && other.mail === file.mail;
    // Within one diff, renames and copies read the tree as it was, whatever their order.
    const changesAgain = (path: ByteString): boolean => {
      const all = steps.get(path) ?? [];
      return all
        .slice(all.indexOf(file) + 1)
        .some((later) => later.newPath === path || !(later.move && isSibling(later)));
    };
    const { was, is }: Effect = { was: new Map(), is: new Map() };

    if (oldPath !== undefined) was.set(oldPath, (move ? atMailStart : current).get(oldPath));
    if (oldPath !== undefined && oldPath !== newPath) {
      const isRefilled = steps.get(oldPath)?.some((other) => isSibling(other) && other.newPath === oldPath);
      is.set(
        oldPath,
        move === "copy" ? was.get(oldPath) : isRefilled || changesAgain(oldPath) ? undefined : after.get(oldPath),
      );
      if (move !== "copy" && !isRefilled) current.set(oldPath, is.get(oldPath));
    }
    if (newPath !== undefined) {
      const isFreed =
        newPath !== oldPath && steps.get(newPath)?.some((other) => isSibling(other) && vacates(other, newPath));
      if (!isFreed) was.set(newPath, current.get(newPath));
      if (isUnfinished(result) || unsettled.has(oldPath)) unsettled.add(newPath);
      const planned = unsettled.has(newPath)
        ? (was.get(oldPath) ?? was.get(newPath))
        : { mode: result.file.newMode, content: result.content };
      is.set(newPath, changesAgain(newPath) ? planned : after.get(newPath));
      current.set(newPath, is.get(newPath));
    }
    return { was, is };
  });
}
