import type { ApplyResult } from "./report/document";
import { Transcript } from "./report/transcript";
import { execute } from "./run/execute";
import { bufferOf } from "./run/in-memory";
import type { Source } from "./run/inputs";
import type { ApplyOptions } from "./run/options";

export type { ApplyResult, FileReport, HunkReport, PatchResult } from "./report/document";
export { applyFilePatch, type FileApplication, type ParsedFile, parsePatch, PatchSyntaxError } from "./run/in-memory";
export type { ApplyOptions, FitOptions, ReadOptions } from "./run/options";

/** A patch's text or bytes, the same with a name for the result, or a file relative to `cwd`. */
export type Patch = string | Uint8Array | { name: string; content: string | Uint8Array } | { path: string };

function toSource(patch: Patch): Source {
  if (typeof patch === "string" || patch instanceof Uint8Array) return { name: "<patch>", content: bufferOf(patch) };
  return "content" in patch ? { name: patch.name, content: bufferOf(patch.content) } : { path: patch.path };
}

/**
 * Does what the command does, and gives what its `--json` prints. Every failure is in the result: the promise is
 * never rejected. Nothing is printed, and the process's folder and signal handlers are left alone.
 */
export function apply(patches: Patch | readonly Patch[], options: ApplyOptions = {}): Promise<ApplyResult> {
  const list = [patches].flat();
  return execute({
    options: { ...options, verbosity: "quiet" },
    hasPatches: list.length > 0,
    sources: () => list.map(toSource),
    transcript: new Transcript(() => {}),
    observer: { wantsDetails: true },
  });
}
