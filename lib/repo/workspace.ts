/*
 * repo/ is all that a run reads from the outside, and the programs that it starts. Planning sees it only as a
 * `Snapshot` and `RepoServices`, which the `Workspace` here puts together from:
 *
 *   discovery/        where the repository is, and its configuration
 *   disk-snapshot.ts  what is at a path, on disk and in the index
 *   spellings.ts      which paths the disk takes for one
 *   system.ts         what differs between Linux, macOS and Windows
 *   index/            the index file's format
 *   store/            blobs and index entries, through nodegit or git's plumbing
 *   convert/          attributes, filters, line ends, merge drivers
 *   process/          child processes
 *
 * commits.ts and head.ts serve `--commit`. Files and the index are changed by write/, never from here.
 */
import type { Awaitable, MergeDriver, Settings, Snapshot, StoredBlob, RepoServices } from "../plan/snapshot";
import { b, type ByteString, toBuffer } from "../base/bytes";
import { isRegular } from "../base/mode";
import type { AttributeValue } from "./convert/attribute-file";
import { AttributeSources } from "./convert/attribute-sources";
import { Attributes } from "./convert/attributes";
import { Converter } from "./convert/convert";
import { DiskSnapshot } from "./disk-snapshot";
import type { Diagnostics } from "./diagnostics";
import type { IndexListing } from "./index/index-listing";
import { mergeDriverFor } from "./convert/merge-driver";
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
  private readonly attributeSources: AttributeSources;
  private readonly complaints = new Set<ByteString>();
  private listing: IndexListing | undefined;
  private attributes!: Attributes;
  /** git checks whitespace before it reads the index, so those attributes never come from there. */
  private workTreeAttributes!: Attributes;
  private lastTurn = Date.now();

  constructor(
    readonly repository: Repository,
    private readonly usesIndex: boolean,
    private readonly diagnostics: Diagnostics,
    readonly isForQueue = false,
  ) {
    this.settings = repository.settings;
    this.stores = repository.git && new Stores(repository, repository.git);
    this.converter = new Converter(repository, diagnostics);
    this.attributeSources = new AttributeSources(repository);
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
    this.workTreeAttributes = this.attributesIn(tree, false);
    this.attributes = this.usesIndex ? this.attributesIn(tree, true) : this.workTreeAttributes;
  }

  private attributesIn(tree: Snapshot, orIndex: boolean): Attributes {
    const { repository, attributeSources } = this;
    const complain = (line: ByteString): void => {
      if (!this.complaints.has(line)) this.diagnostics.relay(toBuffer(b`${line}\n`));
      this.complaints.add(line);
    };
    return new Attributes(repository, attributeSources, complain, async (path) => {
      const blobs = attributeSources.blobs();
      const id = blobs?.get(path);
      if (blobs) return id === undefined ? undefined : (await this.findBlob(id))?.content;
      // Outside a repository git has no work tree, and reads no attributes from the folder.
      if (!repository.git || repository.git.bare) return undefined;
      const content = isRegular(tree.probe(path).mode ?? 0) ? tree.read(path) : undefined;
      return content ?? (orIndex ? tree.readEntry(path) : undefined);
    });
  }

  async findBlob(prefix: string): Promise<StoredBlob | undefined> {
    return this.stores?.forBlobs().readBlob(prefix);
  }

  whitespaceAttribute(path: ByteString): Awaitable<AttributeValue> {
    if (this.workTreeAttributes.isKnownToLack(path)) return undefined;
    return this.workTreeAttributes.of(path).then((attributes) => attributes.get("whitespace"));
  }

  async mergeDriver(path: ByteString): Promise<MergeDriver> {
    return mergeDriverFor(path, await this.attributes.of(path), this.repository, this.diagnostics);
  }

  toRepository(path: ByteString, content: Buffer, keepCrlf: boolean): Awaitable<Buffer> {
    if (!keepCrlf && this.isUnconverted(path)) return content;
    return this.attributes
      .of(path)
      .then((attributes) => this.converter.toRepository(path, content, attributes, keepCrlf));
  }

  toWorkTree(path: ByteString, content: Buffer): Awaitable<Buffer> {
    if (this.isUnconverted(path)) return content;
    return this.attributes.of(path).then((attributes) => this.converter.toWorkTree(path, content, attributes));
  }

  private isUnconverted(path: ByteString): boolean {
    return this.attributes.isKnownToLack(path) && !this.converter.convertsByDefault;
  }

  checkpoint(): Promise<void> | void {
    this.repository.launch.signal?.throwIfAborted();
    if (Date.now() - this.lastTurn >= TURN_MS) return this.hearSignals();
  }

  /** Lets any signal that has arrived be heard, and throws if the run is to stop. */
  async hearSignals(): Promise<void> {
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
