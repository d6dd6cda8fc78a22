/* What each file patch of a patch has really done, from the tree before the patch and the tree after it. */
import type { ByteString } from "../../base/bytes";
import { FOLDER, SYMLINK } from "../../base/mode";
import { hasConflictMarkers } from "../../merge/markers";
import { type MergeOptions, mergeText } from "../../merge/merge";
import type { FilePatch } from "../../patch/model";
import { type FileResult, isUnfinished } from "../../plan/result";
import type { Snapshot } from "../../plan/snapshot";
import type { Trial, TrialSetup } from "../../plan/trial";
import type { FileState } from "../path-state";

const TAKING_BACK: MergeOptions = { style: "merge", favour: "theirs", markerSize: 7 };

/** Files as the repository would hold them, by path; undefined where there is none. */
export type Versions = Map<ByteString | undefined, FileState | undefined>;

/** The one or two paths of a file patch, just before it and just after. */
export interface Effect {
  was: Versions;
  is: Versions;
  /** Its changes can't be told from those of another file patch for the same file, so one may have got the other's. */
  isMixed?: boolean;
}

/** The paths that a patch names; once it is planned, in the tree's own spelling. */
export function pathsOf({ selected, plan }: Trial): ByteString[] {
  const planned = plan && !plan.aborted ? plan.files.map(({ declared }) => declared) : undefined;
  const files = planned ?? selected.flatMap(({ file, skipped }) => (skipped ? [] : file));
  const paths = files.flatMap(({ oldPath, newPath }) => [oldPath, newPath]);
  return [...new Set(paths)].filter((path) => path !== undefined);
}

/** `trial` says which files keep their CRLF line ends. */
export async function versionsIn(
  tree: Snapshot,
  paths: readonly ByteString[],
  trial: Trial,
  { repo, plan }: TrialSetup,
): Promise<Versions> {
  const crlf = new Set(
    trial.selected.flatMap(({ file, whitespace }) => (whitespace.expectsCrlf ? [file.oldPath, file.newPath] : [])),
  );
  const versions: Versions = new Map();
  for (const path of paths) {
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
 * What a step would have left if its conflicts had been resolved at once: the file as it is now, with the later steps
 * taken out again. Undefined where those are entangled with its markers.
 */
function resolvedContent(results: readonly FileResult[], index: number, after: Versions): Buffer | undefined {
  const steps = [results[index]];
  for (const later of results.slice(index + 1)) {
    const { oldPath, move } = later.declared;
    if (!later.failure && move !== "copy" && oldPath === steps[0].declared.newPath) steps.unshift(later);
  }
  let content = after.get(steps[0].declared.newPath)?.content;
  const hadMarkers = content !== undefined && hasConflictMarkers(content);
  for (const [at, earlier] of steps.slice(1).entries())
    content &&= mergeText(steps[at].content, content, earlier.content, TAKING_BACK).content;
  return content && !results[index].failure && (hadMarkers || !hasConflictMarkers(content)) ? content : undefined;
}

/**
 * The effect of each result, in order. Where a patch changes a path several times, each step keeps what it was planned
 * to make, and a resolution goes to the step that conflicted.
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
    const effect: Effect = { was: new Map(), is: new Map() };
    const { was, is } = effect;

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
      // What was made of its rejects by hand counts towards the earlier step's resolution.
      effect.isMixed = unsettled.has(oldPath) && result.hasRejects;
      if (isUnfinished(result) || unsettled.has(oldPath)) unsettled.add(newPath);
      if (changesAgain(newPath)) {
        const content = unsettled.has(newPath) ? resolvedContent(results, index, after) : result.content;
        effect.isMixed ||= !content;
        is.set(newPath, content ? { mode: result.file.newMode, content } : (was.get(oldPath) ?? was.get(newPath)));
      } else {
        is.set(newPath, after.get(newPath));
      }
      current.set(newPath, is.get(newPath));
    }
    return effect;
  });
}
