/* The library's callers need not be TypeScript, and a mistyped `check` must not write files. */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { isUint8Array } from "node:util/types";
import type { PatchSource } from "../queue/inputs";
import { isRecord, isText } from "../run/options/rules";

/** Text is taken as UTF-8. Bytes are copied, since the caller is free to reuse its buffer. */
export function bufferOf(content: unknown, what: string): Buffer {
  if (typeof content === "string") return Buffer.from(content);
  if (isUint8Array(content)) return Buffer.from(content);
  throw new TypeError(`${what} must be a string or a Uint8Array`);
}

export function sourceOf(patch: unknown): PatchSource {
  if (typeof patch === "string" || isUint8Array(patch)) return { name: "<patch>", content: bufferOf(patch, "a patch") };
  if (isRecord(patch) && isText(patch.path) && patch.content === undefined) return { path: patch.path };
  if (isRecord(patch) && isText(patch.name)) return { name: patch.name, content: bufferOf(patch.content, "'content'") };
  throw new TypeError("a patch must be a string, a Uint8Array, { name, content } or { path }");
}

/** The folder to run in, as an absolute path unless Node can't spell that. */
export function folderOf(cwd = "."): string {
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) throw new TypeError(`'${cwd}' is not a folder`);
  return resolve(cwd).includes("\ufffd") ? cwd : resolve(cwd);
}
