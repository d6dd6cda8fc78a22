import type { ByteString } from "../base/bytes";
import type { HashName } from "../base/object-id";
import type { Parsed, ParseOptions } from "../patch/parse";
import { isDeletedCheckFor, type Surroundings } from "./merging/missing-file";
import type { PlanOptions } from "./options";
import { planPatch } from "./plan";
import type { FileResult, Plan } from "./result";
import { reviewMerge } from "./merging/whole-patch";
import { hasWhitespaceErrors, select, type Selected } from "./select";
import type { RepoServices, Snapshot } from "./snapshot";

/** Everything that trying a patch depends on. Trials vary one part of it. */
export interface TrialSetup {
  tree: Snapshot;
  repo: RepoServices;
  plan: PlanOptions;
  parse: ParseOptions;
  /** Whether a readable patch is planned. `--whitespace=error` refuses one before its files are looked at. */
  shouldPlan: boolean | "unless whitespace errors";
  /** Mail is sent with CRLF line ends, so those of a file that a mail creates are its own only if its id says so. */
  isMail?: boolean;
  foldersWith?: Surroundings["foldersWith"];
  /** Called each time that a reading is about to be planned, before the tree or the index is looked at. */
  beforePlanning?(): void;
  /** Runs a trial with whatever filters and drivers print held back. */
  quietly<T>(trial: () => Promise<T>): Promise<T>;
}

/** One way to read a patch. */
export interface Reading {
  parsed: Parsed;
  /** The damage that this reading undoes; each completes "the patch ...". */
  repairs: ByteString[];
}

/** Something that `--repair` may have lost, and its line in the input. */
export interface Doubt {
  line: number;
  text: ByteString;
}

/** A reading, and what comes of it in a tree. */
export interface Trial extends Reading {
  selected: Selected[];
  plan?: Plan;
  /** Whether `--repair` chose the `-p`, which then holds for this patch alone. */
  choseStrip?: boolean;
  /** What the ids on `index` lines can be checked with. Unset where options change what the patch adds. */
  hash?: HashName;
  /** Why `--repair` gave up, if it did. */
  refusal?: ByteString;
  doubts?: Doubt[];
  usesIndex?: boolean;
}

export function vary(setup: TrialSetup, plan: Partial<PlanOptions>, parse: Partial<ParseOptions> = {}): TrialSetup {
  return { ...setup, plan: { ...setup.plan, ...plan }, parse: { ...setup.parse, ...parse } };
}

/** The first half of a trial. It reads neither the index nor the files to be patched. */
export async function startTrial(reading: Reading, { repo, plan }: TrialSetup): Promise<Trial> {
  const altersLines = plan.fit.noAdd || plan.fit.inaccurateEof || plan.whitespace === "fix";
  const selected = await select(reading.parsed.files, repo, plan);
  return { ...reading, selected, usesIndex: plan.index, hash: altersLines ? undefined : repo.settings.hash };
}

function isToBePlanned({ parsed, selected }: Trial, { shouldPlan }: TrialSetup): boolean {
  return isReadable(parsed) && (typeof shouldPlan === "boolean" ? shouldPlan : !hasWhitespaceErrors(selected));
}

export async function planTrial(trial: Trial, setup: TrialSetup): Promise<Trial> {
  if (!isToBePlanned(trial, setup)) return trial;
  setup.beforePlanning?.();
  const isDeleted = isDeletedCheckFor(trial.parsed, setup);
  const plan = await planPatch(trial.selected, setup.tree, setup.repo, setup.plan, isDeleted);
  return { ...trial, plan: setup.plan.onFailure === "merge" ? await reviewMerge(trial.parsed, plan, setup) : plan };
}

export function isReadable(parsed: Parsed): boolean {
  return !parsed.error && parsed.files.length > 0;
}

/** How badly a file fits: 0 if it does. A three-way conflict is a fit, since its hunks matched their base. */
export function fileFailureCount({ failure, hunks, stages, conflicts, isAlreadyThere }: FileResult): number {
  if (isAlreadyThere) return 0;
  return (failure ? 1 : 0) + hunks.filter(({ outcome }) => outcome !== "applied").length + (stages ? 0 : conflicts);
}

export function failureCount({ parsed, plan }: Trial): number {
  return isReadable(parsed) ? (plan?.files.reduce((sum, result) => sum + fileFailureCount(result), 0) ?? 0) : Infinity;
}

/** A plan's results by the input line of their file, which is the same in every reading that keeps the lines. */
export function resultsByLine({ plan }: Trial): Map<number, FileResult> {
  return new Map(plan?.files.map((result) => [result.file.inputLine, result]));
}
