/*
 * The file in which `--sync` records what it has applied. docs/formats.md gives the format. This reads and writes all
 * but the files' contents, which a run with nothing to do has no need of: see stored-files.ts.
 */
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { joinPath } from "../base/paths";
import type { Repository } from "../repo/discovery/repository";
import { readIfPresent, statIfPresent } from "../repo/system-path";
import { SYNC_RECORD } from "../write/side-files";
import { fingerprint } from "../write/steps/fingerprint";

const FORMAT = "git-tsapply sync";
const VERSION = 1;
const MIB = 1024 * 1024;
const RECORD_LIMIT = 256 * MIB;

export interface RecordedPatch {
  name: ByteString;
  /** Of its bytes, and of its options in the series. */
  id: string;
  /** For a patch that was found in the tree, and so is not ours to take off: the paths that it names. */
  found?: ByteString[];
}

/** A file's stat data, and its size and CRC-32. Both are empty if there is no file. */
export type Stamp = [path: ByteString, stat: string, content: string];

/** One queue. A tree can have several, each with a patch folder or a target of its own. */
export interface SyncedQueue {
  /** From the top of the tree. */
  series: ByteString;
  /** What `--directory` and `--relative` put before the paths of its patches. */
  target: ByteString;
  /** Where its traditional diffs start, so that a call from another folder means the same files. */
  folder?: ByteString;
  patches: RecordedPatch[];
  files: unknown[];
  /** While these hold, a call with these options has nothing to do. */
  idle?: { options: string; stamps: Stamp[] };
}

export interface SyncRecord {
  queues: SyncedQueue[];
  /** When it was written, in nanoseconds. */
  time: bigint;
}

/** The record can't be used. Its message completes "the record of --sync is damaged: ...". */
export class BadRecord extends Error {}

export function syncRecordPath({ git, root }: Repository): ByteString {
  return joinPath(git?.dir ?? root, SYNC_RECORD);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

export function isBytes(value: unknown): value is ByteString {
  return typeof value === "string" && !/[^\x01-\xff]/.test(value);
}

export function isListOf(value: unknown, test: (each: unknown) => boolean): boolean {
  return Array.isArray(value) && value.every(test);
}

function isPatch(value: unknown): boolean {
  return isObject(value) && isBytes(value.name) && isBytes(value.id) && isListOf(value.found ?? [], isBytes);
}

function isQueue(value: unknown): boolean {
  if (!isObject(value) || ![value.series, value.target, value.folder ?? ""].every(isBytes)) return false;
  const { idle } = value;
  const isUpToDate = !idle || (isObject(idle) && isListOf(idle.stamps, (stamp) => isListOf(stamp, isBytes)));
  return isUpToDate && isListOf(value.patches, isPatch) && Array.isArray(value.files);
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    throw new BadRecord("it is not JSON");
  }
}

function parseQueues(bytes: Buffer, path: ByteString): SyncedQueue[] {
  const end = bytes.indexOf("\n") + 1;
  const header = parseJson(bytes.subarray(0, end));
  if (!isObject(header) || header.format !== FORMAT) throw new BadRecord("it has no header");
  if (typeof header.version === "number" && header.version > VERSION)
    throw new Fatal(b`${path} was written by a newer git-tsapply; use that one`, "fatal");
  const { size, crc32 } = fingerprint(bytes.subarray(end));
  if (header.version !== VERSION || header.size !== size || header.crc32 !== crc32)
    throw new BadRecord("its checksum is wrong");
  const queues = parseJson(bytes.subarray(end));
  if (!isListOf(queues, isQueue)) throw new BadRecord("it has an unknown layout");
  return queues as SyncedQueue[];
}

/** Undefined if there is none. Throws `BadRecord`. */
export function readSyncRecord(repository: Repository): SyncRecord | undefined {
  const path = syncRecordPath(repository);
  const stats = statIfPresent(path);
  if (!stats) return undefined;
  const bytes = stats.isFile() && stats.size <= RECORD_LIMIT ? readIfPresent(path) : undefined;
  if (!bytes) throw new BadRecord("it is not a plain file of a likely size");
  return { queues: parseQueues(bytes, path), time: BigInt(Math.floor(stats.mtimeMs)) * 1_000_000n };
}

/** The record's bytes, or `null` if nothing is left to record. */
export function formatSyncRecord(queues: SyncedQueue[]): Buffer | null {
  if (queues.length === 0) return null;
  const body = Buffer.from(`${JSON.stringify(queues)}\n`);
  const header = Buffer.from(`${JSON.stringify({ format: FORMAT, version: VERSION, ...fingerprint(body) })}\n`);
  if (header.length + body.length > RECORD_LIMIT)
    throw new Fatal(b`the record of --sync would be over its limit of ${RECORD_LIMIT / MIB} MiB`);
  return Buffer.concat([header, body]);
}
