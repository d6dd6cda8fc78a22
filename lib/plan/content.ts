import { applyBinary } from "../hunk/binary/apply-binary";
import { applyHunks } from "../hunk/apply-hunks";
import { Room } from "../hunk/fast-path/room";
import type { HunkOptions } from "../hunk/options";
import { type Applied, isRejected } from "../hunk/result";
import { countLines, type FilePatch, pathOf, sourceOf } from "../patch/model";
import { b, type ByteString } from "../base/bytes";
import { FILE_LIMIT } from "../base/limits";
import { GITLINK } from "../base/mode";
import { isAbbreviatedId } from "../base/object-id";
import { mergeFile } from "./merge-file";
import { appliesPartly, type PlanOptions } from "./options";
import { type FileResult, type PlannedBlob, Refusal, type Remark } from "./result";
import type { Selected } from "./select";
import type { Awaitable, MergeDriver, RepoServices, Versions } from "./snapshot";
import type { SourceFile } from "./tree-view";
import type { UnsavedBlobs } from "./unsaved-blobs";

export const EMPTY = Buffer.alloc(0);

/** Under `--3way`, deletions, submodules and pure renames are still applied directly. */
export function isMergeable(file: FilePatch): boolean {
  const { added, removed } = countLines(file);
  const isPureRename = file.move === "rename" && added + removed === 0;
  return file.deletes === false && file.oldMode !== GITLINK && file.newMode !== GITLINK && !isPureRename;
}

/** Works out one file's new content: directly, or by a three-way merge. */
export class ContentPlanner {
  protected readonly hunkOptions: HunkOptions;
  private room: Room | undefined;

  constructor(
    protected readonly result: FileResult,
    { rule }: Selected,
    protected readonly repo: RepoServices,
    protected readonly options: PlanOptions,
    hasWhitespaceErrors: boolean,
    private readonly unsaved: UnsavedBlobs,
  ) {
    const fixWhitespace = options.whitespace === "fix";
    this.hunkOptions = {
      repair: options.repair,
      rule: options.whitespace === "nowarn" ? undefined : rule,
      fixWhitespace,
      fixAdded: fixWhitespace && hasWhitespaceErrors ? rule : undefined,
      // Last, since V8 gives each object that starts with a spread and then grows a shape of its own, which is slow.
      ...options.fit,
    };
  }

  /** Loads the old file. Where nothing but its hunks will look at it, it goes where its result is to be built. */
  load(source: SourceFile, keepCrlf: boolean): Awaitable<Buffer | undefined> {
    const { onFailure, repair } = this.options;
    const { hunks } = this.result.file;
    if (onFailure === "merge" || onFailure === "three-way" || repair || hunks.length === 0)
      return source.load(keepCrlf);
    const room = new Room(hunks);
    const content = source.load(keepCrlf, room.allocate);
    // A conversion, which is never at hand, may remember the bytes that it was given.
    if (!(content instanceof Promise)) this.room = room;
    return content;
  }

  /** `occupant` loads the file that is in the way of a new one; only a merge can get past it. */
  async plan(current: Buffer, occupant?: () => Promise<Buffer>): Promise<void> {
    const { result } = this;
    const { file } = result;
    const content = await this.newContent(current, occupant);
    if (!content) throw this.doesNotApply(file.binary ? "binary" : occupant ? "exists" : "hunks");
    if (file.deletes && content.length > 0) throw this.doesNotApply("not-empty", b`removal patch leaves file contents`);
    if (content.length > FILE_LIMIT) throw new Refusal("unreadable", b`${pathOf(file)}: the result would be too large`);
    result.content = content;
    result.hasRejects = result.hunks.some(isRejected);
  }

  protected async newContent(current: Buffer, occupant?: () => Promise<Buffer>): Promise<Buffer | undefined> {
    const isThreeWay = this.options.onFailure === "three-way";
    const merged = isThreeWay ? await this.threeWay(current, occupant) : undefined;
    if (merged ?? occupant) return merged;
    if (isThreeWay) this.say("progress", b`Falling back to direct application...`);
    return this.direct(current);
  }

  doesNotApply(reason: Refusal["reason"], ...causes: ByteString[]): Refusal {
    return new Refusal(reason, b`${sourceOf(this.result.file)}: patch does not apply`, causes);
  }

  protected say(kind: Exclude<Remark["kind"], "hunks">, text: ByteString): void {
    this.result.remarks.push({ kind, text });
  }

  protected async direct(content: Buffer): Promise<Buffer | undefined> {
    const { file } = this.result;
    if (!file.binary) return this.adopt(content, applyHunks(content, file.hunks, this.hunkOptions, this.room));
    const applied = applyBinary(content, file, this.repo.settings.hash);
    if ("content" in applied) return applied.content;
    const finished = applied.wanted === undefined ? undefined : await this.findBlob(applied.wanted);
    if (!finished) for (const text of applied.errors) this.say("error", text);
    return finished?.content;
  }

  /** Makes this the try of the hunks on `content` that counts. */
  protected adopt(content: Buffer, applied: Applied): Buffer | undefined {
    const { result } = this;
    const { results } = applied;
    if (this.options.repair) result.triedOn ??= content;
    // Unless it keeps rejects, git stops at the first hunk that fails.
    const failed = appliesPartly(this.options) ? -1 : results.findIndex(isRejected);
    result.hunks = results;
    if (results.some(({ outcome }) => outcome !== "applied")) result.misfitHasCrlf = content.includes("\r\n");
    result.remarks.push({ kind: "hunks", results: failed < 0 ? results : results.slice(0, failed + 1) });
    return failed < 0 ? applied.content : undefined;
  }

  private async findBlob(id: string): Promise<PlannedBlob | undefined> {
    return this.options.withoutBlobs ? undefined : this.repo.findBlob(id);
  }

  /** The blob that the patch was made against. */
  protected async findBase(): Promise<PlannedBlob | undefined> {
    const { oldId, creates } = this.result.file;
    if (creates) return { content: EMPTY };
    if (!isAbbreviatedId(oldId)) return undefined;
    return (await this.findBlob(oldId)) ?? this.unsaved.find(oldId.toLowerCase());
  }

  protected announceMerge(conflicts: number): void {
    this.result.conflicts = conflicts;
    this.say(
      "progress",
      b`Applied patch to '${pathOf(this.result.file)}' ${conflicts ? "with conflicts" : "cleanly"}.`,
    );
  }

  protected async merge(versions: Versions, driver: () => Promise<MergeDriver>): Promise<Buffer | undefined> {
    const { result } = this;
    const merged = await mergeFile(pathOf(result.file), versions, driver, this.options, result.remarks);
    if (merged) {
      result.merged = true;
      this.announceMerge(merged.conflicts);
    } else {
      this.say("progress", b`Failed to perform three-way merge...`);
    }
    return merged?.content;
  }

  private async threeWay(current: Buffer, occupant?: () => Promise<Buffer>): Promise<Buffer | undefined> {
    const { result } = this;
    const { file } = result;
    if (!isMergeable(file) || (file.creates && !occupant)) return undefined;

    const base = await this.findBase();
    if (!base) {
      this.say("error", b`repository lacks the necessary blob to perform 3-way merge.`);
      return undefined;
    }
    if (occupant) this.say("progress", b`Performing three-way merge...`);
    const theirs = await this.direct(base.content);
    if (!theirs) return undefined;
    const ours = file.creates && occupant ? await occupant() : current;
    result.sides = base.content.equals(ours) ? [theirs] : [ours, theirs];
    this.unsaved.add(result.sides);
    const content = await this.merge({ base: base.content, ours, theirs }, () => this.repo.mergeDriver(pathOf(file)));
    if (result.conflicts > 0)
      result.stages = [undefined, file.creates ? undefined : base, { content: ours }, { content: theirs }];
    return content;
  }
}
