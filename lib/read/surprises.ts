/* What git does with a patch that fits, and that its author is unlikely to have meant. Each is a warning. */
import { isAscii, isUtf8 } from "node:buffer";
import { b, type ByteString } from "../base/bytes";
import { hasId } from "../base/object-id";
import { applyHunks } from "../hunk/apply-hunks";
import { addedMarker, type Hunk, pathOf, sourceOf } from "../patch/model";
import { reverseFile } from "../patch/reverse";
import { EMPTY } from "../plan/content";
import type { FileResult } from "../plan/result";
import { fileFailureCount, type Trial } from "../plan/trial";
import { newFileWithBackslash } from "./repair/headers/paths";
import { wantedId } from "./repair/proof";
import { lineAfterLast, looksWrapped } from "./repair/wrapped";

/** Returns undefined if there is nothing to warn of. `name` is the input's. */
type Surprise = (trial: Trial, name: ByteString) => ByteString | undefined;

/** The files with what their hunks made of them: under `-3`, that is the patch's side of the merge. */
function applied({ plan }: Trial): FileResult[] {
  const results = plan?.files.filter(({ failure, merged, sides }) => !failure && (!merged || sides)) ?? [];
  return results.map((result) => (result.merged ? { ...result, content: result.sides?.at(-1) ?? EMPTY } : result));
}

function isConfirmed({ file, content }: FileResult, { hash }: Trial): boolean {
  return hash !== undefined && hasId(content, file.newId, hash);
}

function contentBefore({ file, content }: FileResult): Buffer {
  return applyHunks(content, reverseFile(file).hunks, { unidiffZero: true }).content;
}

/** git ties a hunk with no context after its change to the end of the file, and an insertion fits anywhere. */
const strayInsertion: Surprise = (trial) => {
  for (const result of applied(trial)) {
    const stray = result.hunks.find(
      (each) => each.outcome === "applied" && each.offset !== 0 && each.hunk.oldCount === 0 && !each.relocated,
    );
    if (stray?.outcome !== "applied" || isConfirmed(result, trial)) continue;
    const hunk = b`hunk #${result.hunks.indexOf(stray) + 1} of ${pathOf(result.file)}`;
    const cure = stray.offset > 0 ? "; see --unidiff-zero" : "";
    return b`${hunk} has no context, and went to line ${stray.line} instead of ${stray.line - stray.offset}${cure}`;
  }
  return undefined;
};

const wrappedLastLine: Surprise = (trial, name) => {
  const { parsed, hash } = trial;
  let isWrapped: ((line: number) => boolean) | undefined;
  for (const result of applied(trial)) {
    const line = lineAfterLast(parsed, result.file);
    if (line === undefined || fileFailureCount(result) > 0 || isConfirmed(result, trial)) continue;
    const missesId = hash !== undefined && wantedId(result.file, contentBefore(result), hash) !== undefined;
    if (missesId || (isWrapped ??= looksWrapped(parsed.lines))(line))
      return b`${name}:${parsed.ownLine(line)}: this may be the rest of a wrapped line, and is left out; see --repair`;
  }
  return undefined;
};

const backslashInName: Surprise = (trial) => {
  const file = newFileWithBackslash(trial);
  return file && b`${pathOf(file)} gets backslashes in its name; --repair takes them for folders`;
};

/** In a git diff, `/dev/null` is an ordinary name unless a line says that the file is deleted. */
const fileNamedNull: Surprise = (trial) => {
  const isNamedNull = ({ file: { newPath, hunks } }: FileResult): boolean =>
    newPath?.endsWith("null") === true &&
    hunks.length > 0 &&
    trial.parsed.lines.startsWith(hunks[0].inputLine - 2, "+++ /dev/null");
  const file = applied(trial).find(isNamedNull)?.file;
  return file && b`${sourceOf(file)} has no 'deleted file' line, and so becomes ${pathOf(file)}; see --repair`;
};

function addsOtherEncoding(hunk: Hunk): boolean {
  const { lines } = hunk;
  if (isUtf8(lines.slice(1, lines.count))) return false;
  for (let at = 1; at < lines.count; at++)
    if (lines.first(at) === addedMarker(hunk) && !isUtf8(lines.line(at))) return true;
  return false;
}

/** A file in plain ASCII could be in any encoding. */
const otherEncoding: Surprise = (trial, name) => {
  if (isUtf8(trial.parsed.lines.bytes)) return undefined;
  const mixed = applied(trial).find((result) => {
    if (fileFailureCount(result) > 0 || !result.file.hunks.some(addsOtherEncoding)) return false;
    const before = contentBefore(result);
    return isUtf8(before) && !isAscii(before);
  });
  return (
    mixed && b`${pathOf(mixed.file)} is in UTF-8, and ${name} adds lines in another encoding; convert it with iconv`
  );
};

const SURPRISES: Surprise[] = [strayInsertion, wrappedLastLine, backslashInName, fileNamedNull, otherEncoding];

export function surprisesOf(trial: Trial, name: ByteString): ByteString[] {
  return SURPRISES.flatMap((surprise) => surprise(trial, name) ?? []);
}
