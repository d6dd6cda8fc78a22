/*
 * Which `-p` a patch needs. A wrong one mostly shows in missing files. But a new file fits anywhere, so nothing fails when
 * `-p1` takes a real folder for the `b/` that its path lacks.
 */
import { b, type ByteString } from "../../../base/bytes";
import { FOLDER } from "../../../base/mode";
import { parentOf } from "../../../base/paths";
import { GIT_HEADER } from "../../../patch/git-header";
import { type FilePatch, pathOf, sourceOf } from "../../../patch/model";
import { commonName } from "../../../patch/names";
import { failureCount, type Trial, type TrialSetup, vary } from "../../../plan/trial";
import type { Search } from "../../search";

export const DEEPEST_STRIP = 8;
/** `a` and `b`, and what `diff.mnemonicPrefix` puts in their place. */
const PREFIX = /^[abciow12.]$/;

/** Whether the first file that stays in place has the very same name twice, as it has without `a/` and `b/`. */
function isUnprefixed({ parsed: { files, lines } }: Trial): boolean {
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

/** The readings under each other `-p` that fit the tree, leaving out any that name the same files. */
export function* otherStrips(failed: Trial, search: (setup: TrialSetup) => Search, setup: TrialSetup): Search<Trial[]> {
  const { parsed, plan } = failed;
  const missing =
    plan?.files.flatMap(({ failure, file }) => (failure?.reason === "missing" ? sourceOf(file) : [])) ?? [];
  // A file that git tracks is the one that the patch means, although a sparse checkout or the user has removed it.
  if (missing.some((path) => setup.tree.entry(path))) return [];
  const misfits = missing.length > 0 || (failureCount(failed) > 0 && isUnprefixed(failed));
  // Of the errors in reading, another `-p` can only cure those about a file's name.
  if (parsed.error ? !parsed.error.message.includes("filename") : !misfits) return [];
  const tried = parsed.strip ?? 1;
  // With docs/ in the tree, a missing docs/tea.txt is gone: it is not the tea.txt that one more `-p` would find.
  const hasFolder = (path: ByteString): boolean =>
    parentOf(path).length >= b`${setup.parse.folder ?? ""}${setup.parse.root ?? ""}/`.length &&
    setup.tree.probe(parentOf(path)).mode === FOLDER;
  const deepest = missing.length > 0 && missing.every(hasFolder) ? tried : DEEPEST_STRIP;
  const fitting = new Map<string, Trial>();
  for (let strip = 0; strip <= deepest; strip++) {
    if (strip === tried) continue;
    const other = yield* search(vary(setup, {}, { strip }));
    if (other.parsed.error && strip > tried) break;
    const paths = other.selected.flatMap(({ file, skipped }) => (skipped ? [] : pathOf(file))).join("\0");
    if (failureCount(other) === 0 && paths !== "" && !fitting.has(paths)) fitting.set(paths, other);
  }
  return [...fitting.values()];
}
