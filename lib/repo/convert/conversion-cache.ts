import type { ByteString } from "../../base/bytes";
import { blobId } from "../../base/object-id";
import type { Diagnostics, Streams } from "../diagnostics";

/** How many bytes of results are kept. The latest result is kept besides, however large. */
const KEPT_BYTES = 16 * 1024 * 1024;

interface Conversion {
  key: string;
  result: Buffer;
  /** Says again what was said the first time, which may have been in a trial that nobody heard. */
  messages: (() => void)[];
}

/**
 * The results of conversions that start a program, so that trials and hints don't start it again. Conversions are
 * made one at a time, and speak through this object.
 */
export class ConversionCache implements Diagnostics {
  private readonly kept = new Map<string, Conversion>();
  private keptBytes = 0;
  private latest: Conversion | undefined;
  private messages: Conversion["messages"] = [];

  constructor(private readonly diagnostics: Diagnostics) {}

  /** `how` names the conversion, and the path if that matters. */
  async convert(how: ByteString, content: Buffer, conversion: () => Promise<Buffer>): Promise<Buffer> {
    const key = `${blobId(content, "sha256")} ${how}`;
    const known = this.latest?.key === key ? this.latest : this.kept.get(key);
    if (known) {
      for (const say of known.messages) say();
      return known.result;
    }
    this.messages = [];
    const result = await conversion();
    this.latest = { key, result, messages: this.messages.splice(0) };
    if (this.keptBytes + result.length <= KEPT_BYTES) {
      this.keptBytes += result.length;
      this.kept.set(key, this.latest);
    }
    return result;
  }

  error(message: ByteString): void {
    this.say(() => this.diagnostics.error(message));
  }

  warning(message: ByteString): void {
    this.say(() => this.diagnostics.warning(message));
  }

  relay(bytes: Buffer): void {
    if (bytes.length > 0) this.say(() => this.diagnostics.relay(bytes));
  }

  lendStreams(): Streams | undefined {
    return this.diagnostics.lendStreams?.();
  }

  private say(message: () => void): void {
    this.messages.push(message);
    message();
  }
}
