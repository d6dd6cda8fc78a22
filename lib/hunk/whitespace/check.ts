import { addedMarker, BACKSLASH, type FilePatch, type Hunk, MINUS, PLUS } from "../../patch/model";
import type { ByteString } from "../../base/bytes";
import { CR, isSpace, SPACE, TAB } from "../../base/lines";
import type { WhitespaceRule } from "./rule";

export interface WhitespaceError {
  /** In the patch. */
  line: number;
  /** In git's words. */
  problems: string[];
  text: ByteString;
}

export interface WhitespaceFindings {
  errors: WhitespaceError[];
  /** The patch expects CRLF in the file. Then CR is no error, and the file's line ends are not converted. */
  expectsCrlf: boolean;
}

/** What is wrong with the line from `start` to `end`, its line end left out. Most lines allocate nothing. */
function problemsOf(bytes: Buffer, start: number, end: number, rule: WhitespaceRule): string[] | undefined {
  let textEnd = end;
  if (rule.blankAtEol) while (textEnd > start && isSpace(bytes[textEnd - 1])) textEnd--;
  let spaceBeforeTab = false;
  let tabInIndent = false;
  let spaces = 0;
  for (let at = start; at < textEnd; at++) {
    if (bytes[at] === SPACE) {
      spaces++;
      continue;
    }
    if (bytes[at] !== TAB) break;
    if (spaces > 0 && rule.spaceBeforeTab) spaceBeforeTab = true;
    else if (rule.tabInIndent) tabInIndent = true;
    spaces = 0;
  }
  const indentWithSpaces = rule.indentWithNonTab && spaces >= rule.tabWidth;
  if (textEnd === end && !spaceBeforeTab && !tabInIndent && !indentWithSpaces) return undefined;
  return [
    textEnd < end && "trailing whitespace",
    spaceBeforeTab && "space before tab in indent",
    indentWithSpaces && "indent with spaces",
    tabInIndent && "tab in indent",
  ].filter((problem) => typeof problem === "string");
}

function isIncomplete({ lines }: Hunk, index: number): boolean {
  return lines.first(index + 1) === BACKSLASH;
}

type Scope = "nothing" | "added" | "added and context";

function checkHunk(hunk: Hunk, rule: WhitespaceRule, scope: Scope, findings: WhitespaceFindings): void {
  const { bytes, table, from, count } = hunk.lines;
  const added = addedMarker(hunk);
  const checksAdded = scope !== "nothing";
  const checksContext = scope === "added and context" && !hunk.reversed;
  const isLenient = !rule.tabInIndent && !rule.indentWithNonTab && !rule.incompleteLine;
  for (let index = 1; index < count; index++) {
    const start = table[from + index];
    const newline = table[from + index + 1] - 1;
    const marker = bytes[start];
    if (marker !== SPACE && marker !== PLUS && marker !== MINUS) continue;
    // Nearly every line is cleared here: it ends in a visible byte, and its indent is tabs and then spaces.
    if (bytes[newline - 1] > SPACE && isLenient) {
      if (marker !== added && !checksContext) continue;
      let at = start + 1;
      while (bytes[at] === TAB) at++;
      while (bytes[at] === SPACE) at++;
      if (bytes[at] !== TAB) continue;
    }
    const hasCr = bytes[newline - 1] === CR;
    // The newline of an incomplete line is the patch's own, so a CR before it makes no CRLF.
    if (hasCr && marker !== added && !isIncomplete(hunk, index)) findings.expectsCrlf = true;
    if (marker === added ? !checksAdded : marker !== SPACE || !checksContext) continue;
    const end = hasCr && (findings.expectsCrlf || rule.crAtEol) ? newline - 1 : newline;
    let problems = problemsOf(bytes, start + 1, end, rule);
    if (rule.incompleteLine && isIncomplete(hunk, index)) {
      problems = [...(problems ?? []), "no newline at the end of file"];
    }
    if (!problems) continue;
    findings.errors.push({
      line: hunk.inputLine + index,
      problems,
      text: bytes.toString("latin1", start + 1, newline),
    });
  }
}

/** Checks the lines that `scope` names. Context counts when errors are being fixed, as it may be fixed too. */
export function checkWhitespace(file: FilePatch, rule: WhitespaceRule, scope: Scope): WhitespaceFindings {
  const findings: WhitespaceFindings = { errors: [], expectsCrlf: false };
  for (const hunk of file.hunks) checkHunk(hunk, rule, scope, findings);
  return findings;
}
