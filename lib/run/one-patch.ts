/*
 * One patch's turn, in two halves, so that a queue can note its files between them. `tryInput` reads and plans it, and
 * changes nothing. `applyPatch` then reports on the plan, and lays it over the tree if it is good enough.
 */
import { NO_PATCHES, pathOf } from "../patch/model";
import { appliesPartly } from "../plan/options";
import { addsBlankLinesAtEof, hasFailures, isAlreadyThere, isUnfinished, type Plan } from "../plan/result";
import type { PatchFailure } from "../report/document";
import { b, type ByteString, fromText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { isBlank } from "../base/lines";
import { joinPath } from "../base/paths";
import { advise } from "../hints/advise";
import { describeDoubts } from "../hints/doubts";
import type { Hint } from "../hints/hint";
import { probablyApplied } from "../hints/probably-applied";
import { hintsForLostFolders } from "../hints/lost-folders";
import { hintsForError } from "../hints/fixed-hints";
import { hasWhitespaceErrors } from "../plan/select";
import { type Trial, type TrialSetup, failureCount, startTrial } from "../plan/trial";
import { leftOutWarnings } from "../read/left-out";
import { notesOf } from "../read/notes";
import { warningsOf } from "../read/warnings";
import type { Input } from "../queue/inputs";
import { foldersWith } from "../repo/find-folder";
import { readableNamesIn } from "../repo/system-path";
import type { Listings } from "./listings";
import { clashesWith } from "./options/validate";
import { firstReading, tryReadings } from "../read/readings";
import type { PatchRecord } from "../queue/patch-record";
import { BAD_INPUT, GO_ON, MISFIT, type Run, type PatchEnding } from "./run";

/** A patch that has been read and planned. */
export interface PlannedPatch {
  record: PatchRecord;
  trial: Trial;
  setup: TrialSetup;
}

function refuse({ transcript }: Run, record: PatchRecord, code: PatchFailure["code"], message: ByteString): void {
  transcript.error(message);
  record.fail(code, message);
}

/** As in git, the index is locked once a patch is known to be worth planning, and before the index is read. */
async function readAndPlan({ writer, options, observer }: Run, input: Input, setup: TrialSetup): Promise<Trial> {
  const bytes = input.load();
  const reading = firstReading(bytes, setup.parse);
  if (setup.shouldPlan) observer.beforePlanning?.(reading.parsed.files.length);
  const locking = options.applies ? { ...setup, beforePlanning: () => writer.prepare() } : setup;
  return tryReadings(bytes, locking, await startTrial(reading, setup));
}

/** To be asked for before the patch's plan is laid over the tree. */
async function findHints(run: Run, { record, trial, setup }: PlannedPatch): Promise<Hint[]> {
  if (!run.wantsHints) return [];
  const { folder, git, root, config, launch } = run.workspace.repository;
  return advise(record.input.load(), trial, setup, {
    folder,
    hasRepository: git !== undefined,
    isAtomic: run.options.given.atomic === true,
    isPartial: record.state === "partial" && !run.options.given.merge,
    checkedBefore: run.checkedBefore.map((input) => run.queued(input)),
    clashesWithMerge: clashesWith("merge", run.options.given),
    foldersWith: (start, path) => foldersWith(joinPath(root, start), path),
    namesIn: (path) => readableNamesIn(joinPath(root, path)),
    isInSeries: record.input.seriesEntry !== undefined,
    externalDiff: fromText(launch.env.GIT_EXTERNAL_DIFF ?? "") || config.get("diff.external"),
  });
}

async function explain(run: Run, planned: PlannedPatch): Promise<void> {
  run.hint(await findHints(run, planned), planned.record);
}

/** Says what reading the patch came to, and returns whether it can be used. */
export async function narrateReading(run: Run, planned: PlannedPatch): Promise<boolean> {
  const { record, trial, setup } = planned;
  const { input } = record;
  const { parsed, selected, repairs, refusal } = trial;
  const { given, isQueue } = run.options;
  const verb = setup.plan.repair ? "repaired" : "read as if it were intact";
  if (repairs.length > 0) run.transcript.note(b`${input.name} ${repairs.join(", and ")}: ${verb}`);
  for (const note of notesOf(trial)) run.transcript.note(b`${input.name} ${note}`);
  run.narrator.reading(input.name, parsed, selected);
  if (!isQueue && !trial.choseStrip) run.guessedStrip = parsed.strip;

  const mayBeEmpty = given.allowEmpty || (given.series !== undefined && isBlank(input.load()));
  if (!parsed.error && parsed.files.length === 0 && !mayBeEmpty) refuse(run, record, "empty", NO_PATCHES);
  if (refusal) refuse(run, record, "unrepairable", b`cannot repair ${input.name}: ${refusal}`);
  if (parsed.error) record.fail("corrupt", parsed.error.message, parsed.ownLine(parsed.error.line));
  if (record.error) await explain(run, planned);
  return !record.error;
}

export async function reportWarnings(run: Run, { record, trial, setup }: PlannedPatch): Promise<void> {
  const { name } = record.input;
  const warnings = warningsOf(trial, name);
  const outside = trial.selected.filter(({ skipped }) => skipped === "outside");
  // To skip some files by starting in a subfolder is a feature of git apply, and is as silent here in a call that git has.
  const isBeyondGit = run.options.isQueue || setup.plan.repair || setup.plan.onFailure === "merge";
  if (outside.length > 0 && outside.length === trial.selected.length) {
    warnings.push(
      b`every file of ${name} lies outside the current folder, and was skipped; --relative reads its paths from here`,
    );
  } else if (outside.length > 0 && isBeyondGit) {
    const others = outside.length > 1 ? b`, as were ${outside.length - 1} more of its files` : "";
    warnings.push(b`${pathOf(outside[0].file)} of ${name} lies outside the current folder, and was skipped${others}`);
  }
  for (const warning of warnings) run.warn(warning, record);
  run.hint(await hintsForLostFolders(record.input.load(), trial, setup), record);
}

/** Lays a plan that is good enough to write over the tree. */
async function accept(run: Run, planned: PlannedPatch, plan: Plan, moreFollow: boolean): Promise<PatchEnding> {
  const { record } = planned;
  const { applies, isQueue, given, plan: options } = run.options;
  const unfinished = plan.files.some(isUnfinished);
  const hasRejects = plan.files.some(({ failure, hasRejects }) => failure ?? hasRejects);
  const mergePlan = options.onFailure === "merge" ? plan : record.examination?.trial.plan;
  const hints = hasRejects
    ? await findHints(run, planned)
    : unfinished
      ? probablyApplied(mergePlan, planned.setup.tree)
      : [];
  // git's own check passes a patch that merges with conflicts, but nothing can be built on one.
  const stopsUnwritten = unfinished && (applies ? given.atomic : isQueue || options.onFailure === "merge");
  if (hasRejects || stopsUnwritten) record.failToFit();
  else record.outcome = "fits";
  if (!stopsUnwritten && (applies || isQueue)) await run.writer.add(plan);
  if (options.onFailure === "three-way" && (applies || moreFollow)) await run.writer.saveBlobs(plan, moreFollow);
  if (applies) run.narrator.writing(plan);
  run.hint(hints, record);
  if (stopsUnwritten) return MISFIT;
  if (!applies && !isQueue && !appliesPartly(options)) run.checkedBefore.push(record.input);
  if (!applies) return GO_ON;

  run.unwritten.set(record, unfinished ? "unresolved" : "applied");
  if (!isQueue && !run.writer.updatesIndex) await run.write();
  return unfinished ? { status: 1, stop: isQueue || appliesPartly(options) } : GO_ON;
}

function sayAlreadyThere({ transcript, options, appliedEarlier }: Run, record: PatchRecord): void {
  const isNeeded = record.isPartlySkipped || appliedEarlier.has(record.input);
  const what = options.plan.reverse ? "undone" : isNeeded ? "there" : "there, and can be dropped";
  const rest = record.isPartlySkipped ? ", as far as its files were looked at" : "";
  transcript.progress(b`${record.input.name} is already ${what}${rest}.`);
}

/** git's rules may take a patch that the judge has doubts about. `--skip-applied` would then exit 0 on a guess. */
function refuseDoubtful(run: Run, { record, trial }: PlannedPatch): boolean {
  const fits = failureCount(trial) === 0 && !trial.plan?.files.some(({ merged }) => merged);
  const doubts = fits && record.examination ? describeDoubts(record.examination) : [];
  if (doubts.length === 0) return false;
  if (run.observer.wantsDetails && record.examination) record.describe(record.examination.trial);
  refuse(run, record, "misfit", b`${record.input.name}: cannot tell whether the patch is applied, or where it goes`);
  run.hint([...probablyApplied(record.examination?.trial.plan, run.writer.tree), ...doubts], record);
  return true;
}

async function acceptOrRefuse(run: Run, planned: PlannedPatch, moreFollow: boolean): Promise<PatchEnding> {
  const { record, trial } = planned;
  const { plan } = trial;
  if (plan) run.narrator.checking(record.input.name, plan, trial.parsed);
  if (plan && (plan.aborted || (hasFailures(plan) && !appliesPartly(run.options.plan)))) {
    if (plan.aborted) record.fail("unsafe-path", plan.files.at(-1)?.failure?.message ?? "");
    else record.failToFit();
    await explain(run, planned);
    return plan.aborted ? BAD_INPUT : MISFIT;
  }
  await reportWarnings(run, planned);
  record.isPartlySkipped = trial.selected.some(({ skipped }) => skipped);
  const refusesWhitespace = run.options.plan.whitespace.startsWith("error");
  if (refusesWhitespace && (hasWhitespaceErrors(trial.selected) || (plan && addsBlankLinesAtEof(plan)))) {
    record.fail("whitespace", b`${record.input.name}: whitespace errors are not allowed`);
    run.isRefusedForWhitespace = true;
  }
  if (run.isRefusedForWhitespace) return GO_ON;
  if (trial.parsed.files.length === 0) record.outcome = "skipped";
  if (plan && isAlreadyThere(plan)) {
    record.outcome = "skipped";
    record.state = "applied";
    sayAlreadyThere(run, record);
    return GO_ON;
  }
  return plan ? accept(run, planned, plan, moreFollow) : GO_ON;
}

/** Reads and plans one patch. Undefined if it is passed over, or if its file can't be read: then its record has an error. */
export async function tryInput(run: Run, record: PatchRecord): Promise<PlannedPatch | undefined> {
  const { input } = record;
  if (record.state === "applied") {
    record.outcome = "skipped";
    if (run.options.given.merge && !isBlank(input.load())) sayAlreadyThere(run, record);
    else run.transcript.detail(b`Skipped ${input.name}: already applied.`);
    const setup = run.setupFor(input);
    const { parsed } = record.examination?.trial ?? firstReading(input.load(), setup.parse);
    // Only a repaired reading shows what `--repair` leaves out.
    if (record.examination || !setup.plan.repair)
      for (const warning of leftOutWarnings(parsed, input.name)) run.warn(warning, record);
    if (run.observer.wantsDetails) record.describeApplied(await run.read(input));
    return undefined;
  }
  try {
    input.load();
  } catch (error) {
    if (!(error instanceof Fatal)) throw error;
    refuse(run, record, "unreadable", error.message);
    run.hint(hintsForError(error), record);
    return undefined;
  }

  const setup = run.setupFor(input);
  const trial = await readAndPlan(run, input, setup);
  if (run.observer.wantsDetails) record.describe(trial);
  return { record, trial, setup };
}

/** Lays a planned patch over the tree or says why not, and writes it if its turn to be written has come. */
export async function applyPatch(
  run: Run,
  planned: PlannedPatch,
  listings: Listings,
  moreFollow: boolean,
): Promise<PatchEnding> {
  const { record, trial, setup } = planned;
  const { input } = record;
  const merges = setup.plan.onFailure === "merge";
  if (!merges && record.state === "conflict" && refuseDoubtful(run, planned)) return MISFIT;
  // `--refresh` alone leaves it to `-3` or `--reject` to deal with the part that is there.
  const finishes = merges || (!run.options.given.skipApplied && setup.plan.onFailure !== "fail");
  if (!finishes && record.state === "partial") {
    refuse(run, record, "partial", b`${input.name}: the patch is partly applied`);
    await explain(run, planned);
    return MISFIT;
  }
  if (!(await narrateReading(run, planned))) return BAD_INPUT;
  const ending = await acceptOrRefuse(run, planned, moreFollow);
  await listings.add(trial, setup, ending === GO_ON, !moreFollow);
  return ending;
}
