import { fstatSync, readFileSync, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { setFlagsFromString } from "node:v8";
import { crc32 } from "node:zlib";
import { passOnDescriptors } from "../repo/process/inherited";
import { Interrupt } from "../repo/process/interrupt";
import { readPatchFrom, whenReady } from "../repo/read-input";
import { IS_LINUX } from "../repo/system";
import { b, toEscapedText } from "../base/bytes";
import { codeOf, describeError, Fatal } from "../base/errors";
import { runCommand } from "./command";

const STOPPING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** What a shell reports for a program that SIGPIPE ended. Node ignores that signal, so it can't be raised. */
const CLOSED_PIPE_STATUS = 141;
/** Linux's major device numbers of /dev/null and its like, and of /dev/pts. */
const MEMORY_DEVICES = 1;
const PSEUDO_TERMINALS = 136;
const MANY_FILES = 1000;

/** Node replaces bytes that are not UTF-8 in its arguments; Linux still has the originals. */
function exactArguments(): string[] {
  const args = process.argv.slice(2);
  if (!args.some((word) => word.includes("\ufffd"))) return args;
  try {
    return readFileSync("/proc/self/cmdline")
      .toString("latin1")
      .split("\0")
      .slice(-args.length - 1, -1)
      .map(toEscapedText);
  } catch {
    return args;
  }
}

/** Returns the error that stopped the writing, if one did. */
function writeAll(descriptor: number, bytes: Buffer): unknown {
  try {
    for (let written = 0; written < bytes.length;) written += whenReady(() => writeSync(descriptor, bytes, written));
    return undefined;
  } catch (error) {
    return error;
  }
}

/** Loading node:tty takes a tenth of a small run. On Linux the device's number settles the usual cases. */
function isTerminal(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  if (!stats.isCharacterDevice()) return false;
  const major = IS_LINUX ? (stats.rdev >>> 8) & 0xfff : undefined;
  return major === PSEUDO_TERMINALS || (major !== MEMORY_DEVICES && isatty(descriptor));
}

/**
 * Thousands of files make hundreds of functions warm and few hot. Node 20's optimiser would compile each again inside
 * every caller, and be done too late, so it is told to compile each alone and early. And since a plan keeps much of what
 * it allocates, a larger young generation would only cost memory. Tuned on date-fns 2.0.0 to 2.30.0.
 */
function tuneCompiler(fileCount: number): void {
  if (fileCount < MANY_FILES || !process.versions.node.startsWith("20.")) return;
  // Once a flag has changed, Node's own modules lose their compiled code. The journal is about to need this one.
  crc32("");
  setFlagsFromString("--no-turbo-inlining --interrupt-budget=15000 --semi-space-growth-factor=1");
}

export async function main(): Promise<void> {
  passOnDescriptors();
  const interrupt = new Interrupt();
  let caught: NodeJS.Signals | undefined;
  let outputError: unknown;
  const onSignal = (signal: NodeJS.Signals): void => {
    caught ??= signal;
    interrupt.abort(new Fatal(b`interrupted by ${signal}`, "fatal"));
  };

  let status = await runCommand(exactArguments(), {
    cwd: ".",
    env: process.env,
    readStdin: () => readPatchFrom(0),
    stdout: (bytes) => void (outputError ??= writeAll(1, bytes)),
    stderr: (bytes) => void writeAll(2, bytes),
    ownsProcess: true,
    isTerminal,
    signal: interrupt,
    beforePlanning: tuneCompiler,
    catchSignals: () => {
      for (const signal of STOPPING_SIGNALS) if (process.listenerCount(signal) === 0) process.on(signal, onSignal);
    },
  });

  if (caught && status !== 0) {
    // Everything is back in place. Dying of the signal lets a calling shell see it, and stop too.
    process.removeAllListeners(caught);
    process.kill(process.pid, caught);
  }
  if (outputError) {
    status = codeOf(outputError) === "EPIPE" ? CLOSED_PIPE_STATUS : 128;
    if (status === 128)
      writeAll(2, Buffer.from(`fatal: write failure on standard output: ${describeError(outputError)}\n`));
  }
  process.exit(status);
}
