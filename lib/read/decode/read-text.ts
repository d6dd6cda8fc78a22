import { b, type ByteString } from "../../base/bytes";
import type { FilePatch } from "../../patch/model";
import { type Dialect, parse, type Parsed, type ParseOptions } from "../../patch/parse";
import { opensContextDiff } from "./formats/context-diff";
import { isEncoded } from "./mail/mime";
import { MailFinder } from "./mail/headers";
import { findMessage, holdsChange, leftAlone, pastInterdiff } from "./mail/message";
import { readLabels } from "./formats/no-file";

/** Looks only at the lines between the files' patches, of which a bare diff has none. */
class AsTheyArrive implements Dialect {
  private readonly finder: MailFinder;
  private mails = 0;

  constructor(
    private readonly parsed: Parsed,
    private readonly name: ByteString,
    private readonly onWrapper?: () => void,
  ) {
    this.finder = new MailFinder(parsed.lines);
  }

  passOver(at: number): number {
    const { lines, messages, notes } = this.parsed;
    const headers = this.finder.mailAt(at);
    if (headers && isEncoded(headers)) this.onWrapper?.();
    if (opensContextDiff(lines, at)) this.passContextDiff(at + 1);
    const letterEnd = this.mails > 0 && !headers ? pastInterdiff(lines, at) : undefined;
    if (letterEnd !== undefined) {
      messages.push({ start: at, end: letterEnd });
      notes.push(leftAlone(lines, at, letterEnd, "cover letter"));
      this.finder.endMessage();
      return letterEnd - 1;
    }
    if (!headers) return at;
    this.mails++;
    const message = findMessage(lines, headers.end);
    if (!message) return at;
    messages.push({ start: headers.end, end: message.end });
    if (message.hasDiff && holdsChange(lines, headers.end, message.end))
      notes.push(leftAlone(lines, headers.end, message.end, "commit message"));
    return message.end - 1;
  }

  /** One that is sound has been converted by the time that the warning could be shown. */
  private passContextDiff(line: number): void {
    const { warnings, ownLine } = this.parsed;
    warnings.push({ line, text: b`${this.name}:${ownLine(line)}: a damaged context diff is left out` });
    this.onWrapper?.();
  }

  amend(file: FilePatch): void {
    file.mail = this.mails;
    readLabels(file, this.parsed);
  }
}

/**
 * Parses a text as git does, but that it tells mails and their messages apart, and knows other tools' labels.
 * `onWrapper` is called at each sign of an encoded mail or a context diff, which this reading would get wrong.
 */
export function readText(bytes: Buffer, options: ParseOptions, onWrapper?: () => void): Parsed {
  return parse(bytes, options, (parsed) => new AsTheyArrive(parsed, options.name, onWrapper));
}
