export type { PatchState } from "../plan/merging/patch-state";
