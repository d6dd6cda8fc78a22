/*
 * cli/ is the command's door to run/. main.ts deals with the process, arguments.ts with git's syntax, and this file
 * calls `execute`. Help and completion are made from option-table.ts.
 */
import type { StopSignal } from "../repo/process/interrupt";
import type { ApplyResult } from "../report/document";
import { Transcript } from "../report/transcript";
import { execute, failure } from "../run/execute";
import type { PatchSource } from "../queue/inputs";
import { versionText } from "./version";
import { b, fromText } from "../base/bytes";
import { UsageError } from "../base/errors";
import { type Arguments, parseArguments } from "./arguments";
import { completionScript } from "./completion";
import { helpText } from "./help";
import { buildNodegit, shimFolder } from "./installation";
import { USAGE } from "./option-table";
import { ProgressLine } from "./progress";

/** The process, as far as the command needs it. */
export interface CommandIo {
  cwd: string;
  env: NodeJS.ProcessEnv;
  readStdin(): Buffer;
  stdout(bytes: Buffer): void;
  stderr(bytes: Buffer): void;
  /** Whether those three are this process's own streams, which filters, merge drivers and hooks then get too. */
  ownsProcess?: boolean;
  isTerminal?(descriptor: 0 | 2): boolean;
  /** Signals abort `signal` from the moment `catchSignals` is called. Until then there is nothing to put back. */
  signal?: StopSignal;
  catchSignals?(): void;
  beforePlanning?(fileCount: number): void;
}

/** As with git's own commands, asking for the summary of options is a usage error. */
const USAGE_STATUS = 129;

function sourcesOf(operands: string[], io: CommandIo): PatchSource[] {
  const fromStdin = (): PatchSource => {
    if (io.isTerminal?.(0)) io.stderr(Buffer.from("Reading the patch from the terminal; end it with Ctrl-D.\n"));
    return { name: "<stdin>", content: io.readStdin() };
  };
  return operands.length === 0 ? [fromStdin()] : operands.map((path) => (path === "-" ? fromStdin() : { path }));
}

/** The answer to `-h`, `--version`, `--shim` or `--completion`. */
async function aboutText({ help, version, shim, completion }: Arguments): Promise<string | undefined> {
  if (help || version) return help ? helpText() : versionText();
  if (shim) return `${shimFolder()}\n`;
  const script = completion === undefined ? undefined : completionScript(completion);
  if (completion !== undefined && !script)
    throw new UsageError(b`no completion for '${fromText(completion)}': choose bash or zsh`);
  return script;
}

/** For arguments that can't be parsed as a whole: each is read alone. */
function asksForJson(args: readonly string[]): boolean {
  let json = false;
  for (const word of args.slice(0, args.includes("--") ? args.indexOf("--") : undefined)) {
    try {
      json = parseArguments([word]).json ?? json;
    } catch {
      // This is the word at fault, or one that needs a value.
    }
  }
  return json;
}

function conclude(result: ApplyResult, json: boolean, io: CommandIo): number {
  if (result.exitCode === USAGE_STATUS)
    io.stderr(Buffer.from(`usage: ${USAGE}\n'git tsapply -h' lists the options.\n`));
  if (json) io.stdout(Buffer.from(`${JSON.stringify(result, undefined, 2)}\n`));
  return result.exitCode;
}

/** Runs the command, and returns its exit status. */
export async function runCommand(args: readonly string[], io: CommandIo): Promise<number> {
  const progress = new ProgressLine((text) => io.stderr(Buffer.from(text)));
  const transcript = new Transcript((stream, bytes) => {
    progress.clear();
    io[stream](bytes);
  }, io.ownsProcess);
  let parsed: Arguments;
  try {
    parsed = parseArguments(args);
    const about = await aboutText(parsed);
    if (about !== undefined) {
      io.stdout(Buffer.from(about));
      return parsed.help ? USAGE_STATUS : 0;
    }
    if (parsed.buildNodegit) return buildNodegit(io.env);
  } catch (error) {
    const result = failure(error, transcript);
    transcript.flush();
    return conclude(result, asksForJson(args), io);
  }

  const { operands, ...options } = parsed;
  const isTerminal = (): boolean => io.isTerminal?.(2) ?? false;
  const json = options.json === true;
  const showsProgress =
    options.verbosity !== "quiet" && (options.series !== undefined || options.commit) && isTerminal();
  const result = await execute({
    options: { ...options, cwd: io.cwd, env: io.env, signal: io.signal, startsWithDash: operands[0] === "-" },
    hasPatches: operands.length > 0,
    hasOnlyFiles: operands.length > 0 && !operands.includes("-"),
    sources: () => sourcesOf(operands, io),
    transcript,
    isTerminal,
    observer: {
      wantsDetails: json,
      beforePlanning: (fileCount) => io.beforePlanning?.(fileCount),
      beforeWriting: () => io.catchSignals?.(),
      progress: showsProgress ? (done, total) => progress.update(done, total) : undefined,
    },
  });
  progress.clear();
  return conclude(result, json, io);
}
