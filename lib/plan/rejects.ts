import { isRejected } from "../hunk/apply-hunks";
import { pathOf } from "../patch/model";
import { b, type ByteString, toBuffer } from "../base/bytes";
import { LF } from "../base/lines";
import { isRegular, REGULAR } from "../base/mode";
import type { FileResult } from "./result";
import type { Snapshot } from "./snapshot";

export function rejectPath({ file, rejectFile }: FileResult): ByteString {
  return rejectFile?.path ?? b`${pathOf(file)}.rej`;
}

/** A `.rej` file: the hunks that were not applied, as the patch had them. */
export function rejectContent(result: FileResult): Buffer {
  const path = pathOf(result.file);
  const hunks = result.failure ? result.file.hunks : result.hunks.filter(isRejected).map(({ hunk }) => hunk);
  const texts = hunks.map(({ lines }) => lines.slice(0, lines.count));
  if (texts.at(-1)?.at(-1) !== LF) texts.push(toBuffer(b`\n`));
  return Buffer.concat([toBuffer(b`diff a/${path} b/${path}\t(rejected hunks)\n`), ...texts]);
}

/** A `.rej` file that loses nothing: the hunks go after what is there, or where that can't be, under a free name. */
export function addRejects(
  result: FileResult,
  tree: Snapshot,
): { path: ByteString; isShared: boolean; mode: number; content: Buffer } {
  const hunks = rejectContent(result);
  for (let number = 0; ; number++) {
    const path = b`${pathOf(result.file)}${number > 0 ? b`.${number}` : ""}.rej`;
    const { mode } = tree.probe(path);
    if (mode === undefined) return { path, isShared: false, mode: REGULAR, content: hunks };
    const held = isRegular(mode) ? tree.read(path) : undefined;
    if (!held) continue;
    const joint = toBuffer(held.length > 0 && held.at(-1) !== LF ? b`\n` : "");
    return { path, isShared: true, mode, content: held.includes(hunks) ? held : Buffer.concat([held, joint, hunks]) };
  }
}
