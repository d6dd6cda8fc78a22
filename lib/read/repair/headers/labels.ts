import { b, type ByteString } from "../../../base/bytes";
import { type PatchText, rewrite } from "../../decode/decode";

/** As in "Mon Mar  4 10:11:12 2024 +0100", "4 Mar 2024 10:11:12 -0000" and "2024/03/04 10:11:12". */
const DATE = String.raw`(?:[A-Z][a-z]{2},? )?(?:[A-Z][a-z]{2} +\d\d?|\d\d? [A-Z][a-z]{2} \d{4}|\d{4}/\d\d/\d\d) \d\d:\d\d:\d\d`;
const SPACED_LABEL = new RegExp(String.raw`(?<! ) +(?=${DATE}|\((?:revision \d+|working copy|nonexistent)\)\r?$)`);
const NAME_LINES = /^(--- [^\n]*)\n(\+\+\+ [^\n]*)(?=\n@@)/gm;

/** Whether git has taken a date or a label for the end of this name. */
export function endsInLabel(path: ByteString): boolean {
  return path.includes(" ") && SPACED_LABEL.test(path);
}

/** Without the tab, git finds the end of a name before a date like 2024-03-04, but before no other date or label. */
export function restoreLabelTabs(bytes: Buffer): PatchText | undefined {
  const withTab = (line: ByteString): ByteString => (line.includes("\t") ? line : line.replace(SPACED_LABEL, "\t"));
  return rewrite(bytes, b`has spaces for the tabs after its file names`, (text) =>
    text.replace(
      NAME_LINES,
      (_both, before: ByteString, after: ByteString) => b`${withTab(before)}\n${withTab(after)}`,
    ),
  );
}
