import { b, type ByteString } from "../base/bytes";
import { isRegular } from "../base/mode";
import type { HunkFitOptions } from "../hunk/fit-options";
import { isRejected } from "../hunk/result";
import { type FilePatch, sourceOf } from "../patch/model";
import type { ParseOptions } from "../patch/parse";
import type { PlanOptions } from "../plan/options";
import type { FileResult } from "../plan/result";
import { failureCount, planTrial, resultsByLine, startTrial, type Trial, type TrialSetup, vary } from "../plan/trial";
import { tryReadings } from "../read/readings";
import { type Examination, examine, tryPatch, inDirection } from "../state/examine";
import type { QueuedPatch } from "../state/queue-states";
import { causeOf, packageOf } from "./causes";
import type { Hint } from "./hint";
import { type Cause, listHunks } from "./mismatch";

/** Of the files after these, the failed hunks are only listed. */
export const FILES_EXPLAINED = 10;
/** Judging more hunks than this, only for a hint, would take longer than all the rest. */
const HUNKS_JUDGED = 2000;

/** The call that a patch failed in. */
export interface Call {
  /** The current folder within the tree, and whether that is a repository's. */
  folder: ByteString;
  hasRepository: boolean;
  isAtomic: boolean;
  /** Whether `--skip-applied` refused the patch for being partly applied. */
  isPartial: boolean;
  /** The patches that were checked before it, where each is checked against the tree alone. */
  checkedBefore: QueuedPatch[];
  /** The call's flags that `--merge` can't be used with. */
  clashesWithMerge: string[];
  /** The folders below `start`, shallowest first, that have a file at `path`. */
  foldersWith(start: ByteString, path: ByteString): Iterable<ByteString>;
  /** What a folder of the work tree has in it. */
  namesIn(folder: ByteString): ByteString[];
  /** Whether a series gives the patch its `-p`, so that the command can't. */
  isInSeries: boolean;
  /** The program that `git diff` is set to run here in place of its own diff. */
  externalDiff?: ByteString;
}

type Fit = "fits" | "conflicts" | "no";

/** Returns undefined if it has nothing to say about this failure. */
export type Adviser = (failure: Failure) => Promise<Hint[] | undefined> | Hint[] | undefined;

/** A patch that couldn't be read or doesn't fit, and the trials that several advisers want. Each is made once. */
export class Failure {
  readonly failedFiles: FileResult[];
  private readonly made: { repaired?: Promise<Trial>; examined?: Promise<Examination | undefined>; causes?: Cause[] } =
    {};

  constructor(
    readonly bytes: Buffer,
    readonly trial: Trial,
    readonly setup: TrialSetup,
    readonly call: Call,
  ) {
    this.failedFiles = trial.plan?.files.filter((result) => result.failure ?? result.hasRejects) ?? [];
  }

  get isHuge(): boolean {
    return this.trial.parsed.files.reduce((total, file) => total + file.hunks.length, 0) > HUNKS_JUDGED;
  }

  repaired(): Promise<Trial> {
    return (this.made.repaired ??= tryReadings(this.bytes, vary(this.setup, { repair: true })));
  }

  /** Undefined for a huge patch, unless it is plainly there. */
  examined(): Promise<Examination | undefined> {
    const { bytes, setup } = this;
    const first = this.failedFiles.at(0)?.hunks.find(isRejected);
    const isPlainlyThere = async (): Promise<boolean> =>
      (!first || first.judge().kind === "present") &&
      failureCount(await tryPatch(bytes, inDirection(setup, "backward"))) === 0;
    const look = async (): Promise<Examination | undefined> =>
      !this.isHuge || (await isPlainlyThere()) ? examine(bytes, vary(setup, { withoutBlobs: true })) : undefined;
    return (this.made.examined ??= look());
  }

  async causes(): Promise<Cause[]> {
    if (this.made.causes) return this.made.causes;
    const causes: Cause[] = [];
    for (const result of this.failedFiles.slice(0, FILES_EXPLAINED)) causes.push(await causeOf(result, this.setup));
    for (const result of this.failedFiles.slice(FILES_EXPLAINED)) causes.push({ hints: listHunks(result) });
    return (this.made.causes = causes);
  }

  async differsIn(...differences: Cause["difference"][]): Promise<boolean> {
    return (await this.causes()).some(({ difference }) => differences.includes(difference));
  }

  /** Whether git tracks both paths, or they are in two npm packages. A patch for the one then doesn't mean the other. */
  areTwoFiles(path: ByteString, other: ByteString): boolean {
    const isTracked = (each: ByteString): boolean => isRegular(this.setup.tree.entry(each)?.mode ?? 0);
    const [own, others] = [packageOf(path)?.name, packageOf(other)?.name];
    return path !== other && ((isTracked(path) && isTracked(other)) || (!!own && !!others && own !== others));
  }

  /** Whether the whole patch applies with other options, and to no file that it is known not to mean. */
  async appliesWith(plan: Partial<PlanOptions>, parse?: Partial<ParseOptions>): Promise<boolean> {
    const trial = await tryReadings(this.bytes, vary(this.setup, plan, parse));
    if (failureCount(trial) > 0 || trial.selected.every(({ skipped }) => skipped)) return false;
    const results = resultsByLine(trial);
    return !this.failedFiles.some(({ declared }) => {
      const tried = results.get(declared.inputLine)?.declared;
      return tried && this.areTwoFiles(sourceOf(declared), sourceOf(tried));
    });
  }

  /** How one file's changes come out in the file at another path. */
  async fitAt({ inputLine }: FilePatch, path: ByteString, onFailure: "fail" | "merge" = "fail"): Promise<Fit> {
    const { parsed } = this.trial;
    const files = parsed.files
      .filter((file) => file.inputLine === inputLine)
      .map((file) => ({ ...file, oldPath: file.oldPath && path, newPath: file.newPath && path, move: undefined }));
    const alone = { moves: [], folder: b``, filters: [], withoutBlobs: true, withoutDrivers: true };
    const setup = vary(this.setup, { ...alone, onFailure });
    const trial = await planTrial(await startTrial({ parsed: { ...parsed, files }, repairs: [] }, setup), setup);
    const result = trial.plan?.files.at(0);
    return !result || result.failure || result.hasRejects ? "no" : result.conflicts > 0 ? "conflicts" : "fits";
  }

  /** Whether it applies with a fitting option that the call doesn't have. */
  async fitsWith(option: keyof HunkFitOptions): Promise<boolean> {
    const { fit } = this.setup.plan;
    return !fit[option] && this.appliesWith({ fit: { ...fit, [option]: true } });
  }
}
