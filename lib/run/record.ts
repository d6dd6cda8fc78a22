import type { PatchFailure, PatchOutcome, PatchResult, PatchState } from "../report/document";
import { fileReports, named } from "../report/json";
import { b, type ByteString, toText } from "../base/bytes";
import { type Trial, type TrialSetup, isReadable } from "../plan/trial";
import type { Input } from "../queue/inputs";
import { tryReadings } from "../read/readings";

/** What has become of one patch of a run. */
export class PatchRecord {
  outcome: PatchOutcome = "untried";
  state: PatchState | undefined;
  commit: string | undefined;
  commitCommand: ByteString | undefined;
  error: PatchFailure | undefined;
  readonly warnings: ByteString[] = [];
  private details: Pick<PatchResult, "repairs" | "warnings" | "files"> = { repairs: [], warnings: [], files: [] };

  constructor(readonly input: Input) {}

  fail(code: PatchFailure["code"], message: ByteString, line?: number): void {
    this.outcome = "failed";
    this.error = { code, message: toText(message), line };
  }

  failToFit(): void {
    this.fail("misfit", b`${this.input.name}: patch does not apply`);
  }

  /** Keeps what the result needs of an attempt, and none of its contents. */
  describe({ parsed, repairs, selected, plan }: Trial): void {
    const remarks = plan?.files.flatMap(({ remarks }) => remarks) ?? [];
    const warnings = [...parsed.warnings, ...remarks.flatMap((remark) => (remark.kind === "warning" ? remark : []))];
    this.details = {
      repairs: repairs.map((damage) => toText(b`the patch ${damage}`)),
      warnings: warnings.map(({ text }) => toText(text)),
      files: fileReports(selected, plan),
    };
  }

  /** Lists the files of a patch that is passed over, and returns whether it has any. */
  async describeUntried(setup: TrialSetup): Promise<boolean> {
    const read = await tryReadings(this.input.load(), { ...setup, mayPlan: () => false });
    this.describe(read);
    return isReadable(read.parsed);
  }

  toResult(): PatchResult {
    const { outcome, state, commit, commitCommand, error, details } = this;
    const skipsAll = details.files.length > 0 && details.files.every((file) => file.outcome === "skipped");
    return {
      ...named("name", this.input.name),
      outcome: skipsAll && !commit && (outcome === "applied" || outcome === "fits") ? "skipped" : outcome,
      state,
      error: outcome === "failed" ? error : undefined,
      repairs: details.repairs,
      warnings: [...details.warnings, ...this.warnings.map(toText)],
      commit,
      commitCommand: commitCommand && toText(commitCommand),
      files: details.files,
    };
  }
}
