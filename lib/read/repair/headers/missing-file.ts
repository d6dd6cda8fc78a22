/* Headers that name a file which isn't there, where the tree shows what was meant. */
import { b, type ByteString, toBuffer } from "../../../base/bytes";
import { FOLDER } from "../../../base/mode";
import { hasId, isAbbreviatedId, isNullId } from "../../../base/object-id";
import { joinPath } from "../../../base/paths";
import { pathOf } from "../../../patch/model";
import { traditionalPath } from "../../../patch/names";
import type { Snapshot } from "../../../plan/snapshot";
import type { Edit, Refit } from "../refit";
import { DEEPEST_STRIP } from "./strip";

/** Patching a backup would leave the file that was meant as it is. */
const BACKUP = /(?:\.(?:orig|old|bak)|~)$/;

/** `diff -u tea.txt tea-fixed.txt` names two files. git looks for the second, and whoever gets the patch has the first. */
export const useOldName: Refit = ({ parsed: { lines, strip = 1 }, plan }, { tree, parse, plan: options }) => {
  const edits = (plan?.files ?? []).flatMap(({ file, failure }): Edit | [] => {
    if (failure?.reason !== "missing" || file.format !== "traditional" || file.deletes) return [];
    const field = lines.string(file.inputLine - 1).slice("--- ".length);
    const name = traditionalPath(field, { strip, root: parse.root ?? "" });
    if (name === undefined || BACKUP.test(name)) return [];
    const path = joinPath(parse.folder ?? "", name);
    const mode = (options.index ? tree.entry(path) : tree.probe(path))?.mode ?? FOLDER;
    if (mode === FOLDER || path === file.oldPath) return [];
    return { line: file.inputLine + 1, count: 1, text: toBuffer(b`+++ ${field}`) };
  });
  return { edits, repairs: [b`has a '+++' name that only exists as its '---' name`] };
};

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
