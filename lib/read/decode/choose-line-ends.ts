import { countLineEnds, dropCrs, hasCrlfHeader, linesWithCrs, withHunksFrom } from "./carriage-returns";
import type { Parsed } from "../../patch/parse";
import type { FileResult } from "../../plan/result";
import type { ByteString } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { hasId, isAbbreviatedId } from "../../base/object-id";
import { runTrial, type Trial, type TrialSetup, fileFailureCount, isReadable, resultsByLine } from "../../plan/trial";

interface Choice {
  /** What comes of a file's patch with its CRs and without them. */
  kept?: FileResult;
  dropped?: FileResult;
  /** Whether headers have CRs, which shows that something added them: this file's, or any in the patch. */
  ownHeader: boolean;
  anyHeader: boolean;
}

function dropsCrs({ kept, dropped, ownHeader, anyHeader }: Choice, { repo }: TrialSetup): boolean {
  if (!kept || !dropped) return ownHeader;
  const file = kept.declared;
  const ends = countLineEnds(file);
  const isMixed = ends.crlf > 0 && ends.lf > 0;
  const isExact = (result: FileResult): boolean =>
    !result.failure && hasId(result.content, result.file.newId, repo.settings.hash);
  if (ends.crlf === 0 || isExact(kept)) return false;
  if (isExact(dropped)) return true;

  const [withCrs, withoutCrs] = [fileFailureCount(kept), fileFailureCount(dropped)];
  // With clean headers, only CRs on some lines and not others, for a file that has none, are beyond doubt.
  if (!anyHeader) return isMixed && kept.misfitHasCrlf === false && withoutCrs === 0 && !isAbbreviatedId(file.newId);
  if (withCrs > 0) return withoutCrs === 0 || !kept.misfitHasCrlf;
  if (withoutCrs > 0) return false;
  return ends.crlf === ends.addedCrlf && (ownHeader || isMixed);
}

/**
 * Reads a patch that may have CRLF line ends, deciding for each file whether its CRs are its own. `read` parses text
 * without changing the number of its lines.
 */
export async function tryLineEnds(
  bytes: Buffer,
  mended: ByteString[],
  read: (bytes: Buffer) => Parsed,
  setup: TrialSetup,
): Promise<Trial> {
  const stripped = dropCrs(bytes);
  if (!stripped) return runTrial(read(bytes), mended, setup);
  const parsed = read(stripped.bytes);
  const lines = Lines.of(bytes);
  const headers = parsed.files.map((file) => hasCrlfHeader(file, lines));
  const anyHeader = headers.includes(true);
  const found = [...mended, ...stripped.repairs];
  if (!isReadable(parsed)) return anyHeader ? runTrial(parsed, found, setup) : runTrial(read(bytes), mended, setup);

  const withCrs = anyHeader ? linesWithCrs(bytes) : lines;
  const verbatim = parsed.files.map((file) => withHunksFrom(file, withCrs));
  const keeping = await runTrial({ ...parsed, files: verbatim }, anyHeader ? found : mended, setup);
  const dropping = await runTrial(parsed, found, setup);
  const [kept, dropped] = [resultsByLine(keeping), resultsByLine(dropping)];
  const drops = verbatim.map((file, index) => {
    const results = { kept: kept.get(file.inputLine), dropped: dropped.get(file.inputLine) };
    return dropsCrs({ ...results, ownHeader: headers[index], anyHeader }, setup);
  });
  if (!drops.includes(true)) return keeping;
  if (!drops.includes(false)) return dropping;
  return runTrial(
    { ...parsed, files: parsed.files.map((file, index) => (drops[index] ? file : verbatim[index])) },
    found,
    setup,
  );
}
