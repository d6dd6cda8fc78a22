import { isRejected } from "../hunk/apply-hunks";
import { pathOf } from "../patch/model";
import { type ByteString, toBuffer } from "../text/bytes";
import { LF } from "../text/lines";
import type { FileResult } from "./result";

export function rejectPath({ file }: FileResult): ByteString {
  return `${pathOf(file)}.rej`;
}

/** A `.rej` file: the hunks that were not applied, as the patch had them. */
export function rejectContent(result: FileResult): Buffer {
  const path = pathOf(result.file);
  const hunks = result.failure ? result.file.hunks : result.hunks.filter(isRejected).map(({ hunk }) => hunk);
  const texts = hunks.map(({ lines }) => lines.slice(0, lines.count));
  if (texts.at(-1)?.at(-1) !== LF) texts.push(toBuffer("\n"));
  return Buffer.concat([toBuffer(`diff a/${path} b/${path}\t(rejected hunks)\n`), ...texts]);
}
