import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { BrokenFilter, type Direction, FilterProcess } from "./filter-process";
import { run, shellCommand } from "../process/process";
import type { Repository } from "../discovery/repository";

/** Where the repository's helpers, and errors that don't stop a run, are heard. */
export interface Diagnostics {
  error(message: ByteString): void;
  warning(message: ByteString): void;
  /** Passes on what another program printed; to standard error by default. */
  relay(bytes: Buffer, stream?: "stdout"): void;
}

/** Runs the clean and smudge filters that the `filter` attribute names. */
export class Filters {
  private readonly processes = new Map<ByteString, FilterProcess>();

  constructor(
    private readonly repository: Repository,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** A filter that is missing or fails passes the content through, unless it is `required`. */
  async apply(name: ByteString, direction: Direction, path: ByteString, content: Buffer): Promise<Buffer> {
    const { config } = this.repository;
    const lasting = config.get(b`filter.${name}.process`);
    const command = lasting === undefined ? config.get(b`filter.${name}.${direction}`) : undefined;
    let result: Buffer | undefined;
    if (lasting) result = await this.askProcess(lasting, direction, path, content);
    else if (command) result = await this.runOnce(command, path, content);
    if (result || !config.flag(b`filter.${name}.required`)) return result ?? content;
    throw new Fatal(b`${path}: ${direction} filter ${direction === "clean" ? b`'${name}'` : name} failed`, "fatal");
  }

  async close(): Promise<void> {
    for (const filter of this.processes.values()) await filter.close();
  }

  private async runOnce(command: ByteString, path: ByteString, content: Buffer): Promise<Buffer | undefined> {
    const { status, stdout, stderr } = await run("sh", shellCommand(command, { f: path }), this.repository.launch, [
      content,
    ]);
    this.diagnostics.relay(stderr);
    if (status === 0) return stdout;
    this.diagnostics.error(b`external filter '${command}' failed ${status}`);
    this.diagnostics.error(b`external filter '${command}' failed`);
    return undefined;
  }

  private async askProcess(command: ByteString, ...job: [Direction, ByteString, Buffer]): Promise<Buffer | undefined> {
    const { launch } = this.repository;
    const filter =
      this.processes.get(command) ?? new FilterProcess(command, launch, (bytes) => this.diagnostics.relay(bytes));
    this.processes.set(command, filter);
    try {
      return await filter.filter(...job);
    } catch (error) {
      launch.signal?.throwIfAborted();
      if (!(error instanceof BrokenFilter)) throw error;
      this.diagnostics.error(b`external filter '${command}' failed`);
      this.processes.delete(command);
      filter.kill();
      await filter.close();
      return undefined;
    }
  }
}
