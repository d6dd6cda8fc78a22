/* `--continue`: whether the user has finished with the files of the patch that stopped the queue, and staging them. */
import { b, type ByteString, toBuffer } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { FOLDER, isRegular } from "../../base/mode";
import { hasConflictMarkers } from "../../merge/markers";
import { changesMode, type FilePatch, type Hunk, pathOf, sourceOf } from "../../patch/model";
import type { Overlay } from "../../plan/overlay";
import type { Snapshot } from "../../plan/snapshot";
import { resultsByLine, type Trial } from "../../plan/trial";
import type { Workspace } from "../../repo/workspace";
import { digestOf, isSame, type PathStates, stateOf } from "../path-state";
import type { Stop, StoppedQueue } from "./format";

const EMPTY = Buffer.alloc(0);

/**
 * A file may have lines like markers for good reason, such as the underlines of reST. So for each kind of marker, only
 * those count that go beyond what the file had and what its own hunks add.
 */
function hasNewMarkers(now: Buffer, before: Buffer, hunks: readonly Hunk[], size: number): boolean {
  const count = (content: Buffer, pattern: string): number =>
    content.toString("latin1").match(new RegExp(`^${pattern}\\r?$`, "gm"))?.length ?? 0;
  return [`<{${size}}(?: .*)?`, `>{${size}}(?: .*)?`, `\\|{${size}}(?: .*)?`, `={${size}}`].some((marker) => {
    const added = hunks.map(({ lines, reversed }) =>
      count(lines.slice(1, lines.count), `[${reversed ? "-" : "+"}]${marker}`),
    );
    return count(now, marker) > added.reduce((sum, each) => sum + each, count(before, marker));
  });
}

function digestOfHeader({ oldPath, newPath, oldMode, newMode, binary }: FilePatch): string {
  const modes = oldMode === newMode ? [] : [oldMode, newMode];
  return digestOf(Buffer.from(JSON.stringify([oldPath, newPath, modes, digestOf(binary?.forward?.deflated)])));
}

function digestOfHunk(file: FilePatch, { lines }: Hunk): string {
  return digestOf(Buffer.concat([toBuffer(pathOf(file)), lines.slice(1, lines.count)]));
}

export function digestsOfChanges({ parsed }: Trial): string[] {
  return parsed.files.flatMap((file) => [digestOfHeader(file), ...file.hunks.map((hunk) => digestOfHunk(file, hunk))]);
}

/**
 * A file in which the user has not made what they have added to the patch since the stop. `undone` is the trial of
 * taking the patch, as it is now, off the tree as it is now, hunk by hunk.
 */
export function fileLackingAddition({ before, changes }: Stop, undone: Trial, now: PathStates): ByteString | undefined {
  const known = new Set(changes);
  const results = resultsByLine(undone);
  const lacking = undone.parsed.files.flatMap((written) => {
    const result = results.get(written.inputLine);
    if (!result || !before.has(sourceOf(result.declared))) return [];
    const { declared, failure, hunks } = result;
    const lacksMode = changesMode(declared) && now.get(sourceOf(declared))?.file?.mode !== declared.oldMode;
    const lacksHeader = !known.has(digestOfHeader(written)) && (failure !== undefined || lacksMode);
    const lacksHunk = written.hunks.some(
      (hunk, index) => !known.has(digestOfHunk(written, hunk)) && hunks.at(index)?.outcome !== "applied",
    );
    return lacksHeader || lacksHunk ? sourceOf(declared) : [];
  });
  return lacking.at(0);
}

/** The files of the stopped patch, without its `.rej` files. */
export function patchedPaths({ stop }: StoppedQueue): ByteString[] {
  return [...stop.before.keys()].filter((path) => !stop.rejects.includes(path));
}

/** Throws while conflict markers or `.rej` files remain. */
export async function checkResolved(
  queue: StoppedQueue,
  now: PathStates,
  { selected }: Trial,
  workspace: Workspace,
): Promise<void> {
  const { stop } = queue;
  const unresolved = (what: ByteString): Fatal =>
    new Fatal(b`${stop.name} is not resolved: ${what}`, "error", { code: "unresolved" });
  for (const path of patchedPaths(queue)) {
    const where = queue.options.cached ? "entry" : "file";
    const held = now.get(path)?.[where];
    if (queue.options.cached && !held && workspace.index?.find(path).length) throw unresolved(b`${path} is unmerged`);
    const own = selected.map(({ file }) => file).filter((file) => file.newPath === path);
    const before = stop.before.get(own.at(0)?.oldPath ?? path)?.[where]?.content ?? EMPTY;
    const { markerSize } = await workspace.mergeDriver(path);
    if (
      held &&
      hasNewMarkers(
        held.content,
        before,
        own.flatMap(({ hunks }) => hunks),
        markerSize,
      )
    )
      throw unresolved(b`${path} still has conflict markers`);
    if (queue.options.refresh && held && hasConflictMarkers(before) && !hasConflictMarkers(held.content))
      throw new Fatal(
        b`cannot refresh ${stop.name}: ${path} had conflict markers before it. Use --abort, and start from a clean tree`,
      );
  }
  for (const path of stop.rejects) {
    const file = now.get(path)?.file;
    // A `.rej` file that was there before may stay, with what it held then.
    const isOlder =
      isSame(file, stop.before.get(path)?.file) && digestOf(file?.content) !== queue.paths.get(path)?.leftFile;
    if (file && !isOlder) throw unresolved(b`${path} is still there; make its changes, and remove it`);
  }
}

/** The files that are just as they were before the patch. */
export function unchangedPaths(queue: StoppedQueue, now: PathStates): ByteString[] {
  const where = queue.options.cached ? "entry" : "file";
  return patchedPaths(queue).filter((path) => isSame(now.get(path)?.[where], queue.stop.before.get(path)?.[where]));
}

/** Does for the patch's files what `git add` would. */
export async function stageResolution(
  queue: StoppedQueue,
  now: PathStates,
  tree: Overlay,
  workspace: Workspace,
): Promise<void> {
  const { fileMode, symlinks } = workspace.settings;
  for (const path of patchedPaths(queue)) {
    const { file, entry } = now.get(path) ?? {};
    if (!file) tree.entries.set(path, null);
    if (!file || file.mode === FOLDER) continue;
    const staged = entry ?? queue.stop.before.get(path)?.entry;
    const keepsMode = staged && isRegular(file.mode) && (isRegular(staged.mode) ? !fileMode : !symlinks);
    const keepsCrlf = staged?.content.includes("\r\n") ?? false;
    const mode = keepsMode ? staged.mode : file.mode;
    const content = isRegular(mode) ? await workspace.toRepository(path, file.content, keepsCrlf) : file.content;
    tree.entries.set(path, { mode, intentToAdd: false, stages: [{ content }] });
    tree.setFile(path, file);
  }
}

export function warningsOfUnchanged(
  name: ByteString,
  unchanged: ByteString[],
  { selected }: Trial,
  now: PathStates,
): ByteString[] {
  return unchanged.flatMap((path) => {
    const moves = selected.map(({ file }) => file).filter(({ move }) => move);
    // A copy's source is meant to stay as it is.
    if (moves.some(({ move, oldPath }) => move === "copy" && oldPath === path)) return [];
    const source = moves.find(({ newPath }) => newPath === path)?.oldPath;
    if (source !== undefined && !now.get(source)?.file)
      return b`${path} is missing, so ${name} now deletes ${source} instead of renaming it`;
    return b`${path} is as it was before ${name}, so that part of the patch is not made`;
  });
}

/** A tree's own modes are no business of its patches, so `--refresh` writes only a change that the patch had. */
export function warningsOfModes({ options, stop }: StoppedQueue, { selected }: Trial, now: PathStates): ByteString[] {
  return selected.flatMap(({ file, skipped }) => {
    const [before, after] = [stop.before.get(sourceOf(file))?.file, now.get(pathOf(file))?.file];
    const isLost = options.refresh && !skipped && !changesMode(file) && before && after && before.mode !== after.mode;
    return isLost ? b`${pathOf(file)} has another mode now, but ${stop.name} doesn't change that` : [];
  });
}

/** Such an edit is in no patch, so the refreshed queue doesn't make it, and a later patch may come to rely on it. */
export async function warningsOfOtherEdits(
  { options, paths, stop }: StoppedQueue,
  tree: Snapshot,
): Promise<ByteString[]> {
  if (!options.refresh) return [];
  const left = new Map([...stop.laterFiles, ...[...paths].map(([path, { leftFile }]) => [path, leftFile] as const)]);
  const warnings: ByteString[] = [];
  for (const [path, digest] of left) {
    if (stop.before.has(path) || digestOf((await stateOf(path, tree, false)).file?.content) === digest) continue;
    warnings.push(
      b`${path} has been edited, but ${stop.name} doesn't name it; without a patch for that edit, the queue may not apply again`,
    );
  }
  return warnings;
}
