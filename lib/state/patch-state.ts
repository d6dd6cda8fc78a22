/** How a patch stands in a tree. */
export type PatchState = "applied" | "unapplied" | "partial" | "conflict";
