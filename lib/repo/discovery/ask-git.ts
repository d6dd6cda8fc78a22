import { spawnSync } from "node:child_process";
import { b, type ByteString, fromText } from "../../base/bytes";
import { joinPath } from "../../base/paths";
import { Config } from "./config";
import { exactCommand, SHELL } from "../process/command-line";
import { cannotRun, type Launch, outputOf } from "../process/process";
import type { Location } from "./location";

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

/**
 * Node starts a child far more slowly than a shell does, so one shell asks all three questions, side by side. Each
 * answer has a descriptor of its own, and the status is that of `git config`.
 */
const SCRIPT = `
git config --list -z >&3 & config=$!
git var GIT_ATTR_SYSTEM >&4 2>/dev/null &
git rev-parse "$@" 2>/dev/null || echo
wait $config`;
const NOT_FOUND = 127;

function parseConfigList(listing: ByteString): Config {
  const toEntry = (item: ByteString): [ByteString, ByteString] => {
    const gap = item.indexOf("\n");
    return gap < 0 ? [item, b`true`] : [item.slice(0, gap), item.slice(gap + 1)];
  };
  return new Config(listing.split("\0").slice(0, -1).map(toEntry));
}

/** Asks git where we are and how it is configured, so that `safe.directory`, includes and `-c` all hold. */
export function discoverFromGit({ cwd, env: given }: Launch): Location {
  // GIT_CONFIG redirects `git config` alone; every other command ignores it.
  const env = { ...given, GIT_CONFIG: undefined };
  const args = ["-c", SCRIPT, "sh", ...QUESTIONS.flatMap((question) => [...question, DIVIDER])];
  const { status, output, error, stdout, stderr } = spawnSync(...exactCommand(SHELL, args, env), {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe", "pipe", "pipe"],
    maxBuffer: Infinity,
  });
  if (error || status === NOT_FOUND) throw cannotRun("git", error ?? { code: "ENOENT" });
  const answers = outputOf({ status: status ?? 1, stdout, stderr }).toString("latin1");
  const config = parseConfigList(output[3]?.toString("latin1") ?? "");
  const systemAttributes = output[4]?.toString("latin1").slice(0, -1) || undefined;

  const [inside, bare, hash, prefix, ...paths] = answers.split(`\n${DIVIDER}\n`);
  // Nothing follows the last divider, unless rev-parse failed.
  if (paths.pop() !== "") return { config, systemAttributes, folder: "", hash: "sha1" };
  const [dir, commonDir, objects, index] = paths.map((path) => joinPath(fromText(cwd), path));
  return {
    config,
    systemAttributes,
    folder: inside === "true" ? prefix : "",
    hash: hash === "sha256" ? "sha256" : "sha1",
    git: { dir, commonDir, objects, index, bare: bare === "true" },
  };
}
