import type { ByteString } from "../../base/bytes";
import { compileGlob } from "../../base/glob";
import { baseName } from "../../base/paths";
import { unquote } from "../../base/quote";

/** Set, unset, a value, or made unspecified again by `!name`. */
export type AttributeValue = boolean | ByteString | undefined;
export type Assignment = [name: string, value: AttributeValue];

export interface AttributeFile {
  rules: { matches(relativePath: ByteString): boolean; assignments: Assignment[] }[];
  macros: Map<string, Assignment[]>;
}

const MACRO = "[attr]";
/** git ignores lines of this length or more. */
const LINE_LIMIT = 2048;

function parseAssignment(word: ByteString): Assignment {
  const [, sign, name, value] = /^([-!]?)([^=]*)(?:=(.*))?$/s.exec(word) as (ByteString | undefined)[];
  return [name ?? "", sign === "-" ? false : sign === "!" ? undefined : (value ?? true)];
}

function matcherFor(pattern: ByteString, ignoreCase: boolean): (path: ByteString) => boolean {
  const matches = compileGlob(pattern.replace(/^\//, ""), { pathname: true, ignoreCase });
  return pattern.includes("/") ? matches : (path) => matches(baseName(path));
}

export function parseAttributeFile(content: Buffer | undefined, ignoreCase: boolean): AttributeFile {
  const file: AttributeFile = { rules: [], macros: new Map() };
  for (const whole of content
    ?.toString("latin1")
    .replace(/^\xef\xbb\xbf/, "")
    .split("\n") ?? []) {
    const line = whole.replace(/^[ \t\r]+/, "");
    if (line === "" || line.startsWith("#") || whole.length >= LINE_LIMIT) continue;
    const quoted = unquote(line);
    const pattern = quoted?.value ?? line.split(/[ \t\r]/, 1)[0];
    const assignments = (line.slice(quoted?.end ?? pattern.length).match(/[^ \t\r]+/g) ?? []).map(parseAssignment);
    if (assignments.some(([name]) => !/^[\w.][-\w.]*$/.test(name)) || pattern.startsWith("!")) continue;
    if (pattern.startsWith(MACRO) && pattern !== MACRO) file.macros.set(pattern.slice(MACRO.length), assignments);
    else file.rules.push({ matches: matcherFor(pattern, ignoreCase), assignments });
  }
  return file;
}
