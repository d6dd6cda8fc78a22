/* One file's part of a patch, rewritten for what has really become of the file. */
import { type ByteString, looksBinary, toBuffer } from "../../base/bytes";
import type { Lines } from "../../base/lines";
import { GITLINK, REGULAR, SYMLINK, typeOf } from "../../base/mode";
import { hasId } from "../../base/object-id";
import { baseName } from "../../base/paths";
import { emptyFilePatch, type FilePatch, pathOf, sourceOf } from "../../patch/model";
import type { Parsed } from "../../patch/parse";
import { binaryHunks } from "../../patch/write-hunk";
import type { FileState } from "../path-state";
import type { Effect } from "./effects";
import { freshHeader, keepsKind, newMode, type SectionStyle, type Transition, withCurrentIds } from "./header";
import { refreshHunks } from "./hunks";

export interface Section {
  /** Its lines in the patch, with those that name the file above the header. */
  from: number;
  to: number;
  /** Empty if the file needs no change. */
  text: Buffer[];
  /** Whether more has changed than an `index` line. */
  isChanged: boolean;
}

const GIT_FIELD = /^(?:---|\+\+\+|(?:old|new|deleted file|new file) mode|copy|rename|(?:dis)?similarity index|index) /;
const EMPTY = Buffer.alloc(0);
/** An abbreviated id of git's usual length. */
const SOME_ID = "0000000";

/** Where the lines begin that diff, quilt or CVS put above a file's header. A description may have lines like them. */
function preambleStart(file: FilePatch, lines: Lines): number {
  let from = file.inputLine - 1;
  const take = (pattern: RegExp): boolean => from > 0 && pattern.test(lines.string(from - 1)) && from-- > 0;
  const namesFile = (): boolean => from > 0 && lines.string(from - 1).includes(baseName(pathOf(file)));
  if (namesFile()) take(/^diff (?:-(?!-git)|\S+ \S+\r?\n)/);
  const belowIndex = from;
  while (take(/^(?:={67}|RCS file: |retrieving revision )/));
  return namesFile() && take(/^Index: /) ? from : belowIndex;
}

function extentOf(file: FilePatch, lines: Lines): { from: number; body: number; to: number } {
  const from = preambleStart(file, lines);
  const last = file.hunks.at(-1);
  if (last) return { from, body: file.hunks[0].inputLine - 1, to: last.inputLine - 1 + last.lines.count };
  let body = file.inputLine;
  while (GIT_FIELD.test(lines.string(body))) body++;
  let to = body + (file.binary ? 1 : 0);
  while (file.binary && /^(?:literal|delta) /.test(lines.string(to))) {
    while (to < lines.count && !lines.isBlank(to++));
  }
  return { from, body, to };
}

/** The old text of a section, in its parts. */
interface OldText {
  preamble: Buffer;
  header: ByteString[];
  body: Buffer;
}

const NO_TEXT: OldText = { preamble: EMPTY, header: [], body: EMPTY };

type Written = Pick<Section, "text" | "isChanged">;

function write(file: FilePatch, transition: Transition, oldText: OldText, style: SectionStyle): Written {
  const { before, after } = transition;
  if (before && after && typeOf(before.mode) !== typeOf(after.mode)) {
    // As in git, a file that becomes a link, or a link a file, is deleted and made anew.
    const halves = [
      write(blankPatch(sourceOf(file), "git"), { before }, NO_TEXT, style),
      write(blankPatch(pathOf(file), "git"), { after }, NO_TEXT, style),
    ];
    return { text: halves.flatMap(({ text }) => text), isChanged: true };
  }
  const [old, fresh] = [before?.content ?? EMPTY, after?.content ?? EMPTY];
  const isSame = !before === !after && old.equals(fresh);
  if (isSame && !(before && file.move) && !newMode(file, transition)) return { text: [], isChanged: true };

  const hasBinaryContent = file.hunks.length === 0 && (looksBinary(old) || looksBinary(fresh));
  const isBinary = !old.equals(fresh) && (file.binary !== undefined || hasBinaryContent);
  const hasIds = (!before || hasId(old, file.oldId, style.hash)) && (!after || hasId(fresh, file.newId, style.hash));
  const keepsData = file.binary?.forward !== undefined && hasIds;
  const content =
    isBinary || keepsData
      ? { text: [keepsData ? oldText.body : binaryHunks(old, fresh)], isSame: keepsData }
      : refreshHunks(old, fresh, file.hunks, style);
  const kind = isBinary || keepsData ? "binary" : content.text.length > 0 ? "text" : "none";
  const hadKind = file.binary ? "binary" : file.hunks.length > 0 ? "text" : "none";

  const { preamble, header } = oldText;
  const keepsHeader =
    header.length > 0 &&
    !style.newHeaders &&
    keepsKind(file, transition) &&
    kind === hadKind &&
    (kind !== "binary" || keepsData);
  const written = keepsHeader
    ? withCurrentIds(header, transition, style.hash)
    : freshHeader(file, transition, header, kind, style);
  return { text: [preamble, toBuffer(written.join("")), ...content.text], isChanged: !keepsHeader || !content.isSame };
}

function blankPatch(path: ByteString, format: FilePatch["format"]): FilePatch {
  return { ...emptyFilePatch(format, 0), oldPath: path, newPath: path, oldId: SOME_ID };
}

/** Where the disk's modes mean nothing, those that the patch states stand in. */
function transitionAt(path: ByteString, { was, is }: Effect, file: FilePatch, style: SectionStyle): Transition {
  const withMode = (held: FileState | undefined, stated: number): FileState | undefined =>
    !held || style.trustsModes || held.mode === SYMLINK ? held : { ...held, mode: stated || REGULAR };
  return {
    before: withMode(was.get(path), file.oldMode),
    after: withMode(is.get(path), file.newMode || file.oldMode),
    savesMode: style.savedPaths.has(path),
  };
}

/**
 * `file` is `written` with the paths that `--moved` gives it. `effect` is undefined for a file that the call leaves out,
 * whose section stays as it is.
 */
export function refreshSection(
  written: FilePatch,
  file: FilePatch,
  effect: Effect | undefined,
  lines: Lines,
  style: SectionStyle,
): Section {
  const { from, body, to } = extentOf(written, lines);
  if (!effect || file.oldMode === GITLINK || file.newMode === GITLINK)
    return { from, to, text: [lines.slice(from, to)], isChanged: false };
  const oldText = {
    preamble: lines.slice(from, file.inputLine - 1),
    header: Array.from({ length: body - file.inputLine + 1 }, (_each, at) =>
      // A CR there makes `patch` take the CRs off the hunks too.
      lines.string(file.inputLine - 1 + at).replace(/\r\n$/, "\n"),
    ),
    body: lines.slice(body, to),
    // These lines have the old path in them.
    ...(file !== written && { preamble: EMPTY, header: [] }),
  };
  const at = (path: ByteString): Transition => transitionAt(path, effect, file, style);
  const [source, target] = [at(sourceOf(file)), at(pathOf(file))];
  const isMoved = source.before && target.after && !target.before && (file.move === "copy" || !source.after);
  if (!file.move || isMoved) return { from, to, ...write(file, { ...target, before: source.before }, oldText, style) };

  // The move was made already, or not at all: each of its paths changes on its own.
  const alone = (path: ByteString): Buffer[] =>
    write({ ...file, move: undefined, oldPath: path, newPath: path }, at(path), NO_TEXT, style).text;
  return { from, to, text: [...alone(sourceOf(file)), ...alone(pathOf(file))], isChanged: true };
}

/** Sections for the changed files among `paths`, to go below the patch's last one, and in its style if that will do. */
export function newSections(
  paths: readonly ByteString[],
  effect: Effect,
  { files, lines }: Parsed,
  style: SectionStyle,
): Section[] {
  const last = files.at(-1);
  const end = last ? extentOf(last, lines).to : lines.count;
  return paths
    .map((path) => blankPatch(path, last?.format ?? "git"))
    .map((file) => write(file, transitionAt(pathOf(file), effect, file, style), NO_TEXT, style))
    .flatMap((written) => (written.text.length > 0 ? { ...written, from: end, to: end } : []));
}
