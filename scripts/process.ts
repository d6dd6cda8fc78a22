/** Running commands from the scripts: with this checkout's `git tsapply`, and none of the user's git settings. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { devNull, tmpdir } from "node:os";
import { delimiter, join } from "node:path";

export interface Finished {
  status: number;
  stdout: Buffer;
  stderr: Buffer;
}

const binFolder = join(__dirname, "..", "bin");

/** NODE_EXTRA_CA_CERTS goes because loading the certificates nearly doubles Node's start-up time. */
const isolatedEnv: NodeJS.ProcessEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(GIT_|NODE_EXTRA_CA_CERTS$)/.test(name))),
  PATH: `${binFolder}${delimiter}${process.env.PATH}`,
  LC_ALL: "C",
  XDG_CONFIG_HOME: devNull,
  GIT_ATTR_NOSYSTEM: "1",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: devNull,
  GIT_AUTHOR_NAME: "git-tsapply",
  GIT_AUTHOR_EMAIL: "scripts@example.invalid",
  GIT_COMMITTER_NAME: "git-tsapply",
  GIT_COMMITTER_EMAIL: "scripts@example.invalid",
};

/** Runs a command to its end, whatever its exit status. */
export function run(cwd: string, command: string[], input?: Buffer, env = isolatedEnv): Finished {
  const [program, ...args] = command;
  const { error, status, signal, stdout, stderr } = spawnSync(program, args, { cwd, env, input, maxBuffer: Infinity });
  // A command may exit before it has read all its input.
  if (status === null) throw error ?? new Error(`${command.join(" ")} was killed by ${signal}`);
  return { status, stdout, stderr };
}

/** Runs a command that must succeed, and returns its standard output. */
export function output(cwd: string, command: string[], input?: Buffer, env = isolatedEnv): Buffer {
  const { status, stdout, stderr } = run(cwd, command, input, env);
  if (status !== 0) throw new Error(`${command.join(" ")} exited with ${status}\n${stderr.toString().slice(-2000)}`);
  return stdout;
}

/** Runs a git command that must succeed, and returns its output without the last newline. */
export function git(cwd: string, ...args: string[]): string {
  return output(cwd, ["git", ...args])
    .toString("latin1")
    .replace(/\n$/, "");
}

export function inScratchFolder<T>(work: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "tsapply-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Prints an error and makes the script exit with status 1 when it ends. */
export function reportFailure(error: unknown): void {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}

export function runScript(main: () => void): void {
  try {
    main();
  } catch (error) {
    reportFailure(error);
  }
}
