import { mergeText } from "../merge/merge";
import { b, type ByteString, looksBinary } from "../base/bytes";
import type { PlanOptions } from "./options";
import type { Remark } from "./result";
import type { MergeDriver, Versions } from "./snapshot";

/** Merges whole files with the path's driver. Returns undefined if a custom driver broke down. */
export async function mergeFile(
  path: ByteString,
  versions: Versions,
  driver: () => Promise<MergeDriver>,
  { favour, withoutDrivers }: PlanOptions,
  remarks: Remark[],
): Promise<{ content: Buffer; conflicts: number } | undefined> {
  const { base, ours, theirs } = versions;
  if (base.equals(ours)) return { content: theirs, conflicts: 0 };
  if (base.equals(theirs) || ours.equals(theirs)) return { content: ours, conflicts: 0 };

  const chosen = await driver();
  if (chosen.kind === "custom") return withoutDrivers ? undefined : chosen.run(versions);
  if (chosen.kind !== "binary" && ![base, ours, theirs].some(looksBinary)) {
    const { style, markerSize } = chosen;
    return mergeText(base, ours, theirs, { style, markerSize, favour: chosen.kind === "union" ? "union" : favour });
  }
  if (chosen.kind !== "union" && (favour === "ours" || favour === "theirs")) {
    return { content: versions[favour], conflicts: 0 };
  }
  remarks.push({ kind: "warning", text: b`Cannot merge binary files: ${path} (ours vs. theirs)` });
  return { content: ours, conflicts: 1 };
}
