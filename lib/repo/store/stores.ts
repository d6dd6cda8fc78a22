import { delimiter, resolve } from "node:path";
import { isSafePath } from "../../plan/safe-path";
import { b, type ByteString, fromText, isUtf8, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { PATH_LIMIT } from "../../base/limits";
import { parseBoolean } from "../discovery/config";
import { GitStore } from "./git-store";
import type { IndexListing } from "../index/index-listing";
import { loadAddon } from "./nodegit-addon";
import { NodegitStore } from "./nodegit-store";
import { readReplacements } from "./replacements";
import type { GitFolders } from "../discovery/location";
import type { Repository } from "../discovery/repository";
import type { Store } from "./store";
import { realPath } from "../system-path";

/** Why libgit2 can't be trusted with this repository, if it can't. */
function repositoryObstacle({ config, settings, launch: { env } }: Repository, git: GitFolders): string | undefined {
  const promised = config.keys().some((key) => /^remote\..*\.promisor$/.test(key) && config.flag(key));
  if (settings.hash !== "sha1") return "the repository uses SHA-256";
  if ((config.get("extensions.refstorage") ?? b`files`) !== "files") return "the repository uses reftable";
  if (promised || config.get("extensions.partialclone")) return "the repository is a partial clone";
  if (config.flag("extensions.relativeworktrees")) return "the repository has relative worktrees";
  if (config.get("extensions.compatobjectformat")) return "the repository keeps two kinds of object id";
  if (env.GIT_ALTERNATE_OBJECT_DIRECTORIES?.includes('"')) return "an alternate's path is quoted";
  return isUtf8(realPath(git.objects)) ? undefined : "the repository's path is not UTF-8";
}

function indexObstacle(
  { config, settings }: Repository,
  file: ByteString,
  listing: IndexListing,
  paths: ByteString[],
): string | undefined {
  if (!listing.isPlain || config.flag("core.splitindex")) return "the index is split or sparse";
  if (!isUtf8(file) || !paths.every(isUtf8)) return "a path is not UTF-8";
  if (paths.some((path) => path.length >= PATH_LIMIT - 1)) return "a path is too long";
  // libgit2 is not shown the configuration, and so knows of no leave to use such names.
  const strictly = { protectHfs: false, protectNtfs: true };
  return settings.protectNtfs || paths.every((path) => isSafePath(path, true, strictly))
    ? undefined
    : "a path is special on NTFS";
}

/** libgit2 could write there, but its files would not get the permissions that the group needs. */
function isShared({ config }: Repository): boolean {
  const shared = config.get("core.sharedrepository") ?? b`umask`;
  return shared !== "umask" && parseBoolean(shared) !== false;
}

function prefersVersion4({ config, launch: { env } }: Repository): boolean {
  const version = env.GIT_INDEX_VERSION ?? config.get("index.version");
  return version === undefined ? config.flag("feature.manyfiles") : version === "4";
}

/** Chooses between the two stores: nodegit wherever it can serve, unless TSAPPLY_STORE says which. */
export class Stores {
  private gitStore: GitStore | undefined;
  /** The store, or why it can't be had. */
  private nodegit: NodegitStore | string | undefined;
  private replaced: Map<string, string> | undefined;
  private readonly forced: string;

  constructor(
    private readonly repository: Repository,
    private readonly folders: GitFolders,
  ) {
    this.forced = repository.launch.env.TSAPPLY_STORE ?? "";
    if (!["", "git", "nodegit"].includes(this.forced)) {
      throw new Fatal(b`TSAPPLY_STORE must be 'nodegit' or 'git', not '${fromText(this.forced)}'`, "fatal");
    }
  }

  private get git(): GitStore {
    return (this.gitStore ??= new GitStore(this.repository, this.folders));
  }

  get replacements(): ReadonlyMap<string, string> {
    return (this.replaced ??= readReplacements(this.repository, this.folders));
  }

  forBlobs(): Store {
    return this.choose(undefined);
  }

  /** For changing `paths` in the index `file`, which holds `listing`. */
  forIndex(file: ByteString, listing: IndexListing, paths: ByteString[]): Store {
    // Only git remembers a conflict that a new entry replaces, for `git checkout -m`.
    const resolves = (path: ByteString): boolean => listing.find(path).some(({ stage }) => stage > 0);
    if (this.forced === "" && paths.some(resolves)) return this.git;
    return this.choose(indexObstacle(this.repository, file, listing, paths));
  }

  async close(): Promise<void> {
    await this.gitStore?.close();
    if (typeof this.nodegit === "object") await this.nodegit.close();
  }

  private choose(obstacle: string | undefined): Store {
    if (this.forced === "git" || (this.forced === "" && isShared(this.repository))) return this.git;
    const store = obstacle ?? (this.nodegit ??= this.openNodegit());
    if (typeof store !== "string") return store;
    if (this.forced === "nodegit") throw new Fatal(b`TSAPPLY_STORE=nodegit can't be used: ${fromText(store)}`, "fatal");
    return this.git;
  }

  private openNodegit(): NodegitStore | string {
    const { repository, folders } = this;
    const addon = repositoryObstacle(repository, folders) ?? loadAddon();
    if (typeof addon === "string") return addon;
    const alternates = repository.launch.env.GIT_ALTERNATE_OBJECT_DIRECTORIES?.split(delimiter).filter(Boolean) ?? [];
    const own = toText(realPath(folders.objects));
    const objectFolders = [own, ...alternates.map((folder) => resolve(repository.launch.cwd, folder))];
    return new NodegitStore(addon, objectFolders, this.replacements, prefersVersion4(repository));
  }
}
