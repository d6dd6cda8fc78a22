/* The lines above a file's hunks: kept where they still hold, and else written in the patch's own style. */
import { b, type ByteString, fromText } from "../../base/bytes";
import { octal, REGULAR, SYMLINK } from "../../base/mode";
import { blobId, type HashName, idLength, isAbbreviatedId } from "../../base/object-id";
import { quotePath } from "../../base/quote";
import { changesMode, type FilePatch, pathOf, sourceOf } from "../../patch/model";
import type { FileState } from "../path-state";
import type { HunkStyle } from "./hunks";

/** Either is undefined where there is no file. */
export interface Transition {
  before?: FileState;
  after?: FileState;
  /** Whether its mode is part of the change, even if the old patch didn't say so. */
  savesMode?: boolean;
}

export interface SectionStyle extends HunkStyle {
  hash: HashName;
  /** The `-p` that the patch must apply with, and what the call puts before its paths. */
  strip: number;
  rootOf(file: FilePatch): ByteString;
  /** Whether the modes that were found mean anything, which on disk core.fileMode and core.symlinks decide. */
  trustsModes: boolean;
  /** The paths whose new mode goes into the patch, even if it had no change of mode. */
  savedPaths: ReadonlySet<ByteString>;
  /** The old headers are no good, for a reason that only a trial shows. */
  newHeaders: boolean;
}

function idOf(version: FileState | undefined, length: number, hash: HashName): ByteString {
  return fromText(version ? blobId(version.content, hash).slice(0, length) : "0".repeat(length));
}

/** A mode is part of the change only if the patch says so: a tree's own modes are no business of its patches. */
export function newMode(file: FilePatch, { before, after, savesMode }: Transition): number | undefined {
  return (savesMode || changesMode(file)) && before && after && before.mode !== after.mode ? after.mode : undefined;
}

export function keepsKind(file: FilePatch, transition: Transition): boolean {
  const { before, after } = transition;
  if ((file.creates ?? !before) !== !before || (file.deletes ?? false) !== !after) return false;
  if (!after) return true;
  if (!before) return file.newMode ? after.mode === file.newMode : !needsGitHeader(file, transition);
  return newMode(file, transition) === (changesMode(file) ? file.newMode : undefined);
}

/** A traditional diff can't state a mode. */
function needsGitHeader(file: FilePatch, transition: Transition): boolean {
  const { before, after, savesMode } = transition;
  if (before || !after) return newMode(file, transition) !== undefined;
  return after.mode === SYMLINK || (savesMode === true && after.mode !== REGULAR);
}

/** The name that the patch has on one side, or else would have. */
function nameOn(
  side: "---" | "+++",
  path: ByteString,
  header: ByteString[],
  file: FilePatch,
  style: SectionStyle,
): ByteString {
  const written = (marker: string): ByteString | undefined => {
    const name = header
      .find((line) => line.startsWith(`${marker} `))
      ?.slice(4)
      .split(/[\t\r\n]/, 1)[0];
    return name === "/dev/null" || style.newHeaders ? undefined : name;
  };
  const letter = side === "---" ? "a" : "b";
  const twin = file.move ? undefined : written(side === "---" ? "+++" : "---");
  const prefix = b`${letter}/`.repeat(style.strip);
  return (
    written(side) ??
    twin?.replace(style.strip > 0 ? /^("?)[ab]\// : /^$/, `$1${letter}/`) ??
    quotePath(b`${prefix}${path.slice(style.rootOf(file).length)}`, true)
  );
}

/** For a change that is of another kind than it was: a new file that upstream now has, say. */
export function freshHeader(
  file: FilePatch,
  transition: Transition,
  header: ByteString[],
  body: "none" | "text" | "binary",
  style: SectionStyle,
): ByteString[] {
  const { before, after } = transition;
  const [oldName, newName] = [
    nameOn("---", before ? sourceOf(file) : pathOf(file), header, file, style),
    nameOn("+++", after ? pathOf(file) : sourceOf(file), header, file, style),
  ];
  const side = (name: ByteString, version?: FileState): ByteString =>
    version ? b`${name}${name.includes(" ") ? "\t" : ""}` : b`/dev/null`;
  const sides = body === "text" ? [b`--- ${side(oldName, before)}\n`, b`+++ ${side(newName, after)}\n`] : [];
  if (file.format === "traditional" && body === "text" && !needsGitHeader(file, transition)) return sides;

  const lines = [b`diff --git ${oldName} ${newName}\n`];
  const mode = newMode(file, transition);
  if (before && mode) lines.push(b`old mode ${octal(before.mode)}\n`, b`new mode ${octal(mode)}\n`);
  if (after && !before) lines.push(b`new file mode ${octal(after.mode)}\n`);
  if (before && !after) lines.push(b`deleted file mode ${octal(before.mode)}\n`);
  if (before && after && file.move) {
    const name = (path: ByteString): ByteString =>
      quotePath(b`${b`a/`.repeat(Math.max(0, style.strip - 1))}${path.slice(style.rootOf(file).length)}`, true);
    lines.push(b`similarity index ${body === "none" ? 100 : Math.min(file.score, 99)}%\n`);
    lines.push(b`${file.move} from ${name(sourceOf(file))}\n`, b`${file.move} to ${name(pathOf(file))}\n`);
  }
  if (body === "binary" || (isAbbreviatedId(file.oldId) && !(before && after && body === "none"))) {
    const length = body === "binary" ? idLength(style.hash) : file.oldId.length;
    const ids = [before, after].map((version) => idOf(version, length, style.hash)).join("..");
    lines.push(b`index ${ids}${before && after && !mode ? b` ${octal(before.mode)}` : ""}\n`);
  }
  return [...lines, ...sides];
}

export function withCurrentIds(header: ByteString[], { before, after }: Transition, hash: HashName): ByteString[] {
  const current = (_all: ByteString, oldId: ByteString, newId: ByteString): ByteString =>
    b`index ${idOf(before, oldId.length, hash)}..${idOf(after, newId.length, hash)}`;
  return header.map((line) => line.replace(/^index ([0-9a-f]+)\.\.([0-9a-f]+)/, current));
}
