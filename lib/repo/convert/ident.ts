import { b, type ByteString, fromText, toBuffer } from "../../base/bytes";
import { blobId, type HashName } from "../../base/object-id";

function replaceIn(content: Buffer, pattern: RegExp, replacement: () => ByteString): Buffer {
  if (!content.includes("$Id")) return content;
  const text = replacement();
  return toBuffer(content.toString("latin1").replace(pattern, () => text));
}

export function collapseIdents(content: Buffer): Buffer {
  return replaceIn(content, /\$Id:[^$\n]*\$/g, () => b`$Id$`);
}

/** A keyword with spaces inside its value is another system's, and is left as it is. */
export function expandIdents(content: Buffer, hash: HashName): Buffer {
  return replaceIn(content, /\$Id(?::[^$\n]?[^$\n ]* ?)?\$/g, () => fromText(`$Id: ${blobId(content, hash)} $`));
}
