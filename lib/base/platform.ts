/*
 * The rules for paths that differ between systems. What differs in files and processes is in repo/system.ts.
 *
 * Inside the program a path has forward slashes on every system: `C:/work/fix.patch`. Each function takes the system
 * as its last argument, so that the rules of Windows can be tested anywhere.
 */
import { sep } from "node:path";
import { type ByteString, fromText, isAscii, isUtf8, toText } from "./bytes";

export const IS_WINDOWS = sep === "\\";

/** For a path that comes from the user or the system. One from a patch stays as it is, and is refused later. */
export function withSlashes<Path extends string>(path: Path, windows = IS_WINDOWS): Path {
  return windows ? (path.replaceAll("\\", "/") as Path) : path;
}

const WINDOWS_ROOT = /^(?:[A-Za-z]:[/\\]?|\/\/[^/]+\/[^/]+\/?|[/\\])/;

/** How a path that is not relative starts: `/`, and on Windows also `C:/`, `C:` or `//server/share/`. Else empty. */
export function systemRootOf(path: ByteString, windows = IS_WINDOWS): ByteString {
  return path.slice(0, windows ? (WINDOWS_ROOT.exec(path)?.[0].length ?? 0) : path.startsWith("/") ? 1 : 0);
}

export function isAbsolute(path: ByteString, windows = IS_WINDOWS): boolean {
  return systemRootOf(path, windows) !== "";
}

const WINDOWS_BAD_CHARACTER = /[\0-\x1f<>:"|?*\\]/;
/** Windows drops a dot or a space at the end of a name. */
const WINDOWS_BAD_END = /(?<!^|\/|^\.|\/\.)\.(?:\/|$)| (?:\/|$)/;
/** These name a device in every folder, whatever extension follows. */
const WINDOWS_DEVICE = /(?:^|\/)(?:aux|com[1-9]|con|conin\$|conout\$|lpt\d|nul|prn) *(?:[./]|$)/i;

/** Whether the system can have a file of just this name. Windows would refuse the others, or take them for another. */
export function isPossiblePath(path: ByteString, windows = IS_WINDOWS): boolean {
  if (!windows) return true;
  // `f:stream` starts like a drive, and is none.
  const root = systemRootOf(path, true);
  const names = root.endsWith("/") ? path.slice(root.length) : path;
  return isUtf8(path) && ![WINDOWS_BAD_CHARACTER, WINDOWS_BAD_END, WINDOWS_DEVICE].some((bad) => bad.test(names));
}

/**
 * The same for any two spellings that some disk takes for one name: `README` and `Readme`, or "é" as one code point
 * and as two. Whether this disk does so, only repo/spellings.ts can say.
 */
export function foldedPath(path: ByteString): string {
  return isAscii(path) ? path.toLowerCase() : toText(path).normalize("NFD").toUpperCase().toLowerCase();
}

/** With each accent joined to its letter, as git has names on macOS under core.precomposeUnicode. */
export function precomposed(path: ByteString): ByteString {
  return isAscii(path) || !isUtf8(path) ? path : fromText(toText(path).normalize("NFC"));
}
