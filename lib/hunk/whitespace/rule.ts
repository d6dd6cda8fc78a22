/* whitespace/ serves `--whitespace`: this file says what an error is, check.ts finds errors, and fix.ts mends a line. */
import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";

/** What counts as a whitespace error: `core.whitespace`, or the `whitespace` attribute. */
export interface WhitespaceRule {
  blankAtEol: boolean;
  blankAtEof: boolean;
  spaceBeforeTab: boolean;
  indentWithNonTab: boolean;
  tabInIndent: boolean;
  crAtEol: boolean;
  incompleteLine: boolean;
  tabWidth: number;
}

type Check = Exclude<keyof WhitespaceRule, "tabWidth">;

export const NO_CHECKS: WhitespaceRule = {
  blankAtEol: false,
  blankAtEof: false,
  spaceBeforeTab: false,
  indentWithNonTab: false,
  tabInIndent: false,
  crAtEol: false,
  incompleteLine: false,
  tabWidth: 8,
};

const DEFAULT_RULE: WhitespaceRule = { ...NO_CHECKS, blankAtEol: true, blankAtEof: true, spaceBeforeTab: true };

/** An abbreviation means the first name that it fits. */
const NAMES: [string, Check[]][] = [
  ["trailing-space", ["blankAtEol", "blankAtEof"]],
  ["space-before-tab", ["spaceBeforeTab"]],
  ["indent-with-non-tab", ["indentWithNonTab"]],
  ["cr-at-eol", ["crAtEol"]],
  ["blank-at-eol", ["blankAtEol"]],
  ["blank-at-eof", ["blankAtEof"]],
  ["tab-in-indent", ["tabInIndent"]],
  ["incomplete-line", ["incompleteLine"]],
];

export function parseWhitespaceRule(text: ByteString, warn?: (message: ByteString) => void): WhitespaceRule {
  const rule = { ...DEFAULT_RULE };
  for (const item of text.split(",").map((part) => part.replace(/^[ \t\r\n]+/, ""))) {
    const name = item.replace(/^-/, "");
    if (name === "") continue;
    for (const check of NAMES.find(([full]) => full.startsWith(name))?.[1] ?? []) rule[check] = name === item;
    if (!name.startsWith("tabwidth=")) continue;
    const value = name.slice("tabwidth=".length);
    const width = parseInt(value, 10);
    if (width > 0 && width < 64) rule.tabWidth = width;
    else warn?.(b`tabwidth ${value} out of range`);
  }
  if (rule.tabInIndent && rule.indentWithNonTab) {
    throw new Fatal(b`cannot enforce both tab-in-indent and indent-with-non-tab`, "fatal");
  }
  return rule;
}

/** The rule for a path whose `whitespace` attribute is `attribute`. */
export function ruleFor(attribute: boolean | ByteString | undefined, configured: WhitespaceRule): WhitespaceRule {
  if (attribute === undefined) return configured;
  if (typeof attribute === "string") return parseWhitespaceRule(attribute);
  const { tabWidth } = configured;
  return attribute ? { ...DEFAULT_RULE, indentWithNonTab: true, incompleteLine: true, tabWidth } : NO_CHECKS;
}
