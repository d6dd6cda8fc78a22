import { applyBinary } from "../hunk/binary/apply-binary";
import { applyHunks, isRejected } from "../hunk/apply-hunks";
import { dropColour } from "../read/decode/colour";
import { completeBinaryData, completeCheckedLine, decodeUtf16, dropBoms, mend } from "../read/decode/decode";
import { convertLoneCrs, dropCrs, hasCrlfHeader, withHunksFrom } from "../read/decode/carriage-returns";
import { type FilePatch, sourceOf } from "../patch/model";
import { parse, type Parsed, type ParseOptions } from "../patch/parse";
import { reverseFile } from "../patch/reverse";
import type { FailureReport, FileSummary, HunkReport, HunkSummary } from "../report/document";
import { asJson, fileSummary, hunkReport, hunkSummary } from "../report/json";
import { b, type ByteString, toText } from "../base/bytes";
import { UsageError } from "../base/errors";
import { Lines } from "../base/lines";
import { hasId, idLength } from "../base/object-id";
import { isReadable } from "../plan/trial";
import { bufferOf, checkOptions, FIT_OPTIONS, READ_OPTIONS } from "./arguments";
import type { FitOptions, ReadOptions } from "../run/options";
import { rootOf } from "../run/validate";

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

/** The ways to read each file's patch, the likelier first: a patch with CRLF headers may or may not mean its CRs. */
const readings = new WeakMap<ParsedFile, FilePatch[]>();

function parseMended(bytes: Buffer, settings: ParseOptions): { parsed: Parsed; files: FilePatch[][] } {
  const text = [decodeUtf16, dropBoms].reduce(mend, { bytes, repairs: [] });
  const plain = parse(text.bytes, settings);
  const steps = isReadable(plain) ? [] : [dropColour, convertLoneCrs, completeCheckedLine, completeBinaryData];
  const restored = steps.reduce(mend, text).bytes;

  const stripped = dropCrs(restored);
  const withoutCrs = stripped && parse(stripped.bytes, settings);
  const lines = Lines.of(restored);
  if (withoutCrs && isReadable(withoutCrs) && withoutCrs.files.some((file) => hasCrlfHeader(file, lines))) {
    const files = withoutCrs.files.map((file) => [withHunksFrom(file, lines), file]);
    return { parsed: withoutCrs, files: isReadable(plain) ? files : files.map((both) => both.reverse()) };
  }
  const mended = restored === text.bytes ? plain : parse(restored, settings);
  const parsed = isReadable(mended) ? mended : plain;
  return { parsed, files: parsed.files.map((file) => [file]) };
}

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
  // Hunks are views of these bytes, and the caller is free to reuse its own.
  const bytes = Buffer.from(bufferOf(patch, "the patch"));
  const { parsed, files } = parseMended(bytes, {
    name: b`<patch>`,
    strip,
    recount,
    root: rootFor(directory),
    hash: "sha256",
  });
  if (parsed.error) throw new PatchSyntaxError(toText(parsed.error.message), parsed.error.line);
  return files.map((ways) => {
    const summary = asJson({ ...fileSummary(ways[0]), hunks: ways[0].hunks.map(hunkSummary) });
    readings.set(summary, ways);
    return summary;
  });
}

/** Applies one file's patch to its content, which is left as it is. For a file that the patch creates, pass "". */
export function applyFilePatch(
  content: string | Uint8Array,
  patch: ParsedFile,
  options: FitOptions = {},
): FileApplication {
  const bytes = bufferOf(content, "the content");
  const ways = readings.get(patch)?.map((file) => (options?.reverse ? reverseFile(file) : file));
  if (!ways) throw new TypeError("applyFilePatch needs a file that parsePatch returned");
  checkOptions(options, FIT_OPTIONS);
  const results = ways.map((file) => applyReading(bytes, file, options));
  if (results.length === 1) return results[0];
  const isExact = (content: Buffer): boolean =>
    (["sha1", "sha256"] as const).some((hash) => hasId(content, ways[0].newId, hash));
  const trouble = (result: FileApplication): number =>
    result.ok ? (isExact(result.content) ? -1 : 0) : 1 + result.hunks.filter(({ reason }) => reason).length;
  return results.reduce((best, result) => (trouble(result) < trouble(best) ? result : best));
}

function applyReading(content: Buffer, file: FilePatch, options: FitOptions): FileApplication {
  const refuse = (code: FailureReport["code"], message: ByteString, hunks: HunkReport[] = []): FileApplication => {
    return { ok: false, reason: { code, message: toText(message) }, hunks };
  };
  if (file.creates && content.length > 0) return refuse("exists", b`${sourceOf(file)}: already exists`);
  if (file.binary) {
    const applied = applyBinary(content, file, file.newId.length === idLength("sha256") ? "sha256" : "sha1");
    return "content" in applied
      ? { ok: true, content: applied.content, hunks: [] }
      : refuse("binary", applied.errors[0]);
  }

  const { context: minimumContext, unidiffZero, allowOverlap, ignoreWhitespace, inaccurateEof, noAdd } = options;
  const fitting = { minimumContext, unidiffZero, allowOverlap, ignoreWhitespace, inaccurateEof, noAdd };
  const applied = applyHunks(content, file.hunks, fitting);
  const hunks = asJson(applied.results.map((result) => hunkReport(result.hunk, result)));
  if (applied.results.some(isRejected)) return refuse("hunks", b`${sourceOf(file)}: patch does not apply`, hunks);
  if (file.deletes && applied.content.length > 0)
    return refuse("not-empty", b`removal patch leaves file contents`, hunks);
  return { ok: true, content: Buffer.from(applied.content), hunks };
}
