/** The compilers and headers of this machine. The variables are those that node-gyp reads too. */
import { execFile, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, homedir } from "node:os";
import { resolve } from "node:path";
import type { Step } from "./recipe";

const wordsOf = (text = ""): string[] => text.split(" ").filter(Boolean);
const { env } = process;

function compilerOf(language: Step["language"]): string[] {
  return wordsOf(language === "c" ? env.CC || "cc" : env.CXX || "c++");
}

/** Looks for the compilers without starting them. */
export function requireCompilers(): void {
  for (const [program] of [compilerOf("c++"), compilerOf("c")]) {
    if (spawnSync("sh", ["-c", 'command -v "$0"', program]).status !== 0)
      throw new Error(`the compiler '${program}' was not found (on Debian or Ubuntu: sudo apt-get install g++)`);
  }
}

/** The folder of the running Node's headers. Those of another Node would give an addon that doesn't load. */
export function findNodeHeaders(): string {
  const gypCache = `${env.XDG_CACHE_HOME || `${homedir()}/.cache`}/node-gyp/${process.versions.node}`;
  const prefixes = [resolve(process.execPath, "../.."), env.npm_config_nodedir, gypCache];
  const folders = prefixes.flatMap((prefix) => (prefix ? resolve(prefix, "include/node") : []));
  const abi = new RegExp(`^#define NODE_MODULE_VERSION ${process.versions.modules}$`, "m");
  const found = folders.find((folder) => {
    const file = `${folder}/node_version.h`;
    return existsSync(file) && abi.test(readFileSync(file, "latin1"));
  });
  if (found) return found;
  throw new Error(
    `the headers of Node ${process.versions.node} are not in ${folders[0]}; ` +
      "install them (on Debian or Ubuntu: libnode-dev), or fetch them with 'npx node-gyp install'",
  );
}

function runStep({ language, args }: Step, cwd: string, signal: AbortSignal): Promise<void> {
  const [program, ...own] = compilerOf(language);
  const flags = !args.includes("-c") ? env.LDFLAGS : language === "c" ? env.CFLAGS : env.CXXFLAGS;
  // A compiler that is stopped leaves its temporary files, so they go where they will be removed.
  const options = { cwd, signal, env: { ...env, TMPDIR: cwd }, maxBuffer: Infinity };
  return new Promise((done, fail) => {
    execFile(program, [...own, ...args, ...wordsOf(flags)], options, (error, _stdout, stderr) => {
      if (error) fail(new Error([`'${program}' failed`, ...stderr.split("\n", 20)].join("\n").trimEnd()));
      else done();
    });
  });
}

/** Runs the steps, one on each core or `JOBS` at a time. The first that fails stops the others. */
export async function runSteps(steps: Step[], folder: string, onDone: (count: number) => void): Promise<void> {
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  process.once("exit", abort);
  const waiting = steps.values();
  let count = 0;
  const work = async (): Promise<void> => {
    for (const step of waiting) {
      await runStep(step, folder, stop.signal);
      onDone(++count);
    }
  };
  const jobs = Number(env.JOBS) >= 1 ? Number(env.JOBS) : availableParallelism();
  await Promise.all(Array.from({ length: Math.min(jobs, steps.length) }, work)).finally(abort);
}
