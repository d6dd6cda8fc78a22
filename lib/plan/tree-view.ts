import { type FilePatch, pathOf } from "../patch/model";
import { b, type ByteString } from "../base/bytes";
import { describeCode } from "../base/errors";
import { FOLDER, GITLINK, isRegular, REGULAR, SYMLINK } from "../base/mode";
import { folderOf, parentOf } from "../base/paths";
import { deletedLater } from "./mails";
import type { PlanOptions } from "./options";
import { type FileResult, Refusal } from "./result";
import {
  type Allocate,
  type Awaitable,
  type Entry,
  isAbsent,
  type Probe,
  type Snapshot,
  type RepoServices,
} from "./snapshot";

/** A file that a change starts from. */
export interface SourceFile {
  mode: number;
  /** It is in the index only, and git would check it out. */
  missingOnDisk?: boolean;
  /** Undefined for a submodule outside the index, whose commit can't be known. */
  load(keepCrlf: boolean, allocate?: Allocate): Awaitable<Buffer | undefined>;
}

/** The path that a deletion or a rename leaves empty. */
export function vacatedBy(file: FilePatch): ByteString | undefined {
  return file.newPath === undefined || file.move === "rename" ? file.oldPath : undefined;
}

function leftBy({ file, content }: FileResult): SourceFile {
  return { mode: file.newMode, load: () => content };
}

/**
 * The tree as one patch sees it. Renames and copies read the tree as it was, in any order; other changes read what
 * earlier changes of the same patch left. A path that the patch vacates anywhere is free to be taken.
 * Where the patch is several mails, that holds within each, and "as it was" is as the mails before it leave it.
 *
 *   rename a -> b   reads the old a; b is free, since it is renamed away below
 *   rename b -> a   reads the old b, not what the line above puts there
 *   edit a          reads what the second rename left
 */
export class TreeView {
  /** What this diff's changes so far leave at each path. A path that a later change of it vacates is "going". */
  private readonly inThisDiff = new Map<ByteString, FileResult | "gone" | "going">();
  /** What the mails before this one leave at each path that they change. */
  private readonly afterMails = new Map<ByteString, FileResult | "gone">();
  /** Paths that the patch makes a symbolic link (true), or at which it removes one (false). */
  private readonly links = new Map<ByteString, boolean>();
  private readonly linksOnDisk = new Map<ByteString, boolean>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly repo: RepoServices,
    private readonly options: PlanOptions,
  ) {}

  /** To be called with the files of each mail, or of a patch that is none, before they are planned. */
  begin(files: readonly FilePatch[]): void {
    const created = new Set<ByteString | undefined>();
    for (const file of files) {
      if (file.creates || file.move) created.add(file.newPath);
      const path = vacatedBy(file);
      if (path === undefined) continue;
      // Such a deletion takes away what the patch has put there. A file that is there now was never matched, and stays.
      if (file.move || !created.has(path)) this.inThisDiff.set(path, "going");
      if (file.oldMode === SYMLINK) this.links.set(path, false);
    }
    for (const { newPath, newMode } of files) if (newPath && newMode === SYMLINK) this.links.set(newPath, true);
  }

  /** Makes what a mail leaves the tree that the next one starts from. */
  endMail(results: readonly FileResult[]): void {
    const done = results.filter(({ failure }) => !failure);
    const deletedAgain = deletedLater(results);
    for (const path of done.map(({ file }) => vacatedBy(file)))
      if (path !== undefined) this.afterMails.set(path, "gone");
    for (const each of done)
      if (each.file.newPath !== undefined && !deletedAgain.has(each)) this.afterMails.set(each.file.newPath, each);
    this.inThisDiff.clear();
    this.links.clear();
  }

  record(result: FileResult): void {
    const { file } = result;
    if (file.newPath !== undefined) this.inThisDiff.set(file.newPath, result);
    const vacated = vacatedBy(file);
    if (vacated !== undefined) this.inThisDiff.set(vacated, "gone");
  }

  /** The change of an earlier mail that put a file at `path`. */
  mailedResult(path: ByteString): FileResult | undefined {
    const left = this.afterMails.get(path);
    return left === "gone" ? undefined : left;
  }

  /** Undefined if there is no such file and the patch allows for that. */
  source(file: FilePatch, path: ByteString): Awaitable<SourceFile | undefined> {
    const own = file.move ? undefined : this.inThisDiff.get(path);
    const earlier = own === undefined || own === "going" ? this.afterMails.get(path) : own;
    if (earlier === "gone" && own !== "gone" && file.creates === undefined) return undefined;
    if (earlier === "gone") throw new Refusal("missing", b`path ${path} has been renamed/deleted`);
    if (earlier) return leftBy(earlier);

    const probe = this.options.workTree ? this.snapshot.probe(path) : undefined;
    if (probe?.code && probe.code !== "ENOENT")
      throw new Refusal("unreadable", b`${path}: ${describeCode(probe.code)}`);
    const exists = this.options.index ? this.snapshot.entry(path) : probe?.mode !== undefined;
    if (!exists && file.creates === undefined) return undefined;
    return probe && !this.options.index ? this.onDisk(path, file, probe) : this.indexed(path, file, probe);
  }

  /** Whether the disk has a folder where the file would be, or a file where its folder would be. */
  isDisplaced(path: ByteString, { oldMode, newPath }: FilePatch): boolean {
    if (!this.options.workTree || typeof this.inThisDiff.get(path) === "object" || this.mailedResult(path))
      return false;
    const { mode, code } = this.snapshot.probe(path);
    // A submodule is a folder, and a pure rename doesn't say whether it moves one.
    const wasFile = oldMode === 0 ? newPath?.startsWith(`${path}/`) === true : oldMode !== GITLINK;
    return code === "ENOTDIR" || (mode === FOLDER && wasFile);
  }

  /** The file that is in the way of the one that the patch creates. Even under `--cached`, git compares it on disk. */
  async occupant(file: FilePatch): Promise<SourceFile> {
    const path = pathOf(file);
    const mailed = this.mailedResult(path);
    if (mailed) return leftBy(mailed);
    const probe = this.snapshot.probe(path);
    if (this.options.index) return this.indexed(path, file, probe);
    if (!isRegular(probe.mode ?? 0)) throw new Refusal("wrong-type", b`${path}: wrong type`);
    return this.onDisk(path, file, probe);
  }

  private onDisk(path: ByteString, file: FilePatch, { mode }: Probe): SourceFile {
    if (mode === undefined) throw new Refusal("missing", b`${path}: ${describeCode("ENOENT")}`);
    return {
      mode: this.modeOf(mode, undefined, file),
      load: (keepCrlf, allocate) => this.readFromDisk(path, mode, keepCrlf, allocate),
    };
  }

  /** The index's version of a file, which the work tree, if it was probed, must agree with. */
  private async indexed(path: ByteString, file: FilePatch, probe: Probe | undefined): Promise<SourceFile> {
    const { snapshot } = this;
    const entry = snapshot.entry(path);
    if (!entry) throw new Refusal("missing", b`${path}: does not exist in index`);
    const onDisk = probe?.mode;
    const matches = onDisk === undefined ? !(probe && entry.intentToAdd) : await snapshot.matchesEntry(path);
    if (!matches) throw new Refusal("index-mismatch", b`${path}: does not match index`);
    const load = async (): Promise<Buffer> => {
      const content = await snapshot.readEntry(path);
      if (!content) throw new Refusal("unreadable", b`failed to read ${path}`);
      return content;
    };
    if (onDisk === undefined) return { mode: entry.mode, missingOnDisk: probe !== undefined, load };
    return { mode: this.modeOf(onDisk, entry, file), load };
  }

  /** Where the file system can't be trusted with links or the execute bit, the index or the patch speaks for it. */
  private modeOf(onDisk: number, entry: Entry | undefined, file: FilePatch): number {
    const { fileMode, symlinks } = this.repo.settings;
    if (!isRegular(onDisk)) return onDisk === FOLDER ? GITLINK : onDisk;
    if (!fileMode) return entry?.mode ?? (file.oldMode || REGULAR);
    return !symlinks && entry?.mode === SYMLINK ? SYMLINK : onDisk;
  }

  private readFromDisk(
    path: ByteString,
    mode: number,
    keepCrlf: boolean,
    allocate?: Allocate,
  ): Awaitable<Buffer | undefined> {
    if (mode === FOLDER) return undefined;
    if (this.isUnderLinkOnDisk(path)) {
      throw new Refusal("beyond-symlink", b`reading from '${path}' beyond a symbolic link`);
    }
    const content = this.snapshot.read(path, allocate);
    if (!content) throw new Refusal("unreadable", b`failed to read ${path}`, [b`unable to open or read ${path}`]);
    return mode === SYMLINK ? content : this.repo.toRepository(path, content, keepCrlf);
  }

  /** Why a new file can't be put at `path`. A folder is no obstacle yet: the patch may empty it. */
  obstacle(path: ByteString, isFree = typeof this.inThisDiff.get(path) === "string"): Refusal | undefined {
    const { snapshot, options } = this;
    if (this.afterMails.has(path)) {
      const where = options.index ? "index" : "working directory";
      return isFree || !this.mailedResult(path)
        ? undefined
        : new Refusal("exists", b`${path}: already exists in ${where}`);
    }
    const entry = options.index ? snapshot.entry(path) : undefined;
    if (entry?.intentToAdd && options.workTree) return new Refusal("index-mismatch", b`${path}: does not match index`);
    if (entry && !entry.intentToAdd && !isFree) return new Refusal("exists", b`${path}: already exists in index`);
    if (!options.workTree) return undefined;
    const probe = snapshot.probe(path);
    if (probe.code)
      return isAbsent(probe) ? undefined : new Refusal("unreadable", b`${path}: ${describeCode(probe.code)}`);
    if (probe.mode === FOLDER || isFree || this.isUnderLinkOnDisk(path)) return undefined;
    return new Refusal("exists", b`${path}: already exists in working directory`);
  }

  /** Whether writing `path` would destroy content that the index doesn't have. */
  async holdsUnsavedWork(path: ByteString): Promise<boolean> {
    const { snapshot } = this;
    if (this.mailedResult(path)) return true;
    if (!this.options.workTree || (snapshot.probe(path).mode ?? FOLDER) === FOLDER) return false;
    return !snapshot.entry(path) || !(await snapshot.matchesEntry(path));
  }

  /** Why a `.rej` file can't be put at `path`. Under `--cached` its folder may not be there. */
  rejectObstacle(path: ByteString): ByteString | undefined {
    const { mode, code } = this.snapshot.probe(path);
    if (mode === FOLDER || code === "ENAMETOOLONG")
      return b`cannot unlink '${path}': ${describeCode(code ?? "EISDIR")}`;
    const hasFolder = this.options.workTree || this.snapshot.probe(parentOf(path)).mode === FOLDER;
    return hasFolder ? undefined : b`cannot open ${path}: ${describeCode(code ?? "ENOENT")}`;
  }

  /** Whether a folder above `path` will be a symbolic link once the patch is applied. */
  isBeyondLink(path: ByteString): boolean {
    for (let folder = folderOf(path); folder; folder = parentOf(folder))
      if (this.links.get(folder) ?? this.isLink(folder)) return true;
    return false;
  }

  private isLink(folder: ByteString): boolean {
    if (this.afterMails.has(folder)) return this.mailedResult(folder)?.file.newMode === SYMLINK;
    return this.options.index ? this.snapshot.hasLinkEntry(folder) : this.isLinkOnDisk(folder);
  }

  private isUnderLinkOnDisk(path: ByteString): boolean {
    for (let folder = folderOf(path); folder; folder = parentOf(folder)) if (this.isLinkOnDisk(folder)) return true;
    return false;
  }

  private isLinkOnDisk(folder: ByteString): boolean {
    let isLink = this.linksOnDisk.get(folder);
    if (isLink === undefined) this.linksOnDisk.set(folder, (isLink = this.snapshot.probe(folder).mode === SYMLINK));
    return isLink;
  }
}
