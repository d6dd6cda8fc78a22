/*
 * What differs between Linux, macOS and Windows in files and programs. The rules for paths are in base/platform.ts.
 * /proc is used where there is one, since it is quick and exact, but nothing depends on it.
 */
import { type BigIntStats, closeSync, constants, existsSync, openSync, unlinkSync } from "node:fs";
import { delimiter } from "node:path";
import { type ByteString, fromText, toText } from "../base/bytes";
import { codeOf, unlessFailing } from "../base/errors";
import { containingFolder } from "../base/paths";
import { IS_WINDOWS, withSlashes } from "../base/platform";
import { exactStat, ifPresent, realPath, systemPath } from "./system-path";

export const IS_LINUX = process.platform === "linux";

/** Whether core.precomposeUnicode counts. git heeds it on macOS only. */
export const MAY_PRECOMPOSE = process.platform === "darwin";

/** Whether a child can be given descriptors beyond its three standard streams. */
export const PASSES_DESCRIPTORS = !IS_WINDOWS;

/** The recipe for the addon is for Unix compilers. */
export const CAN_BUILD_NODEGIT = !IS_WINDOWS;

/** What git assumes where nothing is configured. */
export const SYSTEM_DEFAULTS = {
  fileMode: !IS_WINDOWS,
  symlinks: !IS_WINDOWS,
  lineEnd: IS_WINDOWS ? "crlf" : "lf",
};

/** The user's home. Windows has no HOME unless git has set it. */
export const HOME_VARIABLES = IS_WINDOWS ? ["HOME", "USERPROFILE"] : ["HOME"];

/** A variable of a copy of the environment. Windows ignores the case of the names, and mostly has `Path`. */
function lookUp(env: NodeJS.ProcessEnv, name: string): string | undefined {
  return env[name] ?? (IS_WINDOWS ? Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1] : undefined);
}

/** The folders to try for a temporary file, best first. */
export function temporaryFolders(env: NodeJS.ProcessEnv): string[] {
  const folders = IS_WINDOWS ? [lookUp(env, "TEMP"), lookUp(env, "TMP")] : [env.TMPDIR, "/tmp", "/dev/shm"];
  return folders.filter((folder): folder is string => Boolean(folder));
}

/** Linux's O_TMPFILE, which Node has no name for: a file that never appears in its folder. */
const NAMELESS = 0o20000000 | constants.O_DIRECTORY;
/** Windows can't shorten a file that is open for appending. */
const APPENDING = constants.O_RDWR | (IS_WINDOWS ? 0 : constants.O_APPEND);

/** Opens a new file in `folder` that has no name there, and so goes when it is closed. */
export function openNameless(folder: string): number {
  // Not every file system has O_TMPFILE.
  const nameless = IS_LINUX ? unlessFailing(() => openSync(folder, APPENDING | NAMELESS, 0o600)) : undefined;
  if (nameless !== undefined) return nameless;
  const path = `${folder}/tsapply-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const descriptor = openSync(path, APPENDING | constants.O_CREAT | constants.O_EXCL, 0o600);
  unlinkSync(path);
  return descriptor;
}

/** A folder's path in a form that `/..` can be added to. Windows takes that off as written, even after a link. */
export function climbable(folder: string): string {
  return IS_WINDOWS ? toText(realPath(fromText(folder))) : folder;
}

/** The shell that git runs commands with. On Unix it is this one whatever PATH says. */
export const SHELL = IS_WINDOWS ? "sh" : "/bin/sh";

/** Git for Windows puts its own tools first on PATH for the commands that it runs. This does so in a script. */
export const SHELL_PRELUDE = IS_WINDOWS ? 'PATH="/mingw64/bin:/usr/bin:$PATH"; ' : "";

function searchPath(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = (lookUp(env, "PATH") ?? "").split(delimiter).filter(Boolean);
  if (!IS_WINDOWS) return folders.map((folder) => `${folder}/${name}`).find(existsSync);
  const bare = folders.map((folder) => withSlashes(folder).replaceAll('"', ""));
  // Git for Windows keeps sh and iconv off PATH, in a usr/bin one or two folders above its own.
  const ofGit = name === "git" ? [] : bare.filter((folder) => existsSync(`${folder}/git.exe`));
  const tools = ofGit.flatMap((folder) => [`${folder}/../usr/bin`, `${folder}/../../usr/bin`]);
  return [...bare, ...tools].map((folder) => `${folder}/${name}.exe`).find(existsSync);
}

export function isInstalled(name: string, env: NodeJS.ProcessEnv): boolean {
  return searchPath(name, env) !== undefined;
}

/**
 * What to hand to `spawn` for a program; undefined if it is known to be missing. Left to itself, Windows would look in
 * the current folder first, where a patch may have put a git.exe.
 */
export function findProgram(name: string, env: NodeJS.ProcessEnv): string | undefined {
  return IS_WINDOWS ? searchPath(name, env) : name;
}

/** The fields that git on this system puts in an index entry. On Windows its ctime is when the file was made. */
export function statAsGit(stats: BigIntStats): Pick<BigIntStats, "ctimeNs" | "dev" | "ino"> {
  return IS_WINDOWS ? { ctimeNs: stats.birthtimeNs, dev: 0n, ino: 0n } : stats;
}

/**
 * When a folder was made, or undefined on a system that doesn't keep that. Wine, and Linux without statx, give the time
 * of the last change in its place. A new folder has the same three times on any system, so those above it settle it:
 *
 *   node_modules/tea   made 12:00, changed 12:00   says nothing
 *   node_modules       made 11:58, changed 12:00   birth times are kept, and tea's is 12:00
 */
export function birthTimeOf(folder: ByteString): bigint | undefined {
  const own = exactStat(folder);
  for (let path = ifPresent(() => realPath(folder)) ?? folder; ; path = containingFolder(path)) {
    const { dev, birthtimeNs, ctimeNs, mtimeNs } = exactStat(path);
    if (dev !== own.dev) return undefined;
    if (birthtimeNs !== ctimeNs && birthtimeNs !== mtimeNs) return own.birthtimeNs;
    if (path === containingFolder(path)) return undefined;
  }
}

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** The pauses between tries, in milliseconds: a second in all. */
const BUSY_PAUSES = [1, 10, 40, 100, 150, 200, 250, 250];
const BUSY_CODES = ["EBUSY", "EPERM", "EACCES"];

/** Windows won't rename or remove a file that a virus scanner or an indexer has open, which is seldom for long. */
export function retryWhileBusy(change: () => void, pauses = IS_WINDOWS ? BUSY_PAUSES : []): void {
  for (const pause of pauses) {
    try {
      return change();
    } catch (error) {
      if (!BUSY_CODES.includes(codeOf(error) ?? "")) throw error;
      sleep(pause);
    }
  }
  change();
}

/** libuv's flag for opening a file on Windows without sharing it. Node has no name for it. */
const UNSHARED = 0x10000000;

/** Whether any process has the file open. Only Windows can say. */
export function isOpenAnywhere(path: ByteString): boolean | undefined {
  if (!IS_WINDOWS) return undefined;
  try {
    closeSync(openSync(systemPath(path), constants.O_RDONLY | UNSHARED));
    return false;
  } catch (error) {
    return codeOf(error) !== "ENOENT";
  }
}
