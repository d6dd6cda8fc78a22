import { b, type ByteString, toBuffer } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import type { Diagnostics } from "../diagnostics";
import { ChildReader } from "../process/child-reader";
import type { PipedProgram } from "../process/user-program";

export type Direction = "clean" | "smudge";

/** The pkt-line format: four hex digits of length, which counts itself, then the data. "0000" ends a list. */
const FLUSH = "0000";
const PACKET_DATA_LIMIT = 65516;

const CAPABILITIES = ["capability=clean", "capability=smudge", "capability=delay"];

/** The filter has gone, or said something out of turn. As in git, only what is no packet at all ends the run. */
export class BrokenFilter extends Error {}

/** Negative for the protocol's other markers, which a filter has no use for. */
function dataLengthOf(header: ByteString): number {
  if (!/^[0-9a-f]{4}$/i.test(header)) throw new Fatal(b`protocol error: bad line length character: ${header}`, "fatal");
  const length = parseInt(header, 16) - header.length;
  if (length === -1 || length > PACKET_DATA_LIMIT)
    throw new Fatal(b`protocol error: bad line length ${length < 0 ? 3 : length}`, "fatal");
  return length;
}

/** A long-running filter (`filter.<name>.process`), spoken to in version 2 of git's protocol. */
export class FilterProcess {
  private readonly reader: ChildReader;
  private capabilities: ByteString[] | undefined;

  constructor(
    private readonly command: ByteString,
    private readonly program: PipedProgram,
    private readonly diagnostics: Diagnostics,
  ) {
    this.reader = new ChildReader(program.output);
  }

  /** Undefined if the filter doesn't work in this direction, or turned this file down. */
  async filter(direction: Direction, path: ByteString, content: Buffer): Promise<Buffer | undefined> {
    try {
      return await this.request(direction, path, content);
    } finally {
      this.diagnostics.relay(this.program.takeMessages());
    }
  }

  async close(): Promise<void> {
    this.program.input.end();
    await this.program.exited.catch(() => {});
    this.diagnostics.relay(this.program.takeMessages());
    this.program.close();
  }

  kill(): void {
    this.program.kill();
  }

  private async request(direction: Direction, path: ByteString, content: Buffer): Promise<Buffer | undefined> {
    this.capabilities ??= await this.greet();
    if (!this.capabilities.includes(b`capability=${direction}`)) return undefined;
    this.sendLines(b`command=${direction}`, b`pathname=${path}`);
    const packets: Buffer[] = [];
    for (let at = 0; at < content.length; at += PACKET_DATA_LIMIT)
      packets.push(content.subarray(at, at + PACKET_DATA_LIMIT));
    this.send(packets);

    // The status comes before the content, and may be taken back after it.
    let status = await this.readStatus();
    const result = status === "success" ? Buffer.concat(await this.read()) : undefined;
    if (result) status = (await this.readStatus()) ?? status;
    if (status === "success") return result;
    if (status === "abort") this.capabilities = this.capabilities.filter((each) => each !== `capability=${direction}`);
    else if (status !== "error") throw new BrokenFilter();
    return undefined;
  }

  private async greet(): Promise<ByteString[]> {
    this.sendLines(b`git-filter-client`, b`version=2`);
    if ((await this.readLines()).join() !== "git-filter-server,version=2") throw new BrokenFilter();
    this.sendLines(b`capability=clean`, b`capability=smudge`);
    const offered = await this.readLines();
    const unknown = offered.find((line) => line.startsWith("capability=") && !CAPABILITIES.includes(line));
    if (unknown === undefined) return offered;
    const name = unknown.slice("capability=".length);
    throw new Fatal(b`subprocess '${this.command}' requested unsupported capability '${name}'`, "fatal");
  }

  private send(packets: Buffer[]): void {
    const framed = packets.flatMap((data) => [Buffer.from((data.length + 4).toString(16).padStart(4, "0")), data]);
    this.program.input.write(Buffer.concat([...framed, Buffer.from(FLUSH)]));
  }

  private sendLines(...lines: ByteString[]): void {
    this.send(lines.map((line) => toBuffer(b`${line}\n`)));
  }

  private async read(): Promise<Buffer[]> {
    for (const packets: Buffer[] = []; ;) {
      const header = (await this.reader.bytes(4))?.toString("latin1");
      if (header === FLUSH) return packets;
      const length = header === undefined ? -1 : dataLengthOf(header);
      const data = length >= 0 ? await this.reader.bytes(length) : undefined;
      if (!data) throw new BrokenFilter();
      packets.push(data);
    }
  }

  private async readLines(): Promise<ByteString[]> {
    return (await this.read()).map((packet) => packet.toString("latin1").replace(/\n$/, ""));
  }

  private async readStatus(): Promise<string | undefined> {
    return (await this.readLines()).findLast((line) => line.startsWith("status="))?.slice("status=".length);
  }
}
