/*
 * queue/ is about patches that are taken in turn. They come from files, a series (series.ts) or mailboxes, as the
 * `Input`s here, and patch-record.ts keeps what becomes of each. mail-commits.ts commits them, refresh/ writes them back,
 * and stopped/ is the record of a queue that has stopped, and what can be done with it.
 */
import { dropBoms } from "../read/decode/boms";
import { mend } from "../read/decode/decode";
import { unpacked } from "../read/decode/decodings";
import { compressionOf } from "../read/decode/formats/compressed";
import { asMailIfNeeded, headersOf, restOfMessage, splitMailbox } from "./mailbox";
import { seriesFaults } from "../read/decode/mail/series";
import { decodeUtf16 } from "../read/decode/utf16";
import { parseSeries, type SeriesEntry } from "./series";
import { type Mail, readMail } from "../repo/commits";
import { readPatchFile, tooLarge } from "../repo/read-input";
import type { Repository } from "../repo/discovery/repository";
import { withScratchFolder } from "../repo/process/scratch";
import { b, type ByteString, fromText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { PATCH_LIMIT } from "../base/limits";
import { isBlank } from "../base/lines";
import { containingFolder, joinPath } from "../base/paths";
import { withSlashes } from "../base/platform";

/** A patch as it is handed over: its bytes, or the file that has them. */
export type PatchSource = { name: string; content: Buffer } | { path: string };

/** One patch of a run. */
export interface Input {
  name: ByteString;
  /** Reads it, once. As in git, a file is not opened before its turn. */
  load(): Buffer;
  /** The file that it is, or is a mail of, by its path from the current folder. */
  file?: { path: ByteString; load(): Buffer };
  seriesEntry?: SeriesEntry;
  mail?: Mail;
  /** For a mail: its whole text, and what its subject shows to be wrong with the series in its mailbox. */
  inMailbox?: { text: Buffer; seriesFaults: ByteString[] };
}

export function inputFrom(source: PatchSource, { cwd, folder }: Repository, kind?: "patch"): Input {
  if ("content" in source) {
    const load = (): Buffer => {
      if (source.content.length >= PATCH_LIMIT) throw tooLarge();
      return source.content;
    };
    return { name: fromText(source.name), load };
  }
  const path = withSlashes(fromText(source.path));
  const name = joinPath(folder, path);
  let content: Buffer | undefined;
  const load = (): Buffer => (content ??= readPatchFile(joinPath(cwd, path), name, kind));
  return { name, load, file: { path, load } };
}

/** A series may have empty patches, compressed or not. Only a small file can be one. */
function isPackedBlank(content: Buffer): boolean {
  if (content.length > 512 || !compressionOf(content)) return false;
  const [{ bytes, error }] = unpacked(content, "");
  return !error && isBlank(bytes);
}

/** Every patch is read at once, so that a missing one stops the run before it starts. */
export function inputsFromSeries(series: string, { cwd }: Repository, lastFirst: boolean): Input[] {
  const file = fromText(series);
  const path = joinPath(cwd, file);
  const text = readPatchFile(path, file, "series");
  const inputs = parseSeries(decodeUtf16(text)?.bytes ?? text, file).map((seriesEntry): Input => {
    const { name, line } = seriesEntry;
    const patchPath = joinPath(containingFolder(file), withSlashes(name));
    try {
      const content = readPatchFile(joinPath(cwd, patchPath), name, "patch");
      const patch = isPackedBlank(content) ? Buffer.alloc(0) : content;
      return { name, seriesEntry, load: () => patch, file: { path: patchPath, load: () => content } };
    } catch (error) {
      throw error instanceof Fatal ? new Fatal(b`${file}:${line}: ${error.message}`) : error;
    }
  });
  return lastFirst ? inputs.reverse() : inputs;
}

/** Each mail of the inputs as an input of its own. The mails of a mailbox are named `<mailbox>#1` and so on. */
export function inputsFromMails(inputs: Input[], repository: Repository): Promise<Input[]> {
  return withScratchFolder((folder) =>
    inputs.flatMap((input) => {
      const [mailbox] = unpacked(input.load(), input.name);
      if (mailbox.error) throw new Fatal(mailbox.error.message);
      const mails = splitMailbox(mend(mailbox, dropBoms).bytes);
      const faults = seriesFaults(mails.map(headersOf));
      return mails.map((text, index): Input => {
        const name = mails.length > 1 ? b`${input.name}#${index + 1}` : input.name;
        const mail = text.length > 0 ? readMail(text, folder, repository, restOfMessage) : undefined;
        if (!mail?.email) {
          throw new Fatal(b`${name} names no author: --commit needs a mail with a 'From:' line`, "fatal", {
            code: "no-author",
          });
        }
        const patch = asMailIfNeeded(mail.patch);
        const own = faults.filter((fault) => fault.mail === index).map((fault) => b`${name}: ${fault.text}`);
        return { ...input, name, mail, inMailbox: { text, seriesFaults: own }, load: () => patch };
      });
    }),
  );
}
