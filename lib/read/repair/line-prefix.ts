/* A patch that was copied out of a log, with a timestamp, a job's name or a line number before each of its lines. */
import { b, type ByteString, trimEnd } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { parseHunkHeader } from "../../patch/text-hunk";
import { visible } from "../../base/visible";
import { dropColour } from "../decode/colour";
import { mend, type PatchText } from "../decode/decode";
import { endByCounts, firstChange } from "../hunk-end";
import { hasMarker, kindOf } from "../line-kinds";
import { withoutMargins } from "./unwrap";

const OPENING =
  /^([^\n]{1,200}?)(?:\x1b\[[\d;]*m){0,4}(?:diff --git |--- (?=.*\r?\n.{1,200}\+\+\+ .*\r?\n.{1,200}@@))/m;
const FLUSH_OPENING = /^(?:[> \t]|\xc2?\xa0)*(?:diff --git |--- .*\r?\n(?:[> \t]|\xc2?\xa0)*\+\+\+ )/m;
/** What a shell under `set -x` prints. */
const TRACE = /^\++ [\w./[]/;

/** A pattern for prefixes like this one, whatever their numbers. An empty line may have lost the blanks at its end. */
function patternOf(prefix: ByteString): RegExp {
  const marks = trimEnd(prefix, " \t");
  const parts = marks.split(/( *\d+)/);
  const source = parts.map((part, at) => (at % 2 ? " *\\d+" : part.replace(/[^\w\x80-\xff]/g, "\\$&"))).join("");
  return new RegExp(`^${source}(?:${prefix.slice(marks.length)}|[ \\t]*(?=\\r?\\n))`);
}

/** The log goes on after a hunk, with lines that may look like more of it. A program made the counts, so they hold. */
function withoutLog(lines: Lines): Pick<PatchText, "bytes" | "doubt"> {
  const kept: Buffer[] = [];
  let doubt: ByteString | undefined;
  for (let at = 0; at < lines.count;) {
    const stated = parseHunkHeader(lines.string(at));
    const end = stated && endByCounts(lines, at + 1, stated);
    kept.push(lines.slice(at, end ?? at + 1));
    at = end ?? at + 1;
    if (end === undefined) continue;
    while (hasMarker(lines, at) && kindOf(lines, at) !== "file-names") at++;
    const change = firstChange(lines, end, at);
    if (change !== undefined && !TRACE.test(lines.string(change)) && !/^-- ?\r?\n/.test(lines.string(change)))
      doubt ??= b`this line may belong to the hunk before it, or to the log: ${visible(lines.string(change))}`;
  }
  return { bytes: Buffer.concat(kept), doubt };
}

export function dropLinePrefix(bytes: Buffer): PatchText | undefined {
  const text = bytes.toString("latin1");
  const prefix = FLUSH_OPENING.test(text) ? undefined : OPENING.exec(text)?.[1];
  if (prefix === undefined || /^[-+ ]*$/.test(prefix)) return undefined;
  const pattern = patternOf(prefix);
  // Other lines are from other jobs, or from around the log.
  const own = withoutMargins(Lines.of(bytes), (line) => (pattern.test(line) ? line.replace(pattern, "") : undefined));
  if (Lines.of(own).count < 3) return undefined;
  const bare = mend({ bytes: own, repairs: [b`has a prefix on every line`] }, dropColour);
  return { ...withoutLog(Lines.of(bare.bytes)), repairs: bare.repairs };
}
