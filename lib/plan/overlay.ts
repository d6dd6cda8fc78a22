import { type FilePatch, pathOf } from "../patch/model";
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { FOLDER, GITLINK, REGULAR, SYMLINK } from "../base/mode";
import { blobId, idLength } from "../base/object-id";
import { folderOf, parentOf } from "../base/paths";
import { byMail, deletedLater } from "./mails";
import type { PlanOptions } from "./options";
import type { FileResult, Plan, PlannedBlob } from "./result";
import {
  type Allocate,
  type Entry,
  type Probe,
  type Snapshot,
  submoduleId,
  submoduleText,
  type RepoServices,
} from "./snapshot";
import { SpellingIndex } from "./spellings";

/** A file to be on disk, in its work-tree form. A submodule is an empty folder. */
export interface PlannedFile {
  mode: number;
  content: Buffer;
  /** The permission bits that it is not to get, where the private file that it stands for is no longer on disk. */
  denied?: number;
  /** For a file that is put back: the permission bits that it had, which the umask has no say in. */
  permissions?: number;
}

export interface PlannedEntry extends Entry {
  /** The blob of each stage: 0 alone, or some of 1 to 3 for a conflict. */
  stages: (PlannedBlob | undefined)[];
  /** The file that is planned at its path has other content, so the entry must not get that file's stat data. */
  differsFromFile?: boolean;
}

/** Plans laid over a snapshot: the tree as it will be, and the list of what must be written to make it so. */
export class Overlay implements Snapshot {
  /** `null` is a removal. */
  readonly files = new Map<ByteString, PlannedFile | null>();
  readonly entries = new Map<ByteString, PlannedEntry | null>();
  /** Paths that were deleted or renamed away. Folders above them go too, if that leaves them empty. */
  readonly vacated = new Set<ByteString>();
  /** For a file that was renamed or copied, where its content is on disk. A private file stays so at its new path. */
  readonly origins = new Map<ByteString, ByteString>();
  private readonly folders = new Set<ByteString>();
  /** The paths of the files and folders that plans have changed. */
  private readonly changedPaths = new SpellingIndex(this);

  constructor(
    private readonly below: Snapshot,
    private readonly repo: RepoServices,
  ) {}

  /** The spelling under which a path has been planned, if it has. One that is there counts before one that has gone. */
  private asPlanned(path: ByteString): ByteString {
    const isThere = (each: ByteString): boolean => Boolean(this.files.get(each)) || this.folders.has(each);
    if (this.files.size === 0 || isThere(path)) return path;
    const others = this.changedPaths.otherSpellingsOf(path);
    return others.find(isThere) ?? others[0] ?? path;
  }

  spelling(path: ByteString): ByteString {
    const planned = this.asPlanned(path);
    if (this.files.has(planned) || this.folders.has(planned)) return planned;
    return this.below.spelling?.(path) ?? path;
  }

  areOneFile(one: ByteString, other: ByteString): boolean {
    return this.below.areOneFile?.(one, other) ?? false;
  }

  probe(spelt: ByteString): Probe {
    const path = this.asPlanned(spelt);
    const planned = this.files.get(path);
    if (planned) return { mode: planned.mode === GITLINK ? FOLDER : planned.mode };
    if (this.folders.has(path)) return { mode: FOLDER };
    if (planned === null) return { code: "ENOENT" };
    if (this.files.size > 0)
      for (let above = folderOf(path); above; above = parentOf(above))
        if (this.files.has(this.asPlanned(above))) return { code: "ENOENT" };
    return this.below.probe(path);
  }

  denied(path: ByteString): number | undefined {
    return this.files.get(path)?.denied ?? this.below.denied?.(this.origins.get(path) ?? path);
  }

  permissions(path: ByteString): number | undefined {
    return this.files.has(path) ? this.files.get(path)?.permissions : this.below.permissions?.(path);
  }

  read(path: ByteString, allocate?: Allocate): Buffer | undefined {
    return this.files.get(this.asPlanned(path))?.content ?? this.below.read(path, allocate);
  }

  entry(path: ByteString): Entry | undefined {
    const planned = this.entries.get(path);
    if (planned === undefined) return this.below.entry(path);
    return planned?.stages[0] ? planned : undefined;
  }

  hasLinkEntry(path: ByteString): boolean {
    return this.entries.has(path) ? this.entry(path)?.mode === SYMLINK : this.below.hasLinkEntry(path);
  }

  readEntry(path: ByteString): Promise<Buffer | undefined> {
    return this.entries.has(path)
      ? Promise.resolve(this.entries.get(path)?.stages[0]?.content)
      : this.below.readEntry(path);
  }

  matchesEntry(path: ByteString): Promise<boolean> {
    const planned = this.entries.has(path) || this.files.has(path);
    return planned ? Promise.resolve(true) : this.below.matchesEntry(path);
  }

  async lay(plan: Plan, options: PlanOptions): Promise<void> {
    const changing = plan.files.filter(({ isAlreadyThere }) => !isAlreadyThere);
    const added = new Set<ByteString>();
    for (const mail of byMail(changing)) await this.layDiff(mail, options, added);
    // These hold what the patch itself puts at their path.
    for (const { rejectFile } of plan.files) if (rejectFile?.isShared) this.setFile(rejectFile.path, rejectFile);
  }

  /**
   * All removals come before all creations, so that names can be swapped and a file can become a folder. `added` are
   * the paths that the patch has marked under `-N` so far.
   */
  private async layDiff(changing: FileResult[], options: PlanOptions, added: Set<ByteString>): Promise<void> {
    const deletedAgain = deletedLater(changing);
    this.trackOrigins(changing);
    /** Under `-N`, the mark of a file that an earlier mail made goes where the file goes. */
    const marked = new Set<FilePatch>();
    for (const { file, failure } of changing) {
      if (failure || file.oldPath === undefined || file.move === "copy") continue;
      if ((file.deletes || file.move) && added.delete(file.oldPath) && this.entries.delete(file.oldPath))
        marked.add(file);
      if (options.index) this.entries.set(file.oldPath, null);
      if (!options.workTree) continue;
      this.files.set(file.oldPath, null);
      if (file.oldPath !== file.newPath) this.changedPaths.add(file.oldPath);
      if (file.deletes || file.move) this.vacated.add(file.oldPath);
    }
    for (const result of changing) {
      const { file, restore } = result;
      if (restore && file.oldPath !== undefined && !this.files.has(file.oldPath)) {
        await this.put(file.oldPath, restore.mode, restore.content);
        this.entries.set(file.oldPath, {
          mode: restore.mode,
          intentToAdd: false,
          stages: [{ content: restore.content }],
        });
      }
      if (!result.failure && file.newPath !== undefined && !deletedAgain.has(result)) {
        if (options.workTree) await this.put(file.newPath, file.newMode, result.content);
        const isMarked = !options.index && options.intentToAdd && (file.creates === true || marked.has(file));
        if (options.index || isMarked) this.stage(result, isMarked);
        if (isMarked) added.add(file.newPath);
      }
      if (result.rejectFile) this.setFile(result.rejectFile.path, result.rejectFile);
    }
  }

  /** A rename or copy reads its file as it was before the whole diff. */
  private trackOrigins(changing: FileResult[]): void {
    const moves = changing.flatMap(({ file: { move, oldPath, newPath }, failure }) =>
      move && !failure && oldPath && newPath ? { newPath, origin: this.origins.get(oldPath) ?? oldPath } : [],
    );
    for (const { newPath, origin } of moves) this.origins.set(newPath, origin);
  }

  private async put(path: ByteString, mode: number, content: Buffer): Promise<void> {
    if (mode === GITLINK) {
      this.setFile(path, { mode, content });
    } else if (mode === SYMLINK && this.repo.settings.symlinks) {
      // A link's target ends at its first NUL, as it would in the system call.
      this.setFile(path, { mode, content: content.includes(0) ? content.subarray(0, content.indexOf(0)) : content });
    } else {
      this.setFile(path, {
        mode: mode & 0o100 ? mode : REGULAR,
        content: await this.repo.toWorkTree(path, content),
      });
    }
  }

  setFile(path: ByteString, file: PlannedFile): void {
    this.files.set(path, file);
    this.changedPaths.add(path);
    for (let folder = folderOf(path); folder && !this.folders.has(folder); folder = parentOf(folder)) {
      this.folders.add(folder);
      this.changedPaths.add(folder);
    }
  }

  private stage({ file, content, stages }: FileResult, intentToAdd: boolean): void {
    const path = pathOf(file);
    const mode = file.newMode;
    if (mode === GITLINK && !intentToAdd && !submoduleId(content, idLength(this.repo.settings.hash))) {
      throw new Fatal(b`corrupt patch for submodule ${path}`);
    }
    // An intent-to-add entry has the id of the empty blob, even for a submodule.
    const empty = Buffer.alloc(0);
    const merged = !intentToAdd
      ? content
      : mode === GITLINK
        ? submoduleText(blobId(empty, this.repo.settings.hash))
        : empty;
    this.entries.set(path, {
      mode,
      intentToAdd,
      stages: stages ?? [{ content: merged }],
    });
  }
}
