/* Puts rewritten sections back among the text that stood around the old ones. check.ts says whether that went well. */
import { b, byteOf, type ByteString, fromText, toBuffer } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { diffLines } from "../../merge/diff";
import type { FilePatch } from "../../patch/model";
import { parse, type ParseOptions } from "../../patch/parse";
import { splitMailbox } from "../mailbox";
import { firstReading } from "../../read/readings";
import { refreshDiffstat } from "./diffstat";
import type { Section } from "./section";

/** What decides the encoding of the text below it: the start of a mail or of a part, or the header itself. */
const ENCODING_SIGNS = /^(?:From .* \d\d:\d\d.*|--[^\n]+(?=\n(?:content-|\r?\n))|content-transfer-encoding:.*)/gim;

function quotedPrintable(text: Buffer): Buffer {
  const escape = (byte: ByteString): ByteString => fromText(`=${toBuffer(byte).toString("hex").toUpperCase()}`);
  return toBuffer(text.toString("latin1").replace(/[=\r\0\x80-\xff]|[ \t](?=\n)/g, escape));
}

/** `lines` with each section's range replaced by its text, and the diffstats brought up to date. */
export function assemble(sections: readonly Section[], lines: Lines, options: ParseOptions): Buffer {
  const proseAbove = sections.map(({ from }, index) =>
    lines.slice(Math.min(sections[index - 1]?.to ?? 0, from), from).toString("latin1"),
  );
  const diffs = sections.map(({ text }) => Buffer.concat(text));
  // A diffstat speaks of the files between it and the next diffstat or mail.
  let files: FilePatch[] = [];
  for (let index = sections.length - 1; index >= 0; index--) {
    files.unshift(...parse(diffs[index], { ...options, folder: "", root: "", recount: false }).files);
    proseAbove[index] = refreshDiffstat(proseAbove[index], files);
    if (/ changed|^Subject: /m.test(proseAbove[index])) files = [];
  }
  let [isQuotedPrintable, followsBareHeader] = [false, false];
  const parts = proseAbove.flatMap((prose, index) => {
    for (const sign of prose.match(ENCODING_SIGNS) ?? []) isQuotedPrintable = /: *quoted-printable/i.test(sign);
    // A git header with no hunks would take the `---` and `+++` lines of a traditional diff below it for its own.
    const needsGap = followsBareHeader && prose === "" && diffs[index].toString("latin1", 0, 4) === "--- ";
    const ended = needsGap || !(prose === "" || prose.endsWith("\n")) ? b`${prose}\n` : prose;
    if (prose !== "" || diffs[index].length > 0)
      followsBareHeader = diffs[index].length > 0 && !diffs[index].includes("\n@@ ");
    return [toBuffer(ended), isQuotedPrintable ? quotedPrintable(diffs[index]) : diffs[index]];
  });
  return Buffer.concat([...parts, lines.slice(sections[sections.length - 1].to, lines.count)]);
}

/** Each line's letters and digits, which quoting, indenting and changed line ends leave alone. */
function wordsOf(lines: Lines): Lines {
  const words = lines.bytes
    .toString("latin1")
    .replace(new RegExp(`${byteOf(0x1b)}\\[[\\d;]*m|=3D|=20|[^\\w\\n]`, "g"), "");
  return Lines.of(toBuffer(lines.bytes.at(-1) === 0x0a ? words : b`${words}\n`));
}

/** The sections of the text that was `read`, with the ranges that they have in the text that was `saved`. */
export function inSavedText(sections: readonly Section[], read: Lines, saved: Lines): Section[] {
  const changes = diffLines(wordsOf(read), wordsOf(saved));
  /** Lines that don't pair up go to the section, at its start and at its end alike. */
  const savedLine = (line: number, edge: "from" | "to"): number => {
    const change = changes.findLast(({ oldStart }) => oldStart < line);
    const isInside = change && line < change.oldStart + change.oldCount;
    const dropped = edge === "from" && changes.find(({ oldStart, oldCount }) => oldStart === line && oldCount === 0);
    if (dropped) return dropped.newStart + dropped.newCount;
    if (!change) return line;
    if (isInside && edge === "from") return change.newStart + Math.min(line - change.oldStart, change.newCount);
    return Math.max(change.newStart, line + change.newStart + change.newCount - change.oldStart - change.oldCount);
  };
  return sections.map((each) => ({ ...each, from: savedLine(each.from, "from"), to: savedLine(each.to, "to") }));
}

/**
 * `git am` and `--commit` stop at a mail with no patch. One that has lost all its changes goes to the end of the mailbox
 * as a comment, which no reader looks at. `emptied` has the numbers of those mails, from 1.
 */
export function withEmptiedMailsCommentedOut(
  bytes: Buffer,
  old: Buffer,
  options: ParseOptions,
): { bytes: Buffer; emptied: number[] } {
  const [before, mails] = [splitMailbox(old), splitMailbox(bytes)];
  if (mails.length < 2 || mails.length !== before.length) return { bytes, emptied: [] };
  const hasDiff = (mail: Buffer): boolean => firstReading(mail, options).parsed.files.length > 0;
  const emptied = [...mails.keys()].filter((index) => !hasDiff(mails[index]) && hasDiff(before[index]));
  if (emptied.length === 0) return { bytes, emptied };
  const comments = emptied.map((index) => toBuffer(mails[index].toString("latin1").replace(/(?<=^|\n)(?=[^])/g, "# ")));
  return {
    bytes: Buffer.concat([...mails.filter((_mail, index) => !emptied.includes(index)), ...comments]),
    emptied: emptied.map((index) => index + 1),
  };
}
