/** How a patch stands in a tree. Only `--status --merge` gives `mergeable`: a merge would finish it without a conflict. */
export type PatchState = "applied" | "unapplied" | "partial" | "conflict" | "mergeable";
