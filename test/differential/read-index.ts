/**
 * Lists an index as support/snapshot.ts does, but without git, whose three processes would be half of a case's time.
 * It knows what generated repositories have: SHA-1, index versions 2 and 3, and loose objects.
 */
import { createHash } from "node:crypto";
import fs from "node:fs";
import { inflateSync } from "node:zlib";
import type { Sandbox } from "../support/sandbox";
import type { Snapshot } from "../support/snapshot";

const EXTENDED = 0x4000;
const sha1 = (data: Buffer) => createHash("sha1").update(data).digest("hex");

function isStored(box: Sandbox, id: string): boolean {
  const file = box.path(`.git/objects/${id.slice(0, 2)}/${id.slice(2)}`);
  return fs.existsSync(file) && sha1(inflateSync(fs.readFileSync(file))) === id;
}

/** "D" for a file that is gone, and "M" where the entry's stat data is not the file's. */
function staleness(box: Sandbox, name: string, entry: Buffer, isSubmodule: boolean): string | undefined {
  let stat: fs.BigIntStats;
  try {
    stat = fs.lstatSync(Buffer.from(box.path(name), "latin1"), { bigint: true });
  } catch {
    return "D";
  }
  if (isSubmodule) return stat.isDirectory() ? undefined : "M";
  const second = 1_000_000_000n;
  const fields = {
    0: stat.ctimeNs / second,
    8: stat.mtimeNs / second,
    20: stat.ino,
    28: stat.uid,
    32: stat.gid,
    36: stat.size,
  };
  const isFresh = Object.entries(fields).every(
    ([at, value]) => entry.readUInt32BE(Number(at)) === Number(BigInt.asUintN(32, value)),
  );
  return isFresh ? undefined : "M";
}

export function listIndex(box: Sandbox, file: string): Pick<Snapshot, "index" | "unstaged"> {
  const listing = { index: [] as string[], unstaged: [] as string[] };
  if (!fs.existsSync(box.path(file))) return listing;
  const bytes = fs.readFileSync(box.path(file));
  const isWhole = sha1(bytes.subarray(0, -20)) === bytes.subarray(-20).toString("hex");
  if (!isWhole || !/^DIRC\0\0\0[\x02\x03]/.test(bytes.toString("latin1", 0, 8)))
    return { ...listing, index: ["unreadable"] };

  for (let left = bytes.readUInt32BE(8), at = 12; left > 0; left--) {
    const entry = bytes.subarray(at);
    const bits = entry.readUInt16BE(60);
    const moreBits = bits & EXTENDED ? entry.readUInt16BE(62) : 0;
    const nameStart = bits & EXTENDED ? 64 : 62;
    const name = entry.toString("latin1", nameStart, nameStart + (bits & 0xfff));
    at += (nameStart + name.length + 8) & ~7;

    const [mode, id, stage] = [entry.readUInt32BE(24).toString(8), entry.toString("hex", 40, 60), (bits >> 12) & 3];
    const flags = {
      "assume-unchanged": bits & 0x8000,
      "intent-to-add": moreBits & 0x2000,
      "skip-worktree": moreBits & 0x4000,
      missing: mode !== "160000" && !isStored(box, id),
    };
    const words = Object.entries(flags).flatMap(([flag, isSet]) => (isSet ? [flag] : []));
    listing.index.push([`${mode} ${id} ${stage}\t${name}`, ...words].join(" "));
    const isCompared = stage === 0 && !flags["assume-unchanged"] && !flags["skip-worktree"];
    const change = isCompared && staleness(box, name, entry, mode === "160000");
    if (change) listing.unstaged.push(`${change}\t${name}`);
  }
  return listing;
}
