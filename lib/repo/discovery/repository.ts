/*
 * discovery/ finds where a run takes place and how git is configured there. fast-discovery.ts reads the everyday
 * set-up from its files; for any other, ask-git.ts asks git; and without-git.ts serves where there is none to ask.
 * Each gives a `Location`, which this file completes.
 */
import type { Settings } from "../../plan/snapshot";
import { b, type ByteString, fromText, isUtf8, toEscapedText, toText } from "../../base/bytes";
import type { HashName } from "../../base/object-id";
import { joinPath, relativePath } from "../../base/paths";
import { precomposed } from "../../base/platform";
import { discoverFromGit } from "./ask-git";
import type { Config } from "./config";
import { discoverFromFiles } from "./fast-discovery";
import type { GitFolders } from "./location";
import type { Launch } from "../process/process";
import { climbable, MAY_PRECOMPOSE, SYSTEM_DEFAULTS } from "../system";
import { realFolderPath, realPath } from "../system-path";
import { discoverWithoutGit } from "./without-git";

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
  systemAttributes?: ByteString;
  /** For starting programs at the root, as git does. */
  launch: Launch;
}

function readSettings(config: Config, hash: HashName): Settings {
  return {
    hash,
    fileMode: config.flag("core.filemode", SYSTEM_DEFAULTS.fileMode),
    symlinks: config.flag("core.symlinks", SYSTEM_DEFAULTS.symlinks),
    protectHfs: config.flag("core.protecthfs", true),
    protectNtfs: config.flag("core.protectntfs", true),
    ignoreCase: config.flag("core.ignorecase"),
    precomposeUnicode: MAY_PRECOMPOSE && config.flag("core.precomposeunicode"),
  };
}

/** A path for a child's arguments or environment: absolute, or from the root if that spares it bytes that aren't UTF-8. */
export function pathForChild(root: ByteString, path: ByteString): string {
  const absolute = realFolderPath(path);
  return toEscapedText(isUtf8(absolute) ? absolute : relativePath(realPath(root), absolute));
}

export function discover(given: Launch): Repository {
  const launch = { ...given, cwd: climbable(given.cwd) };
  const location = discoverFromFiles(launch) ?? discoverFromGit(launch) ?? discoverWithoutGit(launch);
  const { git, config, systemAttributes } = location;
  const settings = readSettings(config, location.hash);
  const folder = settings.precomposeUnicode ? precomposed(location.folder) : location.folder;
  const cwd = fromText(launch.cwd);
  const root = joinPath(cwd, folder.replace(/[^/]+/g, "..").slice(0, -1)) || b`.`;
  const isRedirected = git && folder !== "" && (launch.env.GIT_DIR ?? launch.env.GIT_WORK_TREE);
  const redirection = isRedirected && { GIT_DIR: pathForChild(root, git.dir), GIT_WORK_TREE: "." };
  const env = folder === "" ? launch.env : { ...launch.env, ...redirection, GIT_PREFIX: toEscapedText(folder) };
  return {
    cwd,
    root,
    folder,
    git,
    config,
    settings,
    systemAttributes,
    launch: { cwd: toText(root), env, signal: launch.signal },
  };
}
