import { b, type ByteString, fromText, trimEnd } from "../../base/bytes";
import type { WhitespaceRule } from "./rule";

/** Turns each full run of spaces into a tab. A shorter run before a tab changes nothing on screen, and goes. */
function toTabs(indent: string, tabWidth: number): string {
  const runs = indent.split("\t").map((spaces) => spaces.length);
  const tabs = runs.reduce((total, run) => total + Math.floor(run / tabWidth), runs.length - 1);
  return "\t".repeat(tabs) + " ".repeat(runs[runs.length - 1] % tabWidth);
}

function toSpaces(indent: string, tabWidth: number): string {
  let column = 0;
  for (const character of indent) column += character === "\t" ? tabWidth - (column % tabWidth) : 1;
  return " ".repeat(column);
}

function fixIndent(indent: string, rule: WhitespaceRule): string {
  const tabbed = indent.lastIndexOf("\t") + 1;
  const spaceBeforeTab = rule.spaceBeforeTab && indent.includes(" \t");
  if (rule.indentWithNonTab && (spaceBeforeTab || indent.includes(" ".repeat(rule.tabWidth)))) {
    return toTabs(indent, rule.tabWidth);
  }
  if (spaceBeforeTab) return toTabs(indent.slice(0, tabbed), rule.tabWidth) + indent.slice(tabbed);
  return rule.tabInIndent ? toSpaces(indent, rule.tabWidth) : indent;
}

/** A line without its whitespace errors. Dropping a CR is done, but doesn't count as a fix in git's total. */
export function fixWhitespace(line: ByteString, rule: WhitespaceRule): { text: ByteString; counts: boolean } {
  let body = line;
  const completes = rule.incompleteLine && line !== "" && !line.endsWith("\n");
  let ending: "" | "\n" | "\r\n" = completes ? "\n" : "";
  if (rule.blankAtEol && line.endsWith("\n")) {
    const crlf = line.endsWith("\r\n");
    body = line.slice(0, crlf ? -2 : -1);
    ending = crlf && rule.crAtEol ? "\r\n" : "\n";
  }
  const trimmed = rule.blankAtEol ? trimEnd(body, " \t\r") : body;
  const fixed = trimmed.replace(/^[ \t]+/, (indent) => fromText(fixIndent(indent, rule)));
  return { text: b`${fixed}${ending}`, counts: completes || fixed !== body };
}
