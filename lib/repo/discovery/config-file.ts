import { b, type ByteString, lowerAscii } from "../../base/bytes";

const SECTION = /^[ \t]*\[([A-Za-z0-9-]+)(?: "([^"\\]*)")?\][ \t]*$/;
const SETTING = /^[ \t]*([A-Za-z][A-Za-z0-9-]*)[ \t]*(?:=[ \t]*(.*))?$/;
const ESCAPES: Record<string, ByteString | undefined> = { n: b`\n`, t: b`\t`, b: b`\b`, '"': b`"`, "\\": b`\\` };

function groupsOf(pattern: RegExp, line: ByteString): (ByteString | undefined)[] {
  return pattern.exec(line) ?? [];
}

/** White space at the end goes, unless it is quoted. */
function readValue(text: ByteString): ByteString | undefined {
  let value = b``;
  let gap = b``;
  let quoted = false;
  for (let at = 0; at < text.length && (quoted || !"#;".includes(text[at])); at++) {
    const written = text.slice(at, at + 1);
    if (!quoted && " \t".includes(written)) {
      if (value !== "") gap = b`${gap}${written}`;
      continue;
    }
    const character = written === "\\" ? ESCAPES[text[++at]] : written === '"' ? "" : written;
    // Versions of git differ on whether a tab between words stays one.
    if (character === undefined || gap.includes("\t")) return undefined;
    if (character === "") quoted = !quoted;
    value = b`${value}${gap}${character}`;
    gap = "";
  }
  return quoted ? undefined : value;
}

/**
 * The settings of a configuration file in its everyday form. Returns undefined for any rarer syntax, for an include, and
 * for any error: those are left to git.
 */
export function readConfigFile(text: ByteString): [key: ByteString, value: ByteString][] | undefined {
  if (/[\0\f\v]|\r(?!\n)/.test(text)) return undefined;
  const entries: [ByteString, ByteString][] = [];
  let section: ByteString | undefined;
  for (const line of text.replaceAll("\r\n", "\n").split("\n")) {
    if (/^[ \t]*(?:[#;]|$)/.test(line)) continue;
    const [, name, subsection] = groupsOf(SECTION, line);
    if (name !== undefined) {
      section = b`${lowerAscii(name)}${subsection === undefined ? "" : b`.${subsection}`}`;
      continue;
    }
    const [, key, written] = groupsOf(SETTING, line);
    const value = written === undefined ? b`true` : readValue(written);
    if (key === undefined || value === undefined || section === undefined || section.startsWith("include"))
      return undefined;
    entries.push([b`${section}.${lowerAscii(key)}`, value]);
  }
  return entries;
}
