import { isRejected } from "../hunk/result";
import { pathOf } from "../patch/model";
import { b, type ByteString, toBuffer } from "../base/bytes";
import { LF } from "../base/lines";
import { FOLDER, isRegular, REGULAR } from "../base/mode";
import { ancestorsOf } from "../base/paths";
import type { FileResult, RejectFile } from "./result";
import type { Snapshot } from "./snapshot";

export function rejectPath({ file }: FileResult): ByteString {
  return b`${pathOf(file)}.rej`;
}

/** A `.rej` file: the hunks that were not applied, as the patch had them. */
function rejectContent(result: FileResult): Buffer {
  const path = pathOf(result.file);
  const hunks = result.failure ? result.file.hunks : result.hunks.filter(isRejected).map(({ hunk }) => hunk);
  const texts = hunks.map(({ lines }) => lines.slice(0, lines.count));
  if (texts.at(-1)?.at(-1) !== LF) texts.push(toBuffer(b`\n`));
  return Buffer.concat([toBuffer(b`diff a/${path} b/${path}\t(rejected hunks)\n`), ...texts]);
}

function replacingRejectFile(result: FileResult): RejectFile {
  return { path: rejectPath(result), isShared: false, mode: REGULAR, content: rejectContent(result) };
}

/** As `--reject` writes them: over whatever is there, but for the rejects of an earlier mail of the same patch. */
export function planReplacingRejectFiles(results: readonly FileResult[]): void {
  const last = new Map<ByteString, FileResult>();
  for (const result of results.filter(({ hasRejects, rejectsLost }) => hasRejects && !rejectsLost)) {
    const fresh = replacingRejectFile(result);
    const before = last.get(fresh.path);
    const held = before?.file.mail === result.file.mail ? undefined : before?.rejectFile?.content;
    result.rejectFile = held ? { ...fresh, content: Buffer.concat([held, fresh.content]) } : fresh;
    last.set(fresh.path, result);
  }
}

/** As `--merge` writes them, losing nothing: the hunks go after what is there, or else under a free name. */
export function planRejectFiles(results: readonly FileResult[], tree: Snapshot): void {
  if (!results.some(({ hasRejects }) => hasRejects)) return;
  const planned = new Map<ByteString, { mode?: number; content?: Buffer }>();
  const succeeded = results.filter(({ failure }) => !failure);
  for (const { file } of succeeded)
    if (file.oldPath !== undefined && file.move !== "copy") planned.set(file.oldPath, {});
  for (const { file, content } of succeeded.filter(({ file }) => file.newPath !== undefined)) {
    planned.set(pathOf(file), { mode: file.newMode, content });
    for (const folder of ancestorsOf(pathOf(file))) planned.set(folder, { mode: FOLDER });
  }

  for (const result of results.filter(({ hasRejects }) => hasRejects)) {
    const fresh = replacingRejectFile(result);
    for (let number = 0; !result.rejectFile; number++) {
      const path = number > 0 ? b`${pathOf(result.file)}.${number}.rej` : fresh.path;
      const { mode } = planned.get(path) ?? tree.probe(path);
      if (mode === undefined) result.rejectFile = { ...fresh, path };
      const held = mode !== undefined && isRegular(mode) && (planned.get(path)?.content ?? tree.read(path));
      if (!held) continue;
      const joint = Buffer.from(held.length > 0 && held.at(-1) !== LF ? "\n" : "");
      const content = held.includes(fresh.content) ? held : Buffer.concat([held, joint, fresh.content]);
      result.rejectFile = { path, isShared: true, mode, content };
    }
    planned.set(result.rejectFile.path, result.rejectFile);
  }
}
