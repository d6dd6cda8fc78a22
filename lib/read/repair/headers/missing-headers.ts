import { b, type ByteString } from "../../../base/bytes";
import { type PatchText, rewrite } from "../../decode/decode";

const UNDECLARED =
  /^(diff --git [^\r\n]*(\r?\n))(?=(?:index .*\r?\n)?(?:(--- \/dev\/null)|--- .*\r?\n\+\+\+ \/dev\/null)[ \t\r\n])/gm;

/** In a git diff, `/dev/null` is an ordinary name unless a line says that the file is new or deleted. */
export function declareNewAndDeleted(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`lacks a 'new file' or 'deleted file' line`, (text) =>
    text.replace(
      UNDECLARED,
      (_all, header, newline, isNew?: ByteString) =>
        b`${header}${isNew ? "new" : "deleted"} file mode 100644${newline}`,
    ),
  );
}

const WITHOUT_HUNK_HEADER = /^--- (?:a\/|\/dev\/null).*\r?\n\+\+\+ (?:b\/|\/dev\/null).*(\r?\n)(?=[ +-])/gm;

/** Returns a bare `@@` to a hunk that follows the file's names directly. */
export function addHunkHeaders(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`lacks an @@ line`, (text) => text.replace(WITHOUT_HUNK_HEADER, "$&@@$1"));
}

const WITHOUT_NAMES = /^diff --git a\/([^ \t\r\n]+) b\/\1(\r?\n)(?:index .*\r?\n)?(?=@@)/gm;

/** Repeats the name from a `diff --git` line that a hunk follows directly. */
export function addNames(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`lacks its '---' and '+++' lines`, (text) =>
    text.replace(WITHOUT_NAMES, "$&--- a/$1$2+++ b/$1$2"),
  );
}

const NEW_PATH = /^(--- \/dev\/null.*\r?\n\+\+\+ "?)([^/\t\n]+)(?=\/)/gm;

/** Puts `b/` before the path of each new file that starts with one of `folders`. */
export function addPrefixes(bytes: Buffer, folders: ReadonlySet<ByteString>): PatchText | undefined {
  return rewrite(bytes, b`has no b/ before the path of a new file`, (text) =>
    text.replace(NEW_PATH, (all, start, folder) => (folders.has(folder) ? b`${start}b/${folder}` : all)),
  );
}
