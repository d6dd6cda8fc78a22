import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import type { StoredBlob } from "../../plan/snapshot";
import { b, type ByteString, fromText, toBuffer } from "../../base/bytes";
import { GITLINK, octal } from "../../base/mode";
import { blobId, type HashName, idLength } from "../../base/object-id";
import { ChildReader } from "../process/child-reader";
import { type Launch, outputOf, run, start } from "../process/process";
import type { GitFolders } from "../discovery/location";
import { pathForChild, type Repository } from "../discovery/repository";
import type { IndexEditor, IndexUpdate, NewEntry, Store } from "./store";

const PACKED_BLOB = 3;

/** A pack entry's type and size: four bits of the size, then seven a byte. */
function packEntryHeader(size: number): Buffer {
  const bytes = [(PACKED_BLOB << 4) | (size & 0x0f)];
  for (let rest = size >>> 4; rest > 0; rest >>>= 7) bytes.push(rest & 0x7f);
  return Buffer.from(bytes.map((byte, index) => (index < bytes.length - 1 ? byte | 0x80 : byte)));
}

/** An uncompressed pack: the way to hand git many blobs through one pipe. */
function pack(contents: Buffer[], hash: HashName): Buffer[] {
  const header = toBuffer(b`PACK\0\0\0\x02\0\0\0\0`);
  header.writeUInt32BE(contents.length, 8);
  const chunks = [
    header,
    ...contents.flatMap((each) => [packEntryHeader(each.length), deflateSync(each, { level: 0 })]),
  ];
  return [...chunks, chunks.reduce((digest, chunk) => digest.update(chunk), createHash(hash)).digest()];
}

/** The store made of git's plumbing commands. It serves every repository that git can open. */
export class GitStore implements Store {
  readonly checksRacyEntries = true;
  private readonly launch: Launch;
  private catFile: { child: ChildProcessWithoutNullStreams; reader: ChildReader } | undefined;
  /** Answers come in the order of the questions. */
  private lastRead: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly repository: Repository,
    git: GitFolders,
  ) {
    const { launch, root } = repository;
    // Paths are always text, never patterns; and the tree is the one that is being patched.
    const pathspecs = { GIT_LITERAL_PATHSPECS: "1", GIT_GLOB_PATHSPECS: "0", GIT_ICASE_PATHSPECS: "0" };
    this.launch = {
      ...launch,
      env: { ...launch.env, ...pathspecs, GIT_DIR: pathForChild(root, git.dir), GIT_WORK_TREE: "." },
    };
  }

  readBlob(id: string): Promise<StoredBlob | undefined> {
    const answer = this.lastRead.then(() => this.readNext(id));
    this.lastRead = answer;
    return answer;
  }

  private async readNext(id: string): Promise<StoredBlob | undefined> {
    if (!this.catFile) {
      const child = start("git", ["cat-file", "--batch"], this.launch);
      child.stderr.resume();
      this.catFile = { child, reader: new ChildReader(child.stdout) };
    }
    const { child, reader } = this.catFile;
    child.stdin.write(`${id}\n`);
    const header = await reader.line();
    // git gives up altogether when a promised object can't be fetched.
    if (header === undefined) this.catFile = undefined;
    const [fullId, type, size] = header?.split(" ") ?? [];
    const content = size === undefined ? undefined : await reader.bytes(Number(size) + 1);
    return type === "blob" && content ? { id: fullId, content: content.subarray(0, -1) } : undefined;
  }

  async writeBlobs(contents: Buffer[]): Promise<string[]> {
    const { hash } = this.repository.settings;
    if (contents.length > 0) outputOf(await run("git", ["unpack-objects", "-q"], this.launch, pack(contents, hash)));
    return contents.map((content) => blobId(content, hash));
  }

  editIndex(file: ByteString): IndexEditor {
    return { write: (updates) => this.writeIndex(file, updates) };
  }

  private async writeIndex(file: ByteString, updates: IndexUpdate[]): Promise<void> {
    const absent = "0".repeat(idLength(this.repository.settings.hash));
    // Only `git add` can make an intent-to-add entry, and only of a file.
    const isIntent = (entry: NewEntry): boolean => entry.intentToAdd === true && entry.mode !== GITLINK;
    const pathsWith = (test: (entry: NewEntry) => boolean): ByteString[] =>
      updates.filter(({ entries }) => entries.some(test)).map(({ path }) => path);

    const removals = updates
      .filter(({ oldStages }) => oldStages.length > 0)
      .map(({ path }) => b`0 ${fromText(absent)}\t${path}`);
    const additions = updates.flatMap(({ path, entries }) =>
      entries
        .filter((entry) => !isIntent(entry))
        .map(({ mode, id, stage }) => b`${octal(mode)} ${fromText(id)} ${stage}\t${path}`),
    );
    await this.git(file, ["update-index", "--force-write-index", "-z", "--index-info"], [...removals, ...additions]);
    await this.add(file, "--intent-to-add", pathsWith(isIntent));
    await this.add(
      file,
      "--refresh",
      pathsWith((entry) => entry.stat !== undefined && entry.mode !== GITLINK),
    );
    const assumed = pathsWith((entry) => entry.assumeUnchanged === true);
    if (assumed.length > 0) await this.git(file, ["update-index", "--assume-unchanged", "-z", "--stdin"], assumed);
  }

  private async add(file: ByteString, action: string, paths: ByteString[]): Promise<void> {
    if (paths.length === 0) return;
    await this.git(
      file,
      ["add", action, "--force", "--sparse", "--pathspec-from-file=-", "--pathspec-file-nul"],
      paths,
    );
  }

  private async git(file: ByteString, args: string[], records: ByteString[]): Promise<void> {
    const env = { ...this.launch.env, GIT_INDEX_FILE: pathForChild(this.repository.root, file) };
    // Hooks must not hear of a private copy of the index, and entries get only the flags that they are given.
    const quiet = ["-c", "core.hooksPath=/dev/null", "-c", "core.ignoreStat=false"];
    const input = toBuffer(records.map((record) => b`${record}\0`).join(""));
    outputOf(await run("git", [...quiet, ...args], { ...this.launch, env }, [input]));
  }

  async close(): Promise<void> {
    await this.lastRead;
    this.catFile?.child.stdin.end();
    this.catFile?.child.stdout.destroy();
  }
}
