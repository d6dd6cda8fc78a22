/*
 * store/ reads and writes blobs, and edits a draft of the index. There are two stores: libgit2 through nodegit, and
 * git's plumbing. This file chooses between them, by the reasons in obstacles.ts.
 */
import { b, type ByteString, fromText, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { parseBoolean } from "../discovery/config";
import type { GitFolders } from "../discovery/location";
import type { Repository } from "../discovery/repository";
import type { IndexListing } from "../index/index-listing";
import { realPath } from "../system-path";
import { GitStore } from "./git-store";
import { loadAddon } from "./nodegit-addon";
import { NodegitStore } from "./nodegit-store";
import { environmentAlternates, indexObstacle, repositoryObstacle } from "./obstacles";
import { readReplacements } from "./replacements";
import type { IndexEditor, Store } from "./store";

/** From this many entries on, git rewrites an index so much faster than libgit2 that it pays for its process. */
const HUGE_INDEX = 20_000;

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

  /** Whether a blob can be had without a process. */
  get servesByNodegit(): boolean {
    return !this.mustUseGit && typeof (this.nodegit ??= this.openNodegit()) === "object";
  }

  private get mustUseGit(): boolean {
    return this.forced === "git" || (this.forced === "" && isShared(this.repository));
  }

  forBlobs(): Store {
    return this.choose(undefined);
  }

  /** For changing `paths` in the index `file`, which holds `listing`: the store for their blobs, and an editor. */
  forIndex(file: ByteString, listing: IndexListing, paths: ByteString[]): { store: Store; editor: IndexEditor } {
    // Only git remembers a conflict that a new entry replaces, for `git checkout -m`.
    const resolves = (path: ByteString): boolean => listing.find(path).some(({ stage }) => stage > 0);
    const prefersGit = this.forced === "" && (listing.count >= HUGE_INDEX || paths.some(resolves));
    const writer = prefersGit ? this.git : this.choose(indexObstacle(this.repository, file, listing, paths));
    const editor = writer.editIndex(file, listing.form);
    // What keeps libgit2 from the index doesn't keep it from the blobs, where it spares a process.
    const store = this.forBlobs();
    if (writer === this.gitStore || this.forced !== "") return { store, editor };
    // libgit2 refuses a whole index for one entry that it dislikes. When it fails, it leaves the file as it was.
    const write: IndexEditor["write"] = (updates) =>
      editor.write(updates).catch(() => this.git.editIndex(file, listing.form).write(updates));
    return { store, editor: { write } };
  }

  async close(): Promise<void> {
    await this.gitStore?.close();
    if (typeof this.nodegit === "object") await this.nodegit.close();
  }

  private choose(obstacle: string | undefined): Store {
    if (this.mustUseGit) return this.git;
    const store = obstacle ?? (this.nodegit ??= this.openNodegit());
    if (typeof store !== "string") return store;
    if (this.forced === "nodegit") throw new Fatal(b`TSAPPLY_STORE=nodegit can't be used: ${fromText(store)}`, "fatal");
    return this.git;
  }

  private openNodegit(): NodegitStore | string {
    const { repository, folders } = this;
    const addon = repositoryObstacle(repository, folders) ?? loadAddon();
    if (typeof addon === "string") return addon;
    const objectFolders = [realPath(folders.objects), ...environmentAlternates(repository)].map(toText);
    return new NodegitStore(addon, objectFolders, this.replacements, prefersVersion4(repository));
  }
}
