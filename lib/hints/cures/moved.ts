/* For a file that the tree doesn't have, because upstream has moved or renamed it. */
import { b, type ByteString, toBuffer } from "../../base/bytes";
import { FOLDER, isRegular } from "../../base/mode";
import { hasId } from "../../base/object-id";
import { ancestorsOf, baseName, joinPath, parentOf } from "../../base/paths";
import { type FilePatch, sourceOf } from "../../patch/model";
import type { Move, PlanOptions } from "../../plan/options";
import { linesOf } from "../../read/repair/whitespace/line";
import type { Adviser, Failure } from "../failure";
import { asWord, type Hint } from "../hint";
import { otherPlace } from "./other-place";
import { optionsFor } from "./relocate";

/* Bounds on the time that a hint may take. */
const FILES_SOUGHT = 3;
const PLACES_TRIED = 20;
const NAMES_SEEN = 5000;
const PLACES_NAMED = 3;

/** Copies that tools leave behind, which a patch fits as well as it did the file. */
const LEFTOVER = /^\.(?:git|pc)$|\.(?:orig|rej|edited|bak)$|~$/;

/** The tree's files, those in the folders around `path` first. */
function* filesNear(path: ByteString, { call, setup }: Failure): Generator<ByteString> {
  const seen = new Set<ByteString>();
  for (const start of [...ancestorsOf(path), b``]) {
    const folders = (start === "" || setup.tree.probe(start).mode === FOLDER) && !seen.has(start) ? [start] : [];
    seen.add(start);
    for (const folder of folders) {
      for (const name of call.namesIn(folder).sort()) {
        const each = joinPath(folder, name);
        if (LEFTOVER.test(name) || seen.has(each)) continue;
        if (seen.add(each).size > NAMES_SEEN) return;
        const mode = setup.tree.probe(each).mode ?? 0;
        if (mode === FOLDER && name !== "node_modules") folders.push(each);
        if (isRegular(mode)) yield each;
      }
    }
  }
}

/** Whether a file of another name is worth a trial: it is the very blob that the patch was made from, or is much like it. */
function resembles(file: FilePatch, path: ByteString, { setup }: Failure): boolean {
  const partsOf = (each: ByteString): string[] => baseName(each).split(/\.(?=[^.]*$)/);
  const [[stem, extension], [oldStem, oldExtension]] = [partsOf(path), partsOf(sourceOf(file))];
  const isAlike = stem === oldStem || (extension !== undefined && extension === oldExtension);
  const content = isAlike || extension === oldExtension ? setup.tree.read(path) : undefined;
  if (!content || hasId(content, file.oldId, setup.repo.settings.hash)) return content !== undefined;
  const firstHunk = file.hunks.slice(0, 1).flatMap(linesOf);
  const oldLines = firstHunk.filter(({ role, text }) => role !== "added" && text !== "");
  return isAlike && oldLines.filter(({ text }) => content.includes(toBuffer(text))).length * 2 > oldLines.length;
}

/** Where a missing file may be now. Files of its own name come first, and only they count if they conflict. */
async function placesOf(file: FilePatch, failure: Failure): Promise<{ paths: ByteString[]; fits: boolean }> {
  const from = sourceOf(file);
  const name = baseName(from);
  const own = new Set(failure.trial.selected.map(({ file }) => file.oldPath));
  const found = { fits: [] as ByteString[], conflicts: [] as ByteString[], no: [] as ByteString[] };
  const tryAmong = async (paths: Iterable<ByteString>, isLikely: (path: ByteString) => boolean): Promise<void> => {
    let tried = 0;
    for (const path of paths) {
      if (path === from || own.has(path) || failure.areTwoFiles(from, path) || !isLikely(path)) continue;
      const fits = (await failure.fitAt(file, path)) === "fits";
      found[fits ? "fits" : await failure.fitAt(file, path, "merge")].push(path);
      if (++tried === PLACES_TRIED) return;
    }
  };
  const namesakes = ["" as const, ...failure.call.foldersWith("", name)].map((folder) => joinPath(folder, name));
  await tryAmong(namesakes, (path) => !path.startsWith(".pc/"));
  const conflicts = [...found.conflicts];
  if (found.fits.length === 0)
    await tryAmong(filesNear(from, failure), (path) => baseName(path) !== name && resembles(file, path, failure));
  return found.fits.length > 0 ? { paths: found.fits, fits: true } : { paths: conflicts, fits: false };
}

/** The move of a whole folder, if that is gone and explains several of the missing files; else of the file alone. */
function widened({ from, to }: Move, missing: ByteString[], { setup }: Failure): Move {
  let folder = { from, to };
  while (baseName(folder.from) === baseName(folder.to) && folder.to !== "") {
    if (parentOf(folder.from) === "" || setup.tree.probe(parentOf(folder.from)).mode !== undefined) break;
    folder = { from: parentOf(folder.from), to: parentOf(folder.to) };
  }
  const inside = missing.filter((path) => path.startsWith(`${folder.from}/`));
  const isThere = (path: ByteString): boolean =>
    setup.tree.probe(joinPath(folder.to, path.slice(folder.from.length + 1))).mode !== undefined;
  return inside.length > 1 && inside.every(isThere) ? folder : { from, to };
}

const optionFor = ({ from, to }: Move): ByteString => b`--moved ${asWord(from)}=${asWord(to || b`.`)}`;

export const movedFile: Adviser = async (failure) => {
  const { trial, setup, failedFiles } = failure;
  const lines = new Set(
    failedFiles.flatMap(({ failure, file }) => (failure?.reason === "missing" ? file.inputLine : [])),
  );
  const missing = trial.parsed.files.filter(
    ({ inputLine, hunks, binary }) => lines.has(inputLine) && (binary ?? hunks.some(({ oldCount }) => oldCount > 0)),
  );
  const [hints, moves]: [Hint[], Move[]] = [[], []];
  let sought = 0;
  for (const file of missing) {
    const from = sourceOf(file);
    if (moves.some((move) => `${from}/`.startsWith(`${move.from}/`)) || ++sought > FILES_SOUGHT) continue;
    const { paths, fits } = await placesOf(file, failure);
    if (paths.length === 0) continue;
    const places = paths.slice(0, PLACES_NAMED).join(" and ");
    const found = b`${from} may have moved: its changes ${fits ? b`fit ${places}` : b`merge into ${places}, with conflicts`}.`;
    const move = widened({ from, to: paths[0] }, missing.map(sourceOf), failure);
    if (paths.length === 1) moves.push(move);
    const ask = paths.length > 1 ? "Say which, as in" : "If so, give";
    const hint = { code: "moved", text: b`${found} ${ask} ${optionFor(move)}.` };
    hints.push(hint);
    // Outside a series, git's own options will do for a patch whose files have all moved.
    const option = paths.length === 1 && hints.length === 1 && (await optionsFor(failure, file, paths[0]));
    if (option) return [{ ...hint, text: b`${hint.text} It also applies with ${option}.`, option }];
  }
  const plan: Partial<PlanOptions> = { moves: [...(setup.plan.moves ?? []), ...moves] };
  const last = hints.at(-1);
  if (last && moves.length > 0 && (await failure.appliesWith(plan))) last.option = moves.map(optionFor).join(" ");
  return last && hints;
};

/** Where another `-p` or `--directory` would do for one patch of a series, a move is as likely: the others may fit. */
export const otherPlaceOrMoved: Adviser = async (failure) => {
  const hints = await otherPlace(failure);
  return hints && failure.call.isInSeries ? [...hints, ...((await movedFile(failure)) ?? [])] : hints;
};
