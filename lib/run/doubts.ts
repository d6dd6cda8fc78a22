import { GIT_HEADER } from "../patch/git-header";
import { countLineEnds, hasCrlfHeader } from "../patch/line-ends";
import { pathOf } from "../patch/model";
import { commonName } from "../patch/names";
import type { ByteString } from "../text/bytes";
import type { Attempt } from "./attempt";

/** Reasons to think that a patch doesn't mean what git makes of it, although git accepts it. */
export function doubtsOf({ parsed, selected }: Attempt, name: ByteString): ByteString[] {
  const doubts = parsed.leftovers.slice(0, 1).map((line) => {
    const what = parsed.lines.startsWith(line - 1, "@@")
      ? "a hunk with a malformed header is"
      : "lines past the hunk's count are";
    return `${name}:${line}: ${what} left out; --repair reads the whole patch`;
  });
  // With no line of the file to compare, nothing shows whether these CRs were meant.
  const uncertain = selected.find(
    ({ file, skipped, whitespace }) =>
      !skipped && !whitespace.expectsCrlf && hasCrlfHeader(file, parsed.lines) && countLineEnds(file).addedCrlf > 0,
  );
  if (uncertain)
    doubts.push(`${name} has CRLF line ends, and ${pathOf(uncertain.file)} gets them too; --repair gives it LF`);
  return doubts;
}

/** A diff without `a/` and `b/` that only creates files fits under any `-p`, and the default puts them in the wrong place. */
export function lacksPrefixes({ parsed }: Attempt): boolean {
  const [first] = parsed.files;
  if (first?.format !== "git" || !parsed.files.every((file) => file.creates)) return false;
  return commonName(parsed.lines.string(first.inputLine - 1).slice(GIT_HEADER.length), 0) !== undefined;
}
