import { rmSync, writeFileSync } from "node:fs";
import { b, type ByteString, fromText } from "../../base/bytes";
import { codeOf, describeError, Fatal } from "../../base/errors";
import { joinPath } from "../../base/paths";
import type { ConflictStyle } from "../../merge/merge";
import type { MergeDriver, Versions } from "../../plan/snapshot";
import type { Diagnostics } from "../diagnostics";
import type { Config } from "../discovery/config";
import type { Repository } from "../discovery/repository";
import { shellCommand } from "../process/command-line";
import { runWithUsersStreams } from "../process/user-program";
import { readIfPresent, systemPath } from "../system-path";
import type { AttributeValue } from "./attribute-file";
import type { AttributeMap } from "./attributes";

const DEFAULT_MARKER_SIZE = 7;

export function conflictStyle(config: Config): ConflictStyle {
  const style = config.get("merge.conflictstyle") ?? b`merge`;
  if (style === "merge" || style === "diff3" || style === "zdiff3") return style as ConflictStyle;
  throw new Fatal(b`unknown style '${style}' given for 'merge.conflictstyle'`, "fatal");
}

function markerSize(value: AttributeValue, diagnostics: Diagnostics): number {
  if (typeof value !== "string") return DEFAULT_MARKER_SIZE;
  const size = /^[-+]?\d+$/.test(value) ? Number(value) : NaN;
  if (size !== (size | 0)) diagnostics.warning(b`invalid marker-size '${value}', expecting an integer`);
  return size === (size | 0) && size > 0 ? size : DEFAULT_MARKER_SIZE;
}

/**
 * As in git, a version is put in the driver's own folder, under a name that needs no quoting: a command may say
 * `%A` or `"$PWD/%A"`. The name is added to `names` once the file is ours to remove.
 */
function writeVersion(root: ByteString, content: Buffer, names: ByteString[]): void {
  const name = b`.merge_file_${fromText(Math.random().toString(36).slice(2, 8).padEnd(6, "0"))}`;
  names.push(name);
  try {
    writeFileSync(systemPath(joinPath(root, name)), content, { flag: "wx", mode: 0o600 });
  } catch (error) {
    if (codeOf(error) === "EEXIST") {
      names.pop();
      return writeVersion(root, content, names);
    }
    throw new Fatal(b`Unable to create temporary file '${name}': ${describeError(error)}`, "fatal");
  }
}

/** The driver leaves its result in place of our version. A status of up to 128 means conflicts, more a breakdown. */
async function runDriver(
  command: ByteString,
  words: Record<string, ByteString>,
  { base, ours, theirs }: Versions,
  { root, launch }: Repository,
  diagnostics: Diagnostics,
): Promise<{ content: Buffer; conflicts: number } | undefined> {
  const names: ByteString[] = [];
  try {
    for (const version of [base, ours, theirs]) writeVersion(root, version, names);
    const [O, A, B] = names;
    const filled = shellCommand(command, { ...words, O, A, B, S: b`base`, X: b`ours`, Y: b`theirs` });
    const status = await runWithUsersStreams(filled, launch, diagnostics);
    launch.signal?.throwIfAborted();
    const content = status > 128 ? undefined : readIfPresent(joinPath(root, A));
    return content && { content, conflicts: status === 0 ? 0 : 1 };
  } finally {
    for (const name of names) rmSync(systemPath(joinPath(root, name)), { force: true, recursive: true });
  }
}

export function mergeDriverFor(
  path: ByteString,
  attributes: AttributeMap,
  repository: Repository,
  diagnostics: Diagnostics,
): MergeDriver {
  const { config } = repository;
  const style = conflictStyle(config);
  const markers = { style, markerSize: markerSize(attributes.get("conflict-marker-size"), diagnostics) };
  const name = attributes.get("merge") ?? config.get("merge.default") ?? true;
  if (typeof name === "boolean") return { ...markers, kind: name ? "text" : "binary" };

  const command = config.get(b`merge.${name}.driver`);
  if (command !== undefined) {
    const words = { P: path, L: b`${markers.markerSize}` };
    return {
      ...markers,
      kind: "custom",
      run: (versions) => runDriver(command, words, versions, repository, diagnostics),
    };
  }
  if (config.keys().some((key) => key.startsWith(`merge.${name}.`))) {
    throw new Fatal(b`custom merge driver ${name} lacks command line.`, "fatal");
  }
  return { ...markers, kind: name === "binary" ? "binary" : name === "union" ? "union" : "text" };
}
