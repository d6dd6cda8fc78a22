import { closeSync, constants, existsSync, openSync } from "node:fs";
import { b } from "../../base/bytes";
import { describeError, Fatal } from "../../base/errors";
import { IS_LINUX, SHELL } from "../system";
import { ChildReader } from "./child-reader";
import { type Launch, start } from "./process";

export interface Pipe {
  reading: number;
  writing: number;
}

/** One member of a pipeline: it keeps its pipe as descriptor 5, says where in /proc it is, and waits to be let go. */
const HOLD = 'hold() { exec 5<&0; cd -P /proc/self; echo "$PWD" >&4; read -r _ <&3; }; exec 3<&0 4>&1';
const LARGEST_BATCH = 32;
/** Spare pipes, of two descriptors each, take up no more than an eighth of `ulimit -n`. */
const DESCRIPTORS_PER_PIPE = 16;

/**
 * Real pipes. What Node calls a pipe is a socket, which Linux won't open as /dev/stdin or /dev/stdout; and opening a
 * named pipe waits for a writer that may be gone. So a shell builds a pipeline, and its pipes are opened through /proc.
 */
export class Pipes {
  private readonly spare: Pipe[] = [];
  private batch = 2;

  constructor(private readonly launch: Launch) {}

  /** The caller closes both ends. Undefined without /proc, where those names are missing or work for sockets too. */
  async take(): Promise<Pipe | undefined> {
    if (!IS_LINUX || !existsSync("/proc/self/fd")) return undefined;
    if (this.spare.length === 0) await this.make();
    return this.spare.pop();
  }

  close(): void {
    for (const { reading, writing } of this.spare.splice(0)) [reading, writing].forEach(closeSync);
  }

  private async make(): Promise<void> {
    const count = this.batch;
    const script = `ulimit -n; ${HOLD}; :${" | hold".repeat(count)}`;
    const { child, exited } = start(SHELL, ["-c", script], { cwd: "/", env: {} }, ["pipe", "pipe", "ignore"]);
    try {
      const reader = child.stdout && new ChildReader(child.stdout);
      const limit = Number(await reader?.line()) || Infinity;
      this.batch = Math.min(count * 2, LARGEST_BATCH, Math.ceil(limit / DESCRIPTORS_PER_PIPE));
      const holders: string[] = [];
      while (holders.length < count) {
        const holder = await reader?.line();
        if (!holder || !/^\/proc\/\d+$/.test(holder)) throw new Error("the shell made none");
        holders.push(holder);
      }
      for (const holder of holders) this.open(`${holder}/fd/5`);
    } catch (error) {
      throw new Fatal(b`cannot create a pipe for a filter: ${describeError(error)}`, "fatal");
    } finally {
      // Each member holds the writing end of the next one's pipe, so none may outlast this.
      child.stdin?.end();
      await exited;
      child.stdout?.destroy();
    }
    this.launch.signal?.throwIfAborted();
  }

  private open(path: string): void {
    const reading = openSync(path, constants.O_RDONLY);
    try {
      this.spare.push({ reading, writing: openSync(path, constants.O_WRONLY) });
    } catch (error) {
      closeSync(reading);
      throw error;
    }
  }
}
