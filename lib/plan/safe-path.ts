import { b, type ByteString, lowerAscii } from "../base/bytes";
import { foldedPath, IS_WINDOWS, isAbsolute, isPossiblePath } from "../base/platform";
import type { Settings } from "./snapshot";

/** Every file that a run keeps for itself has this in its name, and so no patch may. */
export const OWN_FILE_PREFIX = ".tsapply-";
/** What Windows knows the first few such files in a folder as, besides. */
const OWN_SHORT_NAME = /\/tsappl~\d/;

/** Code points that HFS+ leaves out when it compares names, as UTF-8. */
const HFS_IGNORED = /\xe2\x80[\x8c-\x8f\xaa-\xae]|\xe2\x81[\xaa-\xaf]|\xef\xbb\xbf/g;

/** What NTFS takes a name for: case, trailing dots and spaces, and a stream's name make no difference. */
const NTFS_GIT = /^(?:\.git|git~1)[. ]*(?::|$)/i;
const NTFS_GITMODULES = /^(?:\.gitmodules|gitmod~[1-4])[. ]*(?::|$)/i;
/** The short names that NTFS falls back to when those are taken: part of a hash of the name, and a number. */
const NTFS_SHORT_NAME = /^(?=[^. :]{8}[. ]*(?::|$))([^~]{0,6})~[1-9]\d*[. ]*(?::|$)/;
const GITMODULES_HASH = "gi7eba";

function isNtfsGitmodules(name: ByteString): boolean {
  const stem = NTFS_SHORT_NAME.exec(name)?.[1];
  return NTFS_GITMODULES.test(name) || (stem !== undefined && GITMODULES_HASH.startsWith(stem.toLowerCase()));
}

/** Every name that is refused is empty, starts with a dot, or has a character that is not among these. */
const ORDINARY = /^[\w@+./-]+$/;
const ODD_COMPONENT = /(?:^|\/)(?:[./]|$)/;

type Protections = Pick<Settings, "protectHfs" | "protectNtfs">;

function isForbidden(name: ByteString, isLink: boolean, { protectHfs, protectNtfs }: Protections): boolean {
  if (name === "" || name === "." || name === "..") return true;
  const plain = lowerAscii(protectHfs ? name.replace(HFS_IGNORED, "") : name);
  if (plain === ".git" || (isLink && plain === ".gitmodules")) return true;
  return protectNtfs && name.split("\\").some((part) => NTFS_GIT.test(part) || (isLink && isNtfsGitmodules(part)));
}

export function isOwnFile(path: ByteString, windows = IS_WINDOWS): boolean {
  const folded = foldedPath(b`/${path}`.replace(HFS_IGNORED, ""));
  return folded.includes(`/${OWN_FILE_PREFIX}`) || (windows && OWN_SHORT_NAME.test(folded));
}

/** Whether a path stays inside the tree and out of the repository, on any file system. */
export function isSafePath(path: ByteString, isLink: boolean, protections: Protections, windows = IS_WINDOWS): boolean {
  if (windows && (isAbsolute(path, true) || (protections.protectNtfs && !isPossiblePath(path, true)))) return false;
  if (ORDINARY.test(path) && !ODD_COMPONENT.test(path)) return true;
  return !isOwnFile(path, windows) && !path.split("/").some((name) => isForbidden(name, isLink, protections));
}
