/* The header line that marks where an attachment begins. It stays in the text when a mail is decoded. */
import { b, type ByteString } from "../../../base/bytes";
import type { Lines } from "../../../base/lines";
import { type Headers, readHeaders } from "./headers";

const FIELD = "content-disposition";
const PACKED_PATCH = /filename\*?="?([^";]*\.(?:patch|diff)\.(?:xz|bz2|zst|zip|lz[a-z0-9]*|7z|Z))\b/i;

export function dispositionOf({ fields }: Headers): ByteString | undefined {
  return fields.get(FIELD);
}

export function dispositionLine(disposition: ByteString): ByteString {
  return b`Content-Disposition: ${disposition}\n\n`;
}

/** The value of the field, if it begins at this line. */
export function dispositionAt(lines: Lines, at: number): ByteString | undefined {
  const mayBe = (lines.first(at) | 0x20) === 0x63 && /^content-disposition:/i.test(lines.string(at));
  return mayBe ? dispositionOf(readHeaders(lines, at)) : undefined;
}

/** The name of an attached patch that is packed in a format that can't be read. */
export function packedPatchName(disposition: ByteString | undefined): ByteString | undefined {
  return disposition && PACKED_PATCH.exec(disposition)?.[1];
}
