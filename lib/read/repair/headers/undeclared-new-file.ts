import { b, type ByteString, toBuffer } from "../../../base/bytes";
import { hasId, isAbbreviatedId, isNullId } from "../../../base/object-id";
import { pathOf } from "../../../patch/model";
import type { Snapshot } from "../../../plan/snapshot";
import { type Edit, type Refit } from "../refit";

const DEEPEST_STRIP = 8;

/** An empty file that the path would name under a higher `-p`. */
function emptyNamesake(path: ByteString, tree: Snapshot): ByteString | undefined {
  const parts = path.split("/");
  const shorter = parts.slice(1, DEEPEST_STRIP).map((_part, at) => parts.slice(at + 1).join("/"));
  return shorter.find((each) => !each.includes("..") && tree.read(each)?.length === 0);
}

/** A git diff whose one hunk starts `@@ -0,0` for a file that isn't there means to create it, unless its id says not. */
export const declareNewFile: Refit = ({ parsed: { lines }, plan }, { repo, tree, parse }) => {
  let refusal: ByteString | undefined;
  const edits = (plan?.files ?? []).flatMap(({ file, failure }): Edit | [] => {
    const { hunks, oldId, inputLine, format, move, reversed } = file;
    if (failure?.reason !== "missing" || format !== "git" || move || reversed || hunks.length !== 1) return [];
    const hadContent = isAbbreviatedId(oldId) && !isNullId(oldId) && !hasId(Buffer.alloc(0), oldId, repo.settings.hash);
    // A hunk that had no numbers was given "-0,0" for want of old lines.
    if (hunks[0].oldStart !== 0 || hunks[0].oldCount !== 0 || hunks[0].header === "unnumbered" || hadContent) return [];
    const other = parse.strip === undefined && !isNullId(oldId) ? emptyNamesake(pathOf(file), tree) : undefined;
    if (other) refusal ??= b`it may create ${pathOf(file)} or fill ${other}: say which -p is meant`;
    const count = hunks[0].inputLine - inputLine;
    const mode = file.newMode || file.oldMode || 0o100644;
    const header = lines
      .slice(inputLine - 1, inputLine - 1 + count)
      .toString("latin1")
      .replace(/^(?:old|new) mode .*\n/gm, "")
      .replace(/^(index [^ \n]*) .*/m, "$1")
      .replace(/^--- .*/m, "--- /dev/null")
      .replace("\n", `\nnew file mode ${mode.toString(8)}\n`);
    return { line: inputLine, count, text: toBuffer(header) };
  });
  return refusal ? { refusal } : { edits, repairs: [b`lacks a 'new file' or 'deleted file' line`] };
};
