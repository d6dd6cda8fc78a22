/** What terminals, mailers, logs and careless copying do to a patch. Texts have one character for each byte. */

const eachLine = (patch: string, edit: (line: string, index: number) => string): string =>
  patch
    .split("\n")
    .map((line, index, all) => (index === all.length - 1 && line === "" ? line : edit(line, index)))
    .join("\n");

const HUNK = /^(@@ .*\n)((?:[ +\\-].*\r?\n)*)/gm;
const eachHunk = (patch: string, edit: (body: string) => string): string =>
  patch.replace(HUNK, (_all, header: string, body: string) => header + edit(body));

/** With `margin` 0 the marker takes no column, as in a pager that knows diffs. Without `stops` each tab is as wide. */
export function expandTabs(patch: string, size: number, margin = 1, stops = true): string {
  const expand = (line: string): string => {
    let column = margin - 1;
    return line.replace(/[^]/g, (byte) => {
      const width = byte !== "\t" ? Number(!/[\x80-\xbf]/.test(byte)) : stops ? size - (column % size) : size;
      column += width;
      return byte === "\t" ? " ".repeat(width) : byte;
    });
  };
  return eachHunk(patch, (body) => eachLine(body, expand));
}

export const trimEnds = (patch: string): string => eachHunk(patch, (body) => body.replace(/[ \t]+(?=\r?\n)/g, ""));

export const dropBlankLines = (patch: string): string =>
  eachHunk(patch, (body) => body.replace(/(?<=^|\n) [ \t]*\r?\n/g, ""));

const INDENT = /(?<=(?:^|\n)[ +-])[ \t]*(?=[^ \t\r\n])/g;

/** Moves each hunk as far left as it goes. */
export function dedent(patch: string): string {
  return eachHunk(patch, (body) => {
    const indents = body.match(INDENT) ?? [""];
    let common = indents[0];
    while (!indents.every((indent) => indent.startsWith(common))) common = common.slice(0, -1);
    return body.replace(INDENT, (indent) => indent.slice(common.length));
  });
}

export const doubleIndents = (patch: string): string =>
  eachHunk(patch, (body) => body.replace(INDENT, (indent) => (indent.includes("\t") ? indent : indent + indent)));

/** As a mailer does it: at the last space that fits, which is lost. A longer word stays whole. */
export function wrapWords(patch: string, width: number): string {
  const wrap = (whole: string): string => {
    let [done, line] = ["", whole];
    while (line.length > width) {
      const before = line.lastIndexOf(" ", width);
      const at = before > 0 && /[^ \t]/.test(line.slice(1, before)) ? before : line.indexOf(" ", width);
      const rest = line.slice(at).replace(/^ +/, "");
      if (at < 0 || /^\r?$/.test(rest)) break;
      [done, line] = [`${done}${line.slice(0, at).replace(/ +$/, "")}\n`, rest];
    }
    return done + line;
  };
  return eachLine(patch, wrap);
}

/** As a terminal does it. */
export const wrapColumns = (patch: string, width: number): string =>
  eachLine(patch, (line) =>
    line.replace(new RegExp(`(?:[^\\x80-\\xbf][\\x80-\\xbf]*){${width}}(?=[^\\r\\x80-\\xbf])`, "g"), "$&\n"),
  );

export const inLog = (patch: string): string =>
  eachLine(
    `+ git diff\n${patch}+ exit 1\nError: the tree is not clean\n`,
    (line, index) => `2025-03-04T10:00:${index * 7}Z ${line}`,
  );
