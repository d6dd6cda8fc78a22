/* What a queue that writes does besides applying: it refreshes patches, sums up, and records where it stops. */
import { b, type ByteString, toText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { joinPath } from "../base/paths";
import { WAYS_ON } from "../hints/standing-hints";
import { Overlay } from "../plan/overlay";
import { isUnfinished } from "../plan/result";
import { isOwnFile, isSafePath } from "../plan/safe-path";
import type { Trial } from "../plan/trial";
import type { Input } from "../queue/inputs";
import type { PatchRecord } from "../queue/patch-record";
import { digestOf, isSame, type PathStates, putBack, statesOf } from "../queue/path-state";
import { pathsOf } from "../queue/refresh/effects";
import { rewritePatch } from "../queue/refresh/rewrite";
import { splitMailbox } from "../read/decode/mail/mailbox";
import { type Stop, type StoppedQueue, writeRecord } from "../queue/stopped/format";
import { notePaths, type Progress } from "../queue/stopped/progress";
import { hasRecord, recordPath, tryRecord } from "../queue/stopped/record-file";
import { type Fate, summaryLines, summaryReport } from "../queue/summary";
import { tryReadings } from "../read/readings";
import { readHead } from "../repo/head";
import type { SideFile } from "../write/side-files";
import type { Job, Run } from "./run";

export class QueueJob implements Job {
  /** Where the queue is to go on, once that is to be recorded. */
  private stop: Stop | undefined;
  /** The patch in hand, and its files as they were before it, if those may be needed. */
  private current: { trial: Trial; before: PathStates; rejects: ByteString[] } | undefined;
  private sideFiles: SideFile[] = [];
  private readonly refreshedFiles = new Map<ByteString, Buffer>();
  private hasOlderRecord: boolean;
  private older: StoppedQueue | undefined;
  private isSameStop = false;
  private isFinished = false;
  private recorded: Stop | undefined;

  constructor(
    private readonly run: Run,
    /** The whole queue, with the patches that earlier calls dealt with. */
    private readonly inputs: readonly Input[],
    readonly progress: Progress,
    private readonly isResumed: boolean,
  ) {
    this.hasOlderRecord = !isResumed && hasRecord(run.workspace.repository);
  }

  /** A plain queue says nothing when it goes well. */
  get sumsUp(): boolean {
    return this.isResumed || this.run.options.given.refresh === true;
  }

  async beforePatch(record: PatchRecord, trial: Trial): Promise<void> {
    const { writer, options } = this.run;
    const files = trial.plan?.files ?? [];
    if (!trial.plan || trial.plan.aborted || !(this.sumsUp || options.given.commit || files.some(isUnfinished))) return;
    const paths = [...pathsOf(trial), ...rejectsOf(trial)].filter((path) => this.isSafe(path));
    const now = await statesOf(paths, writer.tree, writer.updatesIndex);
    const older = await this.asBeforeOlderStop(record);
    this.current = { trial, before: new Map([...now, ...(older?.before ?? [])]), rejects: older?.rejects ?? [] };
  }

  /** A file that is missing fails before its path is checked, and one of a later patch has not been looked at. */
  private isSafe(path: ByteString): boolean {
    const { options, workspace } = this.run;
    return options.plan.unsafePaths ? !isOwnFile(path) : isSafePath(path, false, workspace.settings);
  }

  private async noteLaterFiles({ input }: PatchRecord): Promise<void> {
    const { run, stop } = this;
    for (const later of this.inputs.slice(this.inputs.indexOf(input) + 1)) {
      try {
        const setup = { ...run.setupFor(later), plans: false };
        const paths = pathsOf(await setup.quietly(() => tryReadings(later.load(), setup)));
        for (const [path, { file }] of await statesOf(
          paths.filter((path) => this.isSafe(path)),
          run.writer.tree,
          false,
        ))
          stop?.laterFiles.set(path, digestOf(file?.content));
      } catch (error) {
        // What can't be read gets its error when its turn comes.
        if (!(error instanceof Fatal)) throw error;
      }
    }
  }

  private olderQueue(): StoppedQueue | undefined {
    const { workspace, options } = this.run;
    if (this.hasOlderRecord) this.older ??= tryRecord(workspace.repository, options.plan.unsafePaths);
    return this.older;
  }

  fateInOlderQueue({ input: { name } }: PatchRecord): Fate | undefined {
    const older = this.olderQueue();
    if (older?.stop.name === name) return "resolved";
    return (["unchanged", "refreshed", "resolved"] as const).find((fate) => older?.summary[fate].includes(name));
  }

  /** The fate of a patch that has changed nothing. Only one that upstream has, all of it, can be dropped. */
  private fateIfThere(record: PatchRecord): Fate {
    const fate = this.fateInOlderQueue(record);
    if (this.run.options.given.refresh && this.older?.stop.name === record.input.name)
      this.run.warn(b`a queue had stopped at ${record.input.name}; only --continue would have refreshed it`, record);
    return fate ?? (record.isPartlySkipped ? "unchanged" : "alreadyThere");
  }

  /** Whether the patch in hand has left its files as they were, as a three-way merge may. */
  private async hasChangedNothing(): Promise<boolean> {
    const { writer } = this.run;
    const before = [...(this.current?.before ?? [])];
    const now = await statesOf(this.current?.before.keys() ?? [], writer.tree, writer.updatesIndex);
    const isAsBefore = ([path, { file, entry }]: (typeof before)[number]): boolean =>
      isSame(file, now.get(path)?.file) && isSame(entry, now.get(path)?.entry);
    return before.length > 0 && before.every(isAsBefore);
  }

  /** Where a queue is run again instead of continued, only the older record knows the files from before their markers. */
  private async asBeforeOlderStop(record: PatchRecord): Promise<Pick<Stop, "before" | "rejects"> | undefined> {
    const { writer, options } = this.run;
    const { name } = record.input;
    const older = this.hasOlderRecord ? this.olderQueue() : undefined;
    if (older?.stop.name !== name || !older.stop.isWritten) return undefined;
    const now = [...(await statesOf(older.stop.before.keys(), writer.tree, false))];
    if (now.every(([path, { file }]) => digestOf(file?.content) === older.paths.get(path)?.leftFile)) {
      // With nothing done before it, this is the same stop again, and `--abort` can still go back to the first call.
      const { summary, paths, patchFiles, droppedLines } = older;
      const isSameStop =
        this.run.unwritten.size === 0 && !options.given.commit && older.folder === this.progress.folder;
      this.isSameStop =
        isSameStop && writer.updatesIndex === [...paths.values()].some(({ first }) => first.entry !== undefined);
      if (this.isSameStop) Object.assign(this.progress, { summary, paths, patchFiles, droppedLines });
      return older.stop;
    }
    if (options.given.refresh && now.some(([path, { file }]) => !isSame(file, older.stop.before.get(path)?.file)))
      this.run.warn(
        b`a queue had stopped at ${name}, and its files have been edited since; it is refreshed against them as they are now`,
        record,
      );
    return undefined;
  }

  async afterPatch(record: PatchRecord, stops: boolean): Promise<void> {
    const { run, current } = this;
    const { commit, atomic } = run.options.given;
    const written = run.unwritten.get(record);
    // Commits and rewritten patch files can't be taken back with `-R`.
    const hasDoneMore = commit || this.refreshedFiles.size > 0;
    const isMisfit = record.error?.code === "misfit" || record.error?.code === "partial";
    if (stops && !atomic && (written === "unresolved" || this.isResumed || (hasDoneMore && isMisfit)))
      this.stopAt(record);
    if (stops) return this.stop && run.options.given.refresh ? this.noteLaterFiles(record) : undefined;
    const fate = current && written ? await this.refresh(record, current.trial, current.before) : undefined;
    const isThere = fate ? fate === "alreadyThere" : record.state === "applied";
    const changesNothing = isThere || (fate === "unchanged" && commit && (await this.hasChangedNothing()));
    this.tally(record, changesNothing ? this.fateIfThere(record) : (fate ?? "unchanged"));
    // A commit is no part of the transaction. If the run dies between the two, `--continue` makes it.
    if (commit && this.isResumed) this.stopAt(record);
  }

  endPatch(): void {
    this.current = undefined;
  }

  /** For a patch that `--continue` takes as resolved. */
  async resolved(record: PatchRecord, trial: Trial, before: PathStates): Promise<void> {
    this.current = { trial, before, rejects: [] };
    await this.refresh(record, trial, before);
    this.tally(record, "resolved");
    if (this.run.options.given.commit) this.stopAt(record);
  }

  private namesakesOf(input: Input): number {
    return this.inputs.slice(0, this.inputs.indexOf(input)).filter(({ name }) => name === input.name).length;
  }

  tally({ input }: PatchRecord, fate: Fate): void {
    const lists = Object.values(this.progress.summary);
    // A mail that was written but not committed has been counted already.
    const isCounted =
      (fate === "resolved" || fate === "dropped") &&
      lists.flat().filter((name) => name === input.name).length > this.namesakesOf(input);
    if (isCounted) lists.find((names) => names.at(-1) === input.name)?.pop();
    this.progress.summary[fate].push(input.name);
  }

  /** The tree as it was before the patch whose files these are. */
  async treeBefore(before: PathStates): Promise<Overlay> {
    const { writer, workspace } = this.run;
    const tree = new Overlay(writer.tree, workspace);
    putBack(before, await statesOf(before.keys(), writer.tree, writer.updatesIndex), tree);
    return tree;
  }

  private async refresh(record: PatchRecord, trial: Trial, before: PathStates): Promise<Fate> {
    const { run } = this;
    const { input } = record;
    const { name, file } = input;
    if (!run.options.given.refresh || !file) return "unchanged";
    if (trial.selected.some(({ skipped }) => skipped === "outside") && trial.selected.every(({ skipped }) => skipped))
      throw new Fatal(b`cannot refresh ${name}: its files lie outside the current folder; see --relative`);
    const setup = run.setupFor(input, await this.treeBefore(before));
    // Under `--commit`, the patch is one mail of a mailbox.
    const whole = this.refreshedFiles.get(file.path) ?? file.load();
    const mails = this.inputs.filter((other) => other.file === file);
    const old = mails.length > 1 ? splitMailbox(whole)[mails.indexOf(input)] : whole;
    const change = { setup, after: run.writer.tree, trial: input.mail ? undefined : trial };
    const at = old ? whole.indexOf(old) : -1;
    if (at < 0) throw new Fatal(b`cannot refresh ${name} while committing it: the mail is encoded or compressed`);
    const refreshed = await rewritePatch(old, change, run.workspace.repository);
    if (refreshed.kind === "refused") throw new Fatal(b`cannot refresh ${name}: ${refreshed.reason}`);
    if (refreshed.kind !== "rewritten") return refreshed.kind === "exact" ? "unchanged" : "alreadyThere";
    if (this.inputs.some((other) => other.file?.path === file.path && other.file !== file))
      throw new Fatal(b`cannot refresh ${name}: it is in the queue twice`);
    const content = Buffer.concat([whole.subarray(0, at), refreshed.bytes, whole.subarray(at + old.length)]);
    this.refreshedFiles.set(file.path, content);
    const { first = whole } = this.progress.patchFiles.get(file.path) ?? {};
    this.progress.patchFiles.set(file.path, { first, left: digestOf(content) });
    this.write({ path: joinPath(run.workspace.repository.cwd, file.path), content });
    run.afterWriting(() => {
      record.refreshed = true;
      const rest = refreshed.leftOut.length > 0 ? b`, which no longer changes ${refreshed.leftOut.join(", ")}` : "";
      run.transcript.progress(b`Refreshed ${name}${rest}.`);
      for (const warning of refreshed.warnings) run.warn(warning, record);
    });
    return "refreshed";
  }

  stopAt(record: PatchRecord): void {
    const { run, current } = this;
    const { input } = record;
    const isWritten = run.unwritten.has(record) || record.outcome === "applied";
    this.stop = {
      name: input.name,
      namesakes: this.namesakesOf(input),
      digest: record.error?.code === "unreadable" ? "" : digestOf(input.load()),
      isWritten,
      before: new Map(current?.before),
      rejects: current && isWritten ? [...new Set([...current.rejects, ...rejectsOf(current.trial)])] : [],
      laterFiles: new Map(),
      head: run.options.given.commit ? readHead(run.workspace.repository) : undefined,
    };
  }

  /** Adds a file to the next write. */
  write(file: SideFile): void {
    this.sideFiles.push(file);
  }

  end(stopped: boolean): void {
    const { run } = this;
    this.isFinished = !stopped;
    if (!stopped) this.stop = undefined;
    run.afterWriting(() => {
      const { summary } = this.progress;
      if (this.stop) run.hint(WAYS_ON);
      if (this.stop) run.ending.stoppedAt = toText(this.stop.name);
      if (this.sumsUp) run.ending.summary = summaryReport(summary);
      if (!this.sumsUp || stopped) return;
      for (const line of summaryLines(summary, run.transcript.isVerbose)) run.transcript.progress(line);
    });
  }

  async takeSideFiles(tree: Overlay): Promise<SideFile[]> {
    const { run, stop, progress } = this;
    const { workspace, writer, options } = run;
    if (stop && stop === this.recorded) return [];
    this.recorded = stop;
    const files = this.sideFiles;
    this.sideFiles = [];
    if (stop || options.given.commit)
      await notePaths(progress, tree, stop?.before.keys() ?? [], workspace.disk, writer.updatesIndex);
    const path = recordPath(workspace.repository);
    const replaces = this.hasOlderRecord && (stop || this.isFinished || tree.files.size + tree.entries.size > 0);
    // Running it again with --skip-applied is the other way to go on with `--commit`.
    if (replaces && !(this.isSameStop && stop) && !(options.given.commit && options.given.skipApplied))
      run.afterWriting(() => run.warn(b`this queue replaces one that had stopped here`));
    if (replaces) this.hasOlderRecord = false;
    if (stop) files.push({ path, content: writeRecord({ ...progress, stop }) });
    else if (replaces || (this.isResumed && this.isFinished)) files.push({ path, content: null });
    return files;
  }
}

function rejectsOf({ plan }: Trial): ByteString[] {
  return plan?.files.flatMap(({ rejectFile }) => rejectFile?.path ?? []) ?? [];
}
