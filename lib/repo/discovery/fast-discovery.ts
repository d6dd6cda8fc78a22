/*
 * Starting a first child process costs a small run a third of its time. So the most ordinary set-up is recognised
 * from its files alone. At the least doubt this returns undefined, and git is asked.
 */
import { lstatSync, type Stats } from "node:fs";
import { b, type ByteString, fromText } from "../../base/bytes";
import { unlessFailing } from "../../base/errors";
import { joinPath, parentOf } from "../../base/paths";
import { IS_WINDOWS } from "../../base/platform";
import { HOME_VARIABLES } from "../system";
import { Config, parseBoolean } from "./config";
import { readConfigFile } from "./config-file";
import type { Launch } from "../process/process";
import type { Location } from "./location";
import { readIfPresent, realPath, systemPath } from "../system-path";

/** The variables of git's that have no say in where the repository or its configuration is, or are handled here. */
const HARMLESS =
  /^GIT_(?:EXEC_PATH|PREFIX|CONFIG_(?:GLOBAL|SYSTEM|NOSYSTEM)|CEILING_DIRECTORIES|ADVICE|EDITOR|PAGER|ASKPASS|TERMINAL_PROMPT|(?:AUTHOR|COMMITTER|ATTR|SSH|SSL|LFS).*)$/;

function stat(path: ByteString): Stats | undefined {
  return lstatSync(systemPath(path), { throwIfNoEntry: false });
}

/** The user's own files of settings, in git's order. */
export function userConfigFiles(env: NodeJS.ProcessEnv): string[] {
  const home = HOME_VARIABLES.map((name) => env[name]).find(Boolean);
  if (env.GIT_CONFIG_GLOBAL !== undefined) return [env.GIT_CONFIG_GLOBAL];
  const folder = env.XDG_CONFIG_HOME || (home && `${home}/.config`);
  return [...(folder ? [`${folder}/git/config`] : []), ...(home ? [`${home}/.gitconfig`] : [])];
}

/** Only of a git that is installed under /usr is it known where the system's files are, of settings and attributes. */
function sharedConfigFiles(env: NodeJS.ProcessEnv, hasNoGit: boolean): string[] | undefined {
  const { GIT_CONFIG_SYSTEM, GIT_CONFIG_NOSYSTEM = "", GIT_EXEC_PATH = "" } = env;
  const usual = hasNoGit || /^\/usr\/lib(?:exec)?\/git-core$/.test(GIT_EXEC_PATH) ? "/etc/gitconfig" : "";
  if (!usual && !parseBoolean(env.GIT_ATTR_NOSYSTEM ?? "")) return undefined;
  const system = parseBoolean(GIT_CONFIG_NOSYSTEM) ? [] : [GIT_CONFIG_SYSTEM ?? usual];
  const files = [...system, ...userConfigFiles(env)];
  return files.every((file) => file.startsWith("/") && !file.includes("\ufffd")) &&
    parseBoolean(GIT_CONFIG_NOSYSTEM) !== undefined
    ? files
    : undefined;
}

function readConfig(files: ByteString[]): Config | undefined {
  const entries = files.map((file) =>
    readConfigFile(stat(file) ? (readIfPresent(file)?.toString("latin1") ?? "") : ""),
  );
  return entries.every((each) => each !== undefined) ? new Config(entries.flat()) : undefined;
}

function isOwnPlainRepository(top: Stats, dir: ByteString): boolean {
  const isOwn = (stats: Stats | undefined): boolean =>
    stats?.isDirectory() === true && stats.uid === process.geteuid?.();
  const folders = [top, ...(["", "/objects", "/refs"] as const).map((part) => stat(b`${dir}${part}`))];
  if (!folders.every(isOwn) || stat(b`${dir}/commondir`)) return false;
  return /^(?:ref: refs\/|[0-9a-f]{40}\n)/.test(readIfPresent(b`${dir}/HEAD`)?.toString("latin1") ?? "");
}

function isPlainlyConfigured(config: Config): boolean {
  const isSpecial = (key: ByteString): boolean => key.startsWith("extensions.") || key === "core.worktree";
  const isBare = config.get("core.bare") !== "false";
  return config.get("core.repositoryformatversion") === "0" && !isBare && !config.keys().some(isSpecial);
}

function search({ cwd, env }: Launch, shared: ByteString[]): Location | undefined {
  const start = realPath(fromText(cwd));
  const device = stat(start)?.dev;
  for (let top = start; ; top = parentOf(top)) {
    const stats = stat(top || b`/`);
    if (!stats || stats.dev !== device) return undefined;
    if (stat(b`${top}/.git`)) {
      const folder = top === start ? "" : b`${start.slice(top.length + 1)}/`;
      const dir = folder === "" ? joinPath(fromText(cwd), b`.git`) : b`${top}/.git`;
      const config = isOwnPlainRepository(stats, dir) ? readConfig([...shared, b`${dir}/config`]) : undefined;
      const git = { dir, commonDir: dir, objects: b`${dir}/objects`, index: b`${dir}/index`, bare: false };
      return config && isPlainlyConfigured(config) ? { config, folder, hash: "sha1", git } : undefined;
    }
    if (stat(b`${top}/HEAD`) || env.GIT_CEILING_DIRECTORIES) return undefined;
    if (top !== "") continue;
    const config = readConfig(shared);
    return config && { config, folder: "", hash: "sha1" };
  }
}

/** The user's own work tree with a plain `.git` folder at its top, or a folder outside any repository. Unix only. */
export function discoverFromFiles(launch: Launch, hasNoGit = false): Location | undefined {
  const isUnusual = (name: string): boolean => name.startsWith("GIT_") && !HARMLESS.test(name);
  const shared = sharedConfigFiles(launch.env, hasNoGit);
  if (IS_WINDOWS || !shared || Object.keys(launch.env).some(isUnusual)) return undefined;
  return unlessFailing(() => search(launch, shared.map(fromText)));
}
