/*
 * write/ puts a planned tree on disk, all or nothing, and mends what a killed run left. New content is staged beside
 * its place and swapped in while the old is kept. One rename of the index, or one line in the journal, commits it.
 *
 * A patch that edits d/a and deletes b, with --index, where T stands for ".tsapply-<run's id>":
 *
 *   in the journal   then on disk                                        a failure, or --recover
 *   the header       index.lock is taken                                 frees the lock
 *   the steps        d/T-1.new is written, and the blob                  removes d/T-1.new too
 *   "staged"         b -> T-0.old; d/a is linked as d/T-1.old;           moves each .old back
 *                    d/T-1.new -> d/a; the draft .git/T.index is edited
 *   "placed"         .git/T.index -> .git/index, which commits           undoes only if the draft is still there
 *                    the .old files, the lock and the journal go         finishes that
 *
 * Without an index to write, the line "committed" takes the place of "placed". steps/ moves the files, index-*.ts
 * make the draft, and recover.ts reads a dead run's journal, whose format is in docs/formats.md.
 */
import { b } from "../base/bytes";
import type { Overlay } from "../plan/overlay";
import type { Diagnostics } from "../repo/diagnostics";
import { statData } from "../repo/index/stat-data";
import type { IndexUpdate } from "../repo/store/store";
import { exactStat } from "../repo/system-path";
import type { Workspace } from "../repo/workspace";
import { describeError, Fatal } from "../base/errors";
import { joinPath } from "../base/paths";
import { IndexLock, resolveIndex } from "./index-lock";
import { checkFileFolderClashes, type PlannedEntries, prepareUpdates } from "./index-updates";
import { Journal, withdrawPlaced } from "./journal";
import { type Layout, layoutRecord, type State, stateRecord } from "./journal-format";
import { layOut } from "./steps/layout";
import { orFatal } from "./or-fatal";
import { refreshAfterUndo } from "./refresh-index";
import { newRunId } from "./run-id";
import { describeLeftovers, finish, undo } from "./steps/settle";
import { sideChanges, type SideFile } from "./side-files";
import { swap, writeStaged } from "./steps/swap";
import { Tree } from "./tree";

const INDEX_FAILURE = b`Unable to write new index file`;
const JOURNAL_FAILURE = b`unable to write the recovery journal`;

/** One change of files and index together. Until it is committed, it can all be undone. */
export class Transaction {
  private readonly id = newRunId();
  private readonly tree: Tree;
  private lock: IndexLock | undefined;
  private journal: Journal | undefined;
  private layout: Layout = { steps: [], folders: [], prune: [] };
  private state: State = "begun";
  /** Blobs that are being saved while files are written. */
  private background: Promise<unknown> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly diagnostics: Diagnostics,
  ) {
    this.tree = new Tree(workspace.repository.root);
  }

  /** With `lockIndex`, call this before the index is read. Whatever happens, `close` must follow. */
  begin(lockIndex: boolean): void {
    const { repository } = this.workspace;
    const index = lockIndex && repository.git ? resolveIndex(repository.git.index) : undefined;
    this.journal = orFatal(JOURNAL_FAILURE, () => Journal.create(repository, this.id, index));
    this.lock = index === undefined ? undefined : new IndexLock(index, this.id);
    this.lock?.acquire();
    if (this.lock) this.workspace.forgetIndex();
    if (!this.journal) this.diagnostics.warning(b`no place for a recovery journal: this run must not be killed`);
  }

  /** Writes the overlay's files, the index entries and the side files: all of them, or none. */
  async commit(overlay: Overlay, entries: PlannedEntries, sideFiles: readonly SideFile[] = []): Promise<void> {
    const { tree, id, workspace } = this;
    const { disk, repository } = workspace;
    const { changes, folders, prune } = layOut(overlay, tree, repository.folder, (path) => disk.statusSeen(path));
    changes.push(...sideChanges(sideFiles, tree, changes));
    const layout = { steps: changes.map(({ step }) => step), folders, prune };
    const publishIndex = await this.startIndex(entries, overlay);
    orFatal(JOURNAL_FAILURE, () => this.journal?.append(layoutRecord(layout)));
    this.layout = layout;
    for (const [number, change] of changes.entries()) {
      writeStaged(tree, id, change, number);
      await workspace.checkpoint();
    }
    await this.background;
    await workspace.hearSignals();

    this.enter("staged");
    swap(tree, id, changes, folders);
    await publishIndex?.();
    if (publishIndex) return;
    await workspace.hearSignals();
    this.enter("committed");
  }

  private enter(state: State): void {
    orFatal(JOURNAL_FAILURE, () => this.journal?.append(stateRecord(state)));
    this.state = state;
  }

  /** Starts the work that needs no file in place, and returns the step that does the rest. */
  private async startIndex(entries: PlannedEntries, overlay: Overlay): Promise<(() => Promise<void>) | undefined> {
    const { lock, workspace } = this;
    if (!lock || entries.size === 0) return undefined;
    const { stores, index: listing, settings } = workspace;
    if (!stores || !listing) return undefined;
    checkFileFolderClashes(entries, listing);
    orFatal(INDEX_FAILURE, () => lock.startDraft());
    const { store, editor } = stores.forIndex(lock.draft, listing, [...entries.keys()]);
    const preparing = prepareUpdates(entries, listing, store, settings.hash);
    this.background = preparing;
    await Promise.race([preparing, workspace.hearSignals()]);

    return async () => {
      const updates = await preparing;
      orFatal(b`unable to stat newly created file`, () => this.addStatData(updates, overlay));
      const { checkedRacy } = await editor.write(updates);
      await workspace.hearSignals();
      // An entry as new as the old index was suspect because of that. A later timestamp would clear it unchecked.
      const backdate = !checkedRacy && listing.hasRacyEntries((path) => entries.has(path));
      if (backdate) orFatal(INDEX_FAILURE, () => lock.backdateDraft());
      this.enter("placed");
      orFatal(INDEX_FAILURE, () => lock.publishDraft());
      this.state = "committed";
      workspace.forgetIndex();
    };
  }

  /** Taken after the swap, since a rename changes a file's ctime. */
  private addStatData(updates: IndexUpdate[], overlay: Overlay): void {
    for (const { path, entries } of updates) {
      const [entry] = entries;
      if (entry?.stage !== 0 || entry.intentToAdd || !overlay.files.get(path)) continue;
      if (overlay.entries.get(path)?.differsFromFile) continue;
      entry.assumeUnchanged = this.workspace.repository.config.flag("core.ignorestat");
      entry.stat = statData(exactStat(joinPath(this.tree.root, path)));
    }
  }

  /** Finishes a committed transaction, and undoes any other. If even that fails, the journal stays for `--recover`. */
  async close(): Promise<void> {
    const { tree, id, layout, state } = this;
    await this.background?.catch(() => {});
    try {
      if (state === "placed" && this.journal) withdrawPlaced(this.journal.path);
      if (state === "committed") finish(tree, id, layout);
      else for (const message of describeLeftovers(undo(tree, id, layout, state))) this.diagnostics.warning(message);
      this.lock?.release();
      if (state === "staged" || state === "placed") refreshAfterUndo(this.workspace.repository, id);
      this.journal?.remove();
    } catch (error) {
      const what = state === "committed" ? "clean up" : "put everything back";
      const message = b`unable to ${what}: ${describeError(error)}; run 'git tsapply --recover'`;
      orFatal(message, () => this.journal?.close());
      if (state !== "committed") throw new Fatal(message);
      this.diagnostics.warning(message);
    }
  }
}
