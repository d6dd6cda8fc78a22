/*
 * api/ is what only the library has. arguments.ts checks what callers pass. Here are `parsePatch` and `applyFilePatch`:
 * the command's way of reading a patch, with one buffer in place of a tree.
 */
import { b, type ByteString, toText } from "../base/bytes";
import { UsageError } from "../base/errors";
import { hasId, type HashName, idLength } from "../base/object-id";
import { describeHunks } from "../hints/mismatch";
import { applyHunks } from "../hunk/apply-hunks";
import { applyBinary } from "../hunk/binary/apply-binary";
import { fitOptionsOf } from "../hunk/fit-options";
import { isRejected } from "../hunk/result";
import { type FilePatch, sourceOf } from "../patch/model";
import type { ParseOptions } from "../patch/parse";
import { reverseFile } from "../patch/reverse";
import type { FailureReason, FileResult } from "../plan/result";
import type { Reading, Trial } from "../plan/trial";
import { reconsiderCrs, restore } from "../read/decode/restore";
import { notesOf } from "../read/notes";
import { firstReading } from "../read/readings";
import { searchWith } from "../read/search";
import { disprovedFile } from "../read/proof";
import type { FailureReport, FileSummary, HintReport, HunkReport, HunkSummary } from "../report/document";
import { asJson, fileSummary, hintReport, hunkReport, hunkSummary } from "../report/json";
import type { FitOptions, ReadOptions } from "../run/options/options";
import { rootOf } from "../run/options/validate";
import { checkOptions, FIT_OPTIONS, READ_OPTIONS } from "../run/options/rules";
import { bufferOf } from "./arguments";

/** One file's part of a patch. Only the object itself, not a copy of it, can be given to `applyFilePatch`. */
export interface ParsedFile extends Readonly<FileSummary> {
  readonly hunks: readonly Readonly<HunkSummary>[];
}

export type FileApplication = { hunks: HunkReport[]; repairs: string[]; warnings: string[]; hints: HintReport[] } & (
  { ok: true; content: Buffer } | { ok: false; reason: FailureReport }
);

/** Thrown by `parsePatch` for a corrupt patch. */
export class PatchSyntaxError extends SyntaxError {
  override readonly name = "PatchSyntaxError";

  constructor(
    message: string,
    /** In the patch, from 1. */
    readonly line: number,
  ) {
    super(message);
  }
}

/** The patch that each file came from, and the file's place in it. */
const origins = new WeakMap<ParsedFile, { bytes: Buffer; options: ParseOptions; first: Reading; index: number }>();

function rootFor(directory: string | undefined): ByteString {
  try {
    return rootOf(directory);
  } catch (error) {
    throw error instanceof UsageError ? new TypeError(toText(error.message)) : error;
  }
}

/** The files of a patch, in its order; none if it holds no patch. Reads nothing from disk. */
export function parsePatch(patch: string | Uint8Array, options: ReadOptions = {}): ParsedFile[] {
  checkOptions(options, READ_OPTIONS);
  const { strip, recount, directory } = options;
  const bytes = bufferOf(patch, "the patch");
  const settings = { name: b`<patch>`, strip, recount, root: rootFor(directory), hash: "sha256" } as const;
  const first = firstReading(bytes, settings);
  const unplanned = (reading: Reading): Trial => ({ ...reading, selected: [] });
  const { parsed } = searchWith(restore(bytes, unplanned(first), settings), unplanned);
  if (parsed.error) throw new PatchSyntaxError(toText(parsed.error.message), parsed.ownLine(parsed.error.line));
  return parsed.files.map((file, index) => {
    const summary = asJson({ ...fileSummary(file), hunks: file.hunks.map(hunkSummary) });
    origins.set(summary, { bytes, options: settings, first, index });
    return summary;
  });
}

/** Applies one file's patch to its content, which is left as it is. For a file that the patch creates, pass "". */
export function applyFilePatch(
  content: string | Uint8Array,
  patch: ParsedFile,
  options: FitOptions = {},
): FileApplication {
  const before = bufferOf(content, "the content");
  const origin = origins.get(patch);
  if (!origin) throw new TypeError("applyFilePatch needs a file that parsePatch returned");
  checkOptions(options, FIT_OPTIONS);
  const tryReading = (reading: Reading): Trial => {
    const file = reading.parsed.error ? undefined : reading.parsed.files.at(origin.index);
    if (!file) return { parsed: { ...reading.parsed, files: [] }, repairs: reading.repairs, selected: [] };
    const result = planFile(before, options.reverse ? reverseFile(file) : file, options);
    return {
      ...reading,
      selected: [],
      plan: { files: [result], aborted: false },
      // With no repository to say which hash is in use, the ids must tell.
      get hash(): HashName {
        const { oldId, newId } = result.file;
        return hasId(before, oldId, "sha256") || hasId(result.content, newId, "sha256") ? "sha256" : "sha1";
      },
    };
  };
  let trial = searchWith(restore(origin.bytes, tryReading(origin.first), origin.options), tryReading);
  if (trial.repairs.length === 0 && disprovedFile(trial))
    trial = searchWith(reconsiderCrs(origin.bytes, trial, origin.options), tryReading);
  return applicationOf(trial, patch);
}

function applicationOf(trial: Trial, { path }: ParsedFile): FileApplication {
  const result = trial.plan?.files[0];
  if (!result) throw new PatchSyntaxError(`the patch for ${path} is corrupt`, 1);
  const { failure, hunks, content } = result;
  const common = {
    hunks: hunks.map((each) => hunkReport(each.hunk, each)),
    repairs: [...trial.repairs, ...notesOf(trial)].map((damage) => toText(b`the patch ${damage}`)),
    warnings: disprovedFile(trial) ? [`${path} is not the result that its index line names; check it`] : [],
    hints: describeHunks(result).hints.map(hintReport),
  };
  if (!failure) return { ok: true, content, ...asJson(common) };
  return { ok: false, reason: { code: failure.reason, message: toText(failure.message) }, ...asJson(common) };
}

function planFile(content: Buffer, file: FilePatch, options: FitOptions): FileResult {
  const result: FileResult = { declared: file, file, remarks: [], hunks: [], content, conflicts: 0 };
  const fail = (reason: FailureReason, message: ByteString): FileResult => ({
    ...result,
    failure: { reason, message },
  });
  if (file.creates && content.length > 0) return fail("exists", b`${sourceOf(file)}: already exists`);
  if (file.binary) {
    const applied = applyBinary(content, file, file.newId.length === idLength("sha256") ? "sha256" : "sha1");
    return "content" in applied ? { ...result, ...applied } : fail("binary", applied.errors[0]);
  }
  const applied = applyHunks(content, file.hunks, fitOptionsOf(options));
  result.hunks = applied.results;
  if (result.hunks.some(isRejected))
    return { ...fail("hunks", b`${sourceOf(file)}: patch does not apply`), misfitHasCrlf: content.includes("\r\n") };
  if (file.deletes && applied.content.length > 0) return fail("not-empty", b`removal patch leaves file contents`);
  return { ...result, content: Buffer.from(applied.content) };
}
