import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from "node:child_process";
import { b, type ByteString, fromText, isUtf8, toText, trimEnd } from "../../base/bytes";
import { describeError, Fatal } from "../../base/errors";
import { octalEscape, shellQuote } from "../../base/quote";
import type { StopSignal } from "./interrupt";

/** Where and how other programs are started. */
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

function cannotRun(program: string, error: unknown): Fatal {
  return new Fatal(b`cannot run ${fromText(program)}: ${describeError(error)}`, "fatal");
}

export function runSync(program: string, args: string[], { cwd, env }: Launch, input?: Buffer): Finished {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, input, maxBuffer: Infinity });
  if (error && !stdout) throw cannotRun(program, error);
  return { status: status ?? KILLED, stdout, stderr };
}

export function start(program: string, args: string[], { cwd, env, signal }: Launch): ChildProcessWithoutNullStreams {
  const child = spawn(program, args, { cwd, env });
  // A program is free not to read its input; its status says whether it failed.
  child.stdin.on("error", () => {});
  child.on("error", () => {});
  const stop = (): void => {
    child.kill();
    for (const stream of child.stdio) stream?.destroy();
  };
  signal?.addEventListener("abort", stop);
  child.on("close", () => signal?.removeEventListener("abort", stop));
  return child;
}

export async function run(program: string, args: string[], launch: Launch, input: Buffer[] = []): Promise<Finished> {
  const child = start(program, args, launch);
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
  child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
  for (const chunk of input) child.stdin.write(chunk);
  child.stdin.end();
  const status = await new Promise<number | null>((resolve, reject) => {
    child.on("close", resolve).on("error", (error) => reject(cannotRun(program, error)));
  });
  launch.signal?.throwIfAborted();
  return { status: status ?? KILLED, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr) };
}

/** A failed git command's own message becomes ours. */
export function outputOf({ status, stdout, stderr }: Finished): Buffer {
  if (status === 0) return stdout;
  const message = trimEnd(stderr.toString("latin1"), "\n") || b`git failed with status ${status}`;
  throw new Fatal(message.replace(/^(fatal|error): /, ""), message.startsWith("error: ") ? "error" : "fatal");
}

/** Runs git and returns its output without the final newline. */
export function askGit(args: string[], launch: Launch, input?: Buffer): ByteString {
  return outputOf(runSync("git", args, launch, input))
    .toString("latin1")
    .replace(/\n$/, "");
}

/** A path as one word of a shell command. Arguments can only be UTF-8, so the shell itself spells out other bytes. */
function shellWord(path: ByteString): ByteString {
  if (isUtf8(path)) return shellQuote(path);
  return shellQuote(path).replace(/[\x80-\xff]/g, (byte) => b`'"$(printf '${octalEscape(byte)}')"'`);
}

/** The arguments for `sh` that run a configured command, each `%x` in `words` filled in as one word of plain text. */
export function shellCommand(template: ByteString, words: Record<string, ByteString> = {}): string[] {
  const fill = (whole: ByteString, key: string): ByteString => {
    if (key === "%" || !(key in words)) return key === "%" ? b`%` : whole;
    // As in git, names of our own making go in bare, so that a command may put quotes around them.
    return "fPSXY".includes(key) ? shellWord(words[key]) : words[key];
  };
  return ["-c", toText(Object.keys(words).length > 0 ? template.replace(/%([%A-Za-z])/g, fill) : template)];
}
