import { posix } from "node:path";
import type { Settings } from "../../plan/snapshot";
import { b, type ByteString, fromText, isUtf8, toText } from "../../base/bytes";
import type { HashName } from "../../base/object-id";
import { baseName, joinPath } from "../../base/paths";
import { askLocation } from "./ask-git";
import type { Config } from "./config";
import { recogniseOrdinary } from "./fast-discovery";
import type { GitFolders } from "./location";
import type { Launch } from "../process/process";
import { realPath } from "../system-path";

/** Where a run takes place. Its paths are ready for the file system: absolute, or relative to this process's folder. */
export interface Repository {
  cwd: ByteString;
  /** The top of the work tree; where there is none, the current folder. */
  root: ByteString;
  /** The current folder within the tree, with a trailing slash. */
  folder: ByteString;
  /** Missing outside a repository. */
  git?: GitFolders;
  config: Config;
  settings: Settings;
  /** For starting programs at the root, as git does. */
  launch: Launch;
}

function readSettings(config: Config, hash: HashName): Settings {
  return {
    hash,
    fileMode: config.flag("core.filemode", true),
    symlinks: config.flag("core.symlinks", true),
    protectHfs: config.flag("core.protecthfs", true),
    protectNtfs: config.flag("core.protectntfs", true),
    ignoreCase: config.flag("core.ignorecase"),
  };
}

/** A path for a child's arguments or environment, which must be UTF-8: absolute if that is, else from the root. */
export function pathForChild(root: ByteString, path: ByteString): string {
  const absolute = posix.join(realPath(posix.dirname(path) as ByteString), baseName(path)) as ByteString;
  return toText(isUtf8(absolute) ? absolute : (posix.relative(realPath(root), absolute) as ByteString) || b`.`);
}

export function discover(launch: Launch): Repository {
  const { folder, git, config, hash } = recogniseOrdinary(launch) ?? askLocation(launch);
  const cwd = fromText(launch.cwd);
  const root = joinPath(cwd, folder.replace(/[^/]+/g, "..").slice(0, -1)) || b`.`;
  const isRedirected = git && folder !== "" && (launch.env.GIT_DIR ?? launch.env.GIT_WORK_TREE);
  const redirection = isRedirected && { GIT_DIR: pathForChild(root, git.dir), GIT_WORK_TREE: "." };
  const env = folder === "" ? launch.env : { ...launch.env, ...redirection, GIT_PREFIX: toText(folder) };
  const settings = readSettings(config, hash);
  return { cwd, root, folder, git, config, settings, launch: { cwd: toText(root), env, signal: launch.signal } };
}
