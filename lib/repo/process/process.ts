/*
 * process/ starts other programs. This file is for git and other tools of our own choosing, whose output is an answer.
 * user-program.ts is for filters, merge drivers and hooks, which must find all that git would give them:
 * real pipes (pipes.ts), the command's descriptors (inherited.ts) and every byte of their arguments (command-line.ts).
 */
import { type ChildProcess, spawn, spawnSync, type StdioOptions } from "node:child_process";
import { b, type ByteString, trimEnd } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { isInstalled } from "../system";
import { Capture } from "./capture";
import { cannotRun, exactCommand, notInstalled } from "./command-line";
import { noteInheritedDescriptors } from "./inherited";
import type { StopSignal } from "./interrupt";

/** Where and how other programs are started. In arguments and variables, other bytes than UTF-8 are escaped text. */
export interface Launch {
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** Stops a program that is still running. */
  signal?: StopSignal;
}

export interface Finished {
  status: number;
  stdout: Buffer;
  stderr: Buffer;
}

/** As a shell reports a program that a signal ended: any status above 128. */
const KILLED = 137;

/** Standard error goes to a `Capture`, since git hands it on to any filter or hook that it runs. */
export function runSync(program: string, args: string[], { cwd, env }: Launch, input?: Buffer): Finished {
  const command = exactCommand(program, args, env);
  const capture = Capture.open(env);
  const stdio: StdioOptions = ["pipe", "pipe", capture?.descriptor ?? "pipe"];
  const ended = spawnSync(...command, { cwd, env, input, stdio, maxBuffer: Infinity });
  const stderr = capture?.close() ?? ended.stderr;
  if (ended.error && !ended.stdout) throw cannotRun(program, ended.error);
  return { status: ended.status ?? KILLED, stdout: ended.stdout, stderr };
}

interface Started {
  child: ChildProcess;
  /** Its status, as soon as it exits: a background process may keep its streams open for much longer. */
  exited: Promise<number>;
}

/** Starts a program, which `launch.signal` kills. */
export function start(program: string, args: string[], { cwd, env, signal }: Launch, stdio: StdioOptions): Started {
  noteInheritedDescriptors();
  const child = spawn(...exactCommand(program, args, env), { cwd, env, stdio });
  // A program is free not to read its input; its status says whether it failed.
  child.stdin?.on("error", () => {});
  const stop = (): void => {
    child.kill();
    for (const stream of child.stdio) stream?.destroy();
  };
  signal?.addEventListener("abort", stop);
  child.on("close", () => signal?.removeEventListener("abort", stop));
  const exited = new Promise<number>((resolve, reject) => {
    child.on("exit", (status) => resolve(status ?? KILLED)).on("error", (error) => reject(cannotRun(program, error)));
  });
  // A caller may be busy with its output, and see it end, before it asks why.
  exited.catch(() => {});
  // A caller that reads git's answers would take silence for a "no".
  if (child.pid === undefined && program === "git" && !isInstalled(program, env)) throw notInstalled(program);
  return { child, exited };
}

/** All that a stream gives until it closes. */
export function readToEnd(stream: NodeJS.EventEmitter | null | undefined): Promise<Buffer> {
  const chunks: Buffer[] = [];
  return new Promise<void>((resolve, reject) => {
    if (!stream) return resolve();
    stream.on("data", (chunk: Buffer) => chunks.push(chunk));
    stream.on("close", resolve).on("error", reject);
  }).then(() => Buffer.concat(chunks));
}

export async function runAsync(
  program: string,
  args: string[],
  launch: Launch,
  input: Buffer[] = [],
): Promise<Finished> {
  const capture = Capture.open(launch.env);
  try {
    const { child, exited } = start(program, args, launch, ["pipe", "pipe", capture?.descriptor ?? "pipe"]);
    child.stdin?.cork();
    for (const chunk of input) child.stdin?.write(chunk);
    child.stdin?.end();
    const [status, stdout, stderr] = await Promise.all([exited, readToEnd(child.stdout), readToEnd(child.stderr)]);
    launch.signal?.throwIfAborted();
    return { status, stdout, stderr: capture?.take() ?? stderr };
  } finally {
    capture?.close();
  }
}

/** A failed git command's own message becomes ours. */
export function outputOf({ status, stdout, stderr }: Finished): Buffer {
  if (status === 0) return stdout;
  const message = trimEnd(stderr.toString("latin1"), "\n") || b`git failed with status ${status}`;
  throw new Fatal(message.replace(/^(fatal|error): /, ""), message.startsWith("error: ") ? "error" : "fatal");
}

function withoutNewline(output: Buffer): ByteString {
  return output.toString("latin1").replace(/\n$/, "");
}

/** Runs git and returns its output without the final newline. */
export function askGit(args: string[], launch: Launch, input?: Buffer): ByteString {
  return withoutNewline(outputOf(runSync("git", args, launch, input)));
}

/** The same, but undefined if git has no answer. */
export function tryAskGit(args: string[], launch: Launch): ByteString | undefined {
  const { status, stdout } = runSync("git", args, launch);
  return status === 0 ? withoutNewline(stdout) : undefined;
}
