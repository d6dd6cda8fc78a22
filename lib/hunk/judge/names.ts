/** What a line that opens a block calls it, in most languages: a function, a class, a key, a target, a shell case. */
import type { ByteString } from "../../base/bytes";

const CONTROL =
  /^(?:if|else|elif|elsif|unless|for|foreach|while|until|do|switch|try|catch|except|finally|with|return|throw|raise|new|await)\b/;
const KEYWORDS = new Set(
  "async case class const def export fn func function interface let module pub struct sub type var".split(" "),
);
const LONGEST_LINE = 200;

export function indentOf(line: ByteString): number {
  return /^[ \t]*/.exec(line)?.[0].length ?? 0;
}

/** Undefined for a statement, a declaration, a comment or prose. */
export function blockName(line: ByteString): ByteString | undefined {
  // A Go method's receiver comes before its name.
  const text = line.slice(indentOf(line), LONGEST_LINE).replace(/^func \([^)]*\)/, "");
  if (!/^ ?[A-Za-z_$]/.test(text) || CONTROL.test(text) || /;[ \t\r]*\n?$/.test(text)) return undefined;
  const title = /^[\w.]+\((["'`])(.+?)\1/.exec(text)?.[2];
  const head = /^([^(){:]*)[(){:]/.exec(text)?.[1];
  return title ?? head?.match(/[\w$-]+/g)?.findLast((word) => !KEYWORDS.has(word));
}
