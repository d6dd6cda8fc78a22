import { spawnSync, type StdioOptions } from "node:child_process";
import { b, type ByteString, fromText } from "../../base/bytes";
import { joinPath } from "../../base/paths";
import { withSlashes } from "../../base/platform";
import { Config } from "./config";
import { exactCommand } from "../process/command-line";
import { type Launch, outputOf, runSync } from "../process/process";
import { isInstalled, PASSES_DESCRIPTORS, SHELL } from "../system";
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

interface Answers {
  /** What rev-parse printed. */
  places: Buffer;
  settings: Buffer;
  systemAttributes: Buffer;
}

/** Undefined if there is no git. */
function askOneByOne(questions: string[], launch: Launch): Answers | undefined {
  if (!isInstalled("git", launch.env)) return undefined;
  const settings = outputOf(runSync("git", ["config", "--list", "-z"], launch));
  const { status, stdout } = runSync("git", ["rev-parse", ...questions], launch);
  const systemAttributes = runSync("git", ["var", "GIT_ATTR_SYSTEM"], launch).stdout;
  return { places: status === 0 ? stdout : Buffer.from("\n"), settings, systemAttributes };
}

/** Undefined if there is no git. */
function askAtOnce(questions: string[], { cwd, env }: Launch): Answers | undefined {
  const command = exactCommand(SHELL, ["-c", SCRIPT, "sh", ...questions], env);
  const stdio: StdioOptions = ["ignore", "pipe", "pipe", "pipe", "pipe"];
  const { status, output, error, stdout, stderr } = spawnSync(...command, { cwd, env, stdio, maxBuffer: Infinity });
  // Some container images have no shell.
  if (error) return askOneByOne(questions, { cwd, env });
  if (status === NOT_FOUND) return undefined;
  const [settings, systemAttributes] = [3, 4].map((descriptor) => output[descriptor] ?? Buffer.alloc(0));
  return { places: outputOf({ status: status ?? 1, stdout, stderr }), settings, systemAttributes };
}

/**
 * Asks git where we are and how it is configured, so that `safe.directory`, includes and `-c` all hold. Undefined if
 * there is no git on PATH.
 */
export function discoverFromGit({ cwd, env }: Launch): Location | undefined {
  const questions = QUESTIONS.flatMap((question) => [...question, DIVIDER]);
  const ask = PASSES_DESCRIPTORS ? askAtOnce : askOneByOne;
  // GIT_CONFIG redirects `git config` alone; every other command ignores it.
  const found = ask(questions, { cwd, env: { ...env, GIT_CONFIG: undefined } });
  if (!found) return undefined;
  const answers = found.places.toString("latin1");
  const config = parseConfigList(found.settings.toString("latin1"));
  const systemAttributes = found.systemAttributes.toString("latin1").slice(0, -1) || undefined;

  const [inside, bare, hash, prefix, ...paths] = answers.split(`\n${DIVIDER}\n`);
  // Nothing follows the last divider, unless rev-parse failed.
  if (paths.pop() !== "") return { config, systemAttributes, folder: "", hash: "sha1" };
  const [dir, commonDir, objects, index] = paths.map((path) => joinPath(fromText(cwd), withSlashes(path)));
  return {
    config,
    systemAttributes,
    folder: inside === "true" ? prefix : "",
    hash: hash === "sha256" ? "sha256" : "sha1",
    git: { dir, commonDir, objects, index, bare: bare === "true" },
  };
}
