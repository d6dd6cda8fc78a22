/* npm runs this to build the package before it packs it, and in its own clone when it installs from a git URL. */
import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import process from "node:process";

const { env } = process;
const TSX = "node_modules/tsx/dist/cli.mjs";

/** Returns what the program printed if that was asked for with "pipe". Otherwise it goes to standard error. */
function run([program, ...args], stdout = 2) {
  const ended = spawnSync(program, args, { stdio: ["ignore", stdout, 2], encoding: "utf8" });
  if (ended.error) process.stderr.write(`cannot run ${program}: ${ended.error.message}\n`);
  if (ended.status !== 0) process.exit(ended.status ?? 1);
  return ended.stdout;
}

/** On Windows `npm` is a batch file, which only a shell can start. npm says where its own script is. */
const npm = /npm-cli\.js$/.test(env.npm_execpath ?? "") ? [process.execPath, env.npm_execpath] : ["npm"];

// For `npm install -g <git URL>`, npm means to install the clone's dependencies, but passes `-g` on to that step. So
// the clone gets none, and the real destination is replaced by a link to the clone, which npm then deletes. Mend both.
// `bundleDependencies` in package.json makes npm wait for this before it unpacks anything else into that destination.
if (env._PACOTE_NO_PREPARE_ && env.npm_config_global === "true") {
  const destination = `${run([...npm, "root", "--global"], "pipe").trimEnd()}/git-tsapply`;
  const isLink = existsSync(destination) && lstatSync(destination).isSymbolicLink();
  if (isLink && realpathSync(destination) === realpathSync(".")) {
    unlinkSync(destination);
    mkdirSync(destination);
  }
}
if (!existsSync(TSX)) {
  const options = ["--global=false", "--prefix=.", "--no-save", "--ignore-scripts"];
  run([...npm, "install", ...options, "--include=dev", "--include=optional"]);
}

// An install in a checkout gets the addon too. A package that is being packed gets it when it is installed.
if (["install", "ci", "link", "rebuild"].includes(env.npm_command))
  run([process.execPath, TSX, "scripts/build/nodegit/main.ts", "--optional"]);
run([...npm, "run", "--silent", "--global=false", "--prefix=.", "build"]);
