import { LF } from "../../base/lines";
import { blobId, type HashName } from "../../base/object-id";

const KEYWORD = "$Id";
const [DOLLAR, COLON, SPACE] = Buffer.from("$: ");

/**
 * Replaces each `$Id$` or `$Id:<value>$` that is on one line, if `accepts` passes its colon and value. It works on the
 * bytes, since a file may be longer than Node's longest string.
 */
function replaceIdents(content: Buffer, accepts: (value: Buffer) => boolean, replacement: () => string): Buffer {
  const parts: Buffer[] = [];
  let inserted: Buffer | undefined;
  let copied = 0;
  for (let start = content.indexOf(KEYWORD); start >= 0;) {
    const after = start + KEYWORD.length;
    const end = content[after] === DOLLAR || content[after] === COLON ? content.indexOf(DOLLAR, after) : -1;
    const value = end < 0 ? undefined : content.subarray(after, end);
    if (value && !value.includes(LF) && accepts(value)) {
      parts.push(content.subarray(copied, start), (inserted ??= Buffer.from(replacement())));
      copied = end + 1;
    }
    start = content.indexOf(KEYWORD, Math.max(after, copied));
  }
  return parts.length === 0 ? content : Buffer.concat([...parts, content.subarray(copied)]);
}

export function collapseIdents(content: Buffer): Buffer {
  return replaceIdents(
    content,
    (value) => value.length > 0,
    () => "$Id$",
  );
}

/** A keyword with spaces inside its value is another system's, and is left as it is. */
export function expandIdents(content: Buffer, hash: HashName): Buffer {
  const isOurs = (value: Buffer): boolean => !value.subarray(2, -1).includes(SPACE);
  return replaceIdents(content, isOurs, () => `$Id: ${blobId(content, hash)} $`);
}
