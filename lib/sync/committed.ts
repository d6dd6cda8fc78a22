/* What HEAD has at the paths of a series. What is committed is upstream's, and is never taken off. */
import { b, type ByteString, toEscapedText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { canonicalMode, FOLDER, GITLINK, isRegular, SYMLINK } from "../base/mode";
import { blobId } from "../base/object-id";
import { ancestorsOf, joinPath } from "../base/paths";
import { askGit, outputOf, runSync, tryAskGit } from "../repo/process/process";
import { ifPresent, namesIn } from "../repo/system-path";
import type { Workspace } from "../repo/workspace";
import type { Version } from "./version";

/** Windows allows a command line of 32,767 characters, and git's own arguments and quoting need room too. */
const ARGUMENT_BYTES = 24_000;

function* batchesOf(paths: ByteString[]): Generator<string[]> {
  for (let next = 0; next < paths.length;) {
    const start = next;
    for (let bytes = 0; next < paths.length && bytes < ARGUMENT_BYTES; next++) bytes += paths[next].length + 3;
    yield paths.slice(start, next).map(toEscapedText);
  }
}

export class Committed {
  /** The entries at the paths and of the folders above them. Empty outside a repository, and before its first commit. */
  private readonly entries = new Map<ByteString, { mode: number; id: string }>();

  constructor(
    private readonly workspace: Workspace,
    paths: ByteString[],
  ) {
    const { git, launch } = workspace.repository;
    for (const batch of git ? batchesOf(paths) : []) {
      const ended = runSync(
        "git",
        ["--literal-pathspecs", "ls-tree", "-z", "-t", "--full-tree", "HEAD", "--", ...batch],
        launch,
      );
      if (ended.status !== 0 && !hasCommit(workspace)) return;
      this.entries.set("", { mode: FOLDER, id: "" });
      for (const [, mode, id, path] of outputOf(ended)
        .toString("latin1")
        .matchAll(/(\d+) \w+ (\w+)\t([^\0]*)\0/g))
        this.entries.set(path as ByteString, { mode: canonicalMode(parseInt(mode, 8)), id });
    }
  }

  hasFolder(path: ByteString): boolean {
    return this.entries.get(path)?.mode === FOLDER;
  }

  /** HEAD's file as a checkout would write it, or undefined if HEAD has none. `now` is the file on disk. */
  async versionAt(path: ByteString, now: Version): Promise<Version | undefined> {
    const { workspace } = this;
    const { hash, fileMode, symlinks } = workspace.settings;
    const entry = this.entries.get(path);
    if (!entry || entry.mode === FOLDER || entry.mode === GITLINK) return undefined;
    const isLink = entry.mode === SYMLINK;
    const mode = now && isRegular(now.mode) && (isLink ? !symlinks : !fileMode) ? now.mode : entry.mode;
    const hasId = (content: Buffer): boolean => blobId(content, hash) === entry.id;
    if (now && (hasId(now.content) || (!isLink && hasId(await workspace.toRepository(path, now.content, false)))))
      return { ...now, mode };
    const blob = await workspace.findBlob(entry.id);
    if (!blob) throw new Fatal(b`unable to read HEAD's version of ${path}`);
    const content = isLink ? blob.content : await workspace.toWorkTree(path, blob.content);
    return { mode, content, denied: now?.denied };
  }

  /**
   * Whether HEAD is what says that there is no file at `path`: its folder is tracked, or holds only what the series
   * names. A new file in node_modules/tea/ may have come with a release of tea, but one in src/ can't.
   */
  lacks(path: ByteString, namedWithFolders: ReadonlySet<ByteString>): boolean {
    const { root } = this.workspace.repository;
    for (const folder of ancestorsOf(path)) {
      if (this.hasFolder(folder)) return true;
      const names = ifPresent(() => namesIn(joinPath(root, folder))) ?? [];
      if (!names.every((name) => namedWithFolders.has(joinPath(folder, name)))) return false;
    }
    return this.hasFolder("");
  }
}

function hasCommit({ repository: { git, launch } }: Workspace): boolean {
  return git !== undefined && tryAskGit(["rev-parse", "--quiet", "--verify", "HEAD"], launch) !== undefined;
}

/** The tracked files that may differ from HEAD's, and the untracked ones that are not ignored. */
export function changedFiles(workspace: Workspace): { tracked: ByteString[]; untracked: ByteString[] } {
  if (!hasCommit(workspace)) return { tracked: [], untracked: [] };
  const list = (...args: string[]): ByteString[] => askGit(args, workspace.repository.launch).split("\0").slice(0, -1);
  return {
    tracked: list("diff-index", "-z", "--name-only", "--ignore-submodules", "HEAD", "--"),
    untracked: list("ls-files", "-z", "--others", "--exclude-standard"),
  };
}
