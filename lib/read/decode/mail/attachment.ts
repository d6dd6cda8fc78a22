/* The header line that marks where an attachment begins. It stays in the text when a mail is decoded. */
import { b, type ByteString, fromText } from "../../../base/bytes";
import type { Lines } from "../../../base/lines";
import { readHeaders } from "./headers";
import type { MimeNode } from "./parts";

const FILE_NAME = /filename\*?="?([^";]*)/i;
const OF_PATCHES = /\b(?:patch(?:es)?|diffs?)\b/i;
const UNREADABLE = /\.(?:zst|zip|lz[a-z0-9]*|7z|Z|tgz|tar(?:\.\w+)?)$/i;

/** The value of that field for a part, with its file name decoded; undefined for a part that is only text. */
export function dispositionOf({ disposition, filename }: MimeNode): ByteString | undefined {
  if (!filename) return disposition ? b`attachment` : undefined;
  return b`attachment; filename="${fromText(filename.replace(/[\0-\x1f";]/g, "?"))}"`;
}

/** The value of the field, if it begins at this line. */
export function dispositionAt(lines: Lines, at: number): ByteString | undefined {
  const mayBe = (lines.first(at) | 0x20) === 0x63 && /^content-disposition:/i.test(lines.string(at));
  return mayBe ? readHeaders(lines, at).fields.get("content-disposition") : undefined;
}

/** The name of an attached patch that is packed in a format that can't be read. */
export function packedPatchName(disposition: ByteString | undefined): ByteString | undefined {
  const name = disposition && FILE_NAME.exec(disposition)?.[1];
  return name && OF_PATCHES.test(name) && UNREADABLE.test(name) ? name : undefined;
}

export function hasPackedPatch(lines: Lines): boolean {
  for (let at = 0; at < lines.count; at++) if (packedPatchName(dispositionAt(lines, at))) return true;
  return false;
}
