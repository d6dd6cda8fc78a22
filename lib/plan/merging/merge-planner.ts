/*
 * merging/ is what `--merge` adds to a plan. `--status` and `--skip-applied` plan a merge too, and read its states. For
 * each file, already-done.ts first takes out a move, a change of mode or a deletion that has been made, and asks
 * missing-file.ts whether a file that is gone may only be elsewhere. This file then works out the content, and
 * exit-check.ts puts it through lib/check/. Last, whole-patch.ts looks at what only all the files together show.
 */
import { b, looksBinary } from "../../base/bytes";
import { CR, LF } from "../../base/lines";
import { EXECUTABLE, isRegular, REGULAR, typeOf } from "../../base/mode";
import { blobId, isAbbreviatedId } from "../../base/object-id";
import { applyHunks } from "../../hunk/apply-hunks";
import type { Verdict } from "../../hunk/judge/verdict";
import { Image } from "../../hunk/image";
import { Matcher } from "../../hunk/match";
import { mergeHunks, type MergedHunks } from "../../hunk/merge-hunks";
import { type Applied, type HunkResult, isRejected } from "../../hunk/result";
import { Searcher } from "../../hunk/search";
import { Sides } from "../../hunk/sides";
import { withoutEdges } from "../../merge/edges";
import { hasConflictMarkers } from "../../merge/markers";
import { mergeText } from "../../merge/merge";
import { type Hunk, pathOf } from "../../patch/model";
import { ContentPlanner, EMPTY } from "../content";
import type { MergeDriver, Versions } from "../snapshot";
import { type Attempt, checkAttempt, UNPLACED } from "./exit-check";
import { combinedState, type PatchState } from "./patch-state";

/** Whether one text has only CRLF line ends and the other only LF, so that no line of them would match. */
function differInLineEnds(crlf: Buffer, lf: Buffer): boolean {
  if (!crlf.includes("\r\n") || lf.includes("\r\n")) return false;
  for (let at = crlf.indexOf(LF); at >= 0; at = crlf.indexOf(LF, at + 1)) if (crlf[at - 1] !== CR) return false;
  return true;
}

/** Refusing one hunk can move another. If that has not come to rest after so many merges, all the hunks are refused. */
const MOST_ROUNDS = 3;

function statesOf({ verdict }: HunkResult): PatchState[] {
  if (verdict?.kind === "absent") return [verdict.partly ? "partial" : "mergeable"];
  return [verdict?.kind === "present" ? "applied" : "conflict"];
}

/**
 * Works out one file's new content under `--merge`, and notes how its patch stood. What is there is left alone and what
 * fits is applied. The rest is merged against the true base if that can be had, and else hunk by hunk. Only text is merged.
 */
export class MergePlanner extends ContentPlanner {
  protected override async newContent(current: Buffer, occupant?: () => Promise<Buffer>): Promise<Buffer | undefined> {
    const { file } = this.result;
    if (occupant) return this.mergeAddAdd(await occupant());
    if (file.binary && !file.deletes && this.sideById(current) === "new") return this.recordState("applied", current);
    if (file.binary || file.creates || file.deletes || file.hunks.length === 0) {
      const content = await this.direct(current);
      const fits =
        content !== undefined && !this.result.hunks.some(isRejected) && !(file.deletes && content.length > 0);
      const isBare = !file.binary && !file.creates && !file.deletes;
      return this.recordState(isBare ? undefined : fits ? "unapplied" : "conflict", content);
    }

    return this.mergeChecked(current);
  }

  /** Merges, and checks the result. The hunks that fail the check are refused, and the rest are merged again. */
  private async mergeChecked(current: Buffer): Promise<Buffer | undefined> {
    const { result } = this;
    const { file, remarks } = result;
    const said = remarks.length;
    const refused = new Map<Hunk, Verdict>();
    for (let round = 1; ; round++) {
      const attempt = await this.attempt(current, refused);
      const { warnings, refusals } = checkAttempt(current, attempt, result, this.hunkOptions, this.repo.settings.hash);
      if (refusals.size === 0) {
        result.doubts = warnings;
        for (const warning of warnings) this.say("warning", warning);
        return attempt.content;
      }
      remarks.length = said;
      Object.assign(result, { conflicts: 0, merged: undefined });
      if (round === MOST_ROUNDS) for (const hunk of file.hunks) refused.set(hunk, refused.get(hunk) ?? UNPLACED);
      for (const [hunk, verdict] of refusals) refused.set(hunk, verdict);
    }
  }

  private async attempt(current: Buffer, refused: ReadonlyMap<Hunk, Verdict>): Promise<Attempt> {
    const { file } = this.result;
    const options = { ...this.hunkOptions, sideById: this.sideById(current) };
    const judged = await mergeHunks(current, file.hunks, options, () => this.textDriver(), refused);
    const { results, fitsAsIs, isAsStated, unmarked } = judged;
    const state = combinedState(results.flatMap(statesOf));
    const isAmbiguous = results.some(({ verdict }) => verdict?.kind === "ambiguous");
    const isSettled = fitsAsIs && (isAsStated || !(await this.baseMergeDisagrees(current, judged.content)));
    Object.assign(this.result, { state: isSettled ? "unapplied" : state, isAsStated, isAmbiguous });
    if (isSettled || state === "applied") return { content: this.adopt(current, judged), results };
    if (refused.size === 0 && (!isRegular(file.newMode) || looksBinary(current)))
      return { content: await this.direct(current), results: this.result.hunks };
    const merged = refused.size === 0 ? await this.mergeOnBase(current) : undefined;
    const attempt = merged ? { ...merged, results } : { content: this.adoptMerged(current, judged), unmarked, results };
    this.warnOfMarkers(current);
    return { ...attempt, isOnBase: merged !== undefined };
  }

  /** For a file's patch that is there wholly or not at all, such as a deletion. Returns `content`. */
  private recordState(state: PatchState | undefined, content: Buffer | undefined): Buffer | undefined {
    const { result } = this;
    Object.assign(result, { state, isAsStated: state !== "conflict" });
    const kind = state === "applied" ? "present" : "absent";
    if (state !== "conflict") for (const hunk of result.hunks) hunk.verdict = { kind, line: 1 };
    return content;
  }

  private sideById(content: Buffer): "old" | "new" | undefined {
    const { oldId, newId } = this.result.file;
    const id = isAbbreviatedId(oldId) || isAbbreviatedId(newId) ? blobId(content, this.repo.settings.hash) : "";
    const [isOld, isNew] = [oldId, newId].map((each) => isAbbreviatedId(each) && id.startsWith(each.toLowerCase()));
    return isOld === isNew ? undefined : isOld ? "old" : "new";
  }

  /** A driver may drop lines, so the path's attributes decide only how the markers look. */
  private async textDriver(): Promise<MergeDriver> {
    return { ...(await this.repo.mergeDriver(pathOf(this.result.file))), kind: "text" };
  }

  private warnOfMarkers(ours: Buffer): void {
    if (hasConflictMarkers(ours)) this.say("warning", b`${pathOf(this.result.file)} already had conflict markers`);
  }

  private async mergeWhole(versions: Versions): Promise<Buffer | undefined> {
    const texts = withoutEdges(versions);
    const merged = await this.merge(texts, () => this.textDriver());
    return merged && texts.restore(merged);
  }

  /** For a new file whose content is there. It is made executable if the patch says so, but never the other way round. */
  private withMode(mode: number, content: Buffer): Buffer {
    const { result } = this;
    this.recordState("applied", content);
    const knowsModes = this.options.index || this.repo.settings.fileMode;
    if (knowsModes && mode === REGULAR && result.declared.newMode === EXECUTABLE) {
      result.state = "partial";
      result.file.newMode = EXECUTABLE;
    }
    return content;
  }

  /** For a new file that is there already, the same or not. */
  private async mergeAddAdd(ours: Buffer): Promise<Buffer | undefined> {
    const { file, declared, occupantMode: mode = REGULAR } = this.result;
    const theirs = await this.direct(EMPTY);
    const isOfItsType = typeOf(mode) === typeOf(declared.newMode || mode) || !this.repo.settings.symlinks;
    if (isOfItsType && theirs?.equals(ours)) return this.withMode(mode, ours);
    this.recordState("conflict", theirs);
    if (!isOfItsType || !theirs?.length || file.binary || !isRegular(file.newMode) || looksBinary(ours))
      return undefined;
    this.warnOfMarkers(ours);
    if (!hasConflictMarkers(ours)) return this.mergeWhole({ base: EMPTY, ours, theirs });
    this.announceMerge(1);
    return ours;
  }

  /** The true base and the patch's result on it, if they can be merged with this file. */
  private async patchedBase(ours: Buffer): Promise<{ base: Buffer; theirs: Applied } | undefined> {
    // Whole files would be merged into the markers of an earlier run.
    const base = hasConflictMarkers(ours) ? undefined : (await this.findBase())?.content;
    if (!base || differInLineEnds(ours, base)) return undefined;
    const theirs = applyHunks(base, this.result.file.hunks, this.hunkOptions);
    return theirs.results.some(isRejected) ? undefined : { base, theirs };
  }

  /** Hunks that fit at another line may have found a twin. Only the base can show that it had one all along. */
  private async baseMergeDisagrees(ours: Buffer, fitted: Buffer): Promise<boolean> {
    const found = looksBinary(ours) ? undefined : await this.patchedBase(ours);
    if (!found) return false;
    const { base, theirs } = found;
    const image = new Image(base);
    const searcher = new Searcher(image);
    const hasTwin = (hunk: Hunk): boolean => {
      const matcher = new Matcher(image, new Sides(hunk, {}).preimage, {}, false);
      const first = searcher.nearest(matcher, 0);
      return first !== undefined && searcher.nearest(matcher, first, first) !== undefined;
    };
    if (!this.result.file.hunks.some(hasTwin)) return false;
    return !mergeText(base, ours, theirs.content, await this.textDriver()).content.equals(fitted);
  }

  private async mergeOnBase(ours: Buffer): Promise<Omit<Attempt, "results"> | undefined> {
    const { result } = this;
    const { base, theirs } = (await this.patchedBase(ours)) ?? {};
    if (!base || !theirs) return undefined;
    const said = result.remarks.length;
    this.adopt(base, theirs);
    const versions = { base, ours, theirs: theirs.content };
    const content = await this.mergeWhole(versions);
    if (result.conflicts > 0) {
      const options = { ...(await this.textDriver()), favour: "ours" } as const;
      return { content, unmarked: mergeText(base, ours, theirs.content, options).content };
    }
    if (!content?.equals(ours)) return { content };
    result.remarks.length = said;
    result.state = "applied";
    for (const hunk of result.hunks) hunk.verdict = { kind: "present", line: hunk.hunk.newStart };
    return { content: ours };
  }

  private adoptMerged(current: Buffer, judged: MergedHunks): Buffer | undefined {
    const content = this.adopt(current, judged);
    const conflicts = judged.results.reduce((total, hunk) => total + ("conflicts" in hunk ? hunk.conflicts : 0), 0);
    // Rejects are announced when they are written, and then the patch has not applied "cleanly".
    if (conflicts > 0 || !judged.results.some(isRejected)) this.announceMerge(conflicts);
    return content;
  }
}
