import { posix } from "node:path";
import { checkWhitespace, type WhitespaceFindings } from "../hunk/whitespace/check";
import { NO_CHECKS, ruleFor, type WhitespaceRule } from "../hunk/whitespace/rule";
import { type FilePatch, pathOf } from "../patch/model";
import { reverseFile } from "../patch/reverse";
import { b, type ByteString, fromText, toEscapedText } from "../base/bytes";
import { CR } from "../base/lines";
import { isWithin, joinPath } from "../base/paths";
import { withSlashes } from "../base/platform";
import type { ParseOptions } from "../patch/parse";
import { SYMLINK } from "../base/mode";
import type { Move, PlanOptions } from "./options";
import type { RepoServices } from "./snapshot";

/** One file's patch, turned the way it will be applied. */
export interface Selected {
  file: FilePatch;
  /** Why it is left out, if it is. */
  skipped?: "outside" | "excluded";
  rule: WhitespaceRule;
  whitespace: WhitespaceFindings;
}

function reasonToSkip(path: ByteString, { folder, filters }: PlanOptions): Selected["skipped"] {
  if (folder !== "" && (!path.startsWith(folder) || path === folder)) return "outside";
  const wanted = filters.find((filter) => filter.matches(path))?.include ?? !filters.some((filter) => filter.include);
  return wanted ? undefined : "excluded";
}

/** Each is "old=new". A path may start where messages do, at the top of the tree, or where those of the patch do. */
export function parseMoves(texts: readonly string[], { folder = "", root = "" }: Partial<ParseOptions>): Move[] {
  const starts = [...new Set([b`${folder}${root}`, root, folder, b``])];
  return texts.flatMap((text) => {
    const [from, to] = [text.slice(0, text.indexOf("=")), text.slice(text.indexOf("=") + 1)];
    const within = (start: ByteString, path: string): ByteString =>
      fromText(posix.join(toEscapedText(start), withSlashes(path), "/")).replace(/^\.\/$|\/$/, "");
    return starts.map((start) => ({ from: within(start, from), to: within(start, to) }));
  });
}

/** The closest match counts, and of equal ones the last. With `src=src/lib`, a path in src/lib has been moved already. */
function movedPath(path: ByteString, moves: readonly Move[]): ByteString {
  const matching = moves.filter(({ from, to }) => isWithin(path, from) && !(isWithin(to, from) && isWithin(path, to)));
  const move = matching.sort((one, other) => one.from.length - other.from.length).at(-1);
  return move ? joinPath(move.to, path.slice(move.from === "" ? 0 : move.from.length + 1)) : path;
}

/** A file's patch with its paths where `--moved` says that they are now. It is `file` itself if they are not affected. */
export function movedFile(file: FilePatch, moves: readonly Move[] = []): FilePatch {
  if (moves.length === 0) return file;
  const [oldPath, newPath] = [file.oldPath, file.newPath].map((path) => path && movedPath(path, moves));
  if (oldPath === file.oldPath && newPath === file.newPath) return file;
  return { ...file, oldPath, newPath, move: oldPath === newPath ? undefined : file.move };
}

/** With no errors to look for, only a CR can matter, and one search of the bytes is quicker than a look at each line. */
function mayHaveCr({ hunks }: FilePatch): boolean {
  return hunks.some(({ lines }) => lines.slice(0, lines.count).includes(CR));
}

/** Moves, reverses, filters and checks whitespace. The result is in the input's order. */
export async function select(
  files: readonly FilePatch[],
  repo: RepoServices,
  options: PlanOptions,
): Promise<Selected[]> {
  const scope =
    options.whitespace === "nowarn" ? "nothing" : options.whitespace === "fix" ? "added and context" : "added";
  const selected: Selected[] = [];
  for (const written of files.map((file) => movedFile(file, options.moves))) {
    let file = options.reverse ? reverseFile(written) : written;
    if (file.reversed && file.move === "copy" && options.undoCopies) {
      file = { ...file, move: undefined, newPath: undefined, deletes: undefined };
    }
    // The rule goes by the name as written, so that both directions check alike.
    const path = pathOf(written);
    let rule = NO_CHECKS;
    if (!reasonToSkip(path, options)) rule = ruleFor(await repo.whitespaceAttribute(path), options.whitespaceRule);
    if ((file.newMode || file.oldMode) === SYMLINK) rule = { ...rule, incompleteLine: false };
    const isClear = scope === "nothing" && !mayHaveCr(file);
    const whitespace = isClear ? { errors: [], expectsCrlf: false } : checkWhitespace(file, rule, scope);
    if (whitespace.expectsCrlf) rule = { ...rule, crAtEol: true };
    selected.push({ file, skipped: reasonToSkip(pathOf(file), options), rule, whitespace });
  }
  return selected;
}

/** The files to apply, in order: a reversed patch is undone last first. */
export function inOrder(selected: readonly Selected[], reverse: boolean): Selected[] {
  const wanted = selected.filter((each) => !each.skipped);
  return reverse ? wanted.reverse() : wanted;
}

export function hasWhitespaceErrors(selected: readonly Selected[]): boolean {
  return selected.some(({ whitespace }) => whitespace.errors.length > 0);
}
