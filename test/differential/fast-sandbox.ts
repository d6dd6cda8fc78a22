/**
 * A sandbox for thousands of short commands. Forking Node costs more than running git does, so one shell stays up and
 * starts them all. Its files are in memory, where the system offers that.
 */
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import { type Result, type RunOptions, Sandbox } from "../support/sandbox";

const quoted = (word: string) => `'${word.replaceAll("'", "'\\''")}'`;

/** git's own statuses end here. Above it, the shell is reporting a signal. */
const HIGHEST_STATUS = 129;

class ShellSandbox extends Sandbox {
  private readonly requests: number;
  private readonly replies: number;

  constructor() {
    super();
    const [requests, replies] = [this.homeFile("requests"), this.homeFile("replies")];
    execFileSync("mkfifo", [requests, replies]);
    const script = `exec sh <${quoted(requests)} >${quoted(replies)}`;
    spawn("sh", ["-c", script], { env: this.env, stdio: "ignore" });
    this.requests = fs.openSync(requests, "w");
    this.replies = fs.openSync(replies, "r");
  }

  private homeFile(name: string): string {
    return this.path(`../home/${name}`);
  }

  /** Every command has the environment that the sandbox began with. */
  override run(program: string, args: string[], { input = "", cwd = "." }: Omit<RunOptions, "env"> = {}): Result {
    const [stdin, stdout, stderr] = ["stdin", "stdout", "stderr"].map((name) => this.homeFile(name));
    fs.writeFileSync(stdin, input, "latin1");
    const steps = [
      `cd ${quoted(this.path(cwd))}`,
      `umask ${process.umask().toString(8)}`,
      `exec ${[program, ...args].map(quoted).join(" ")} <${quoted(stdin)} >${quoted(stdout)} 2>${quoted(stderr)}`,
    ];
    fs.writeSync(this.requests, `(${steps.join(" && ")}); echo $?\n`);
    const reply = Buffer.alloc(8);
    const status = parseInt(reply.toString("latin1", 0, fs.readSync(this.replies, reply)), 10);
    if (Number.isNaN(status)) throw new Error("the sandbox's shell has ended");
    return {
      status: status > HIGHEST_STATUS ? null : status,
      stdout: fs.readFileSync(stdout, "latin1"),
      stderr: fs.readFileSync(stderr, "latin1"),
    };
  }

  /** The shell ends with its input. */
  override remove(): void {
    fs.closeSync(this.requests);
    fs.closeSync(this.replies);
    super.remove();
  }
}

export function fastSandbox(): Sandbox {
  if (process.env.TMPDIR || !fs.existsSync("/dev/shm")) return new ShellSandbox();
  process.env.TMPDIR = "/dev/shm";
  try {
    return new ShellSandbox();
  } finally {
    delete process.env.TMPDIR;
  }
}
