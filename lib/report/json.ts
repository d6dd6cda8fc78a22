import type { HunkResult } from "../hunk/result";
import { countLines, type FilePatch, type Hunk, pathOf } from "../patch/model";
import type { FileResult, Plan } from "../plan/result";
import type { Selected } from "../plan/select";
import { type ByteString, isUtf8, toBuffer, toText } from "../base/bytes";
import { octal } from "../base/mode";
import type { Hint } from "../hints/hint";
import type { FileReport, FileSummary, HintReport, HunkReport, HunkSummary } from "./document";
import { hunkRepairs } from "./narrator";
import { blankAtEofError } from "./whitespace";

type Named<Key extends string> = Record<Key, string> & Partial<Record<`${Key}Base64`, string>>;

/** A name as text, with its exact bytes beside it if text can't hold them. */
export function named<Key extends string>(key: Key, bytes: ByteString): Named<Key> {
  const exact = isUtf8(bytes) ? {} : { [`${key}Base64`]: toBuffer(bytes).toString("base64") };
  return { [key]: toText(bytes), ...exact } as Named<Key>;
}

/** The value as it is after printing and reading back: without fields that are undefined. */
export function asJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}

export function hintReport({ code, text, option }: Hint): HintReport {
  return { code, text: toText(text), option: option && toText(option) };
}

export function fileSummary(file: FilePatch): FileSummary {
  return {
    ...named("path", pathOf(file)),
    ...(file.oldPath !== undefined && file.oldPath !== pathOf(file) && named("oldPath", file.oldPath)),
    change: file.move ?? (file.creates ? "create" : file.deletes ? "delete" : "modify"),
    oldMode: file.oldMode ? octal(file.oldMode) : undefined,
    newMode: file.newMode ? octal(file.newMode) : undefined,
    binary: file.binary !== undefined,
    ...countLines(file),
  };
}

export function hunkSummary({ oldStart, oldCount, newStart, newCount }: Hunk): HunkSummary {
  return { oldStart, oldCount, newStart, newCount };
}

export function hunkReport(hunk: Hunk, result: HunkResult | undefined): HunkReport {
  if (!result) return { ...hunkSummary(hunk), outcome: "untried", repairs: [] };
  const verdict = result.verdict ?? (result.outcome === "rejected" ? result.judge() : undefined);
  const common = { ...hunkSummary(hunk), verdict: verdict?.kind, repairs: hunkRepairs(result) };
  if (result.outcome === "merged")
    return { ...common, outcome: result.conflicts ? "conflict" : "merged", line: result.line };
  if (result.outcome === "applied") {
    const contextDropped = hunk.leading - result.leading + hunk.trailing - result.trailing;
    return { ...common, outcome: "applied", line: result.line, offset: result.offset, contextDropped };
  }
  if (result.places) return { ...common, outcome: "failed", reason: { code: "ambiguous", places: result.places } };
  const near = result.nearest();
  const nearest = near && {
    start: near.start,
    line: near.line,
    expected: near.expected?.toString(),
    found: near.found?.toString(),
  };
  return { ...common, outcome: "failed", reason: { code: "mismatch", nearest } };
}

function fileOutcome({
  failure,
  hasRejects,
  conflicts,
  merged,
  hunks,
  isAlreadyThere,
}: FileResult): FileReport["outcome"] {
  if (failure) return "failed";
  if (conflicts > 0) return "conflict";
  if (hasRejects) return "rejects";
  return merged || isAlreadyThere || hunks.some(({ outcome }) => outcome === "merged") ? "merged" : "applied";
}

export function fileReports(
  selected: readonly Selected[],
  plan: Plan | undefined,
  ownLine: (line: number) => number,
): FileReport[] {
  const results = new Map(plan?.files.map((result) => [result.declared, result]));
  return selected.map(({ file, skipped, whitespace }) => {
    const result = results.get(file);
    const errors = [...whitespace.errors, ...(result?.hunks.flatMap((hunk) => blankAtEofError(hunk) ?? []) ?? [])];
    return {
      ...fileSummary(result && !result.isAlreadyThere ? result.file : file),
      outcome: result ? fileOutcome(result) : skipped ? "skipped" : "untried",
      reason: result?.failure && { code: result.failure.reason, message: toText(result.failure.message) },
      ...(result?.rejectFile && named("rejectPath", result.rejectFile.path)),
      alreadyThere: result?.isAlreadyThere || undefined,
      conflicts: result?.conflicts ?? 0,
      whitespaceErrors: errors.map((error) => ({ ...error, line: ownLine(error.line), text: toText(error.text) })),
      hunks: file.hunks.map((hunk, index) => hunkReport(hunk, result?.hunks[index])),
    };
  });
}
