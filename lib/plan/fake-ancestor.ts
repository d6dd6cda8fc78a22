import { countLines, type FilePatch, sourceOf } from "../patch/model";
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { GITLINK, REGULAR, SYMLINK } from "../base/mode";
import { idLength, isAbbreviatedId, isFullId } from "../base/object-id";
import type { PlannedEntry } from "./overlay";
import type { PlannedBlob } from "./result";
import { isSafePath } from "./safe-path";
import { type Snapshot, submoduleId, submoduleText, type RepoServices } from "./snapshot";

/** The commit on a submodule patch's removed line, if the `index` line agrees with it. */
function oldSubmodule(file: FilePatch, length: number): Buffer | undefined {
  const [hunk] = file.hunks;
  if (file.hunks.length !== 1 || hunk.oldStart !== 1 || hunk.oldCount !== 1) return undefined;
  const id = submoduleId(hunk.lines.line(1).subarray(1), length);
  return id?.startsWith(file.oldId) ? submoduleText(id) : undefined;
}

async function oldBlob(file: FilePatch, index: Snapshot, repo: RepoServices): Promise<PlannedBlob> {
  const name = sourceOf(file);
  if (file.oldMode === GITLINK) {
    const content = oldSubmodule(file, idLength(repo.settings.hash));
    if (!content) throw new Fatal(b`sha1 information is lacking or useless for submodule ${name}`);
    return { content };
  }
  const blob = isAbbreviatedId(file.oldId) ? await repo.findBlob(file.oldId) : undefined;
  if (blob) return blob;
  // git takes a whole id on trust.
  if (isFullId(file.oldId, repo.settings.hash)) return { id: file.oldId.toLowerCase(), content: Buffer.alloc(0) };
  const { added, removed } = countLines(file);
  if (added + removed > 0) throw new Fatal(b`sha1 information is lacking or useless (${name}).`);
  const current = await index.readEntry(name);
  if (!current) throw new Fatal(b`mode change for ${name}, which is not in current HEAD`);
  return { content: current };
}

/** The entries of `--build-fake-ancestor`: each file as it was before the patch. */
export async function fakeAncestor(
  files: readonly FilePatch[],
  index: Snapshot,
  repo: RepoServices,
): Promise<Map<ByteString, PlannedEntry>> {
  const entries = new Map<ByteString, PlannedEntry>();
  for (const file of files) {
    if (file.creates) continue;
    const path = sourceOf(file);
    const blob = await oldBlob(file, index, repo);
    if (!isSafePath(path, file.oldMode === SYMLINK, repo.settings)) throw new Fatal(b`invalid path '${path}'`);
    entries.set(path, { mode: file.oldMode || REGULAR, intentToAdd: false, stages: [blob] });
  }
  return entries;
}
