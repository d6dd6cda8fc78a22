/* Reasons to think that a patch which fits doesn't mean what was made of it. Where git applies it, the result stays git's. */
import { isAscii, isUtf8 } from "node:buffer";
import { b, type ByteString, toBuffer } from "../base/bytes";
import { GITLINK } from "../base/mode";
import { HASHES, hasId, isAbbreviatedId } from "../base/object-id";
import { checkMerge } from "../check/check";
import { hunkNumber, pathOf, sourceOf } from "../patch/model";
import { EMPTY } from "../plan/content";
import type { FileResult } from "../plan/result";
import type { Selected } from "../plan/select";
import { fileFailureCount, resultsByLine, type Trial } from "../plan/trial";
import { countLineEnds, hasCrlfHeader } from "./decode/carriage-returns";
import { leftOutWarnings } from "./left-out";
import { agreesWithIds, contentBefore, disprovedFile } from "./proof";
import { endsInLabel } from "./repair/headers/labels";
import { getsBackslashes } from "./repair/headers/paths";
import { linesOf } from "./repair/whitespace/line";
import { hasWrappedEnd } from "./repair/wrapped";

/** Looks at one file that fits, and returns undefined if there is nothing to warn of. `name` is the input's. */
type Check = (result: FileResult, trial: Trial, name: ByteString) => ByteString | undefined;

/** git ties a hunk with no context after its change to the end of the file, and an insertion fits anywhere. */
const strayInsertion: Check = (result, { hash }) => {
  const index = result.hunks.findIndex(
    (each) => each.outcome === "applied" && each.offset !== 0 && each.hunk.oldCount === 0 && !each.relocated,
  );
  const stray = index < 0 ? undefined : result.hunks[index];
  if (stray?.outcome !== "applied" || agreesWithIds(result, hash)) return undefined;
  const hunk = b`hunk #${hunkNumber(stray.hunk, index)} of ${pathOf(result.file)}`;
  const cure = stray.offset > 0 ? "; see --unidiff-zero" : "";
  return b`${hunk} has no context, and went to line ${stray.line} instead of ${stray.line - stray.offset}${cure}`;
};

/** `--repair` takes the nearest place that fits, as git does. The check of a merge also heeds the function's name. */
const movedToLookalike: Check = (result, { hash }) => {
  const { file, hunks, content } = result;
  const isMoved = hunks.some((each) => each.outcome === "applied" && each.relocated);
  if (!isMoved || fileFailureCount(result) > 0 || agreesWithIds(result, hash)) return undefined;
  const faults = checkMerge(contentBefore(result), file.hunks, content, { isStrict: false, noAdd: false });
  const fault = faults.find((each) => each.kind === "misplaced");
  if (!fault) return undefined;
  const number = hunkNumber(fault.hunk, file.hunks.indexOf(fault.hunk));
  return b`hunk #${number} of ${pathOf(file)} was applied, but may belong at line ${fault.line}; check it`;
};

const wrappedLastLine: Check = (result, { parsed, hash }, name) => {
  if (!hasWrappedEnd(parsed.lines, result.file, () => agreesWithIds(result, hash))) return undefined;
  const line = parsed.ownLine(result.file.lastLine + 1);
  return b`${name}:${line}: this may be the rest of a wrapped line, and is left out; see --repair`;
};

const backslashInName: Check = ({ file }, { parsed }) =>
  getsBackslashes(file, parsed.lines)
    ? b`${pathOf(file)} gets backslashes in its name; --repair takes them for folders`
    : undefined;

const dateInName: Check = ({ file }, { parsed }) => {
  const mayCreate = file.format === "traditional" && file.hunks.at(0)?.oldCount === 0;
  if (!mayCreate || parsed.lines.string(file.inputLine).includes("\t") || !endsInLabel(pathOf(file))) return undefined;
  return b`'${pathOf(file)}' gets a date or label in its name, since spaces stand for a tab; see --repair`;
};

/** git moves a file whose two names differ, even if no line says so. `/dev/null` is then an ordinary name. */
const undeclaredMove: Check = ({ declared: file }, { parsed }) => {
  const { oldPath, newPath, move, hunks } = file;
  if (move || oldPath === undefined || newPath === undefined || oldPath === newPath) return undefined;
  return hunks.length > 0 && parsed.lines.startsWith(hunks[0].inputLine - 2, "+++ /dev/null")
    ? b`${sourceOf(file)} has no 'deleted file' line, and so becomes ${newPath}; see --repair`
    : b`${oldPath} is moved to ${newPath}, since the patch gives it both names, although it has no 'rename' line`;
};

/** A header that was cut off from its hunks still creates an empty file, moves one or changes a mode. */
const lostHunks: Check = ({ file }, _trial, name) => {
  const { hunks, binary, deletes, oldId, newId } = file;
  if (hunks.length > 0 || binary || deletes || !isAbbreviatedId(newId) || oldId === newId) return undefined;
  if (file.creates && HASHES.some((hash) => hasId(EMPTY, newId, hash))) return undefined;
  return b`the index line of ${pathOf(file)} names new content, and ${name} has no hunk for it: that change is left out`;
};

/** Only the index holds a submodule's commit. */
const submodule: Check = ({ file }, { usesIndex }) => {
  const lines = file.newMode === GITLINK ? file.hunks.at(0)?.lines : undefined;
  if (!lines) return undefined;
  const text = lines.slice(1, lines.count).toString("latin1");
  const path = pathOf(file);
  if (!text.includes("Subproject commit ")) return b`${path} has the mode of a submodule, so its lines are left out`;
  if (/^\+.*-dirty$/m.test(text))
    return b`the changes inside the submodule ${path} are left out: the patch only calls it dirty`;
  return usesIndex ? undefined : b`the new commit of the submodule ${path} is left out; --index records it`;
};

/** A file in plain ASCII could be in any encoding. */
const otherEncoding: Check = (result, _trial, name) => {
  const suspects = result.file.hunks.filter(({ lines }) => !isUtf8(lines.slice(1, lines.count))).flatMap(linesOf);
  const addsOther = suspects.some(({ role, text }) => role === "added" && !isUtf8(toBuffer(text)));
  const before = fileFailureCount(result) === 0 && addsOther ? contentBefore(result) : EMPTY;
  if (isAscii(before) || !isUtf8(before)) return undefined;
  return b`${pathOf(result.file)} is in UTF-8, and ${name} adds lines in another encoding; convert it with iconv`;
};

const CHECKS = [
  strayInsertion,
  movedToLookalike,
  wrappedLastLine,
  backslashInName,
  dateInName,
  undeclaredMove,
  lostHunks,
  submodule,
];

/** For a file that gets CRs although nothing shows that they were meant, or that the ids show to be garbled. */
export function damageWarning(trial: Trial, name: ByteString): ByteString | undefined {
  const getsCrs = ({ file, skipped, whitespace }: Selected): boolean =>
    !skipped &&
    hasCrlfHeader(file, trial.parsed.lines) &&
    countLineEnds(file)[whitespace.expectsCrlf ? "strayCr" : "addedCrlf"] > 0;
  const suspects = trial.selected.filter(getsCrs);
  const results = suspects.length > 0 ? resultsByLine(trial) : undefined;
  const givenCrs = suspects.find(({ file }) => {
    const result = results?.get(file.inputLine);
    return !result || !agreesWithIds(result, trial.hash);
  });
  if (givenCrs) return b`${name} has CRLF line ends, and ${pathOf(givenCrs.file)} gets its CRs; --repair drops them`;
  const garbled = disprovedFile(trial);
  const cause = trial.repairs.length > 0 ? "was damaged" : "has CRLF line ends";
  return garbled && b`${name} ${cause}, and ${pathOf(garbled)} is not the result that its index line names; check it`;
}

export function warningsOf(trial: Trial, name: ByteString): ByteString[] {
  const { parsed, plan, doubts = [] } = trial;
  const warnings = [
    ...leftOutWarnings(parsed, name),
    ...doubts.map(({ line, text }) => b`${name}:${line}: ${text}`),
    damageWarning(trial, name),
  ];
  const checks = !plan || isUtf8(parsed.lines.bytes) ? CHECKS : [...CHECKS, otherEncoding];
  for (const result of plan?.files ?? []) {
    if (result.failure || result.isAlreadyThere || (result.merged && !result.sides)) continue;
    for (const check of checks) warnings.push(check(result, trial, name));
  }
  return warnings.filter((warning) => warning !== undefined);
}
