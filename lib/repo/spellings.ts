/*
 * Many disks take `Makefile` and `makefile` for one name, and some "é" as one code point and as two. No setting is
 * trusted to say so, since it can differ from folder to folder: the disk is asked.
 */
import { mkdirSync, rmdirSync } from "node:fs";
import { b, type ByteString, fromText, isAscii } from "../base/bytes";
import { unlessFailing } from "../base/errors";
import { baseName, folderOf, joinPath, parentOf } from "../base/paths";
import { foldedPath, isAbsolute, precomposed } from "../base/platform";
import { OWN_FILE_PREFIX } from "../plan/safe-path";
import { exactStatIfPresent, readableNamesIn, systemPath } from "./system-path";

function swapCase(name: ByteString): ByteString {
  return name.replace(/[A-Za-z]/g, (letter) => String.fromCharCode(letter.charCodeAt(0) ^ 0x20) as ByteString);
}

/** How the disk below `root` spells paths. It remembers what it has seen, and so is not to outlast a write. */
export class Spellings {
  private readonly known = new Map<ByteString, ByteString>([["", ""]]);
  private readonly listings = new Map<ByteString, Set<ByteString>>();
  /** Folders in which case is known to count. They need not be listed for a name in ASCII. */
  private readonly caseSensitive = new Set<ByteString>();
  private readonly triedPairs = new Map<ByteString, boolean>();

  constructor(
    private readonly root: ByteString,
    private readonly precomposes: boolean,
  ) {}

  /** `path`, with each name that the disk has as the disk spells it. */
  of(path: ByteString): ByteString {
    let spelt = this.known.get(path);
    if (spelt !== undefined) return spelt;
    // Such a path is about to be refused, or is the user's business under --unsafe-paths.
    if (isAbsolute(path) || folderOf(path) !== parentOf(path) || /(?:^|\/)\.{0,2}(?:\/|$)/.test(path)) return path;
    const folder = this.of(parentOf(path));
    this.known.set(path, (spelt = joinPath(folder, this.nameIn(folder, baseName(path)))));
    return spelt;
  }

  /** Whether two paths with one `foldedPath` are one file, or would be once it is made. */
  areOne(one: ByteString, other: ByteString): boolean {
    if (one === other) return true;
    if (!this.areOne(parentOf(one), parentOf(other))) return false;
    if (baseName(one) === baseName(other)) return true;
    if (this.inodeOf(one) !== undefined || this.inodeOf(other) !== undefined) return this.of(one) === this.of(other);
    const key = b`${one}\0${other}`;
    if (!this.triedPairs.has(key))
      this.triedPairs.set(key, this.tryNames(parentOf(one), baseName(one), baseName(other)));
    return this.triedPairs.get(key) === true;
  }

  private inodeOf(path: ByteString): bigint | undefined {
    return unlessFailing(() => exactStatIfPresent(joinPath(this.root, path))?.ino);
  }

  private nameIn(folder: ByteString, name: ByteString): ByteString {
    // Windows knows `longer-name.text` as LONGER~1.TEX too.
    const isPlain = isAscii(name) && !name.includes("~");
    const inode = isPlain && this.caseSensitive.has(folder) ? undefined : this.inodeOf(joinPath(folder, name));
    if (inode === undefined) return name;
    if (isPlain && this.inodeOf(joinPath(folder, swapCase(name))) === undefined) {
      this.caseSensitive.add(folder);
      return name;
    }
    const names = this.list(folder);
    if (names.has(name)) return name;
    const folded = foldedPath(name);
    return (
      [...names].find((each) => foldedPath(each) === folded) ??
      [...names].find((each) => name.includes("~") && this.inodeOf(joinPath(folder, each)) === inode) ??
      name
    );
  }

  private list(folder: ByteString): Set<ByteString> {
    let names = this.listings.get(folder);
    if (!names) {
      const listed = readableNamesIn(joinPath(this.root, folder));
      this.listings.set(folder, (names = new Set(this.precomposes ? listed.map(precomposed) : listed)));
    }
    return names;
  }

  /** Whether two new names are one. Only making one tells, so that is done in a folder of our own, and undone. */
  private tryNames(folder: ByteString, name: ByteString, otherName: ByteString): boolean {
    const own = joinPath(folder, b`${OWN_FILE_PREFIX}${fromText(Math.random().toString(36).slice(2))}`);
    const made: (string | Buffer)[] = [];
    try {
      for (const path of [own, b`${own}/${name}`].map((each) => systemPath(joinPath(this.root, each)))) {
        mkdirSync(path);
        made.unshift(path);
      }
      return this.inodeOf(b`${own}/${otherName}`) !== undefined;
    } catch {
      // A folder that is yet to be made will be like the one above it.
      return made.length === 0 && folder !== "" && this.tryNames(parentOf(folder), name, otherName);
    } finally {
      for (const path of made) rmdirSync(path);
    }
  }
}
