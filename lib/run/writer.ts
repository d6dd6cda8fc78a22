import { b } from "../base/bytes";
import { pathOf } from "../patch/model";
import { Overlay } from "../plan/overlay";
import type { PlanOptions } from "../plan/options";
import type { Plan } from "../plan/result";
import { ATTRIBUTES_FILE } from "../repo/convert/attributes";
import { announceIndexChange, rerere } from "../repo/process/porcelain";
import type { Workspace } from "../repo/workspace";
import type { Diagnostics } from "../repo/diagnostics";
import { GITLINK } from "../base/mode";
import { baseName } from "../base/paths";
import { checkFileFolderClashes, unsavedBlobs } from "../write/index-updates";
import { refuseAfterDeadRun } from "../write/journal";
import type { SideFile } from "../write/side-files";
import { Transaction } from "../write/transaction";
import { Tree } from "../write/tree";
import {
  warningsOfBlankLastLines,
  warningsOfOldAttributes,
  warningsOfOldFilters,
  warningsOfReplacements,
} from "./unlike-git";

/** Collects the plans of a run over the tree on disk, and writes them when told to. */
export class Writer {
  /** The tree with every plan so far. */
  tree: Overlay;
  private transaction: Transaction | undefined;
  /** Whether rerere has anything to look at after the next write. */
  hasConflicts = false;
  private prepared = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: PlanOptions,
    private readonly diagnostics: Diagnostics,
    /** Called before anything is put on disk that would have to be cleared away. */
    private readonly beforeWriting: () => void,
  ) {
    this.tree = new Overlay(workspace.disk, workspace);
  }

  get updatesIndex(): boolean {
    return this.options.index || this.options.intentToAdd;
  }

  /** To be called before the tree is looked at with a view to writing. The index is locked before it is read. */
  prepare(): void {
    if (!this.prepared) refuseAfterDeadRun(this.workspace.repository);
    this.prepared = true;
    if (this.updatesIndex) this.begin();
  }

  async add(plan: Plan): Promise<void> {
    const { workspace, options } = this;
    const replaced = await warningsOfReplacements(plan, this.tree, workspace);
    await this.tree.lay(plan, options);
    const warnings = [
      ...replaced,
      ...warningsOfOldAttributes(plan, this.tree, options.index),
      ...warningsOfOldFilters(plan, this.tree, workspace.repository.config),
      ...warningsOfBlankLastLines(plan),
    ];
    if (this.prepared) for (const warning of warnings) this.diagnostics.warning(warning);
    this.hasConflicts ||= plan.files.some(({ stages }) => stages);
    const paths = plan.files.flatMap(({ file }) => [file.oldPath ?? "", file.newPath ?? ""]);
    if (paths.some((path) => baseName(path) === ATTRIBUTES_FILE)) workspace.readAttributesFrom(this.tree);
    if (options.workTree && this.prepared) this.warnOfCheckouts(plan);
  }

  /**
   * Saves the blobs that a later patch may merge against: the sides of this one's merges and, if more patches follow
   * before the index is written, its results.
   */
  async saveBlobs({ files }: Plan, withResults: boolean): Promise<void> {
    const entries = files.map(({ file }) => this.tree.entries.get(pathOf(file)) ?? null);
    const results = new Set(entries.flatMap(unsavedBlobs));
    const sides = files.flatMap((result) => result.sides ?? []).filter((side) => !results.has(side));
    const blobs = withResults ? [...sides, ...results] : sides;
    if (blobs.length > 0) await this.workspace.stores?.forBlobs().writeBlobs(blobs);
  }

  async write(withIndex: boolean, sideFiles: SideFile[]): Promise<void> {
    const { workspace, tree, diagnostics } = this;
    const entries = withIndex ? tree.entries : new Map();
    try {
      // git fails over such a clash even in an index that it would not have written.
      if (!withIndex && tree.entries.size > 0 && workspace.index) checkFileFolderClashes(tree.entries, workspace.index);
      if (tree.files.size + entries.size + sideFiles.length > 0) await this.begin().commit(tree, entries, sideFiles);
    } finally {
      await this.close();
    }
    if (entries.size > 0 && this.hasConflicts && this.options.workTree) rerere(workspace.repository, diagnostics);
    if (entries.size > 0) announceIndexChange(workspace.repository, diagnostics);
    workspace.disk.forget();
    this.tree = new Overlay(workspace.disk, workspace);
    if ([...tree.files.keys()].some((path) => baseName(path) === ATTRIBUTES_FILE))
      workspace.readAttributesFrom(workspace.disk);
  }

  /** Drops whatever was not written, and lets go of the index. */
  async close(): Promise<void> {
    const { transaction } = this;
    this.transaction = undefined;
    await transaction?.close();
  }

  private begin(): Transaction {
    if (!this.transaction) {
      this.beforeWriting();
      this.transaction = new Transaction(this.workspace, this.diagnostics);
      this.transaction.begin(this.updatesIndex);
    }
    return this.transaction;
  }

  /** git tries to remove the folder of any submodule that changes, and says so when it is checked out. */
  private warnOfCheckouts({ files }: Plan): void {
    const disk = new Tree(this.workspace.repository.root);
    for (const { file, failure } of files) {
      const path = !failure && file.oldMode === GITLINK && file.move !== "copy" ? file.oldPath : undefined;
      if (path === undefined || !disk.stat(path)?.isDirectory()) continue;
      if (disk.list(path).every((inner) => this.tree.files.has(inner))) continue;
      this.diagnostics.warning(b`unable to rmdir '${path}': Directory not empty`);
    }
  }
}
