import type { Parsed, ParseOptions } from "../patch/parse";
import type { PlanOptions } from "./options";
import { planPatch } from "./plan";
import type { FileResult, Plan } from "./result";
import { select, type Selected } from "./select";
import type { Snapshot, RepoServices } from "./snapshot";
import type { ByteString } from "../base/bytes";
import type { HashName } from "../base/object-id";

/** Everything that trying a patch depends on. Trials vary one part of it. */
export interface TrialSetup {
  tree: Snapshot;
  repo: RepoServices;
  plan: PlanOptions;
  parse: ParseOptions;
  /** Called when a patch is ready to be planned, which it is only if this says so. */
  mayPlan(selected: readonly Selected[]): boolean;
  /** Runs a trial with whatever filters and drivers print held back. */
  quietly<T>(trial: () => Promise<T>): Promise<T>;
}

/** One way of reading a patch, and what comes of it. */
export interface Trial {
  parsed: Parsed;
  selected: Selected[];
  plan?: Plan;
  /** The damage that this reading undoes; each completes "the patch ...". */
  repairs: ByteString[];
  /** Whether `--repair` chose the `-p`, which then holds for this patch alone. */
  choseStrip?: boolean;
  /** What the ids on `index` lines can be checked with. Unset where options change what the patch adds. */
  hash?: HashName;
  /** Why `--repair` gave up, if it did. */
  refusal?: ByteString;
}

export function vary(setup: TrialSetup, plan: Partial<PlanOptions>, parse: Partial<ParseOptions> = {}): TrialSetup {
  return { ...setup, plan: { ...setup.plan, ...plan }, parse: { ...setup.parse, ...parse } };
}

export async function runTrial(parsed: Parsed, repairs: ByteString[], setup: TrialSetup): Promise<Trial> {
  const { tree, repo } = setup;
  const selected = await select(parsed.files, repo, setup.plan);
  const plans = isReadable(parsed) && setup.mayPlan(selected);
  const plan = plans ? await planPatch(selected, tree, repo, setup.plan) : undefined;
  const { noAdd, inaccurateEof, whitespace } = setup.plan;
  const altersLines = noAdd || inaccurateEof || whitespace === "fix";
  return { parsed, selected, repairs, plan, hash: altersLines ? undefined : repo.settings.hash };
}

export function isReadable(parsed: Parsed): boolean {
  return !parsed.error && parsed.files.length > 0;
}

/** How badly a file fits: 0 if it does. A three-way conflict is a fit, since its hunks matched their base. */
export function fileFailureCount({ failure, hunks, stages, conflicts }: FileResult): number {
  return (failure ? 1 : 0) + hunks.filter(({ outcome }) => outcome !== "applied").length + (stages ? 0 : conflicts);
}

export function failureCount({ parsed, plan }: Trial): number {
  return isReadable(parsed) ? (plan?.files.reduce((sum, result) => sum + fileFailureCount(result), 0) ?? 0) : Infinity;
}

/** A plan's results by the input line of their file, which is the same in every reading that keeps the lines. */
export function resultsByLine({ plan }: Trial): Map<number, FileResult> {
  return new Map(plan?.files.map((result) => [result.file.inputLine, result]));
}
