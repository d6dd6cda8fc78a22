/* The library: all that the package exports. `apply` is a door to run/, as the command is; the rest is in api/. */
import type { ApplyResult } from "./report/document";
import { Transcript } from "./report/transcript";
import { execute, failure, type Request } from "./run/execute";
import { folderOf, sourceOf } from "./api/arguments";
import { APPLY_OPTIONS, checkOptions } from "./run/options/rules";
import type { ApplyOptions } from "./run/options/options";
import { describeError, UsageError } from "./base/errors";

export type { ApplyResult, FileReport, HintReport, HunkReport, PatchResult } from "./report/document";
export { applyFilePatch, type FileApplication, type ParsedFile, parsePatch, PatchSyntaxError } from "./api/in-memory";
export type { ApplyOptions, FitOptions, ReadOptions } from "./run/options/options";

/** A patch's text or bytes, the same with a name for the result, or a file relative to `cwd`. */
export type Patch = string | Uint8Array | { name: string; content: string | Uint8Array } | { path: string };

/** Takes all that it needs now: the caller may change its options, its environment or its folder while we wait. */
function requestFor(patches: unknown, options: ApplyOptions): Request {
  checkOptions(options, APPLY_OPTIONS);
  const sources = Array.from(Array.isArray(patches) ? patches : [patches], sourceOf);
  return {
    options: { ...options, cwd: folderOf(options.cwd), env: { ...(options.env ?? process.env) }, verbosity: "quiet" },
    hasPatches: sources.length > 0,
    hasOnlyFiles: sources.length > 0 && sources.every((source) => "path" in source),
    sources: () => sources,
    transcript: new Transcript(() => {}),
    observer: { wantsDetails: true },
  };
}

/**
 * Does what the command does, and returns what its `--json` prints. Every failure is in the result: the promise is
 * never rejected. Nothing is printed, and the process's folder and signal handlers are left alone.
 */
export function apply(patches: Patch | readonly Patch[], options: ApplyOptions = {}): Promise<ApplyResult> {
  try {
    return execute(requestFor(patches, options));
  } catch (error) {
    return Promise.resolve(failure(new UsageError(describeError(error))));
  }
}
