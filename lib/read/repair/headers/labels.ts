import { b } from "../../../base/bytes";
import { type PatchText, rewrite } from "../../decode/decode";

const LABEL = String.raw`\((?:revision \d+|working copy|nonexistent)\)\r?\n`;
const SPACED_LABELS = new RegExp(String.raw`^(--- [^\t\n]*?) +(${LABEL}\+\+\+ [^\t\n]*?) +(${LABEL}@@)`, "gm");

/** git finds the end of a name before a date even without the tab, but not before one of Subversion's labels. */
export function restoreLabelTabs(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, b`has spaces for the tabs after its file names`, (text) =>
    text.replace(SPACED_LABELS, "$1\t$2\t$3"),
  );
}
