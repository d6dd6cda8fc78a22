import type { MergeDriver, Settings, Snapshot, StoredBlob, RepoServices } from "../plan/snapshot";
import { b, type ByteString, fromText, toText } from "../base/bytes";
import { isRegular } from "../base/mode";
import type { AttributeValue } from "./convert/attribute-file";
import { Attributes } from "./convert/attributes";
import { Converter } from "./convert/convert";
import { DiskSnapshot } from "./disk-snapshot";
import type { Diagnostics } from "./convert/filters";
import type { IndexListing } from "./index/index-listing";
import { mergeDriverFor } from "./convert/merge-driver";
import { runSync } from "./process/process";
import { readIndex } from "./index/read-index";
import type { Repository } from "./discovery/repository";
import { Stores } from "./store/stores";

/** Signals are only heard between turns of the event loop, so long work gives it a turn this often. */
const TURN_MS = 50;

/** A repository, or a plain folder, opened for one run. Everything in it is loaded on first use. */
export class Workspace implements RepoServices {
  readonly settings: Settings;
  readonly disk: DiskSnapshot;
  /** Missing outside a repository. */
  readonly stores: Stores | undefined;
  private readonly converter: Converter;
  private listing: IndexListing | undefined;
  private attributes!: Attributes;
  /** git checks whitespace before it reads the index, so those attributes never come from there. */
  private workTreeAttributes!: Attributes;
  private lastTurn = Date.now();

  constructor(
    readonly repository: Repository,
    private readonly usesIndex: boolean,
    private readonly diagnostics: Diagnostics,
  ) {
    this.settings = repository.settings;
    this.stores = repository.git && new Stores(repository, repository.git);
    this.converter = new Converter(repository, diagnostics);
    this.disk = new DiskSnapshot(repository, this);
    this.readAttributesFrom(this.disk);
  }

  get index(): IndexListing | undefined {
    const { git } = this.repository;
    return (this.listing ??= git && readIndex(this.repository, git));
  }

  /** Called once the index has been replaced. */
  forgetIndex(): void {
    this.listing = undefined;
  }

  /** From now on, attributes are those of `tree`. */
  readAttributesFrom(tree: Snapshot): void {
    const fromWorkTree = (path: ByteString): Promise<Buffer | undefined> =>
      Promise.resolve(this.attributeFile(tree, path));
    const orFromIndex = async (path: ByteString): Promise<Buffer | undefined> =>
      this.attributeFile(tree, path) ?? (this.repository.git?.bare ? undefined : tree.readEntry(path));
    this.workTreeAttributes = new Attributes(this.repository, fromWorkTree);
    this.attributes = this.usesIndex ? new Attributes(this.repository, orFromIndex) : this.workTreeAttributes;
  }

  private attributeFile(tree: Snapshot, path: ByteString): Buffer | undefined {
    const { git, config, launch } = this.repository;
    const source = launch.env.GIT_ATTR_SOURCE ? fromText(launch.env.GIT_ATTR_SOURCE) : config.get("attr.tree");
    if (git && source) {
      const { status, stdout } = runSync("git", ["cat-file", "blob", "--", toText(b`${source}:${path}`)], launch);
      return status === 0 ? stdout : Buffer.alloc(0);
    }
    // Outside a repository git has no work tree, and reads no attributes from the folder.
    return git && !git.bare && isRegular(tree.probe(path).mode ?? 0) ? tree.read(path) : undefined;
  }

  async findBlob(prefix: string): Promise<StoredBlob | undefined> {
    return this.stores?.forBlobs().readBlob(prefix);
  }

  async whitespaceAttribute(path: ByteString): Promise<AttributeValue> {
    return (await this.workTreeAttributes.of(path)).get("whitespace");
  }

  async mergeDriver(path: ByteString): Promise<MergeDriver> {
    return mergeDriverFor(path, await this.attributes.of(path), this.repository, this.diagnostics);
  }

  async toRepository(path: ByteString, content: Buffer, keepCrlf: boolean): Promise<Buffer> {
    return this.converter.toRepository(path, content, await this.attributes.of(path), keepCrlf);
  }

  async toWorkTree(path: ByteString, content: Buffer): Promise<Buffer> {
    return this.converter.toWorkTree(path, content, await this.attributes.of(path));
  }

  checkpoint(): Promise<void> | void {
    this.repository.launch.signal?.throwIfAborted();
    if (Date.now() - this.lastTurn >= TURN_MS) return this.takeTurn();
  }

  /** Lets any signal that has arrived be heard, and throws if the run is to stop. */
  async takeTurn(): Promise<void> {
    // The first turn may begin after the loop's look at signals; the second can't.
    for (let turn = 0; turn < 2; turn++) await new Promise((resolve) => setImmediate(resolve));
    this.lastTurn = Date.now();
    this.repository.launch.signal?.throwIfAborted();
  }

  async close(): Promise<void> {
    await this.converter.close();
    await this.stores?.close();
  }
}
