/* A hook mostly has nothing to do. That is known from the record and stat data alone, as git knows it from its index. */
import { type BigIntStats, statSync } from "node:fs";
import { type ByteString, fromText } from "../base/bytes";
import { joinPath } from "../base/paths";
import { exactStatIfPresent, ifPresent, readIfPresent, systemPath } from "../repo/system-path";
import { fingerprint } from "../write/steps/fingerprint";
import type { Stamp, SyncedQueue } from "./record";

/** What a run took a file to hold: its bytes, `null` for no file, or undefined for a link that a patch made. */
export type Watched = [path: ByteString, content: Buffer | null | undefined];

/** A link, such as a patch file may be, and then the file that it leads to. */
function statsOf(file: ByteString): BigIntStats[] {
  const stats = exactStatIfPresent(file);
  const target = stats?.isSymbolicLink() ? ifPresent(() => statSync(systemPath(file), { bigint: true })) : undefined;
  return [stats, target].filter((each) => each !== undefined);
}

function summariseStats(stats: BigIntStats[]): ByteString {
  return fromText(stats.flatMap(({ ino, mode, size, mtimeNs, ctimeNs }) => [ino, mode, size, mtimeNs, ctimeNs]).join());
}

function summariseContent(content: Buffer): ByteString {
  const { size, crc32 } = fingerprint(content);
  return fromText(`${size},${crc32}`);
}

function contentOf(file: ByteString, stats: BigIntStats[]): Buffer | undefined {
  return stats.at(-1)?.isFile() ? readIfPresent(file) : undefined;
}

/** Each file is read after its stat data is taken. Undefined if one has changed since the run looked at it. */
export function stampsOf(root: ByteString, watched: Watched[]): Stamp[] | undefined {
  const stamps: Stamp[] = [];
  for (const [path, expected] of watched) {
    const file = joinPath(root, path);
    const stats = statsOf(file);
    const content = expected === undefined ? undefined : contentOf(file, stats);
    if (expected ? !content?.equals(expected) : content) return undefined;
    stamps.push([path, summariseStats(stats), content ? summariseContent(content) : ""]);
  }
  return stamps;
}

/** `written` is the record's own time. A file that is as new may have changed again unseen, so it is read. */
export function isUpToDate(root: ByteString, { series, idle }: SyncedQueue, options: string, written: bigint): boolean {
  if (idle?.options !== options || idle.stamps.at(0)?.[0] !== series) return false;
  return idle.stamps.every(([path, stat, summary]) => {
    const file = joinPath(root, path);
    const stats = statsOf(file);
    if (summariseStats(stats) !== stat) return false;
    if (summary === "" || stats.every(({ mtimeNs, ctimeNs }) => mtimeNs < written && ctimeNs < written)) return true;
    const content = contentOf(file, stats);
    return content !== undefined && summariseContent(content) === summary;
  });
}
