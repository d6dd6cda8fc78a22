import { posix } from "node:path";
import type { Settings } from "../plan/snapshot";
import { type ByteString, fromText, isUtf8, toText } from "../text/bytes";
import { baseName, joinPath } from "../text/paths";
import { Config } from "./config";
import { type Launch, outputOf, runSync } from "./process";
import { realPath } from "./system-path";

export interface GitFolders {
  dir: ByteString;
  commonDir: ByteString;
  objects: ByteString;
  index: ByteString;
  bare: boolean;
}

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

/** rev-parse echoes an option that it doesn't know, which divides answers that may hold newlines. */
const DIVIDER = "--tsapply-divider";
const QUESTIONS = [
  ["--is-inside-work-tree"],
  ["--is-bare-repository"],
  ["--show-object-format"],
  ["--show-prefix"],
  ["--git-dir"],
  ["--git-common-dir"],
  ["--git-path", "objects"],
  ["--git-path", "index"],
];

function readSettings(config: Config, hash: string | undefined): Settings {
  return {
    hash: hash === "sha256" ? hash : "sha1",
    fileMode: config.flag("core.filemode", true),
    symlinks: config.flag("core.symlinks", true),
    protectHfs: config.flag("core.protecthfs", true),
    protectNtfs: config.flag("core.protectntfs", true),
    ignoreCase: config.flag("core.ignorecase"),
  };
}

/** A path for a child's arguments or environment, which must be UTF-8: absolute if that is, else from the root. */
export function pathForChild(root: ByteString, path: ByteString): string {
  const absolute = posix.join(realPath(posix.dirname(path)), baseName(path));
  return toText(isUtf8(absolute) ? absolute : posix.relative(realPath(root), absolute) || ".");
}

/** Asks git where we are and how it is configured, so that `safe.directory`, includes and `-c` all hold. */
export function discover(launch: Launch): Repository {
  const found = runSync("git", ["rev-parse", ...QUESTIONS.flatMap((question) => [...question, DIVIDER])], launch);
  // GIT_CONFIG redirects `git config` alone; every other command ignores it.
  const listing = runSync("git", ["config", "--list", "-z"], {
    ...launch,
    env: { ...launch.env, GIT_CONFIG: undefined },
  });
  const config = new Config(outputOf(listing).toString("latin1"));
  const cwd = fromText(launch.cwd);
  if (found.status !== 0)
    return { cwd, root: cwd, folder: "", config, settings: readSettings(config, undefined), launch };

  const [inside, bare, hash, prefix, ...paths] = found.stdout.toString("latin1").split(`\n${DIVIDER}\n`);
  const [dir, commonDir, objects, index] = paths.map((path) => joinPath(cwd, path));
  const folder = inside === "true" ? prefix : "";
  const root = joinPath(cwd, folder.replace(/[^/]+/g, "..").slice(0, -1)) || ".";
  const env = { ...launch.env };
  if (folder !== "" && (env.GIT_DIR || env.GIT_WORK_TREE)) {
    Object.assign(env, { GIT_DIR: pathForChild(root, dir), GIT_WORK_TREE: "." });
  }
  return {
    cwd,
    root,
    folder,
    git: { dir, commonDir, objects, index, bare: bare === "true" },
    config,
    settings: readSettings(config, hash),
    launch: { cwd: toText(root), env, signal: launch.signal },
  };
}
