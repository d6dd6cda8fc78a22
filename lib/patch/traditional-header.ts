import { b, type ByteString } from "../base/bytes";
import type { Cursor } from "./cursor";
import { emptyFilePatch, type FilePatch } from "./model";
import { hasEpochTimestamp, isDevNull, type Naming, stripComponents, traditionalPath } from "./names";

const SHORTEST_HUNK = "@@ -0,0 +1 @@\n".length;

export function seesTraditionalHeader(cursor: Cursor): boolean {
  if (!cursor.sees("--- ") || !cursor.sees("+++ ", 1) || !cursor.sees("@@ -", 2)) return false;
  return cursor.peek().length > "--- \n".length && cursor.bytesLeft >= cursor.peek(1).length + SHORTEST_HUNK;
}

function fields(cursor: Cursor): [ByteString, ByteString] {
  return [cursor.peek().slice(4), cursor.peek(1).slice(4)];
}

function stripSuggestedBy(field: ByteString, root: ByteString, folder: ByteString): number | undefined {
  const name = isDevNull(field) ? undefined : traditionalPath(field, { strip: 0, root });
  if (name === undefined) return undefined;
  if (!name.includes("/")) return 0;
  if (folder === "") return undefined;
  const depth = folder.split("/").length - 1;
  if (name.startsWith(folder)) return depth;
  return stripComponents(name, 1)?.startsWith(folder) ? depth + 1 : undefined;
}

/** The `-p` that the header's names point to: they have no folder at all, or they spell out the current one. */
export function guessStrip(cursor: Cursor, root: ByteString, folder: ByteString): number | undefined {
  const [before, after] = fields(cursor).map((field) => stripSuggestedBy(field, root, folder));
  return before === undefined || before === after ? after : undefined;
}

export function readTraditionalHeader(cursor: Cursor, naming: Naming): FilePatch {
  const [before, after] = fields(cursor);
  const file = emptyFilePatch("traditional", cursor.lineNumber);
  let path: ByteString | undefined;
  if (isDevNull(before)) {
    file.creates = true;
    path = traditionalPath(after, naming);
  } else if (isDevNull(after)) {
    file.deletes = true;
    path = traditionalPath(before, naming);
  } else {
    path = traditionalPath(after, naming, traditionalPath(before, naming));
    if (hasEpochTimestamp(before)) file.creates = true;
    else if (hasEpochTimestamp(after)) file.deletes = true;
    else file.creates = file.deletes = undefined;
  }
  if (path === undefined) throw cursor.error(b`unable to find filename in patch`);
  if (!file.creates) file.oldPath = path;
  if (!file.deletes) file.newPath = path;
  cursor.at += 2;
  return file;
}
