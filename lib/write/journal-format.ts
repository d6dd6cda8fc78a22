import { OWN_FILE_PREFIX } from "../plan/safe-path";
import { b, type ByteString, fromText, isAscii, toEscapedText } from "../base/bytes";
import { joinPath, parentOf } from "../base/paths";

/** The format is described in docs/formats.md. A version, once released, must always stay readable. */
const VERSION = 1;
const SIGNATURE = "git-tsapply";

/** One path that is replaced, created or removed. */
export interface Step {
  path: ByteString;
  /** The folder that holds the step's two temporary files. It is on the path's file system, and outlasts the run. */
  holder: ByteString;
  /** What is at the path now, to be kept until the end. */
  old?: "file" | "link" | "folder";
  /** Its name, if that is another spelling of the path's: `README` where `Readme` is to be. */
  oldName?: ByteString;
  /** How to recognise what the run puts there. */
  new?: { size: number; crc32: number };
  /** The path is a side file's, and may be outside the tree. */
  side?: true;
}

export interface Layout {
  steps: Step[];
  /** Folders to make, outermost first. */
  folders: ByteString[];
  /** Folders to remove at the end if they are empty, innermost first. */
  prune: ByteString[];
}

/**
 * `begun`: only temporary files exist. `staged`: files are being swapped. `placed`: all are, and the run is committed
 * the instant its new index is renamed into place. `committed`: all are, and there is no index to wait for.
 */
const STATES = ["begun", "staged", "placed", "committed"] as const;
export type State = (typeof STATES)[number];

export interface Header {
  /** The top of the tree, and the locked index file, from the journal's folder. */
  root: ByteString;
  index?: ByteString;
}

export interface JournalContent extends Header, Layout {
  state: State;
}

export class BadJournal extends Error {}

export function stagedPath(id: ByteString, step: Step, number: number): ByteString {
  return joinPath(step.holder, b`${OWN_FILE_PREFIX}${id}-${number}.new`);
}

export function backupPath(id: ByteString, step: Step, number: number): ByteString {
  return joinPath(step.holder, b`${OWN_FILE_PREFIX}${id}-${number}.old`);
}

/** Shows that the run itself made a side file where there was none. */
export function witnessPath(id: ByteString, step: Step, number: number): ByteString {
  return joinPath(step.holder, b`${OWN_FILE_PREFIX}${id}-${number}.made`);
}

/** A run's own file beside the index. */
export function besideIndex(index: ByteString, id: ByteString, suffix: string): ByteString {
  return joinPath(parentOf(index), b`${OWN_FILE_PREFIX}${id}.${fromText(suffix)}`);
}

function record(value: object): string {
  const plain = JSON.stringify(value);
  if (isAscii(plain)) return `${plain}\n`;
  return `${JSON.stringify(value, (_key, item: unknown) => (typeof item === "string" ? toEscapedText(item as ByteString) : item))}\n`;
}

export function headerRecord(header: Header): string {
  return record({ journal: SIGNATURE, version: VERSION, ...header });
}

export function layoutRecord({ steps, folders, prune }: Layout): string {
  return record({ steps, folders, prune });
}

export function stateRecord(state: State): string {
  return record({ state });
}

function expect(condition: boolean, what: string): asserts condition {
  if (!condition) throw new BadJournal(what);
}

function readObject(value: unknown): Record<string, unknown> {
  expect(typeof value === "object" && value !== null && !Array.isArray(value), "a record is not an object");
  return value as Record<string, unknown>;
}

function readPath(value: unknown): ByteString {
  expect(typeof value === "string" && !value.includes("\0"), "a path is not a string");
  return fromText(value);
}

function readList<T>(value: unknown, readItem: (item: unknown) => T): T[] {
  expect(Array.isArray(value), "a list is missing");
  return value.map(readItem);
}

function readStep(value: unknown): Step {
  const { path, holder, old, oldName, new: fresh, side } = readObject(value);
  expect(old === undefined || old === "file" || old === "link" || old === "folder", "a step is of no known kind");
  const step: Step = { path: readPath(path), holder: readPath(holder) };
  if (old) step.old = old;
  if (oldName !== undefined) step.oldName = readPath(oldName);
  if (side === true) step.side = true;
  if (fresh === undefined) return step;
  const { size, crc32 } = readObject(fresh);
  expect(typeof size === "number" && typeof crc32 === "number", "a checksum is not a number");
  return { ...step, new: { size, crc32 } };
}

function readLine(line: string): Record<string, unknown> {
  try {
    return readObject(JSON.parse(line));
  } catch {
    throw new BadJournal("a line is not a JSON object");
  }
}

/** A last line without its newline was cut off by the kill, and what it announces had not begun. */
export function parseJournal(text: string): JournalContent | undefined {
  const [header, layout, ...states] = text.split("\n").slice(0, -1).map(readLine) as (
    Record<string, unknown> | undefined
  )[];
  if (!header) return undefined;
  expect(header.journal === SIGNATURE, "it is not a journal");
  expect(header.version === VERSION, `its version is not ${VERSION}: a newer git-tsapply may read it`);
  const state = states.length === 0 ? "begun" : STATES.find((known) => known === states.at(-1)?.state);
  expect(state !== undefined, "its state is unknown");
  return {
    root: readPath(header.root),
    index: header.index === undefined ? undefined : readPath(header.index),
    steps: layout ? readList(layout.steps, readStep) : [],
    folders: layout ? readList(layout.folders, readPath) : [],
    prune: layout ? readList(layout.prune, readPath) : [],
    state,
  };
}
