import { type ByteString, fromText } from "./bytes";

/** git's file modes. 0 stands for "not stated". */
export const REGULAR = 0o100644;
export const EXECUTABLE = 0o100755;
export const SYMLINK = 0o120000;
export const GITLINK = 0o160000;
export const FOLDER = 0o040000;

export function typeOf(mode: number): number {
  return mode & 0o170000;
}

export function isRegular(mode: number): boolean {
  return typeOf(mode) === typeOf(REGULAR);
}

/** Of the permission bits git keeps only the owner's execute bit. */
export function canonicalMode(mode: number): number {
  if (isRegular(mode)) return mode & 0o100 ? EXECUTABLE : REGULAR;
  const type = typeOf(mode);
  return type === SYMLINK || type === FOLDER ? type : GITLINK;
}

/** The permission bits of the group and of others, for each that may not read a file with this mode on disk. */
export function deniedBits(mode: number): number {
  return (mode & 0o040 ? 0 : 0o070) | (mode & 0o004 ? 0 : 0o007);
}

export function octal(mode: number): ByteString {
  return fromText(mode.toString(8));
}
