/** How a patch stands in a tree. Only `--status --merge` gives `mergeable`: a merge would finish it without a conflict. */
export type PatchState = "applied" | "unapplied" | "partial" | "conflict" | "mergeable";

/** The state of a whole, from those of its parts: a file's hunks, its move and its mode, or a patch's files. */
export function combinedState(parts: readonly PatchState[]): PatchState {
  if (parts.length > 0 && parts.every((part) => part === "applied")) return "applied";
  if (parts.includes("applied")) return "partial";
  return (["partial", "conflict", "mergeable"] as const).find((state) => parts.includes(state)) ?? "unapplied";
}
