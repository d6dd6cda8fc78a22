/*
 * format=flowed (RFC 3676). The mailer puts a space before each line that starts with one, and breaks a long line
 * after a space, which stays at the end of the line unless DelSp says that it was added. Many mailers declare the
 * format and then send a pasted patch as it is, or don't trim the lines that end in a space of their own.
 */
import { b } from "../../../base/bytes";
import type { Lines } from "../../../base/lines";
import { opensDiff } from "../../line-kinds";
import { type Traced, Tracer } from "../traced";

const SIGNATURE = /^-- \r?\n/;

/** Whether a context line has a single space before it, and so was not stuffed. */
function hasPlainContext(lines: Lines): boolean {
  for (let at = 0, inHunk = false; at < lines.count; at++) {
    const line = lines.string(at);
    inHunk = line.startsWith("@@ -") || (inHunk && /^[ +\\\r\n-]/.test(line) && !/^--[ -]\r?\n/.test(line));
    if (inHunk && /^ (?![ \r\n>]|From )/.test(line)) return true;
  }
  return false;
}

export function decodeFlowed(body: Traced, joinsLines: boolean, deletesSpace: boolean): Traced {
  const { lines, origin } = body;
  if (hasPlainContext(lines)) return body;
  const decoded = new Tracer();
  for (let at = 0; at < lines.count; at++) {
    const line = lines.string(at).replace(/^ /, "");
    const goesOn = at + 1 < lines.count && !SIGNATURE.test(lines.string(at + 1)) && !opensDiff(lines, at + 1);
    // A lone space is an empty line of context.
    const joins = joinsLines && goesOn && !SIGNATURE.test(line) && !/^ \r?\n/.test(line);
    decoded.add(joins ? line.replace(/ \r?\n$/, deletesSpace ? "" : b` `) : line, origin(at));
  }
  return decoded.finish(origin(lines.count));
}
