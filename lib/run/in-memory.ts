import { applyBinary } from "../hunk/apply-binary";
import { applyHunks, isRejected } from "../hunk/apply-hunks";
import { dropColour } from "../patch/colour";
import { completeBinaryData, completeCheckedLine, decodeUtf16, dropUtf8Marks, mend } from "../patch/decode";
import { convertLoneCrs } from "../patch/line-ends";
import { type FilePatch, sourceOf } from "../patch/model";
import { parse } from "../patch/parse";
import { reverseFile } from "../patch/reverse";
import type { FailureReport, FileSummary, HunkReport, HunkSummary } from "../report/document";
import { asJson, fileSummary, hunkReport, hunkSummary } from "../report/json";
import { toText } from "../text/bytes";
import { idLength } from "../text/object-id";
import { isReadable } from "./attempt";
import type { FitOptions, ReadOptions } from "./options";
import { checkCount, rootOf } from "./validate";

/** One file's part of a patch. Only the object itself, not a copy of it, can be given to `applyFilePatch`. */
export interface ParsedFile extends Readonly<FileSummary> {
  readonly hunks: readonly Readonly<HunkSummary>[];
}

export type FileApplication = { hunks: HunkReport[] } & (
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

const parsedFiles = new WeakMap<ParsedFile, FilePatch>();

/** Text is taken as UTF-8. Bytes are not copied. */
export function bufferOf(content: string | Uint8Array): Buffer {
  return typeof content === "string"
    ? Buffer.from(content)
    : Buffer.from(content.buffer, content.byteOffset, content.length);
}

/** The files of a patch, in its order; none if it holds no patch. Reads nothing from disk. */
export function parsePatch(patch: string | Uint8Array, options: ReadOptions = {}): ParsedFile[] {
  checkCount("strip", options.strip);
  const { strip, recount } = options;
  const settings = { name: "<patch>", strip, recount, root: rootOf(options.directory), hash: "sha256" } as const;
  const text = [decodeUtf16, dropUtf8Marks].reduce(mend, { bytes: bufferOf(patch), found: [] });
  let parsed = parse(text.bytes, settings);
  if (!isReadable(parsed)) {
    const restored = parse(
      [dropColour, convertLoneCrs, completeCheckedLine, completeBinaryData].reduce(mend, text).bytes,
      settings,
    );
    if (isReadable(restored)) parsed = restored;
  }
  if (parsed.error) throw new PatchSyntaxError(toText(parsed.error.message), parsed.error.line);
  return parsed.files.map((file) => {
    const summary = asJson({ ...fileSummary(file), hunks: file.hunks.map(hunkSummary) });
    parsedFiles.set(summary, file);
    return summary;
  });
}

/** Applies one file's patch to its content, which is left as it is. For a file that the patch creates, pass "". */
export function applyFilePatch(
  content: string | Uint8Array,
  patch: ParsedFile,
  options: FitOptions = {},
): FileApplication {
  const written = parsedFiles.get(patch);
  if (!written) throw new TypeError("applyFilePatch needs a file that parsePatch returned");
  checkCount("context", options.context);
  const file = options.reverse ? reverseFile(written) : written;
  const refuse = (code: FailureReport["code"], message: string, hunks: HunkReport[] = []): FileApplication => {
    return { ok: false, reason: { code, message: toText(message) }, hunks };
  };
  if (file.creates && content.length > 0) return refuse("exists", `${sourceOf(file)}: already exists`);
  if (file.binary) {
    const applied = applyBinary(bufferOf(content), file, file.newId.length === idLength("sha256") ? "sha256" : "sha1");
    return "content" in applied
      ? { ok: true, content: applied.content, hunks: [] }
      : refuse("binary", applied.errors[0]);
  }

  const { context: minimumContext, unidiffZero, allowOverlap, ignoreWhitespace, inaccurateEof, noAdd } = options;
  const fitting = { minimumContext, unidiffZero, allowOverlap, ignoreWhitespace, inaccurateEof, noAdd };
  const applied = applyHunks(bufferOf(content), file.hunks, fitting);
  const hunks = asJson(applied.results.map((result) => hunkReport(result.hunk, result)));
  if (applied.results.some(isRejected)) return refuse("hunks", `${sourceOf(file)}: patch does not apply`, hunks);
  if (file.deletes && applied.content.length > 0)
    return refuse("not-empty", "removal patch leaves file contents", hunks);
  return { ok: true, content: Buffer.from(applied.content), hunks };
}
