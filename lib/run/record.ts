import type { PatchOutcome, PatchResult, PatchState } from "../report/document";
import { fileReports, named } from "../report/json";
import { type ByteString, toText } from "../text/bytes";
import type { Attempt } from "./attempt";
import type { Input } from "./inputs";

/** What has become of one patch of a run. */
export class PatchRecord {
  outcome: PatchOutcome = "untried";
  state: PatchState | undefined;
  commit: string | undefined;
  error: { message: ByteString; line?: number } | undefined;
  readonly warnings: ByteString[] = [];
  private details: Pick<PatchResult, "repairs" | "files"> = { repairs: [], files: [] };

  constructor(readonly input: Input) {}

  /** Keeps what the result needs of an attempt, and none of its contents. */
  describe({ mended, selected, plan }: Attempt): void {
    this.details = {
      repairs: mended.map((damage) => toText(`the patch ${damage}`)),
      files: fileReports(selected, plan),
    };
  }

  toResult(): PatchResult {
    const { outcome, state, commit, error } = this;
    return {
      ...named("name", this.input.name),
      outcome,
      state,
      repairs: this.details.repairs,
      warnings: this.warnings.map(toText),
      error: error && { ...error, message: toText(error.message) },
      commit,
      files: this.details.files,
    };
  }
}
