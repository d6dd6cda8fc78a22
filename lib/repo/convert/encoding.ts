import { b, type ByteString, lowerAscii, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import type { AttributeValue } from "./attribute-file";
import { type Launch, runAsync } from "../process/process";

/** The BOMs of each width, little-endian first. */
const BOMS: Record<string, Buffer[]> = {
  16: [Buffer.from([0xff, 0xfe]), Buffer.from([0xfe, 0xff])],
  32: [Buffer.from([0xff, 0xfe, 0, 0]), Buffer.from([0, 0, 0xfe, 0xff])],
};

/** The `working-tree-encoding` attribute, if it asks for anything but UTF-8. */
export function encodingOf(attribute: AttributeValue): ByteString | undefined {
  if (attribute === true) throw new Fatal(b`true/false are no valid working-tree-encodings`, "fatal");
  return !attribute || /^utf-?8$/i.test(attribute) ? undefined : attribute;
}

/** Re-encodes with `iconv`, the converter that git itself links to. A failure is reported and changes nothing. */
export class Encoder {
  constructor(
    private readonly launch: Launch,
    private readonly complain: (message: ByteString) => void,
  ) {}

  async toUtf8(path: ByteString, content: Buffer, encoding: ByteString): Promise<Buffer> {
    const [, width, order] = /^utf-?(16|32)(be|le)?$/i.exec(encoding) ?? [];
    const hasBom = width && BOMS[width].some((bom) => bom.equals(content.subarray(0, bom.length)));
    if (width && hasBom === (order !== undefined)) {
      this.complain(b`BOM is ${hasBom ? "prohibited" : "required"} in '${path}' if encoded as ${encoding}`);
      return content;
    }
    const converted = await this.convert(content, /^utf-?16le-bom$/i.test(encoding) ? b`UTF-16` : encoding, b`UTF-8`);
    if (!converted) this.complain(b`failed to encode '${path}' from ${encoding} to UTF-8`);
    return converted ?? content;
  }

  async fromUtf8(path: ByteString, content: Buffer, encoding: ByteString): Promise<Buffer> {
    const order = /^utf-?16(be|le)-bom$/.exec(lowerAscii(encoding))?.[1];
    const converted = await this.convert(content, b`UTF-8`, order ? b`UTF-16${order}` : encoding);
    if (!converted) this.complain(b`failed to encode '${path}' from UTF-8 to ${encoding}`);
    return converted && order ? Buffer.concat([BOMS[16][order === "le" ? 0 : 1], converted]) : (converted ?? content);
  }

  private async convert(content: Buffer, from: ByteString, to: ByteString): Promise<Buffer | undefined> {
    const known = (name: ByteString): string => toText(name.replace(/^latin-1$/i, "ISO-8859-1"));
    const args = ["-f", known(from), "-t", known(to)];
    const { status, stdout } = await runAsync("iconv", args, this.launch, [content]);
    return status === 0 ? stdout : undefined;
  }
}
