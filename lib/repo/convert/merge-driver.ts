import { writeFileSync } from "node:fs";
import type { ConflictStyle } from "../../merge/merge";
import type { MergeDriver, Versions } from "../../plan/snapshot";
import { b, type ByteString, fromText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import type { AttributeMap } from "./attributes";
import type { Config } from "../discovery/config";
import type { Diagnostics } from "./filters";
import { type Launch, run, shellCommand } from "../process/process";
import type { Repository } from "../discovery/repository";
import { withScratchFolder } from "../process/scratch";
import { readIfPresent } from "../system-path";

const DEFAULT_MARKER_SIZE = 7;

export function conflictStyle(config: Config): ConflictStyle {
  const style = config.get("merge.conflictstyle") ?? b`merge`;
  if (style === "merge" || style === "diff3" || style === "zdiff3") return style as ConflictStyle;
  throw new Fatal(b`unknown style '${style}' given for 'merge.conflictstyle'`, "fatal");
}

/** The driver leaves its result in place of our version. A status of up to 128 means conflicts, more a breakdown. */
function runDriver(
  command: ByteString,
  words: Record<string, ByteString>,
  versions: Versions,
  launch: Launch,
  diagnostics: Diagnostics,
): Promise<{ content: Buffer; conflicts: number } | undefined> {
  return withScratchFolder(async (folder) => {
    const [O, A, B] = (["base", "ours", "theirs"] as const).map((side) => {
      writeFileSync(`${folder}/${side}`, versions[side]);
      return fromText(`${folder}/${side}`);
    });
    const filled = shellCommand(command, { ...words, O, A, B, S: b`base`, X: b`ours`, Y: b`theirs` });
    const { status, stdout, stderr } = await run("sh", filled, launch);
    diagnostics.relay(stdout, "stdout");
    diagnostics.relay(stderr);
    const content = status > 128 ? undefined : readIfPresent(A);
    return content && { content, conflicts: status === 0 ? 0 : 1 };
  });
}

export function mergeDriverFor(
  path: ByteString,
  attributes: AttributeMap,
  { config, launch }: Repository,
  diagnostics: Diagnostics,
): MergeDriver {
  const size = parseInt(String(attributes.get("conflict-marker-size")), 10);
  const markers = { style: conflictStyle(config), markerSize: size > 0 ? size : DEFAULT_MARKER_SIZE };
  const name = attributes.get("merge") ?? config.get("merge.default") ?? true;
  if (typeof name === "boolean") return { ...markers, kind: name ? "text" : "binary" };

  const command = config.get(b`merge.${name}.driver`);
  if (command !== undefined) {
    const words = { P: path, L: b`${markers.markerSize}` };
    return { ...markers, kind: "custom", run: (versions) => runDriver(command, words, versions, launch, diagnostics) };
  }
  if (config.keys().some((key) => key.startsWith(`merge.${name}.`))) {
    throw new Fatal(b`custom merge driver ${name} lacks command line.`, "fatal");
  }
  return { ...markers, kind: name === "binary" ? "binary" : name === "union" ? "union" : "text" };
}
