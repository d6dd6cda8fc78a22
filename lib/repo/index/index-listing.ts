import { b, type ByteString, lowerAscii } from "../../base/bytes";
import { SYMLINK } from "../../base/mode";

/** What an entry remembers of its file. Each number is cut to 32 bits. */
export interface StatData {
  ctime: number;
  ctimeNs: number;
  mtime: number;
  mtimeNs: number;
  dev: number;
  ino: number;
  uid: number;
  gid: number;
  size: number;
}

export interface IndexRecord {
  mode: number;
  id: string;
  stage: number;
  intentToAdd: boolean;
  skipWorktree?: boolean;
  stat: StatData;
}

/** Index entries in their order, by path and then by stage, decoded only when asked for. */
export interface Records {
  count: number;
  pathAt(position: number): ByteString;
  recordAt(position: number): IndexRecord;
  /** The positions of the entries whose files were modified in or after the given second. */
  modifiedSince(second: number): number[];
}

/** `other` is sparse, damaged, or extended in a way that a reader must understand. libgit2 takes only `plain`. */
export type IndexForm = "plain" | "split" | "other";

/** The first position whose path is not before `path`. */
export function lowerBound(records: Records, path: ByteString): number {
  let low = 0;
  for (let high = records.count; low < high;) {
    const middle = (low + high) >>> 1;
    if (records.pathAt(middle) < path) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index as it was read, for looking things up. */
export class IndexListing {
  private links: Set<ByteString> | undefined;
  /** A path is asked for at each of its checks, and a folder for each file in it. */
  private readonly found = new Map<ByteString, IndexRecord[]>();

  constructor(
    private readonly records: Records,
    /** When the index was written, in whole seconds. */
    private readonly written: number,
    readonly form: IndexForm,
  ) {}

  get count(): number {
    return this.records.count;
  }

  /** Every stage of a path. */
  find(path: ByteString): readonly IndexRecord[] {
    const known = this.found.get(path);
    if (known) return known;
    const found: IndexRecord[] = [];
    this.found.set(path, found);
    for (let at = lowerBound(this.records, path); at < this.records.count && this.records.pathAt(at) === path; at++) {
      found.push(this.records.recordAt(at));
    }
    return found;
  }

  merged(path: ByteString): IndexRecord | undefined {
    return this.find(path).find((record) => record.stage === 0);
  }

  *pathsBelow(folder: ByteString): Generator<ByteString> {
    for (let at = lowerBound(this.records, b`${folder}/`); at < this.records.count; at++) {
      const path = this.records.pathAt(at);
      if (!path.startsWith(`${folder}/`)) break;
      yield path;
    }
  }

  linksInLowerCase(): ReadonlySet<ByteString> {
    const { records } = this;
    const linkAt = (_: unknown, at: number): ByteString =>
      records.recordAt(at).mode === SYMLINK ? lowerAscii(records.pathAt(at)) : "";
    return (this.links ??= new Set(Array.from({ length: records.count }, linkAt)));
  }

  /** A file that changed in the second when the index was written may have changed again without it showing. */
  isRacy({ stat }: IndexRecord): boolean {
    return stat.mtime >= this.written;
  }

  hasRacyEntries(except: (path: ByteString) => boolean): boolean {
    return this.records.modifiedSince(this.written).some((position) => !except(this.records.pathAt(position)));
  }
}
