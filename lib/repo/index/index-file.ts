import { b, type ByteString } from "../../base/bytes";
import type { IndexForm, IndexRecord, Records } from "./index-listing";

const HEADER_SIZE = 12;
/** Ten 32-bit numbers open each entry; its id and flags follow. */
export const STAT_SIZE = 40;
export const ASSUME_UNCHANGED = 0x8000;
export const EXTENDED = 0x4000;
const NAME_LENGTH = 0x0fff;
/** In the second word of flags, which an entry has if it is `EXTENDED`. */
export const INTENT_TO_ADD = 0x2000;
const SKIP_WORKTREE = 0x4000;

/**
 * Reads entries straight from the bytes of an index file, versions 2 to 4. One pass notes where each starts, which
 * is many times cheaper than asking a store for them.
 */
export class IndexFile implements Records {
  readonly version: number;
  readonly count: number;
  private readonly view: DataView;
  private readonly starts: Uint32Array;
  /** Those that have been asked for. Version 4 stores each as a change to the one before, so there it has all. */
  private readonly paths: (ByteString | undefined)[] = [];
  private end = HEADER_SIZE;

  /** Throws a `RangeError` if the bytes are not an index. */
  constructor(
    private readonly bytes: Buffer,
    private readonly idSize: number,
  ) {
    this.version = bytes.readUInt32BE(4);
    if (bytes.toString("latin1", 0, 4) !== "DIRC" || this.version < 2 || this.version > 4) {
      throw new RangeError("not an index");
    }
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.count = this.view.getUint32(8);
    if (this.count * STAT_SIZE > bytes.length) throw new RangeError("too many entries");
    this.starts = new Uint32Array(this.count);
    for (let position = 0; position < this.count; position++) {
      const start = (this.starts[position] = this.end);
      const flags = this.view.getUint16(start + STAT_SIZE + idSize);
      // Nearly every entry is of this kind, and a short run is over before calls to methods become cheap.
      if (this.version < 4 && !(flags & EXTENDED) && (flags & NAME_LENGTH) < NAME_LENGTH) {
        this.end = start + ((STAT_SIZE + idSize + 2 + (flags & NAME_LENGTH) + 8) & ~7);
      } else if (this.version === 4) {
        this.paths.push(this.expandPath(this.nameStart(start), this.paths.at(-1) ?? ""));
      } else {
        this.end = start + ((this.nameEnd(start, this.nameStart(start)) - start + 8) & ~7);
      }
    }
  }

  *extensions(): Generator<{ name: ByteString; start: number; end: number }> {
    for (let start = this.end, end; start !== this.bytes.length - this.idSize; start = end) {
      end = start + 8 + this.view.getUint32(start + 4);
      yield { name: this.bytes.toString("latin1", start, start + 4), start, end };
    }
  }

  rangeAt(position: number): [start: number, end: number] {
    return [this.starts[position], position + 1 < this.count ? this.starts[position + 1] : this.end];
  }

  pathAt(position: number): ByteString {
    const start = this.starts[position];
    const name = this.nameStart(start);
    return (this.paths[position] ??= this.bytes.toString("latin1", name, this.nameEnd(start, name)));
  }

  recordAt(position: number): IndexRecord {
    const start = this.starts[position];
    const word = (index: number): number => this.view.getUint32(start + index * 4);
    const flags = this.flags(start);
    const moreFlags = flags & EXTENDED ? this.view.getUint16(start + STAT_SIZE + this.idSize + 2) : 0;
    const [ctime, ctimeNs, mtime, mtimeNs, dev, ino, mode, uid, gid, size] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map(word);
    return {
      mode,
      id: this.bytes.toString("hex", start + STAT_SIZE, start + STAT_SIZE + this.idSize),
      stage: (flags >> 12) & 3,
      intentToAdd: (moreFlags & INTENT_TO_ADD) !== 0,
      skipWorktree: (moreFlags & SKIP_WORKTREE) !== 0,
      stat: { ctime, ctimeNs, mtime, mtimeNs, dev, ino, uid, gid, size },
    };
  }

  modifiedSince(second: number): number[] {
    const positions: number[] = [];
    for (let at = 0; at < this.count; at++) if (this.view.getUint32(this.starts[at] + 8) >= second) positions.push(at);
    return positions;
  }

  private flags(start: number): number {
    return this.view.getUint16(start + STAT_SIZE + this.idSize);
  }

  private nameStart(start: number): number {
    return start + STAT_SIZE + this.idSize + (this.flags(start) & EXTENDED ? 4 : 2);
  }

  private nameEnd(start: number, name: number): number {
    const length = this.flags(start) & NAME_LENGTH;
    return length < NAME_LENGTH ? name + length : this.bytes.indexOf(0, name);
  }

  /** A number of bytes to drop from the end of the previous path, then the bytes to put there. */
  private expandPath(from: number, previous: ByteString): ByteString {
    let at = from;
    let drop = this.bytes[at] & 0x7f;
    while (this.bytes[at++] & 0x80) drop = (drop + 1) * 128 + (this.bytes[at] & 0x7f);
    this.end = this.bytes.indexOf(0, at) + 1;
    return b`${previous.slice(0, previous.length - drop)}${this.bytes.toString("latin1", at, this.end - 1)}`;
  }
}

/** The entries of a plain index. Of any other, only git can list them. */
export function parseIndexFile(bytes: Buffer, idSize: number): { form: IndexForm; records?: Records } {
  try {
    const records = new IndexFile(bytes, idSize);
    const names = [...records.extensions()].map(({ name }) => name);
    if (names.includes(b`link`)) return { form: "split" };
    // An extension whose name is not in capitals changes what the entries mean.
    return names.every((name) => /^[A-Z]/.test(name)) ? { form: "plain", records } : { form: "other" };
  } catch (error) {
    if (error instanceof RangeError) return { form: "other" };
    throw error;
  }
}
