import type { ChildProcess } from "node:child_process";
import { createHash } from "node:crypto";
import {
  closeSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  futimesSync,
  openSync,
  readFileSync,
  writeSync,
} from "node:fs";
import { deflateSync } from "node:zlib";
import { b, type ByteString, fromText, toBuffer } from "../../base/bytes";
import { describeError, Fatal } from "../../base/errors";
import { octal } from "../../base/mode";
import { blobId, type HashName, idLength } from "../../base/object-id";
import type { StoredBlob } from "../../plan/snapshot";
import type { GitFolders } from "../discovery/location";
import { pathForChild, type Repository } from "../discovery/repository";
import type { IndexForm } from "../index/index-listing";
import { type Stamp, stampEntries } from "../index/stamp";
import { ChildReader } from "../process/child-reader";
import { type Launch, outputOf, runAsync, start } from "../process/process";
import { systemPath } from "../system-path";
import { onDraft } from "./git-draft";
import { wantsSyncing } from "./obstacles";
import type { IndexEditor, IndexUpdate, Store } from "./store";

const PACKED_BLOB = 3;

/** A pack entry's type and size: four bits of the size, then seven a byte. */
function packEntryHeader(size: number): Buffer {
  const bytes = [(PACKED_BLOB << 4) | (size & 0x0f)];
  for (let rest = size >>> 4; rest > 0; rest >>>= 7) bytes.push(rest & 0x7f);
  return Buffer.from(bytes.map((byte, index) => (index < bytes.length - 1 ? byte | 0x80 : byte)));
}

/** zlib's format, without compressing. Its usual tables would cost a small blob ten times the rest of the work. */
function wrap(content: Buffer): Buffer {
  const small = content.length < 32 * 1024 && { memLevel: 1, windowBits: 9, chunkSize: content.length + 512 };
  return deflateSync(content, { level: 0, ...small });
}

/** An uncompressed pack: the way to hand git many blobs through one pipe. */
function pack(contents: Buffer[], hash: HashName): Buffer[] {
  const header = toBuffer(b`PACK\0\0\0\x02\0\0\0\0`);
  header.writeUInt32BE(contents.length, 8);
  const chunks = [header, ...contents.flatMap((each) => [packEntryHeader(each.length), wrap(each)])];
  return [...chunks, chunks.reduce((digest, chunk) => digest.update(chunk), createHash(hash)).digest()];
}

/** The store made of git's plumbing commands. It serves every repository that git can open. */
export class GitStore implements Store {
  private readonly launch: Launch;
  private catFile: { child: ChildProcess; reader?: ChildReader } | undefined;
  /** Answers come in the order of the questions. */
  private lastRead: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly repository: Repository,
    git: GitFolders,
  ) {
    const { launch, root } = repository;
    // The tree is the one that is being patched.
    this.launch = { ...launch, env: { ...launch.env, GIT_DIR: pathForChild(root, git.dir), GIT_WORK_TREE: "." } };
  }

  readBlob(id: string): Promise<StoredBlob | undefined> {
    const answer = this.lastRead.then(() => this.readNext(id));
    this.lastRead = answer;
    return answer;
  }

  private async readNext(id: string): Promise<StoredBlob | undefined> {
    if (!this.catFile) {
      const { child } = start("git", ["cat-file", "--batch"], this.launch, ["pipe", "pipe", "ignore"]);
      this.catFile = { child, reader: child.stdout ? new ChildReader(child.stdout) : undefined };
    }
    const { child, reader } = this.catFile;
    child.stdin?.write(`${id}\n`);
    const header = await reader?.line();
    // git gives up altogether when a promised object can't be fetched.
    if (header === undefined) this.catFile = undefined;
    const [fullId, type, size] = header?.split(" ") ?? [];
    const content = size === undefined ? undefined : await reader?.bytes(Number(size) + 1);
    return type === "blob" && content ? { id: fullId, content: content.subarray(0, -1) } : undefined;
  }

  async writeBlobs(contents: Buffer[]): Promise<string[]> {
    const { hash } = this.repository.settings;
    if (contents.length > 0)
      outputOf(await runAsync("git", ["unpack-objects", "-q"], this.launch, pack(contents, hash)));
    return contents.map((content) => blobId(content, hash));
  }

  editIndex(file: ByteString, form: IndexForm): IndexEditor {
    return { write: (updates) => this.writeIndex(file, form, updates).then(() => ({ checkedRacy: true })) };
  }

  private async writeIndex(file: ByteString, form: IndexForm, updates: IndexUpdate[]): Promise<void> {
    const absent = fromText("0".repeat(idLength(this.repository.settings.hash)));
    // An entry that is removed first leaves the shared part of a split index, and so is in the draft to be stamped.
    const removals = updates
      .filter(({ oldStages }) => oldStages.length > 0)
      .map(({ path }) => b`0 ${absent}\t${path}\0`);
    const additions: ByteString[] = [];
    const stamps = new Map<ByteString, Stamp>();
    for (const { path, entries } of updates) {
      for (const entry of entries) {
        additions.push(b`${octal(entry.mode)} ${fromText(entry.id)} ${entry.stage}\t${path}\0`);
        if (entry.stat ?? entry.intentToAdd) stamps.set(path, entry);
      }
    }
    const [settings, launch] = onDraft({ ...this.repository, launch: this.launch }, file, form === "split");
    // Stamping makes the checksum anew.
    if (stamps.size > 0) settings.push("-c", "index.skipHash=true");
    const args = [...settings, "update-index", "--force-write-index", "-z", "--index-info"];
    outputOf(await runAsync("git", args, launch, [toBuffer([...removals, ...additions].join(""))]));
    try {
      if (stamps.size > 0) this.stamp(file, stamps);
    } catch (error) {
      throw error instanceof Fatal ? error : new Fatal(b`Unable to write new index file: ${describeError(error)}`);
    }
  }

  /** Writes into the file that git has made, which keeps its permissions and the time at which git checked it. */
  private stamp(file: ByteString, stamps: Map<ByteString, Stamp>): void {
    const { config, settings } = this.repository;
    const descriptor = openSync(systemPath(file), "r+");
    try {
      const { nlink, atime, mtime } = fstatSync(descriptor);
      if (nlink > 1) throw new Error("the draft is still the index itself");
      let size = 0;
      for (const part of stampEntries(readFileSync(descriptor), stamps, settings.hash)) {
        for (let done = 0; done < part.length;) done += writeSync(descriptor, part, done, undefined, size + done);
        size += part.length;
      }
      ftruncateSync(descriptor, size);
      futimesSync(descriptor, atime, mtime);
      if (wantsSyncing(config)) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }

  async close(): Promise<void> {
    await this.lastRead;
    this.catFile?.child.stdin?.end();
    this.catFile?.child.stdout?.destroy();
  }
}
