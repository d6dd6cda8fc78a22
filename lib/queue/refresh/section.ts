/* One file's part of a patch, rewritten for what has really become of the file. */
import { type ByteString, looksBinary, toBuffer } from "../../base/bytes";
import type { Lines } from "../../base/lines";
import { GITLINK, REGULAR } from "../../base/mode";
import { hasId } from "../../base/object-id";
import { type FilePatch, pathOf, sourceOf } from "../../patch/model";
import { binaryHunks } from "../../patch/write-hunk";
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

const PREAMBLE = /^(?:Index: |={20}|diff (?!--git)|RCS file: |retrieving revision )/;
const GIT_FIELD = /^(?:---|\+\+\+|(?:old|new|deleted file|new file) mode|copy|rename|(?:dis)?similarity index|index) /;
const EMPTY = Buffer.alloc(0);

function extentOf(file: FilePatch, lines: Lines): { from: number; body: number; to: number } {
  let from = file.inputLine - 1;
  while (from > 0 && PREAMBLE.test(lines.string(from - 1))) from--;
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

function rewrite(file: FilePatch, transition: Transition, lines: Lines, style: SectionStyle): Section {
  const { from, body, to } = extentOf(file, lines);
  const { before, after } = transition;
  const [old, fresh] = [before?.content ?? EMPTY, after?.content ?? EMPTY];
  const isSame = !before === !after && old.equals(fresh);
  if (isSame && !(before && file.move) && !newMode(file, transition)) return { from, to, text: [], isChanged: true };

  const isBinary = !old.equals(fresh) && (file.binary !== undefined || (file.hunks.length === 0 && looksBinary(fresh)));
  const hasIds = (!before || hasId(old, file.oldId, style.hash)) && (!after || hasId(fresh, file.newId, style.hash));
  const keepsData = file.binary?.forward !== undefined && hasIds;
  const content =
    isBinary || keepsData
      ? { text: [keepsData ? lines.slice(body, to) : binaryHunks(old, fresh)], isSame: keepsData }
      : refreshHunks(old, fresh, file.hunks, style);
  const kind = isBinary || keepsData ? "binary" : content.text.length > 0 ? "text" : "none";
  const hadKind = file.binary ? "binary" : file.hunks.length > 0 ? "text" : "none";

  const header = Array.from({ length: body - file.inputLine + 1 }, (_each, at) =>
    // A CR there makes `patch` take the CRs off the hunks too.
    lines.string(file.inputLine - 1 + at).replace(/\r\n$/, "\n"),
  );
  const keepsHeader =
    !style.newHeaders && keepsKind(file, transition) && kind === hadKind && (kind !== "binary" || keepsData);
  const written = keepsHeader
    ? withCurrentIds(header, transition, style.hash)
    : freshHeader(file, transition, header, kind, style);
  return {
    from,
    to,
    text: [lines.slice(from, file.inputLine - 1), toBuffer(written.join("")), ...content.text],
    isChanged: !keepsHeader || !content.isSame,
  };
}

/** `effect` is undefined for a file that the call leaves out, whose section stays as it is. */
export function refreshSection(
  file: FilePatch,
  effect: Effect | undefined,
  lines: Lines,
  style: SectionStyle,
): Section {
  const { from, to } = extentOf(file, lines);
  if (!effect || file.oldMode === GITLINK || file.newMode === GITLINK)
    return { from, to, text: [lines.slice(from, to)], isChanged: false };
  const at = (path: ByteString): Transition => {
    const [before, after] = [effect.was.get(path), effect.is.get(path)];
    if (style.trustsModes) return { before, after };
    return {
      before: before && { ...before, mode: file.oldMode || REGULAR },
      after: after && { ...after, mode: file.newMode || file.oldMode || REGULAR },
    };
  };
  const [source, target] = [at(sourceOf(file)), at(pathOf(file))];
  const isMoved = source.before && target.after && !target.before && (file.move === "copy" || !source.after);
  if (!file.move || isMoved) return rewrite(file, { before: source.before, after: target.after }, lines, style);

  // The move was made already, or not at all: each of its paths changes on its own.
  const alone = (path: ByteString): Buffer[] =>
    rewrite({ ...file, move: undefined, oldPath: path, newPath: path }, at(path), lines, { ...style, newHeaders: true })
      .text;
  return { from, to, text: [...alone(sourceOf(file)), ...alone(pathOf(file))], isChanged: true };
}
