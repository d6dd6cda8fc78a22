import { spawnSync, type StdioOptions } from "node:child_process";
import { closeSync } from "node:fs";
import type { Readable, Writable } from "node:stream";
import type { Diagnostics } from "../diagnostics";
import { isInstalled, SHELL } from "../system";
import { Capture } from "./capture";
import { exactCommand, notInstalled } from "./command-line";
import { inheritedStdio } from "./inherited";
import type { Pipes } from "./pipes";
import { type Launch, start } from "./process";

/**
 * The streams for a merge driver or a hook. As under git they are the command's own, so that it can ask a question.
 * Where there are none to lend, its input is empty, and `relay` passes on its output afterwards.
 */
function streamsFor(
  { env }: Launch,
  diagnostics: Diagnostics,
  isWritten: boolean,
): { stdio: StdioOptions; relay: () => void } {
  const lent = diagnostics.lendStreams?.(isWritten);
  const [stdout, stderr] = lent ? [] : [Capture.open(env), Capture.open(env)];
  const standard = lent ?? (["ignore", stdout?.descriptor ?? "ignore", stderr?.descriptor ?? "ignore"] as const);
  return {
    stdio: [...standard, ...inheritedStdio()],
    relay: () => {
      if (stdout) diagnostics.relay(stdout.close(), "stdout");
      if (stderr) diagnostics.relay(stderr.close());
    },
  };
}

/** Runs a command of `shellCommand`'s, and returns its status. */
export async function runWithUsersStreams(args: string[], launch: Launch, diagnostics: Diagnostics): Promise<number> {
  const { stdio, relay } = streamsFor(launch, diagnostics, false);
  try {
    return await start(SHELL, args, launch, stdio).exited;
  } finally {
    relay();
  }
}

/** Runs git after a write, and to its end: it may hold locks that only it would clear away. */
export function runGitWithUsersStreams(args: string[], launch: Launch, diagnostics: Diagnostics): void {
  if (!isInstalled("git", launch.env)) return diagnostics.warning(notInstalled("git").message);
  const { stdio, relay } = streamsFor(launch, diagnostics, true);
  spawnSync(...exactCommand("git", args, launch.env), { cwd: launch.cwd, env: launch.env, stdio });
  relay();
}

/** A filter that is running, between two pipes. */
export interface PipedProgram {
  input: Writable;
  output: Readable;
  exited: Promise<number>;
  /** What it has printed on standard error since the last call; nothing if it has the command's own. */
  takeMessages(): Buffer;
  kill(): void;
  /** Lets go of its streams. Must be called, once. */
  close(): void;
}

/** Starts a command of `shellCommand`'s. */
export async function startPiped(
  args: string[],
  launch: Launch,
  pipes: Pipes,
  diagnostics: Diagnostics,
): Promise<PipedProgram> {
  const { Socket } = await import("node:net");
  const [into, outOf] = [await pipes.take(), await pipes.take()];
  const lent = diagnostics.lendStreams?.();
  const capture = lent ? undefined : Capture.open(launch.env);
  const stderr = lent?.[2] ?? capture?.descriptor ?? "ignore";
  const stdio: StdioOptions = [into?.reading ?? "pipe", outOf?.writing ?? "pipe", stderr, ...inheritedStdio()];
  const { child, exited } = start(SHELL, args, launch, stdio);
  if (into) closeSync(into.reading);
  if (outOf) closeSync(outOf.writing);
  const input = child.stdin ?? new Socket({ fd: into?.writing, readable: false });
  const output = child.stdout ?? new Socket({ fd: outOf?.reading, writable: false });
  // A filter is free not to read its input; its status says whether it failed.
  input.on("error", () => {});

  const disconnect = (): void => [input, output].forEach((stream) => stream.destroy());
  launch.signal?.addEventListener("abort", disconnect);
  return {
    input,
    output,
    exited,
    takeMessages: () => capture?.take() ?? Buffer.alloc(0),
    kill: () => child.kill(),
    close: () => {
      launch.signal?.removeEventListener("abort", disconnect);
      disconnect();
      capture?.close();
    },
  };
}
