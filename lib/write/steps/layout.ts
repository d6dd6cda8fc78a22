/*
 * steps/ changes the files. This file turns a planned tree into a list of steps, one for each path; swap.ts takes
 * them, keeping all that they displace; and settle.ts either lets go of that or puts it back.
 */
import type { Overlay, PlannedFile } from "../../plan/overlay";
import { groupSpellings } from "../../plan/spellings";
import { b, type ByteString } from "../../base/bytes";
import { describeCode, describeError, Fatal } from "../../base/errors";
import { PATH_LIMIT } from "../../base/limits";
import { FOLDER, GITLINK, isRegular, octal, SYMLINK, typeOf } from "../../base/mode";
import { ancestorsOf, baseName, parentOf } from "../../base/paths";
import { isPossiblePath, systemRootOf } from "../../base/platform";
import { Spellings } from "../../repo/spellings";
import type { FileStatus } from "../../repo/system-path";
import { fingerprint } from "./fingerprint";
import type { Layout, Step } from "../journal-format";
import { isForeign, patchedPermissions, type Permissions } from "./permissions";
import type { Tree } from "../tree";

/** A step, with what only the run that takes it needs to know. */
export interface Change {
  step: Step;
  content?: { bytes: Buffer; permissions: Permissions; gitMode?: number };
  /** What it replaces is another user's. */
  isForeign?: boolean;
}

/** The file that planning found at a path, if it found one. This spares a second look. */
type Seen = (path: ByteString) => FileStatus | undefined;

export function unableToWrite(path: ByteString, mode: number, reason: ByteString): Fatal {
  return new Fatal(b`unable to write file '${path}' mode ${octal(mode)}: ${reason}`);
}

/** Turns planned files into steps, and finds whatever stands in their way before any is taken. */
class LayoutBuilder {
  readonly changes: Change[] = [];
  readonly folders: ByteString[] = [];
  private readonly statuses = new Map<ByteString, FileStatus | undefined>([["", { mode: FOLDER, uid: 0, gid: 0 }]]);
  private readonly needed = new Set<ByteString>([""]);
  private readonly holders = new Map<ByteString, ByteString>();
  private readonly user = process.geteuid?.();

  constructor(
    private readonly files: Overlay["files"],
    private readonly origins: Overlay["origins"],
    private readonly tree: Tree,
    private readonly seen: Seen,
  ) {}

  /** What is on disk. Nothing is seen through a link. */
  private statusOf(path: ByteString): FileStatus | undefined {
    if (!this.statuses.has(path)) {
      const isReachable = this.kindOf(parentOf(path)) === "folder";
      this.statuses.set(path, isReachable ? (this.seen(path) ?? this.tree.stat(path)) : undefined);
    }
    return this.statuses.get(path);
  }

  kindOf(path: ByteString): Step["old"] {
    const status = this.statusOf(path);
    return status && (typeOf(status.mode) === FOLDER ? "folder" : typeOf(status.mode) === SYMLINK ? "link" : "file");
  }

  isNeeded(folder: ByteString): boolean {
    return this.needed.has(folder);
  }

  /** `oldName` is the file's name on disk, if the plans have removed it under that one and made it under `path`. */
  add(path: ByteString, file: PlannedFile | null, oldName?: ByteString): void {
    if (file && !isPossiblePath(path)) throw unableToWrite(path, file.mode, describeCode("EINVAL"));
    if (file && path.length >= PATH_LIMIT) throw unableToWrite(path, file.mode, describeCode("ENAMETOOLONG"));
    const old = this.kindOf(path);
    if (file && file.mode !== GITLINK) {
      this.needFolder(parentOf(path), path, file);
      if (old === "folder" && !this.isEmptied(path)) throw unableToWrite(path, file.mode, describeCode("ENOTEMPTY"));
      const origin = this.statusOf(this.origins.get(path) ?? path);
      const permissions = patchedPermissions(file.mode, origin && isRegular(origin.mode) ? origin : undefined);
      permissions.mode = (file.permissions ?? permissions.mode & ~(file.denied ?? 0)) & 0o777;
      if (file.permissions !== undefined) permissions.isExact = true;
      this.changes.push({
        step: { path, holder: this.holderOf(path), old, oldName, new: fingerprint(file.content) },
        content: { bytes: file.content, permissions, gitMode: file.mode },
        isForeign: isForeign(this.statusOf(path), this.user),
      });
      return;
    }
    if (old && old !== "folder") this.changes.push({ step: { path, holder: this.holderOf(path), old } });
    if (file) this.needFolder(path, path, file);
  }

  private becomesFile(path: ByteString): boolean {
    return (this.files.get(path)?.mode ?? GITLINK) !== GITLINK;
  }

  private needFolder(folder: ByteString, path: ByteString, file: PlannedFile): void {
    if (this.needed.has(folder)) return;
    this.needFolder(parentOf(folder), path, file);
    const kind = this.kindOf(folder);
    const staysFile = kind !== undefined && kind !== "folder" && !this.files.has(folder);
    if (staysFile || this.becomesFile(folder)) {
      const isLink = staysFile ? kind === "link" : this.files.get(folder)?.mode === SYMLINK;
      if (isLink) throw new Fatal(b`affected file '${path}' is beyond a symbolic link`);
      throw unableToWrite(path, file.mode, describeCode("ENOTDIR"));
    }
    this.needed.add(folder);
    if (kind !== "folder") this.folders.push(folder);
  }

  /** A folder inside goes only because the patch empties it; one that was empty before stays, and is in the way. */
  private isEmptied(folder: ByteString, inside = this.tree.list(folder)): boolean {
    return inside.every((path) => {
      const deeper = this.kindOf(path) === "folder" ? this.tree.list(path) : [];
      return deeper.length > 0 ? this.isEmptied(path, deeper) : this.files.get(path) === null;
    });
  }

  /** The innermost folder above `path` that is there both before and after the run. */
  private holderOf(path: ByteString): ByteString {
    const parent = parentOf(path);
    if (parent === "") return systemRootOf(path);
    let holder = this.holders.get(parent);
    if (holder === undefined) {
      holder = systemRootOf(path);
      for (const folder of [...ancestorsOf(path)].reverse()) {
        if (folder.length < holder.length) continue;
        if (this.kindOf(folder) !== "folder" || this.becomesFile(folder)) break;
        holder = folder;
      }
      this.holders.set(parent, holder);
    }
    return holder;
  }
}

/**
 * For each file that the plans know by several spellings, the one to write: that which has content, or else the first.
 * The others map to nothing. Two with content are refused, since one would be written over the other.
 *
 *   a patch deletes README, the next makes Readme   one step at Readme, whose `oldName` is README
 *   one patch makes both                            refused
 */
function chooseSpellings(overlay: Overlay, tree: Tree): Map<ByteString, { oldName?: ByteString } | undefined> {
  const chosen = new Map<ByteString, { oldName?: ByteString } | undefined>();
  for (const spellings of groupSpellings([...overlay.files.keys()], overlay)) {
    const [path = spellings[0], other] = spellings.filter((each) => overlay.files.get(each));
    if (other !== undefined) throw new Fatal(b`'${path}' and '${other}' are one file on this disk`);
    for (const each of spellings) chosen.set(each, undefined);
    const name = baseName(new Spellings(tree.root, false).of(path));
    chosen.set(path, { oldName: name === baseName(path) ? undefined : name });
  }
  return chosen;
}

/** `current` is the folder that the user is in, which is never removed. */
export function layOut(
  overlay: Overlay,
  tree: Tree,
  current: ByteString,
  seen: Seen,
): Omit<Layout, "steps"> & { changes: Change[] } {
  const builder = new LayoutBuilder(overlay.files, overlay.origins, tree, seen);
  const spellings = chooseSpellings(overlay, tree);
  for (const [path, file] of overlay.files) {
    if (spellings.has(path) && !spellings.get(path)) continue;
    try {
      builder.add(path, file, spellings.get(path)?.oldName);
    } catch (error) {
      throw error instanceof Fatal ? error : new Fatal(b`${path}: ${describeError(error)}`);
    }
  }
  const prune = new Set<ByteString>();
  for (const path of overlay.vacated) {
    for (const folder of [path, ...ancestorsOf(path)]) {
      if (`${folder}/` === current || builder.isNeeded(folder) || prune.has(folder)) break;
      if (builder.kindOf(folder) === "folder") prune.add(folder);
    }
  }
  // A folder that becomes a file is moved aside after the files in it.
  const rank = ({ step }: Change): number => (!step.new ? 0 : step.old === "folder" ? 1 : 2);
  const changes = builder.changes.sort((a, b) => rank(a) - rank(b));
  return { changes, folders: builder.folders, prune: [...prune].sort((a, b) => b.length - a.length) };
}
