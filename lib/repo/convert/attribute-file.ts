import { b, type ByteString } from "../../base/bytes";
import { compileGlob } from "../../base/glob";
import { baseName } from "../../base/paths";
import { unquote } from "../../base/quote";

/** Set, unset, a value, or made unspecified again by `!name`. */
export type AttributeValue = boolean | ByteString | undefined;
export type Assignment = [name: ByteString, value: AttributeValue];

export interface AttributeFile {
  rules: { matches(relativePath: ByteString): boolean; assignments: Assignment[] }[];
  macros: Map<string, Assignment[]>;
  /** What git prints about each line that it drops. */
  complaints: ByteString[];
}

export interface AttributeSyntax {
  /** What a complaint calls the file. */
  name: ByteString;
  ignoreCase: boolean;
  /** Only files that hold for the whole tree may define macros. */
  allowsMacros: boolean;
}

const MACRO = "[attr]";
/** git ignores a line, and a file, of these lengths or more. */
const LINE_LIMIT = 2048;
const SIZE_LIMIT = 100 * 1024 * 1024;
/** Names that start with "builtin_" are git's own to set. */
const VALID_NAME = /^(?!builtin_)[\w.][-\w.]*$/;

function parseAssignment(word: ByteString): Assignment {
  const [, sign, name, ...rest] = /^([-!]?)([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
  return [name, sign === "-" ? false : sign === "!" ? undefined : (rest.at(0) ?? true)];
}

function matcherFor(pattern: ByteString, ignoreCase: boolean): (path: ByteString) => boolean {
  const matches = compileGlob(pattern.replace(/^\//, ""), { pathname: true, ignoreCase });
  return pattern.includes("/") ? matches : (path) => matches(baseName(path));
}

/** Adds a line's rule or macro to `file`, or returns why it can't. */
function addLine(file: AttributeFile, whole: ByteString, number: number, syntax: AttributeSyntax): ByteString | void {
  const line = whole.replace(/^[ \t\r]+/, "");
  if (line === "" || line.startsWith("#")) return;
  if (whole.length >= LINE_LIMIT) return b`warning: ignoring overly long attributes line ${number}`;
  const quoted = unquote(line);
  const pattern = quoted?.value ?? line.split(/[ \t\r]/, 1)[0];
  const macro = pattern.startsWith(MACRO) && pattern !== MACRO ? pattern.slice(MACRO.length) : undefined;
  if (macro && !syntax.allowsMacros) return b`${line} not allowed: ${syntax.name}:${number}`;

  const assignments = (line.slice(quoted?.end ?? pattern.length).match(/[^ \t\r]+/g) ?? []).map(parseAssignment);
  const invalid = [...(macro ? [macro] : []), ...assignments.map(([name]) => name)].find((n) => !VALID_NAME.test(n));
  if (invalid !== undefined) return b`${invalid} is not a valid attribute name: ${syntax.name}:${number}`;
  if (pattern.startsWith("!")) {
    return b`warning: Negative patterns are ignored in git attributes\nUse '\\!' for literal leading exclamation.`;
  }
  if (macro) file.macros.set(macro, assignments);
  else file.rules.push({ matches: matcherFor(pattern, syntax.ignoreCase), assignments });
}

export function parseAttributeFile(content: Buffer | undefined, syntax: AttributeSyntax): AttributeFile {
  const file: AttributeFile = { rules: [], macros: new Map(), complaints: [] };
  if (!content) return file;
  if (content.length >= SIZE_LIMIT) {
    return { ...file, complaints: [b`warning: ignoring overly large gitattributes file '${syntax.name}'`] };
  }
  const text = content.toString("latin1").replace(/^\xef\xbb\xbf/, "");
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    // git reads each line as a C string.
    const complaint = addLine(file, line.split("\0", 1)[0], index + 1, syntax);
    if (complaint) file.complaints.push(complaint);
  }
  return file;
}
