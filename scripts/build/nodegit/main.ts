/**
 * Gives this package an addon for the running Node: the one it has, the one in the user's cache, or a new one.
 * make, npm's install scripts and `git tsapply --build-nodegit` all run this. With `--optional`, it does nothing if the
 * user asked to go without, and a failure is only a warning.
 *
 * nodegit is no dependency for npm to install, since npm would run its build on every install, with no way to decline.
 * sources.ts fetches it, recipe.ts says what to compile, and toolchain.ts compiles.
 */
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirSync } from "tmp";
import { addon } from "../../../package.json";
import { IS_WINDOWS } from "../../../lib/base/platform";
import { BUILD_COMMAND, cacheFolder, ownFolder } from "../../../lib/repo/store/nodegit-addon";
import { LICENCES, OUTPUT, prepare, stepsFor } from "./recipe";
import { unpackSources } from "./sources";
import { findNodeHeaders, requireCompilers, runSteps } from "./toolchain";

const NOTICES = "LICENSES";
/** Binding every symbol at once finds any that the recipe left out. */
const LOAD = `process.dlopen({ exports: {} }, process.argv[1], require("node:os").constants.dlopen.RTLD_NOW)`;

const say = (text: string): void => void process.stderr.write(`${text}\n`);

/** Why the addon in this folder doesn't load. A damaged one may crash, so another process tries it. */
function faultOf(folder: string): string | undefined {
  const { status, stderr } = spawnSync(process.execPath, ["-e", LOAD, `${folder}/${OUTPUT}`], { encoding: "utf8" });
  return status === 0 ? undefined : (/^Error: (.*)/m.exec(stderr)?.[1] ?? "it crashed");
}

/** Returns whether it could. Each file appears whole, since another install may be reading it. */
function copyAddon(from: string, to: string): boolean {
  try {
    mkdirSync(to, { recursive: true });
    for (const name of [NOTICES, OUTPUT]) {
      copyFileSync(`${from}/${name}`, `${to}/${name}.${process.pid}`);
      renameSync(`${to}/${name}.${process.pid}`, `${to}/${name}`);
    }
    return true;
  } catch {
    return false;
  }
}

/** A terminal gets one line that counts up, and a log a line for each fifth. */
function showProgress(done: number, total: number): void {
  const text = `Compiling nodegit: ${Math.floor((100 * done) / total)}% (${done}/${total})`;
  if (process.stderr.isTTY) process.stderr.write(`${text}${done === total ? "\n" : "\r"}`);
  else if ((done * 5) % total < 5) say(text);
}

/** Returns the scratch folder that holds the new addon. */
async function compile(): Promise<string> {
  requireCompilers();
  const headers = findNodeHeaders();
  const folder = dirSync({ prefix: "git-tsapply", unsafeCleanup: true });
  process.on("exit", folder.removeCallback);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(130));

  say(
    `Building nodegit ${addon.sources.nodegit.version} for Node ${process.versions.node}. This takes about a minute, once.`,
  );
  unpackSources(folder.name);
  prepare(folder.name);
  const { compile, link } = stepsFor(folder.name, headers);
  showProgress(0, compile.length);
  await runSteps(compile, folder.name, (done) => showProgress(done, compile.length));
  await runSteps([link], folder.name, () => {});
  const notices = Object.entries(LICENCES).map(
    ([name, file]) => `${name}\n\n${readFileSync(`${folder.name}/${file}`, "utf8")}`,
  );
  writeFileSync(`${folder.name}/${NOTICES}`, notices.join("\n\n"));
  return folder.name;
}

/** Returns what it did, or undefined if there was nothing to do. */
async function provide(): Promise<string | undefined> {
  if (IS_WINDOWS) throw new Error("the recipe is for Unix compilers; on Windows git's plumbing always serves");
  const [own, cache] = [ownFolder(), cacheFolder()];
  if (!faultOf(own)) return undefined;
  // A package that the user can't write to loads the addon from the cache.
  if (!faultOf(cache)) return `${copyAddon(cache, own) ? "Took nodegit from" : "nodegit is ready in"} ${cache}`;
  const built = await compile();
  const [kept] = [cache, own].filter((folder) => copyAddon(built, folder));
  if (!kept) throw new Error(`neither ${own} nor ${cache} can be written`);
  const fault = faultOf(kept);
  if (fault) throw new Error(fault);
  return `Built nodegit, and kept it in ${kept}`;
}

function isDeclined({
  NODEGIT,
  npm_config_omit: omit = "",
  npm_config_include: include = "",
}: NodeJS.ProcessEnv): boolean {
  return NODEGIT === "no" || (omit.includes("optional") && !include.includes("optional"));
}

async function main(isOptional: boolean): Promise<void> {
  // The variable marks the clone that npm makes of a git URL, and throws away.
  if (isOptional && (IS_WINDOWS || isDeclined(process.env) || process.env._PACOTE_NO_PREPARE_)) return;
  try {
    const done = await provide();
    if (done || !isOptional) say(done ?? "nodegit is built already.");
  } catch (error) {
    say(`${isOptional ? "warning" : "fatal"}: nodegit could not be built: ${(error as Error).message}`);
    if (isOptional) say(`Going on without it: git's plumbing serves instead. To try again, run '${BUILD_COMMAND}'.`);
    else process.exitCode = 128;
  }
}

void main(process.argv.includes("--optional"));
