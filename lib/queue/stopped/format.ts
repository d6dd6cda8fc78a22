/*
 * stopped/ keeps a queue between two calls: record-file.ts finds its record, resolution.ts serves `--continue`, and
 * undo.ts serves `--drop` and `--abort`.
 *
 * This is the record, as docs/formats.md describes it: one line of JSON, and after it the contents
 * of files, which the JSON points at. It may have come with a downloaded tree, so nothing in it is taken on trust.
 */
import { b, type ByteString, fromText, toEscapedText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { LF } from "../../base/lines";
import { EXECUTABLE, FOLDER, GITLINK, REGULAR, SYMLINK } from "../../base/mode";
import type { Head } from "../../repo/head";
import type { PatchSource } from "../inputs";
import { digestOf, type FileState, type PathState } from "../path-state";
import { QUEUE_OUTCOMES, type Summary } from "../summary";

const NAME = "git-tsapply queue";
const VERSION = 1;

/** A path that the queue has changed. */
export interface ChangedPath {
  first: PathState;
  /** Digests of the file and the entry as the queue left them; and whether the user had edited the file before that. */
  leftFile: string;
  leftEntry: string;
  edited: boolean;
}

export interface Stop {
  /** The patch, and how many before it in the queue have the same name. */
  name: ByteString;
  namesakes: number;
  digest: string;
  /** A digest of each of its hunks and headers, to tell later which the user has added. Older records have none. */
  changes?: string[];
  /** Whether anything of the patch was written. */
  isWritten: boolean;
  /** Its files and `.rej` files as they were before it. */
  before: Map<ByteString, PathState>;
  rejects: ByteString[];
  /** Under `--refresh`, the digest of each file that a later patch names. */
  laterFiles: Map<ByteString, string>;
  head?: Head;
}

export interface Progress {
  /** The first call: where in the tree it was made, its options as the library takes them, and its patches. */
  folder: ByteString;
  options: Record<string, unknown>;
  sources: PatchSource[];
  /** Under `--commit`, where it found HEAD. */
  head?: Head;
  summary: Summary;
  paths: Map<ByteString, ChangedPath>;
  /** Patch files that have been refreshed, by their path from the first call's folder. */
  patchFiles: Map<ByteString, { first: Buffer; left: string }>;
  /** The lines of the series that have been commented out, from 1. */
  droppedLines: { name: ByteString; line: number }[];
}

export interface StoppedQueue extends Progress {
  stop: Stop;
}

export function writeRecord(queue: StoppedQueue): Buffer {
  const contents: Buffer[] = [];
  const places = new Map<string, [number, number]>();
  let size = 0;
  const place = (content: Buffer): [number, number] => {
    const digest = digestOf(content);
    const found = places.get(digest) ?? [size, content.length];
    if (!places.has(digest)) size += contents[contents.push(content) - 1].length;
    places.set(digest, found);
    return found;
  };
  const encode = (value: unknown): unknown => {
    if (typeof value === "string") return toEscapedText(value as ByteString);
    if (Buffer.isBuffer(value)) return place(value);
    if (value instanceof Map || Array.isArray(value)) return [...(value as Iterable<unknown>)].map(encode);
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, encode(each)]));
  };
  // These two hold text, and all else bytes.
  const { options, sources, ...rest } = queue;
  const stored = sources.map((source) => ("path" in source ? source : { ...source, content: place(source.content) }));
  const line = JSON.stringify({
    record: NAME,
    version: VERSION,
    options,
    sources: stored,
    ...(encode(rest) as object),
  });
  return Buffer.concat([Buffer.from(`${line}\n`), ...contents]);
}

export function refusedRecord(reason: ByteString): Fatal {
  return new Fatal(b`refusing the record of the stopped queue: ${reason}`, "fatal", { code: "refused-queue-record" });
}

type Fields = Record<string, unknown>;

function expect<T>(value: unknown, isRight: boolean): T {
  if (!isRight) throw refusedRecord(b`it is damaged`);
  return value as T;
}

const fields = (value: unknown): Fields =>
  expect(value, typeof value === "object" && value !== null && !Array.isArray(value));
const list = (value: unknown): unknown[] => expect(value, Array.isArray(value));
const text = (value: unknown): string => expect(value, typeof value === "string" && !value.includes("\0"));
const bytes = (value: unknown): ByteString => fromText(text(value));
const flag = (value: unknown): boolean => expect(value, typeof value === "boolean");
const count = (value: unknown): number => expect(value, Number.isSafeInteger(value) && Number(value) >= 0);

function byPath<T>(value: unknown, read: (item: Fields) => T): Map<ByteString, T> {
  return new Map(list(value).map((pair) => [bytes(list(pair)[0]), read(fields(list(pair)[1]))]));
}

function head(value: unknown): Head | undefined {
  if (value === undefined) return undefined;
  const { branch, id } = fields(value);
  return {
    branch: branch === undefined ? undefined : bytes(branch),
    id: expect(id, id === undefined || /^[0-9a-f]{40,64}$/.test(text(id))),
  };
}

function readFields(record: Fields, contents: Buffer): StoppedQueue {
  const content = (value: unknown): Buffer => {
    const [start, size] = list(value).map(count);
    return expect(contents.subarray(start, start + size), start + size <= contents.length);
  };
  const held = (item: Fields): FileState => ({
    mode: expect(item.mode, [REGULAR, EXECUTABLE, SYMLINK, GITLINK, FOLDER].includes(count(item.mode))),
    content: content(item.content),
    denied: item.denied === undefined ? undefined : count(item.denied) & 0o077,
    permissions: item.permissions === undefined ? undefined : count(item.permissions) & 0o777,
  });
  const state = ({ file, entry }: Fields): PathState => {
    const staged = (item: Fields): PathState["entry"] =>
      expect(
        { ...held(item), intentToAdd: flag(item.intentToAdd), differsFromFile: flag(item.differsFromFile) },
        item.mode !== FOLDER,
      );
    return {
      file: file === null ? null : held(fields(file)),
      entry: entry === null || entry === undefined ? entry : staged(fields(entry)),
    };
  };
  const [stop, summary] = [fields(record.stop), fields(record.summary)];
  return {
    folder: bytes(record.folder),
    options: fields(record.options),
    sources: list(record.sources)
      .map(fields)
      .map((each) =>
        "path" in each ? { path: text(each.path) } : { name: text(each.name), content: content(each.content) },
      ),
    head: head(record.head),
    stop: {
      name: bytes(stop.name),
      namesakes: count(stop.namesakes),
      digest: text(stop.digest),
      changes: stop.changes === undefined ? undefined : list(stop.changes).map(text),
      isWritten: flag(stop.isWritten),
      before: byPath(stop.before, state),
      rejects: list(stop.rejects).map(bytes),
      laterFiles: new Map(list(stop.laterFiles).map((pair) => [bytes(list(pair)[0]), text(list(pair)[1])])),
      head: head(stop.head),
    },
    summary: Object.fromEntries(
      QUEUE_OUTCOMES.map((outcome) => [outcome, list(summary[outcome]).map(bytes)]),
    ) as Summary,
    paths: byPath(record.paths, (each) => ({
      first: state(fields(each.first)),
      leftFile: text(each.leftFile),
      leftEntry: text(each.leftEntry),
      edited: flag(each.edited),
    })),
    patchFiles: byPath(record.patchFiles, (each) => ({ first: content(each.first), left: text(each.left) })),
    droppedLines: list(record.droppedLines).map((each) => ({
      name: bytes(fields(each).name),
      line: count(fields(each).line),
    })),
  };
}

/** Checks the record's form. Whether its paths may be written is checked in record-file.ts. */
export function parseRecord(whole: Buffer): StoppedQueue {
  const end = whole.indexOf(LF) + 1;
  let record: Fields;
  try {
    record = fields(JSON.parse(whole.toString("utf8", 0, end)));
  } catch {
    throw refusedRecord(b`it is damaged`);
  }
  if (record.record !== NAME) throw refusedRecord(b`it is damaged`);
  if (record.version !== VERSION) throw refusedRecord(b`it is of another version than ${VERSION}`);
  return readFields(record, whole.subarray(end));
}
