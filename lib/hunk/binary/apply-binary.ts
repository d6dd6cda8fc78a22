/* binary/ applies a `GIT binary patch`, which holds the whole new file, or a delta against the old one: delta.ts. */
import { inflateHunk } from "../../patch/binary-hunk";
import { type BinaryHunk, type FilePatch, sourceOf } from "../../patch/model";
import { b, type ByteString, fromText } from "../../base/bytes";
import { blobId, type HashName, isFullId, isNullId } from "../../base/object-id";
import { applyDelta } from "./delta";

export type BinaryResult =
  | { content: Buffer }
  /** `wanted` is set when the file is the right one, so that the finished blob would do if it can be had. */
  | { errors: ByteString[]; wanted?: string };

function decode(content: Buffer, hunk: BinaryHunk): Buffer | undefined {
  let data: Buffer;
  try {
    data = inflateHunk(hunk);
  } catch {
    return undefined;
  }
  return hunk.kind === "literal" ? data : applyDelta(content, data);
}

/** A binary change has no context: the ids on its `index` line vouch for the file before and after. */
export function applyBinary(content: Buffer, file: FilePatch, hash: HashName): BinaryResult {
  const name = sourceOf(file);
  if (!isFullId(file.oldId, hash) || !isFullId(file.newId, hash)) {
    return { errors: [b`cannot apply binary patch to '${name}' without full index line`] };
  }
  if (file.oldPath === undefined) {
    if (content.length > 0) return { errors: [b`the patch applies to an empty '${name}' but it is not empty`] };
  } else {
    const id = blobId(content, hash);
    if (id !== file.oldId) {
      return {
        errors: [b`the patch applies to '${name}' (${fromText(id)}), which does not match the current contents.`],
      };
    }
  }
  if (isNullId(file.newId)) return { content: Buffer.alloc(0) };

  const fail = (...errors: ByteString[]): BinaryResult => ({ errors, wanted: file.newId });
  const unfit = b`binary patch does not apply to '${name}'`;
  const { forward, backward } = file.binary ?? {};
  if (!forward && backward)
    return fail(b`cannot reverse-apply a binary patch without the reverse hunk to '${name}'`, unfit);
  if (!forward) return fail(b`missing binary patch data for '${name}'`, unfit);
  const result = decode(content, forward);
  if (!result) return fail(unfit);
  const id = blobId(result, hash);
  if (id === file.newId) return { content: result };
  return fail(
    b`binary patch to '${name}' creates incorrect result (expecting ${fromText(file.newId)}, got ${fromText(id)})`,
  );
}
