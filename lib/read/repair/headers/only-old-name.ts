import { b, toBuffer } from "../../../base/bytes";
import { FOLDER } from "../../../base/mode";
import { joinPath } from "../../../base/paths";
import { traditionalPath } from "../../../patch/names";
import type { Edit, Refit } from "../refit";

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
