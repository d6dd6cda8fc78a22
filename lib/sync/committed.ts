/* What HEAD has at the paths of a series. What is committed is upstream's, and is never taken off. */
import { b, type ByteString, toEscapedText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { canonicalMode, FOLDER, GITLINK, isRegular, SYMLINK } from "../base/mode";
import { blobId } from "../base/object-id";
import { ancestorsOf, joinPath, parentOf } from "../base/paths";
import { askGit, type Launch, outputOf, runSync, tryAskGit } from "../repo/process/process";
import { ifPresent, namesIn, realPath } from "../repo/system-path";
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

/** The tree's own repository, or a submodule's. `top` is its path in the tree, with a slash unless it is empty. */
interface Checkout {
  top: ByteString;
  launch: Launch;
}

/** A hook's variables name the outer repository, and an empty submodule's folder would lead git up to it. */
function launchIn({ repository: { root, launch } }: Workspace, folder: ByteString): Launch {
  const isOuter = (name: string): boolean => /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY)$/.test(name);
  const env = Object.fromEntries(Object.entries(launch.env).filter(([name]) => !isOuter(name)));
  const path = joinPath(realPath(root), folder);
  return {
    ...launch,
    cwd: toEscapedText(path),
    env: { ...env, GIT_CEILING_DIRECTORIES: toEscapedText(parentOf(path)) },
  };
}

function hasCommit(launch: Launch): boolean {
  return tryAskGit(["rev-parse", "--quiet", "--verify", "HEAD"], launch) !== undefined;
}

export class Committed {
  /** The entries at the paths and of the folders above them. Empty outside a repository, and before its first commit. */
  private readonly entries = new Map<ByteString, { mode: number; id: string; checkout: Checkout }>();
  /** The submodules that the paths lead into. There, it is their own HEAD that counts. */
  private readonly submodules: Checkout[] = [];

  constructor(
    private readonly workspace: Workspace,
    paths: ByteString[],
  ) {
    const { git, launch } = workspace.repository;
    if (!git) return;
    // ls-tree shows a submodule only if it is named itself.
    const folders = [...new Set(paths.flatMap((path) => [...ancestorsOf(path)]))];
    const nested = folders.filter((folder) => workspace.disk.probe(b`${folder}/.git`).mode !== undefined);
    this.list({ top: "", launch }, [...paths, ...nested]);
  }

  private list(checkout: Checkout, paths: ByteString[]): void {
    const { top, launch } = checkout;
    const gitlinks = new Set<ByteString>();
    for (const batch of batchesOf(paths.flatMap((path) => (path.startsWith(top) && path.slice(top.length)) || []))) {
      const args = ["--literal-pathspecs", "ls-tree", "-z", "-t", "--full-tree", "HEAD", "--", ...batch];
      const ended = runSync("git", args, launch);
      if (ended.status !== 0 && !hasCommit(launch)) return;
      this.entries.set(top.slice(0, -1), { mode: FOLDER, id: "", checkout });
      const listing = outputOf(ended).toString("latin1");
      for (const [, octal, id, name] of listing.matchAll(/(\d+) \w+ (\w+)\t([^\0]*)\0/g)) {
        const [path, mode] = [b`${top}${name as ByteString}`, canonicalMode(parseInt(octal, 8))];
        if (mode === GITLINK) gitlinks.add(path);
        else this.entries.set(path, { mode, id, checkout });
      }
    }
    for (const path of gitlinks) {
      if (this.workspace.disk.probe(path).mode !== FOLDER) continue;
      const submodule = { top: b`${path}/`, launch: launchIn(this.workspace, path) };
      this.submodules.push(submodule);
      this.list(submodule, paths);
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
    if (!entry || entry.mode === FOLDER) return undefined;
    const isLink = entry.mode === SYMLINK;
    const mode = now && isRegular(now.mode) && (isLink ? !symlinks : !fileMode) ? now.mode : entry.mode;
    const hasId = (content: Buffer): boolean => blobId(content, hash) === entry.id;
    if (now && (hasId(now.content) || (!isLink && hasId(await workspace.toRepository(path, now.content, false)))))
      return { ...now, mode };
    const { top, launch } = entry.checkout;
    const blob =
      top === ""
        ? (await workspace.findBlob(entry.id))?.content
        : outputOf(runSync("git", ["cat-file", "blob", entry.id], launch));
    if (!blob) throw new Fatal(b`unable to read HEAD's version of ${path}`);
    const content = isLink ? blob : await workspace.toWorkTree(path, blob);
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

  /** The tracked files that may differ from HEAD's, and the untracked ones that are not ignored. */
  changedFiles(): { tracked: ByteString[]; untracked: ByteString[] } {
    const { git, launch } = this.workspace.repository;
    const checkouts = git ? [{ top: b``, launch }, ...this.submodules].filter((each) => hasCommit(each.launch)) : [];
    const list = (...args: string[]): ByteString[] =>
      checkouts.flatMap((each) => {
        const names = askGit(args, each.launch).split("\0").slice(0, -1);
        return names.map((name) => b`${each.top}${name}`);
      });
    return {
      tracked: list("diff-index", "-z", "--name-only", "--ignore-submodules", "HEAD", "--"),
      untracked: list("ls-files", "-z", "--others", "--exclude-standard"),
    };
  }
}
