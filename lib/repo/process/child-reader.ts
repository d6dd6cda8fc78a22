import type { Readable } from "node:stream";
import { LF } from "../../base/lines";

/** Reads exact amounts from a child's output. Both methods return undefined if the output ends first. */
export class ChildReader {
  private readonly chunks: AsyncIterator<Buffer, undefined>;
  private pending: Buffer = Buffer.alloc(0);

  constructor(stream: Readable) {
    this.chunks = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  }

  bytes(count: number): Promise<Buffer | undefined> {
    return this.until((chunk, before) => (before + chunk.length >= count ? count - before : -1));
  }

  async line(): Promise<string | undefined> {
    return (await this.until((chunk) => chunk.indexOf(LF) + 1 || -1))?.toString("latin1").slice(0, -1);
  }

  /** `endIn` says where in a chunk the wanted bytes end, or -1. */
  private async until(endIn: (chunk: Buffer, before: number) => number): Promise<Buffer | undefined> {
    const taken: Buffer[] = [];
    for (let before = 0; ;) {
      const end = endIn(this.pending, before);
      taken.push(end < 0 ? this.pending : this.pending.subarray(0, end));
      if (end >= 0) {
        this.pending = this.pending.subarray(end);
        return Buffer.concat(taken);
      }
      before += this.pending.length;
      const next = await this.chunks.next().catch(() => undefined);
      if (!next?.value) return undefined;
      this.pending = next.value;
    }
  }
}
