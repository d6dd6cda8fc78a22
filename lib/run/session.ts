import { NO_PATCHES } from "../patch/model";
import { fakeAncestor } from "../plan/fake-ancestor";
import { appliesPartly } from "../plan/options";
import { hasFailures, isUnfinished, type Plan } from "../plan/result";
import { inOrder } from "../plan/select";
import type { Snapshot } from "../plan/snapshot";
import type { Committer } from "../repo/commits";
import type { Workspace } from "../repo/workspace";
import { Listing } from "../report/listing";
import { Narrator } from "../report/narrator";
import type { Transcript } from "../report/transcript";
import { type ByteString, fromText } from "../text/bytes";
import { Fatal } from "../text/fatal";
import { isBlank } from "../text/lines";
import { joinPath } from "../text/paths";
import { writeFakeAncestor } from "../write/fake-ancestor";
import { advise } from "./advice";
import type { Attempt, Context } from "./attempt";
import { doubtsOf, lacksPrefixes } from "./doubts";
import type { Input } from "./inputs";
import { Queue } from "./queue";
import { readPatch } from "./reading";
import type { PatchRecord } from "./record";
import type { Resolved } from "./resolve";
import { Writer } from "./writer";

/** What the caller of a run wants to hear of. */
export interface Observer {
  /** Whether records are to be kept in full, which for a failed hunk costs a search. */
  wantsDetails: boolean;
  beforeWriting?(): void;
  progress?(done: number, total: number): void;
}

/** How one patch ends: its exit status, and whether the run goes on to the next. */
interface Step {
  status: 0 | 1 | 128;
  stop: boolean;
}

const GO_ON: Step = { status: 0, stop: false };
const MISFIT: Step = { status: 1, stop: true };
const BAD_INPUT: Step = { status: 128, stop: true };

/** Takes the patches of one call through reading, planning and writing, in turn. */
export class Session {
  private readonly narrator: Narrator;
  private readonly listing: Listing;
  private readonly writer: Writer;
  /** A queue's patches build on one another, even when nothing is written; each stands alone in its options. */
  private readonly isQueue: boolean;
  /** Patches whose plans wait to be written, and the outcome that each will then have. */
  private unwritten: [PatchRecord, "applied" | "unresolved"][] = [];
  private guessedStrip: number | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: Resolved,
    private readonly transcript: Transcript,
    private readonly observer: Observer,
    private readonly committer?: Committer,
  ) {
    const quoteHighBytes = workspace.repository.config.flag("core.quotepath", true);
    this.narrator = new Narrator(transcript, options.plan, quoteHighBytes);
    this.listing = new Listing(quoteHighBytes);
    this.writer = new Writer(workspace, options.plan, transcript, () => observer.beforeWriting?.());
    const { series, atomic, status, skipApplied, commit } = options.given;
    this.isQueue = series !== undefined || Boolean(atomic || status || skipApplied || commit);
  }

  async run(records: PatchRecord[]): Promise<number> {
    try {
      return await this.runAll(records);
    } catch (error) {
      this.transcript.retract();
      throw error;
    } finally {
      await this.writer.close();
    }
  }

  private async runAll(records: PatchRecord[]): Promise<number> {
    const { given } = this.options;
    const queue = given.status || given.skipApplied ? this.queueOf(records) : undefined;
    let last = GO_ON;
    let status = 0;
    for (const [index, record] of records.entries()) {
      if (queue && this.options.applies) this.writer.prepare();
      record.state = await queue?.stateOf(index, this.writer.tree);
      last = given.status ? await this.reportState(record) : await this.take(record, index < records.length - 1);
      status = Math.max(status, last.status);
      if (last.stop) break;
      this.observer.progress?.(index + 1, records.length);
    }
    const { whitespace } = this.narrator;
    await this.finish(last.stop || whitespace.isFatal, records);
    if (!last.stop) whitespace.summarise(this.options.applies);
    return whitespace.isFatal && !last.stop ? 128 : status;
  }

  private async finish(failed: boolean, records: PatchRecord[]): Promise<void> {
    const { transcript, unwritten } = this;
    const someFailed = records.some(({ outcome }) => outcome === "failed");
    if (this.options.given.atomic && (someFailed || this.narrator.whitespace.isFatal)) {
      transcript.retract();
      if (unwritten.length > 0) transcript.hint("None of the patches was applied, because of --atomic.");
      return;
    }
    // git writes the index only at the end of a call that got that far. A queue is many calls in one.
    const withIndex = !failed || this.isQueue;
    if (!withIndex && !this.options.plan.workTree) this.unwritten = [];
    if (unwritten.length > 0) await this.write(withIndex);
    if (!withIndex && this.options.plan.index && unwritten.some(([, outcome]) => outcome === "applied")) {
      transcript.hint("As with git apply, the index has none of this call's patches, even those that fit.");
    }
  }

  private queueOf(records: PatchRecord[]): Queue {
    return new Queue(
      records.map(({ input }) => ({ bytes: input.load(), contextFor: (tree) => this.contextFor(input, tree) })),
    );
  }

  private contextFor(input: Input, tree: Snapshot = this.writer.tree): Context {
    const { plan, parse, plans, applies, given } = this.options;
    return {
      tree,
      outside: this.workspace,
      plan: { ...plan, reverse: plan.reverse !== (input.reverse ?? false) },
      parse: { ...parse, name: input.name, strip: input.strip ?? parse.strip ?? this.guessedStrip },
      quietly: (trial) => this.transcript.quietly(trial),
      mayPlan: (selected) => {
        const refused =
          plan.whitespace.startsWith("error") && selected.some(({ whitespace }) => whitespace.errors.length > 0);
        if (refused || this.narrator.whitespace.isFatal) return given.check === true;
        if (applies) this.writer.prepare();
        return plans;
      },
    };
  }

  private fail(record: PatchRecord, message: ByteString, step: Step): Step {
    this.transcript.error(message);
    record.outcome = "failed";
    record.error = { message };
    return step;
  }

  /** `--status`. A patch that would apply is laid over the tree for those after it. */
  private async reportState(record: PatchRecord): Promise<Step> {
    const { input, state } = record;
    const context = this.contextFor(input);
    const read = await readPatch(input.load(), { ...context, plan: { ...context.plan, whitespace: "nowarn" } });
    if (!read.plan) {
      const step = await this.narrateReading(record, read, context);
      if (step) return step;
    }
    if (this.observer.wantsDetails) record.describe(state === "applied" ? { ...read, plan: undefined } : read);
    if (state === "unapplied" && read.plan) await this.writer.add(read.plan);
    this.transcript.output(`${state}\t${input.name}\n`);
    return { status: state === "partial" || state === "conflict" ? 1 : 0, stop: false };
  }

  private async take(record: PatchRecord, moreFollow: boolean): Promise<Step> {
    const { input } = record;
    if (record.state === "applied") {
      record.outcome = "skipped";
      this.transcript.detail(`Skipped ${input.name}: already applied.`);
      return GO_ON;
    }
    if (record.state === "partial") return this.fail(record, `${input.name}: the patch is partly applied`, MISFIT);
    try {
      input.load();
    } catch (error) {
      if (!(error instanceof Fatal)) throw error;
      return this.fail(record, error.message, BAD_INPUT);
    }

    const context = this.contextFor(input);
    const read = await readPatch(input.load(), context);
    if (this.observer.wantsDetails) record.describe(read);
    const step =
      (await this.narrateReading(record, read, context)) ?? (await this.carryOut(record, read, context, moreFollow));
    if (step.stop && this.isQueue && !this.committer) this.transcript.error(`stopped at ${input.name}`);
    if (step === GO_ON) await this.list(read, context);
    return step;
  }

  /** Gives a step if the patch can't be used. */
  private async narrateReading(record: PatchRecord, read: Attempt, context: Context): Promise<Step | undefined> {
    const { transcript } = this;
    const { input } = record;
    const { parsed, selected, mended, refusal } = read;
    const verb = context.plan.repair ? "repaired" : "read as if it were intact";
    if (mended.length > 0) transcript.note(`${input.name} ${mended.join(", and ")}: ${verb}`);
    this.narrator.reading(input.name, parsed, selected);
    if (!this.isQueue && !mended.some((damage) => damage.startsWith("needs -p"))) this.guessedStrip = parsed.strip;

    const mayBeEmpty =
      this.options.given.allowEmpty || (this.options.given.series !== undefined && isBlank(input.load()));
    const isEmpty = !parsed.error && parsed.files.length === 0 && !mayBeEmpty;
    if (isEmpty) this.fail(record, NO_PATCHES, BAD_INPUT);
    if (refusal) this.fail(record, `cannot repair ${input.name}: ${refusal}`, BAD_INPUT);
    if (parsed.error) record.error = { message: parsed.error.message, line: parsed.error.line };
    if (!record.error) return undefined;
    record.outcome = "failed";
    await this.explain(input, read, context);
    return BAD_INPUT;
  }

  private async explain(input: Input, read: Attempt, context: Context): Promise<void> {
    if (!this.transcript.showsHints) return;
    for (const hint of await advise(input.load(), read, context, this.workspace.repository)) this.transcript.hint(hint);
  }

  private warnOfDoubts(record: PatchRecord, read: Attempt, context: Context): void {
    const { name } = record.input;
    record.warnings.push(...doubtsOf(read, name));
    if (read.selected.length > 0 && read.selected.every(({ skipped }) => skipped === "outside")) {
      record.warnings.push(
        `every file of ${name} lies outside the current folder, and was skipped; --relative reads its paths from here`,
      );
    }
    for (const warning of record.warnings) this.transcript.warning(warning);
    if (context.parse.strip === undefined && read.parsed.strip === undefined && lacksPrefixes(read)) {
      this.transcript.hint(
        `${name} has no a/ and b/ before its paths, so their first folder was dropped. -p0 keeps it.`,
      );
    }
  }

  private async carryOut(record: PatchRecord, read: Attempt, context: Context, moreFollow: boolean): Promise<Step> {
    const { plan } = read;
    const { applies, plan: options } = this.options;
    if (plan) this.narrator.checking(record.input.name, plan);
    if (plan && (plan.aborted || (hasFailures(plan) && !appliesPartly(options)))) {
      record.outcome = "failed";
      await this.explain(record.input, read, context);
      return plan.aborted ? BAD_INPUT : MISFIT;
    }
    this.warnOfDoubts(record, read, context);
    if (this.narrator.whitespace.isFatal) {
      record.outcome = "failed";
      record.error = { message: "whitespace errors are not allowed" };
    }
    if (!plan || record.error) return GO_ON;

    const unfinished = plan.files.some(isUnfinished);
    const hasRejects = plan.files.some(({ failure, hasRejects }) => failure ?? hasRejects);
    record.outcome = hasRejects ? "failed" : "fits";
    if (applies || this.isQueue) await this.accept(plan, moreFollow);
    if (applies) this.narrator.writing(plan);
    if (hasRejects) await this.explain(record.input, read, { ...context, tree: this.workspace.disk });
    if (!applies) return unfinished && options.misfit === "merge" ? MISFIT : GO_ON;

    this.unwritten.push([record, unfinished ? "unresolved" : "applied"]);
    if (this.committer || !(this.writer.updatesIndex || this.options.given.atomic)) await this.write(true);
    this.commit(record, unfinished);
    return unfinished ? { status: 1, stop: this.isQueue || appliesPartly(options) } : GO_ON;
  }

  private async accept(plan: Plan, moreFollow: boolean): Promise<void> {
    await this.writer.add(plan);
    if (moreFollow && this.options.plan.misfit === "three-way") await this.writer.saveBlobs(plan);
  }

  private async write(withIndex: boolean): Promise<void> {
    await this.writer.write(withIndex);
    for (const [record, outcome] of this.unwritten) record.outcome = outcome;
    this.unwritten = [];
    this.transcript.flush();
  }

  private commit(record: PatchRecord, unfinished: boolean): void {
    const { committer, transcript } = this;
    const { mail, name } = record.input;
    if (!committer || !mail) return;
    if (transcript.display.verbosity !== "quiet") transcript.output(`Applying: ${mail.subject}\n`);
    if (unfinished) {
      record.warnings.push(
        `${name} has conflicts. Resolve them, 'git add' the files, and commit with:\n  ${committer.commandFor(mail)}`,
      );
      transcript.relay(Buffer.from(`${record.warnings.at(-1)}\n`, "latin1"));
      return;
    }
    record.commit = committer.commit(mail);
    if (!record.commit) transcript.note(`${name} changes nothing, so no commit was made`);
  }

  private async list({ selected, plan }: Attempt, context: Context): Promise<void> {
    const { listing, transcript, workspace } = this;
    const { stat, numstat, summary, nulTerminated = false, buildFakeAncestor } = this.options.given;
    if (!stat && !numstat && !summary && !buildFakeAncestor) return;
    const files = (plan?.files ?? inOrder(selected, context.plan.reverse)).map(({ file }) => file);
    if (buildFakeAncestor) {
      const entries = await fakeAncestor(files, workspace.disk, workspace);
      if (!workspace.stores) throw new Fatal("'--build-fake-ancestor' outside a repository");
      const file = joinPath(workspace.repository.cwd, fromText(buildFakeAncestor));
      await writeFakeAncestor(file, entries, workspace.stores, workspace.settings.hash);
    }
    listing.measure(files);
    if (transcript.display.verbosity === "quiet") return;
    if (stat) transcript.output(listing.stat(files));
    if (numstat) transcript.output(listing.numstat(files, nulTerminated));
    if (summary) transcript.output(listing.summary(files));
  }
}
