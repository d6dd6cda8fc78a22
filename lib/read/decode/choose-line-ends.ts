import { countLineEnds, dropCrs, hasCrlfHeader } from "./carriage-returns";
import type { Hunk } from "../../patch/model";
import type { Parsed } from "../../patch/parse";
import type { FileResult } from "../../plan/result";
import type { Search } from "../search";
import { type PatchText, rewrite } from "./decode";
import { Lines } from "../../base/lines";
import { HASHES, hasId, isAbbreviatedId } from "../../base/object-id";
import { fileFailureCount, isReadable, resultsByLine } from "../../plan/trial";

interface Choice {
  /** What comes of a file's patch with its CRs and without them. */
  kept?: FileResult;
  dropped?: FileResult;
  /** Whether headers have CRs, which shows that something added them: this file's, or any in the patch. */
  ownHeader: boolean;
  anyHeader: boolean;
}

function dropsCrs({ kept, dropped, ownHeader, anyHeader }: Choice): boolean {
  if (!kept || !dropped) return ownHeader;
  const file = kept.declared;
  const ends = countLineEnds(file);
  const isMixed = ends.crlf > 0 && ends.lf > 0;
  const isExact = (result: FileResult): boolean =>
    !result.failure && HASHES.some((hash) => hasId(result.content, result.file.newId, hash));
  if (ends.crlf === 0 || isExact(kept)) return false;
  if (isExact(dropped)) return true;

  const [withCrs, withoutCrs] = [fileFailureCount(kept), fileFailureCount(dropped)];
  // CRs on added lines alone don't keep a hunk from fitting. Under clean headers they are the change that it makes.
  if (!anyHeader && ends.crlf === ends.addedCrlf) return false;
  // With clean headers, only CRs on some lines and not others, for a file that has none, are beyond doubt.
  if (!anyHeader) return isMixed && kept.misfitHasCrlf === false && withoutCrs === 0 && !isAbbreviatedId(file.newId);
  if (withCrs > 0) return withoutCrs === 0 || !kept.misfitHasCrlf;
  if (withoutCrs > 0) return false;
  return ends.crlf === ends.addedCrlf && (ownHeader || isMixed);
}

/** A hunk with its text taken from other lines, which must be numbered alike. */
function readFrom(lines: Lines, hunk: Hunk): Hunk {
  return { ...hunk, lines: lines.range(hunk.inputLine - 1, hunk.inputLine - 1 + hunk.lines.count) };
}

/**
 * Reads a patch that may have CRLF line ends, deciding for each file whether its CRs are its own. `read` parses text
 * without changing the number of its lines.
 */
export function* chooseLineEnds({ bytes, repairs }: PatchText, read: (bytes: Buffer) => Parsed): Search {
  const stripped = dropCrs(bytes);
  if (!stripped) return yield { parsed: read(bytes), repairs };
  const parsed = read(stripped.bytes);
  const lines = Lines.of(bytes);
  const headers = parsed.files.map((file) => hasCrlfHeader(file, lines));
  // Binary data has no CRs of its own either.
  const isBinaryHit = (): boolean => parsed.files.some(({ binary }) => binary) && !isReadable(read(bytes));
  const anyHeader = headers.includes(true) || isBinaryHit();
  const withoutCrs = { parsed, repairs: [...repairs, ...stripped.repairs] };
  if (!isReadable(parsed)) return yield anyHeader ? withoutCrs : { parsed: read(bytes), repairs };

  // The CR of a line that has no newline in its file is not the file's own, if anything added CRs.
  const trimmed = anyHeader && rewrite(bytes, "", (text) => text.replace(/\r\n(?=\\ )/g, "\n"));
  const withCrs = trimmed ? Lines.of(trimmed.bytes) : lines;
  const verbatim = parsed.files.map((file) => ({ ...file, hunks: file.hunks.map((hunk) => readFrom(withCrs, hunk)) }));
  const keeping = yield { parsed: { ...parsed, files: verbatim }, repairs: anyHeader ? withoutCrs.repairs : repairs };
  const dropping = yield withoutCrs;
  const [kept, dropped] = [resultsByLine(keeping), resultsByLine(dropping)];
  const drops = verbatim.map(({ inputLine }, index) =>
    dropsCrs({ kept: kept.get(inputLine), dropped: dropped.get(inputLine), ownHeader: headers[index], anyHeader }),
  );
  if (!drops.includes(true)) return keeping;
  if (!drops.includes(false)) return dropping;
  const files = parsed.files.map((file, index) => (drops[index] ? file : verbatim[index]));
  return yield { ...withoutCrs, parsed: { ...parsed, files } };
}
