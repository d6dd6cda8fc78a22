import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import type { Diagnostics } from "../diagnostics";
import type { Repository } from "../discovery/repository";
import { shellCommand } from "../process/command-line";
import { Pipes } from "../process/pipes";
import { readToEnd } from "../process/process";
import { type PipedProgram, startPiped } from "../process/user-program";
import { BrokenFilter, type Direction, FilterProcess } from "./filter-process";

/** Runs the clean and smudge filters that the `filter` attribute names. */
export class Filters {
  private readonly processes = new Map<ByteString, FilterProcess>();
  private readonly pipes: Pipes;

  constructor(
    private readonly repository: Repository,
    private readonly diagnostics: Diagnostics,
  ) {
    this.pipes = new Pipes(repository.launch);
  }

  /** A filter that is missing or fails passes the content through, unless it is `required`. */
  async apply(name: ByteString, direction: Direction, path: ByteString, content: Buffer): Promise<Buffer> {
    const { config } = this.repository;
    const longRunning = config.get(b`filter.${name}.process`);
    const command = longRunning === undefined ? config.get(b`filter.${name}.${direction}`) : undefined;
    let result: Buffer | undefined;
    if (longRunning) result = await this.askProcess(longRunning, direction, path, content);
    else if (command) result = await this.runOnce(command, path, content);
    if (result || !config.flag(b`filter.${name}.required`)) return result ?? content;
    throw new Fatal(b`${path}: ${direction} filter ${direction === "clean" ? b`'${name}'` : name} failed`, "fatal");
  }

  async close(): Promise<void> {
    this.pipes.close();
    for (const filter of this.processes.values()) await filter.close();
  }

  private start(args: string[]): Promise<PipedProgram> {
    return startPiped(args, this.repository.launch, this.pipes, this.diagnostics);
  }

  private async runOnce(command: ByteString, path: ByteString, content: Buffer): Promise<Buffer | undefined> {
    const filter = await this.start(shellCommand(command, { f: path }));
    try {
      filter.input.end(content);
      const [status, result] = await Promise.all([filter.exited, readToEnd(filter.output)]);
      this.repository.launch.signal?.throwIfAborted();
      this.diagnostics.relay(filter.takeMessages());
      if (status === 0) return result;
      this.diagnostics.error(b`external filter '${command}' failed ${status}`);
      this.diagnostics.error(b`external filter '${command}' failed`);
      return undefined;
    } finally {
      filter.close();
    }
  }

  private async askProcess(command: ByteString, ...job: [Direction, ByteString, Buffer]): Promise<Buffer | undefined> {
    const filter =
      this.processes.get(command) ??
      new FilterProcess(command, await this.start(shellCommand(command)), this.diagnostics);
    this.processes.set(command, filter);
    try {
      return await filter.filter(...job);
    } catch (error) {
      this.repository.launch.signal?.throwIfAborted();
      if (error instanceof BrokenFilter) this.diagnostics.error(b`external filter '${command}' failed`);
      this.processes.delete(command);
      filter.kill();
      await filter.close();
      if (!(error instanceof BrokenFilter)) throw error;
      return undefined;
    }
  }
}
