import { b, type ByteString } from "../../base/bytes";
import { GIT_HEADER } from "../../patch/git-header";
import type { FilePatch } from "../../patch/model";
import { type Dialect, parse, type Parsed, type ParseOptions } from "../../patch/parse";
import { opensContextDiff } from "../line-kinds";
import { dispositionAt, packedPatchName } from "./mail/attachment";
import { type Headers, isEncoded, MailFinder } from "./mail/headers";
import { findMessage, holdsChange, leftAlone, pastInterdiff } from "./mail/message";
import { seriesFaults } from "./mail/series";
import { readLabels } from "./formats/no-file";

/** How `git log -p` and `hg export` begin a commit. Like a mail, it builds on the one before. */
const COMMIT = /^(?:commit [0-9a-f]{40,64}(?: \(.*\))?|# HG changeset patch)\r?\n/;

/** Looks only at the lines between the files' patches, of which a bare diff has none. */
class MailAndLogDialect implements Dialect {
  isWrapped = false;
  private readonly finder: MailFinder;
  private mails = 0;
  private readonly starts: { at: number; headers: Headers }[] = [];

  constructor(
    private readonly parsed: Parsed,
    private readonly name: ByteString,
  ) {
    this.finder = new MailFinder(parsed.lines);
  }

  passOver(at: number): number {
    const { lines, messages, notes } = this.parsed;
    const headers = this.finder.mailAt(at);
    if ((headers && isEncoded(headers)) || opensContextDiff(lines, at)) this.isWrapped = true;
    const letterEnd = this.mails > 0 && !headers ? pastInterdiff(lines, at) : undefined;
    if (letterEnd !== undefined) {
      messages.push({ start: at, end: letterEnd });
      notes.push(leftAlone(lines, at, letterEnd, b`cover letter`));
      this.finder.endMessage();
      return letterEnd - 1;
    }
    if (!headers) {
      this.noticeLine(at);
      return at;
    }
    this.mails++;
    this.starts.push({ at, headers });
    const message = findMessage(lines, headers.end);
    if (!message) return at;
    messages.push({ start: headers.end, end: message.end });
    if (message.hasDiff && holdsChange(lines, headers.end, message.end))
      notes.push(leftAlone(lines, headers.end, message.end, b`commit message`));
    return message.end - 1;
  }

  private noticeLine(at: number): void {
    const { lines } = this.parsed;
    if (lines.startsWith(at, GIT_HEADER)) return;
    const [line, disposition] = [lines.string(at), dispositionAt(lines, at)];
    if (disposition !== undefined || COMMIT.test(line)) this.mails++;
    const packed = packedPatchName(disposition);
    if (packed) this.warn(at + 1, b`the attachment ${packed} is left out; save it, and unpack it first`);
  }

  private warn(line: number, text: ByteString): void {
    const { warnings, ownLine } = this.parsed;
    warnings.push({ line, text: b`${this.name}:${ownLine(line)}: ${text}` });
  }

  /** To be called once the whole input is read. */
  checkSeries(): void {
    const { starts, parsed } = this;
    if (starts.length < 2 || parsed.error) return;
    for (const { mail, text } of seriesFaults(starts.map(({ headers }) => headers)))
      this.warn(starts[mail].at + 1, text);
    parsed.warnings.sort((one, other) => one.line - other.line);
  }

  amend(file: FilePatch): void {
    file.mail = this.mails;
    readLabels(file, this.parsed);
  }
}

/** `isWrapped` is set at any sign of an encoded mail or a context diff, which this reading gets wrong. */
export type ParsedText = Parsed & { isWrapped?: boolean };

/** Parses a text as git does, but that it tells mails and their messages apart, and knows other tools' labels. */
export function readText(bytes: Buffer, options: ParseOptions): ParsedText {
  let dialect: MailAndLogDialect | undefined;
  const parsed = parse(bytes, options, (begun) => (dialect = new MailAndLogDialect(begun, options.name)));
  dialect?.checkSeries();
  return { ...parsed, isWrapped: dialect?.isWrapped };
}
