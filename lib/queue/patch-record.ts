import type { PatchFailure, PatchOutcome, PatchResult } from "../report/document";
import type { Hint } from "../hints/hint";
import type { Examination } from "../state/examine";
import type { PatchState } from "../plan/merging/patch-state";
import { fileReports, hintReport, named } from "../report/json";
import { b, type ByteString, toText } from "../base/bytes";
import { type Trial, resultsByLine } from "../plan/trial";
import type { Input } from "./inputs";
import { notesOf } from "../read/notes";

/** What has been said about a patch, or about a whole run. */
export interface Notices {
  hints: Hint[];
  warnings: ByteString[];
}

/** What has become of one patch of a run. */
export class PatchRecord implements Notices {
  outcome: PatchOutcome = "untried";
  state: PatchState | undefined;
  /** What the judge made of it, if it was examined by itself. Dropped once its turn is over. */
  examination: Examination | undefined;
  /** Some of its files lie outside the current folder, or are excluded. */
  isPartlySkipped = false;
  refreshed: true | undefined;
  commit: string | undefined;
  commitCommand: ByteString | undefined;
  error: PatchFailure | undefined;
  readonly warnings: ByteString[] = [];
  readonly hints: Hint[] = [];
  private details: Pick<PatchResult, "repairs" | "warnings" | "files"> = { repairs: [], warnings: [], files: [] };

  constructor(readonly input: Input) {}

  fail(code: PatchFailure["code"], message: ByteString, line?: number): void {
    this.outcome = "failed";
    this.error = { code, message: toText(message), line };
  }

  failToFit(): void {
    this.fail("misfit", b`${this.input.name}: patch does not apply`);
  }

  /** Keeps what the result needs of a trial, and none of its contents. `judged` adds the verdicts of a merge. */
  describe(trial: Trial, judged?: Trial): void {
    const { parsed, repairs, selected, plan } = trial;
    const verdicts = judged ? resultsByLine(judged) : undefined;
    for (const { file, hunks } of plan?.files ?? [])
      hunks.forEach((hunk, index) => (hunk.verdict ??= verdicts?.get(file.inputLine)?.hunks.at(index)?.verdict));
    const remarks = plan?.files.flatMap(({ remarks }) => remarks) ?? [];
    const warnings = [...parsed.warnings, ...remarks.flatMap((remark) => (remark.kind === "warning" ? remark : []))];
    this.details = {
      repairs: [...repairs, ...notesOf(trial)].map((damage) => toText(b`the patch ${damage}`)),
      warnings: warnings.map(({ text }) => toText(text)),
      files: fileReports(selected, plan, parsed.ownLine),
    };
  }

  /** For a patch that is passed over, from its reading alone. Its own lines may be gone by now, under later patches. */
  describeApplied(trial: Trial): void {
    this.describe(trial);
    for (const file of this.details.files.filter(({ outcome }) => outcome !== "skipped")) {
      file.alreadyThere = true;
      for (const hunk of file.hunks) hunk.verdict = "present";
    }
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
      hints: this.hints.map(hintReport),
      refreshed: this.refreshed,
      commit,
      commitCommand: commitCommand && toText(commitCommand),
      files: details.files,
    };
  }
}
