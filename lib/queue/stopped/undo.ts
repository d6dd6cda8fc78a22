/* `--drop` and `--abort`: putting files back, and keeping every edit that this undoes. */
import { b, type ByteString } from "../../base/bytes";
import { FOLDER, GITLINK } from "../../base/mode";
import { ancestorsOf, joinPath } from "../../base/paths";
import type { Overlay } from "../../plan/overlay";
import { firstReading } from "../../read/readings";
import type { Repository } from "../../repo/discovery/repository";
import { readIfPresent, statIfPresent } from "../../repo/system-path";
import type { SideFile } from "../../write/side-files";
import { digestOf, type FileState, isSame, type PathStates, putBack } from "../path-state";
import type { Progress } from "./format";
import { refuseWritingBeyondLinks } from "./record-file";

export interface KeptEdit {
  path: ByteString;
  keptAs: ByteString;
}

function freeName(path: ByteString, isTaken: (name: ByteString) => boolean): ByteString {
  for (let number = 0; ; number++) {
    const name = b`${path}.edited${number > 0 ? b`.${number}` : ""}`;
    if (!isTaken(name)) return name;
  }
}

/** Takes the files as they are now for what the queue has left. `--abort` keeps a copy of those that were edited. */
export function withEdits(done: Progress, now: PathStates, areKept = false): Progress {
  const paths = new Map(done.paths);
  for (const [path, { file }] of now) {
    const [known, leftFile] = [paths.get(path), digestOf(file?.content)];
    if (known && known.leftFile !== leftFile) paths.set(path, { ...known, leftFile, edited: known.edited || !areKept });
  }
  return { ...done, paths };
}

/** `withResolutions` also keeps the edits that an earlier `--continue` took in. */
export function restoreFiles(
  wanted: PathStates,
  now: PathStates,
  queue: Progress,
  tree: Overlay,
  withResolutions: boolean,
): KeptEdit[] {
  refuseWritingBeyondLinks(wanted, tree);
  putBack(wanted, now, tree);
  const kept: KeptEdit[] = [];
  const keep = (path: ByteString, held: FileState): void => {
    // The file's folder may be about to become a file again.
    const hasNoFolder = [...ancestorsOf(path)].some((folder) => tree.files.get(folder));
    const keptAs = freeName(
      hasNoFolder ? path.replaceAll("/", "_") : path,
      (name) => tree.probe(name).mode !== undefined,
    );
    tree.setFile(keptAs, { mode: held.mode, content: held.content });
    tree.origins.set(keptAs, path);
    kept.push({ path, keptAs });
  };
  for (const [path, { file, entry }] of now) {
    const { leftFile, leftEntry, edited } = queue.paths.get(path) ?? {};
    const back = wanted.get(path);
    const isEdited = digestOf(file?.content) !== leftFile || (withResolutions && edited);
    if (file && file.mode !== FOLDER && isEdited && !isSame(file, back?.file)) keep(path, file);
    const isStaged =
      entry && digestOf(entry.content) !== leftEntry && entry.differsFromFile && !isSame(entry, back?.entry);
    if (isStaged && entry.mode !== GITLINK) keep(path, entry);
  }
  return kept;
}

function isPatch(bytes: Buffer, name: ByteString): boolean {
  const { files, error } = firstReading(bytes, { name, strip: 0, listOnly: true }).parsed;
  return files.length > 0 || error !== undefined;
}

/** A patch file may be anywhere. So that a forged record can harm nothing else, only a patch is ever replaced. */
export function restorePatchFiles(
  { patchFiles }: Progress,
  { cwd }: Repository,
): { files: SideFile[]; kept: KeptEdit[]; gone: ByteString[] } {
  const [files, kept, gone]: [SideFile[], KeptEdit[], ByteString[]] = [[], [], []];
  for (const [name, { first, left }] of patchFiles) {
    const path = joinPath(cwd, name);
    const content = readIfPresent(path);
    if (content?.equals(first)) continue;
    if (!content || !isPatch(content, name)) {
      gone.push(name);
      continue;
    }
    files.push({ path, content: first });
    if (digestOf(content) === left) continue;
    const keptAs = freeName(name, (each) => statIfPresent(joinPath(cwd, each)) !== undefined);
    files.push({ path: joinPath(cwd, keptAs), content });
    kept.push({ path: name, keptAs });
  }
  return { files, kept, gone };
}
