/*
 * plan/ decides all that a patch would do, and does none of it. It reads the tree through a `Snapshot`. select.ts picks
 * the files, this file runs git's checks on each, and content.ts works out its new bytes. The `Plan` has a result for each
 * file, failures included. An `Overlay` lays plans over a snapshot, and is what write/ then puts on disk.
 */
import { type FilePatch, pathOf, sourceOf } from "../patch/model";
import { b, type ByteString } from "../base/bytes";
import { GITLINK, isRegular, octal, REGULAR, SYMLINK, typeOf } from "../base/mode";
import { concludeState, findDone, type IsDeletedCheck } from "./merging/already-done";
import { ContentPlanner, EMPTY, isMergeable } from "./content";
import { byMail, inheritConflict } from "./mails";
import { MergePlanner } from "./merging/merge-planner";
import { appliesPartly, type PlanOptions } from "./options";
import { planRejectFiles, planReplacingRejectFiles, rejectPath } from "./rejects";
import { type FileResult, type Plan, Refusal } from "./result";
import { isOwnFile, isSafePath } from "./safe-path";
import { hasWhitespaceErrors, inOrder, type Selected } from "./select";
import type { Awaitable, Snapshot, RepoServices } from "./snapshot";
import { type SourceFile, TreeView, vacatedBy } from "./tree-view";
import { respelled } from "./spellings";
import { UnsavedBlobs } from "./unsaved-blobs";

/** Runs every check on the files of one patch, in the order in which git reports them. */
class Planner {
  private readonly unsaved: UnsavedBlobs;

  constructor(
    private readonly view: TreeView,
    private readonly repo: RepoServices,
    private readonly options: PlanOptions,
    private readonly hasWhitespaceErrors: boolean,
    private readonly isDeleted: IsDeletedCheck,
  ) {
    this.unsaved = new UnsavedBlobs(repo.settings.hash);
  }

  async planFile(selected: Selected): Promise<FileResult> {
    const declared = selected.file;
    const result: FileResult = {
      declared,
      file: { ...declared },
      remarks: [],
      hunks: [],
      content: EMPTY,
      conflicts: 0,
    };
    try {
      if (this.options.onFailure === "merge") await this.checkMerging(result, selected);
      else await this.check(result, selected);
      if (result.file.move !== "copy") inheritConflict(result, this.view.mailedResult(sourceOf(result.file)));
      this.view.record(result);
      if (result.hasRejects && this.options.onFailure === "reject")
        result.rejectsLost = this.view.rejectObstacle(rejectPath(result));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // To the changes after it, git counts a deletion as done once its hunks have fitted.
      if (error.reason === "not-empty") this.view.record(result);
      this.refuse(result, error);
    }
    return result;
  }

  /**
   * A path counts as free if the patch vacates it anywhere. Where that change has failed and the others go ahead, the
   * file is still there, and nothing may be written over it. A rename that is refused for this keeps its source in turn.
   */
  protectUnvacated(results: FileResult[]): void {
    const kept = results.flatMap(({ file, failure }) => (failure && vacatedBy(file)) ?? []);
    if (kept.length === 0) return;
    const vacated = new Set<ByteString | undefined>();
    const writers = new Map<ByteString | undefined, FileResult[]>();
    for (const result of results.filter(({ failure }) => !failure)) {
      const { file } = result;
      vacated.add(vacatedBy(file));
      if (!writers.has(file.newPath) && (file.creates || file.move)) writers.set(file.newPath, []);
      writers.get(file.newPath)?.push(result);
    }
    for (const path of kept) {
      const obstacle = writers.has(path) && !vacated.has(path) && this.view.obstacle(path, false);
      if (!obstacle) continue;
      for (const result of writers.get(path) ?? []) {
        this.refuse(Object.assign(result, { hunks: [], conflicts: 0, restore: undefined }), obstacle);
        const source = vacatedBy(result.file);
        if (source !== undefined && vacated.delete(source)) kept.push(source);
      }
      writers.delete(path);
    }
  }

  private refuse(result: FileResult, error: Refusal): void {
    const { file } = result;
    result.failure = { reason: error.reason, message: error.message };
    for (const text of [...error.causes, error.message]) result.remarks.push({ kind: "error", text });
    // `--merge` drops no hunk in silence, even one for a file that is gone.
    const keepsHunks = this.options.onFailure === "merge" && file.hunks.length > 0;
    result.hasRejects = keepsHunks && this.unsafePathOf(file) === undefined && !this.view.isBeyondLink(pathOf(file));
  }

  /** As `check`, but a deletion, move or change of mode that has been made already is no error. */
  private async checkMerging(result: FileResult, selected: Selected): Promise<void> {
    const { file } = result;
    const done = this.unsafePathOf(file) === undefined ? await findDone(file, this.view, this.isDeleted) : {};
    if (!done.deletion) await this.check(result, selected);
    concludeState(result, done, this.options.index || this.repo.settings.fileMode);
  }

  private async check(result: FileResult, selected: Selected): Promise<void> {
    const { file } = result;
    // git doesn't know the label, and so fills a file that is there but empty.
    if (file.isLabelled && file.creates && this.view.obstacle(pathOf(file)))
      Object.assign(file, { oldPath: file.newPath, creates: undefined });
    const source = await this.settleSource(result);
    const obstacle = await this.settleTarget(file);
    const unsafe = this.unsafePathOf(file);
    if (unsafe !== undefined) throw new Refusal("unsafe-path", b`invalid path '${unsafe}'`);
    if (file.newPath !== undefined && this.view.isBeyondLink(file.newPath)) {
      throw new Refusal("beyond-symlink", b`affected file '${file.newPath}' is beyond a symbolic link`);
    }

    const planner = new (this.options.onFailure === "merge" ? MergePlanner : ContentPlanner)(
      result,
      selected,
      this.repo,
      this.options,
      this.hasWhitespaceErrors,
      this.unsaved,
    );
    const { expectsCrlf } = selected.whitespace;
    /** git follows the reason why a file can't be read with more general errors. */
    const explained = async <T>(load: () => Awaitable<T>, ...general: ByteString[]): Promise<T> => {
      try {
        return await load();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        throw planner.doesNotApply(error.reason, ...error.causes, error.message, ...general);
      }
    };
    const loadOccupant = async (): Promise<Buffer> => {
      const occupant = await this.view.occupant(file);
      result.occupantMode = occupant.mode;
      if (!this.options.index && isRegular(occupant.mode)) file.newMode = occupant.mode;
      return (await occupant.load(expectsCrlf)) ?? EMPTY;
    };

    const current = source && (await explained(() => planner.load(source, expectsCrlf)));
    // Outside the index a submodule is just a folder, and its commits are not looked at.
    if (source && !current && file.oldMode === GITLINK) return;
    const cannotRead = b`cannot read the current contents of '${pathOf(file)}'`;
    await planner.plan(current ?? EMPTY, obstacle && (() => explained(loadOccupant, cannotRead)));
    if (source?.missingOnDisk && file.move === "copy")
      result.restore = { mode: source.mode, content: current ?? EMPTY };
  }

  private async settleSource({ file, remarks }: FileResult): Promise<SourceFile | undefined> {
    const path = file.oldPath;
    if (path === undefined) return undefined;
    const source = await this.view.source(file, path);
    if (!source) {
      Object.assign(file, { creates: true, deletes: false, oldPath: undefined });
      return undefined;
    }
    file.creates ??= false;
    file.oldMode ||= source.mode;
    if (typeOf(source.mode) !== typeOf(file.oldMode)) throw new Refusal("wrong-type", b`${path}: wrong type`);
    if (source.mode !== file.oldMode) {
      remarks.push({
        kind: "warning",
        text: b`${path} has type ${octal(source.mode)}, expected ${octal(file.oldMode)}`,
      });
    }
    if (file.deletes === false) file.newMode ||= source.mode;
    return source;
  }

  /** Returns the obstacle at the new path, if there is one that a merge may get past. */
  private async settleTarget(file: FilePatch): Promise<Refusal | undefined> {
    const { oldPath, newPath } = file;
    if (newPath === undefined) return undefined;
    const obstacle = file.creates || file.move ? this.view.obstacle(newPath) : undefined;
    if (obstacle && !(await this.canMergePast(file, newPath))) throw obstacle;
    file.newMode ||= file.creates ? REGULAR : file.oldMode;
    if (oldPath !== undefined && typeOf(file.oldMode) !== typeOf(file.newMode)) {
      const modes = b`new mode (${octal(file.newMode)}) of ${newPath} does not match old mode (${octal(file.oldMode)})`;
      throw new Refusal("wrong-type", oldPath === newPath ? modes : b`${modes} of ${oldPath}`);
    }
    return obstacle;
  }

  private async canMergePast(file: FilePatch, path: ByteString): Promise<boolean> {
    const { onFailure } = this.options;
    if (onFailure === "merge") return file.creates === true;
    if (onFailure !== "three-way") return false;
    // A merged rename or copy replaces the file in its way without reading it, so the index must have that file.
    return file.creates === true || !isMergeable(file) || !(await this.view.holdsUnsavedWork(path));
  }

  private unsafePathOf(file: FilePatch): ByteString | undefined {
    const isUnsafe = (path: ByteString, mode: number): boolean =>
      this.options.unsafePaths ? isOwnFile(path) : !isSafePath(path, mode === SYMLINK, this.repo.settings);
    if (file.oldPath !== undefined && isUnsafe(file.oldPath, file.oldMode)) return file.oldPath;
    return file.newPath !== undefined && isUnsafe(file.newPath, file.newMode) ? file.newPath : undefined;
  }
}

/** Decides everything that a patch would do to a snapshot, and does none of it. */
export async function planPatch(
  selected: readonly Selected[],
  snapshot: Snapshot,
  repo: RepoServices,
  options: PlanOptions,
  isDeleted: IsDeletedCheck = () => false,
): Promise<Plan> {
  const wanted = respelled(inOrder(selected, options.reverse), snapshot, repo, options);
  const view = new TreeView(snapshot, repo, options);
  const planner = new Planner(view, repo, options, hasWhitespaceErrors(selected), isDeleted);
  const files: FileResult[] = [];
  for (const mail of byMail(wanted)) {
    view.begin(mail.map(({ file }) => file));
    for (const each of mail) {
      await repo.checkpoint();
      const result = await planner.planFile(each);
      files.push(result);
      if (result.failure?.reason === "unsafe-path") return { files, aborted: true };
    }
    const results = files.slice(-mail.length);
    if (appliesPartly(options) && options.workTree) planner.protectUnvacated(results);
    if (mail.at(-1) !== wanted.at(-1)) view.endMail(results);
  }
  if (options.onFailure === "merge") planRejectFiles(files, snapshot);
  else planReplacingRejectFiles(files);
  return { files, aborted: false };
}
