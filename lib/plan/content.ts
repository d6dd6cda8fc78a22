import { applyBinary } from "../hunk/binary/apply-binary";
import { applyHunks } from "../hunk/apply-hunks";
import type { HunkOptions } from "../hunk/options";
import { type Applied, isRejected } from "../hunk/result";
import { differInLineEnds } from "../hunk/judge/merge-hunk";
import { withoutEdges } from "../merge/edges";
import { hasConflictMarkers } from "../merge/markers";
import { countLines, type FilePatch, pathOf, sourceOf } from "../patch/model";
import { b, type ByteString, looksBinary } from "../base/bytes";
import { FILE_LIMIT } from "../base/limits";
import { GITLINK, isRegular } from "../base/mode";
import { isAbbreviatedId } from "../base/object-id";
import { mergeFile } from "./merge-file";
import { appliesPartly, type PlanOptions } from "./options";
import { type FileResult, type PlannedBlob, Refusal, type Remark } from "./result";
import type { Selected } from "./select";
import type { MergeDriver, RepoServices, Versions } from "./snapshot";
import type { UnsavedBlobs } from "./unsaved-blobs";

export const EMPTY = Buffer.alloc(0);

/** Under `--3way`, deletions, submodules and pure renames are still applied directly. */
export function isMergeable(file: FilePatch): boolean {
  const { added, removed } = countLines(file);
  const isPureRename = file.move === "rename" && added + removed === 0;
  return file.deletes === false && file.oldMode !== GITLINK && file.newMode !== GITLINK && !isPureRename;
}

/** Works out one file's new content: directly, by a three-way merge, or by `--merge`. */
export class ContentPlanner {
  private readonly hunkOptions: HunkOptions;

  constructor(
    private readonly result: FileResult,
    { rule }: Selected,
    private readonly repo: RepoServices,
    private readonly options: PlanOptions,
    hasWhitespaceErrors: boolean,
    private readonly unsaved: UnsavedBlobs,
  ) {
    const fixWhitespace = options.whitespace === "fix";
    this.hunkOptions = {
      ...options.fit,
      repair: options.repair,
      rule: options.whitespace === "nowarn" ? undefined : rule,
      fixWhitespace,
      fixAdded: fixWhitespace && hasWhitespaceErrors ? rule : undefined,
    };
  }

  /** `occupant` loads the file that is in the way of a new one; only a merge can get past it. */
  async plan(current: Buffer, occupant?: () => Promise<Buffer>): Promise<void> {
    const { result, options } = this;
    const { file } = result;
    let content: Buffer | undefined;
    if (options.onFailure === "merge") {
      content = await this.mergeInWorkTree(current, occupant);
    } else {
      if (options.onFailure === "three-way") content = await this.threeWay(current, occupant);
      if (!content && !occupant) {
        if (options.onFailure === "three-way") this.say("progress", b`Falling back to direct application...`);
        content = await this.direct(current);
      }
    }
    if (!content) throw this.doesNotApply(file.binary ? "binary" : occupant ? "exists" : "hunks");
    if (file.deletes && content.length > 0) throw this.doesNotApply("not-empty", b`removal patch leaves file contents`);
    if (content.length > FILE_LIMIT) throw new Refusal("unreadable", b`${pathOf(file)}: the result would be too large`);
    result.content = content;
    result.hasRejects = result.hunks.some(isRejected);
  }

  doesNotApply(reason: Refusal["reason"], ...causes: ByteString[]): Refusal {
    return new Refusal(reason, b`${sourceOf(this.result.file)}: patch does not apply`, causes);
  }

  private say(kind: Exclude<Remark["kind"], "hunks">, text: ByteString): void {
    this.result.remarks.push({ kind, text });
  }

  private async direct(content: Buffer): Promise<Buffer | undefined> {
    const { file } = this.result;
    if (!file.binary) return this.adopt(content, applyHunks(content, file.hunks, this.hunkOptions));
    const applied = applyBinary(content, file, this.repo.settings.hash);
    if ("content" in applied) return applied.content;
    const finished = applied.wanted === undefined ? undefined : await this.findBlob(applied.wanted);
    if (!finished) for (const text of applied.errors) this.say("error", text);
    return finished?.content;
  }

  /** Makes this the try of the hunks on `content` that counts. */
  private adopt(content: Buffer, applied: Applied): Buffer | undefined {
    const { result } = this;
    const { results } = applied;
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
  private async findBase(): Promise<PlannedBlob | undefined> {
    const { oldId, creates } = this.result.file;
    if (creates) return { content: EMPTY };
    if (!isAbbreviatedId(oldId)) return undefined;
    return (await this.findBlob(oldId)) ?? this.unsaved.find(oldId.toLowerCase());
  }

  private announceMerge(conflicts: number): void {
    this.result.conflicts = conflicts;
    this.say(
      "progress",
      b`Applied patch to '${pathOf(this.result.file)}' ${conflicts ? "with conflicts" : "cleanly"}.`,
    );
  }

  private async merge(versions: Versions, driver: () => Promise<MergeDriver>): Promise<Buffer | undefined> {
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

  /** `--merge`: as it is if it fits, else against the true base, else hunk by hunk. Only text is merged. */
  private async mergeInWorkTree(current: Buffer, occupant?: () => Promise<Buffer>): Promise<Buffer | undefined> {
    const { result } = this;
    const { file } = result;
    const ours = occupant ? await occupant() : current;
    const mergeable = !file.binary && !file.deletes && isRegular(file.newMode) && !looksBinary(ours);
    const unresolved = b`${pathOf(file)} already had conflict markers, and any new ones may lie within them`;
    // A driver may drop lines, so the path's attributes decide only how the markers look.
    const asText = async (): Promise<MergeDriver> => ({
      ...(await this.repo.mergeDriver(pathOf(file))),
      kind: "text",
    });

    const mergeWhole = async (versions: Versions): Promise<Buffer | undefined> => {
      const texts = withoutEdges(versions);
      const merged = await this.merge(texts, asText);
      if (hasConflictMarkers(ours)) this.say("warning", unresolved);
      return merged && texts.restore(merged);
    };

    if (occupant) {
      const theirs = await this.direct(current);
      const merges = theirs && (mergeable || theirs.equals(ours));
      return merges ? mergeWhole({ base: EMPTY, ours, theirs }) : undefined;
    }
    if (!mergeable) return this.direct(current);
    const plain = applyHunks(current, file.hunks, this.hunkOptions);
    if (!plain.results.some(isRejected)) return this.adopt(current, plain);

    const base = await this.findBase();
    const onBase =
      base && !differInLineEnds(ours, base.content) && applyHunks(base.content, file.hunks, this.hunkOptions);
    if (onBase && !onBase.results.some(isRejected)) {
      this.adopt(base.content, onBase);
      return mergeWhole({ base: base.content, ours, theirs: onBase.content });
    }

    const content = this.adopt(
      current,
      applyHunks(current, file.hunks, { ...this.hunkOptions, merge: await asText() }),
    );
    const merged = result.hunks.filter((hunk) => hunk.outcome === "merged");
    if (merged.length > 0) this.announceMerge(merged.reduce((total, hunk) => total + hunk.conflicts, 0));
    if (hasConflictMarkers(ours)) this.say("warning", unresolved);
    return content;
  }
}
