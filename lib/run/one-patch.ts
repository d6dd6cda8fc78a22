import { NO_PATCHES } from "../patch/model";
import { parse } from "../patch/parse";
import { appliesPartly } from "../plan/options";
import { hasFailures, isUnfinished, type Plan } from "../plan/result";
import type { PatchFailure } from "../report/document";
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { isBlank } from "../base/lines";
import { advise } from "../hints/advice";
import { type Trial, type TrialSetup, failureCount } from "../plan/trial";
import { warningsOf } from "../read/warnings";
import type { Input } from "../queue/inputs";
import { tryLineEnds } from "../read/decode/choose-line-ends";
import type { Listings } from "./listings";
import { droppedFolders, lacksPrefixes } from "../read/repair/prefixes";
import { tryReadings } from "../read/readings";
import type { PatchRecord } from "./record";
import { BAD_INPUT, GO_ON, MISFIT, type Run, type PatchEnding } from "./run";

/** A patch that has been read and planned. */
export interface Tried {
  record: PatchRecord;
  read: Trial;
  setup: TrialSetup;
}

function refuse({ transcript }: Run, record: PatchRecord, code: PatchFailure["code"], message: ByteString): void {
  transcript.error(message);
  record.fail(code, message);
}

/** Mail is sent with CRLF line ends, so those of a file that a mail creates are its own only if its id says so. */
async function readInput(input: Input, setup: TrialSetup): Promise<Trial> {
  const read = await tryReadings(input.load(), setup);
  if (!input.mail || failureCount(read) > 0 || warningsOf(read, "").length === 0) return read;
  const decided = await tryLineEnds(input.load(), [], (bytes) => parse(bytes, setup.parse), setup);
  return decided && failureCount(decided) === 0 ? decided : read;
}

/** To be asked for before the patch's plan is laid over the tree. */
async function hintsFor(run: Run, { record, read, setup }: Tried): Promise<ByteString[]> {
  if (!run.transcript.showsHints) return [];
  return advise(record.input.load(), read, setup, {
    repository: run.workspace.repository,
    given: run.options.given,
    isPartial: record.state === "partial",
    unlaid: run.unlaid.map((input) => run.queued(input)),
  });
}

async function explain(run: Run, tried: Tried): Promise<void> {
  for (const hint of await hintsFor(run, tried)) run.transcript.hint(hint);
}

/** Says what reading the patch came to, and returns whether it can be used. */
export async function narrateReading(run: Run, tried: Tried): Promise<boolean> {
  const { record, read, setup } = tried;
  const { input } = record;
  const { parsed, selected, repairs, refusal } = read;
  const { given, isQueue } = run.options;
  const verb = setup.plan.repair ? "repaired" : "read as if it were intact";
  if (repairs.length > 0) run.transcript.note(b`${input.name} ${repairs.join(", and ")}: ${verb}`);
  run.narrator.reading(input.name, parsed, selected);
  if (!isQueue && !read.choseStrip) run.guessedStrip = parsed.strip;

  const mayBeEmpty = given.allowEmpty || (given.series !== undefined && isBlank(input.load()));
  if (!parsed.error && parsed.files.length === 0 && !mayBeEmpty) refuse(run, record, "empty", NO_PATCHES);
  if (refusal) refuse(run, record, "unrepairable", b`cannot repair ${input.name}: ${refusal}`);
  if (parsed.error) record.fail("corrupt", parsed.error.message, parsed.error.line);
  if (record.error) await explain(run, tried);
  return !record.error;
}

export function reportWarnings({ transcript }: Run, { record, read, setup }: Tried): void {
  const { name } = record.input;
  const warnings = warningsOf(read, name);
  if (read.selected.length > 0 && read.selected.every(({ skipped }) => skipped === "outside")) {
    warnings.push(
      b`every file of ${name} lies outside the current folder, and was skipped; --relative reads its paths from here`,
    );
  }
  record.warnings.push(...warnings);
  for (const warning of warnings) transcript.warning(warning);
  if (read.parsed.strip !== undefined) return;
  const [dropped] = droppedFolders(read, setup);
  if (lacksPrefixes(read, setup)) {
    transcript.hint(b`${name} has no a/ and b/ before its paths, so their first folder was dropped. -p0 keeps it.`);
  } else if (dropped) {
    transcript.hint(b`${name} has no b/ before the path of a new file, so ${dropped}/ was dropped. --repair keeps it.`);
  }
}

/** Lays a plan that is good enough to write over the tree. */
async function accept(run: Run, tried: Tried, plan: Plan, moreFollow: boolean): Promise<PatchEnding> {
  const { record } = tried;
  const { applies, isQueue, given, plan: options } = run.options;
  const unfinished = plan.files.some(isUnfinished);
  const hasRejects = plan.files.some(({ failure, hasRejects }) => failure ?? hasRejects);
  const hints = hasRejects ? await hintsFor(run, tried) : [];
  // git's own check passes a patch that merges with conflicts, but nothing can be built on one.
  const stopsUnwritten = unfinished && (applies ? given.atomic : isQueue || options.onFailure === "merge");
  if (hasRejects || stopsUnwritten) record.failToFit();
  else record.outcome = "fits";
  if (!stopsUnwritten && (applies || isQueue)) await run.writer.add(plan);
  if (options.onFailure === "three-way" && (applies || moreFollow)) await run.writer.saveBlobs(plan, moreFollow);
  if (applies) run.narrator.writing(plan);
  for (const hint of hints) run.transcript.hint(hint);
  if (stopsUnwritten) return MISFIT;
  if (!applies && !isQueue && !appliesPartly(options)) run.unlaid.push(record.input);
  if (!applies) return GO_ON;

  run.unwritten.set(record, unfinished ? "unresolved" : "applied");
  if (!isQueue && !run.writer.updatesIndex) await run.write();
  return unfinished ? { status: 1, stop: isQueue || appliesPartly(options) } : GO_ON;
}

async function carryOut(
  run: Run,
  tried: Tried,
  afterWhitespaceErrors: boolean,
  moreFollow: boolean,
): Promise<PatchEnding> {
  const { record, read } = tried;
  const { plan } = read;
  if (plan) run.narrator.checking(record.input.name, plan);
  if (plan && (plan.aborted || (hasFailures(plan) && !appliesPartly(run.options.plan)))) {
    if (plan.aborted) record.fail("unsafe-path", plan.files.at(-1)?.failure?.message ?? "");
    else record.failToFit();
    await explain(run, tried);
    return plan.aborted ? BAD_INPUT : MISFIT;
  }
  reportWarnings(run, tried);
  if (run.narrator.whitespace.isFatal) {
    const isAtFault = !afterWhitespaceErrors || read.selected.some(({ whitespace }) => whitespace.errors.length > 0);
    if (isAtFault) record.fail("whitespace", b`${record.input.name}: whitespace errors are not allowed`);
    return GO_ON;
  }
  if (read.parsed.files.length === 0) record.outcome = "skipped";
  return plan ? accept(run, tried, plan, moreFollow) : GO_ON;
}

/** Reads and plans one patch, and writes it if its turn to be written has come. */
export async function takePatch(
  run: Run,
  record: PatchRecord,
  listings: Listings,
  moreFollow: boolean,
): Promise<PatchEnding> {
  const { input } = record;
  if (record.state === "applied") {
    record.outcome = "skipped";
    run.transcript.detail(b`Skipped ${input.name}: already applied.`);
    if (run.observer.wantsDetails) await record.describeUntried(run.setupFor(input));
    return GO_ON;
  }
  try {
    input.load();
  } catch (error) {
    if (!(error instanceof Fatal)) throw error;
    refuse(run, record, "unreadable", error.message);
    for (const hint of error.advice) run.transcript.hint(hint);
    return BAD_INPUT;
  }

  const setup = run.setupFor(input);
  const read = await readInput(input, setup);
  const tried = { record, read, setup };
  if (run.observer.wantsDetails) record.describe(read);
  if (record.state === "partial") {
    refuse(run, record, "partial", b`${input.name}: the patch is partly applied`);
    await explain(run, tried);
    return MISFIT;
  }
  const afterWhitespaceErrors = run.narrator.whitespace.isFatal;
  if (!(await narrateReading(run, tried))) return BAD_INPUT;
  const step = await carryOut(run, tried, afterWhitespaceErrors, moreFollow);
  await listings.add(read, setup, step === GO_ON);
  return step;
}
