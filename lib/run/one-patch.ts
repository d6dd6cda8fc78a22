import { NO_PATCHES } from "../patch/model";
import { parse } from "../patch/parse";
import { appliesPartly } from "../plan/options";
import { hasFailures, isUnfinished, type Plan } from "../plan/result";
import type { PatchFailure } from "../report/document";
import type { ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { isBlank } from "../base/lines";
import { advise } from "../hints/advice";
import { type Attempt, type Context, trouble } from "../plan/trial";
import { doubtsOf } from "../read/warnings";
import type { Input } from "../queue/inputs";
import { attemptLineEnds } from "../read/decode/choose-line-ends";
import type { Listings } from "./listings";
import { droppedFolders, lacksPrefixes } from "../read/repair/prefixes";
import { readPatch } from "../read/read-patch";
import type { PatchRecord } from "./record";
import { BAD_INPUT, GO_ON, MISFIT, type Run, type Step } from "./run";

/** A patch that has been read and planned. */
export interface Tried {
  record: PatchRecord;
  read: Attempt;
  context: Context;
}

function refuse({ transcript }: Run, record: PatchRecord, code: PatchFailure["code"], message: ByteString): void {
  transcript.error(message);
  record.fail(code, message);
}

/** Mail is sent with CRLF line ends, so those of a file that a mail creates are its own only if its id says so. */
async function readInput(input: Input, context: Context): Promise<Attempt> {
  const read = await readPatch(input.load(), context);
  if (!input.mail || trouble(read) > 0 || doubtsOf(read, "").length === 0) return read;
  const decided = await attemptLineEnds(input.load(), [], (bytes) => parse(bytes, context.parse), context);
  return decided && trouble(decided) === 0 ? decided : read;
}

/** To be asked for before the patch's plan is laid over the tree. */
async function hintsFor(run: Run, { record, read, context }: Tried): Promise<ByteString[]> {
  if (!run.transcript.showsHints) return [];
  return advise(record.input.load(), read, context, {
    repository: run.workspace.repository,
    given: run.options.given,
    isPartial: record.state === "partial",
    unlaid: run.unlaid.map((input) => run.queued(input)),
  });
}

async function explain(run: Run, tried: Tried): Promise<void> {
  for (const hint of await hintsFor(run, tried)) run.transcript.hint(hint);
}

/** Says what reading the patch came to, and gives whether it can be used. */
export async function narrateReading(run: Run, tried: Tried): Promise<boolean> {
  const { record, read, context } = tried;
  const { input } = record;
  const { parsed, selected, mended, refusal } = read;
  const { given, isQueue } = run.options;
  const verb = context.plan.repair ? "repaired" : "read as if it were intact";
  if (mended.length > 0) run.transcript.note(`${input.name} ${mended.join(", and ")}: ${verb}`);
  run.narrator.reading(input.name, parsed, selected);
  if (!isQueue && !read.choseStrip) run.guessedStrip = parsed.strip;

  const mayBeEmpty = given.allowEmpty || (given.series !== undefined && isBlank(input.load()));
  if (!parsed.error && parsed.files.length === 0 && !mayBeEmpty) refuse(run, record, "empty", NO_PATCHES);
  if (refusal) refuse(run, record, "unrepairable", `cannot repair ${input.name}: ${refusal}`);
  if (parsed.error) record.fail("corrupt", parsed.error.message, parsed.error.line);
  if (record.error) await explain(run, tried);
  return !record.error;
}

export function warnOfDoubts({ transcript }: Run, { record, read, context }: Tried): void {
  const { name } = record.input;
  const warnings = doubtsOf(read, name);
  if (read.selected.length > 0 && read.selected.every(({ skipped }) => skipped === "outside")) {
    warnings.push(
      `every file of ${name} lies outside the current folder, and was skipped; --relative reads its paths from here`,
    );
  }
  record.warnings.push(...warnings);
  for (const warning of warnings) transcript.warning(warning);
  if (read.parsed.strip !== undefined) return;
  const [dropped] = droppedFolders(read, context);
  if (lacksPrefixes(read, context)) {
    transcript.hint(`${name} has no a/ and b/ before its paths, so their first folder was dropped. -p0 keeps it.`);
  } else if (dropped) {
    transcript.hint(`${name} has no b/ before the path of a new file, so ${dropped}/ was dropped. --repair keeps it.`);
  }
}

/** Lays a plan that is good enough to write over the tree. */
async function accept(run: Run, tried: Tried, plan: Plan, moreFollow: boolean): Promise<Step> {
  const { record } = tried;
  const { applies, isQueue, given, plan: options } = run.options;
  const unfinished = plan.files.some(isUnfinished);
  const hasRejects = plan.files.some(({ failure, hasRejects }) => failure ?? hasRejects);
  const hints = hasRejects ? await hintsFor(run, tried) : [];
  // git's own check passes a patch that merges with conflicts, but nothing can be built on one.
  const stopsUnwritten = unfinished && (applies ? given.atomic : isQueue || options.misfit === "merge");
  if (hasRejects || stopsUnwritten) record.failToFit();
  else record.outcome = "fits";
  if (!stopsUnwritten && (applies || isQueue)) await run.writer.add(plan);
  if (options.misfit === "three-way" && (applies || moreFollow)) await run.writer.saveBlobs(plan, moreFollow);
  if (applies) run.narrator.writing(plan);
  for (const hint of hints) run.transcript.hint(hint);
  if (stopsUnwritten) return MISFIT;
  if (!applies && !isQueue && !appliesPartly(options)) run.unlaid.push(record.input);
  if (!applies) return GO_ON;

  run.unwritten.set(record, unfinished ? "unresolved" : "applied");
  if (!isQueue && !run.writer.updatesIndex) await run.write();
  return unfinished ? { status: 1, stop: isQueue || appliesPartly(options) } : GO_ON;
}

async function carryOut(run: Run, tried: Tried, afterWhitespaceErrors: boolean, moreFollow: boolean): Promise<Step> {
  const { record, read } = tried;
  const { plan } = read;
  if (plan) run.narrator.checking(record.input.name, plan);
  if (plan && (plan.aborted || (hasFailures(plan) && !appliesPartly(run.options.plan)))) {
    if (plan.aborted) record.fail("unsafe-path", plan.files.at(-1)?.failure?.message ?? "");
    else record.failToFit();
    await explain(run, tried);
    return plan.aborted ? BAD_INPUT : MISFIT;
  }
  warnOfDoubts(run, tried);
  if (run.narrator.whitespace.isFatal) {
    const isAtFault = !afterWhitespaceErrors || read.selected.some(({ whitespace }) => whitespace.errors.length > 0);
    if (isAtFault) record.fail("whitespace", `${record.input.name}: whitespace errors are not allowed`);
    return GO_ON;
  }
  if (read.parsed.files.length === 0) record.outcome = "skipped";
  return plan ? accept(run, tried, plan, moreFollow) : GO_ON;
}

/** Reads and plans one patch, and writes it if its turn to be written has come. */
export async function takePatch(run: Run, record: PatchRecord, listings: Listings, moreFollow: boolean): Promise<Step> {
  const { input } = record;
  if (record.state === "applied") {
    record.outcome = "skipped";
    run.transcript.detail(`Skipped ${input.name}: already applied.`);
    if (run.observer.wantsDetails) await record.describeUntried(run.contextFor(input));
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

  const context = run.contextFor(input);
  const read = await readInput(input, context);
  const tried = { record, read, context };
  if (run.observer.wantsDetails) record.describe(read);
  if (record.state === "partial") {
    refuse(run, record, "partial", `${input.name}: the patch is partly applied`);
    await explain(run, tried);
    return MISFIT;
  }
  const afterWhitespaceErrors = run.narrator.whitespace.isFatal;
  if (!(await narrateReading(run, tried))) return BAD_INPUT;
  const step = await carryOut(run, tried, afterWhitespaceErrors, moreFollow);
  await listings.add(read, context, step === GO_ON);
  return step;
}
