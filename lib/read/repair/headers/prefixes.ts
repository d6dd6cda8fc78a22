import { GIT_HEADER } from "../../../patch/git-header";
import type { FilePatch } from "../../../patch/model";
import { commonName } from "../../../patch/names";
import { b, type ByteString } from "../../../base/bytes";
import { FOLDER } from "../../../base/mode";
import type { Trial, TrialSetup } from "../../../plan/trial";

/* A new file fits anywhere, so nothing fails when `-p1` takes a real folder for the `b/` that its path lacks. */

/** `a` and `b`, and what `diff.mnemonicPrefix` puts in their place. */
const PREFIX = /^[abciow12.]$/;

/** Whether the first file that stays in place has the very same name twice, as it has without `a/` and `b/`. */
export function isUnprefixed({ parsed: { files, lines } }: Trial): boolean {
  const first = files.find(({ move }) => !move);
  if (first?.format !== "git") return false;
  return commonName(lines.string(first.inputLine - 1).slice(GIT_HEADER.length), 0) !== undefined;
}

/** The first folder on a traditional diff's `+++` line, unless it looks like a prefix. */
function firstFolder({ parsed: { lines } }: Trial, file: FilePatch): ByteString | undefined {
  const name = file.format === "traditional" ? /^\+\+\+ "?([^/\t]+)\//.exec(lines.string(file.inputLine)) : null;
  return name && !PREFIX.test(name[1]) ? name[1] : undefined;
}

/** The folders of the tree that were dropped from the paths of new files, and from no others. */
export function droppedFolders(read: Trial, { tree, parse }: TrialSetup): Set<ByteString> {
  const { files, lines, strip } = read.parsed;
  const folders = new Set<ByteString>();
  if (strip !== undefined) return folders;
  const isNew = (file: FilePatch): boolean => lines.startsWith(file.inputLine - 1, "--- /dev/null");
  for (const file of files) {
    const name = file.creates && isNew(file) ? firstFolder(read, file) : undefined;
    if (name && tree.probe(b`${parse.folder ?? ""}${parse.root ?? ""}${name}`).mode === FOLDER) folders.add(name);
  }
  if (folders.size > 0) for (const file of files) if (!file.creates) folders.delete(firstFolder(read, file) ?? "");
  return folders;
}

/** Whether a diff only creates and moves files, and needs `-p0` for them to land in the right place. */
export function lacksPrefixes(read: Trial, setup: TrialSetup): boolean {
  if (!read.selected.every(({ file }) => file.creates || (file.move && file.hunks.length === 0))) return false;
  if (isUnprefixed(read)) return true;
  return droppedFolders(read, setup).size > 0 && read.parsed.files.every((file) => firstFolder(read, file));
}
