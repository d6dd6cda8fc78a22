/** What happens to patches on their way, in the order in which it can happen. */
import * as mailer from "../support/mailers";
import { asContextDiff, filePatches, labelled } from "../support/other-diffs";
import { utf8 } from "../support/sandbox";
import { creation, crlf, deletion, move } from "../support/text";
import { headerDamages, lineDamages, spacingDamages } from "./repair/damages";

export interface Damage {
  /** Of the damages of one stage, a patch suffers at most one. */
  stage: string;
  needsRepair?: boolean;
  /** Options for `git diff`, for damage that comes with the making of the patch. */
  diffOptions?: string[];
  /** `pick(n)` gives a number below n. */
  inflict?(patch: string, pick: (limit: number) => number): string;
}

const eachLine = (patch: string, edit: (line: string) => string) => patch.replace(/[^\n]*\n|[^\n]+/g, edit);
const HUNK_HEADER = /(?<=\n)@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/g;

export const toUtf16 = (text: string, mark = "\ufeff") =>
  Buffer.from(mark + Buffer.from(text, "latin1").toString(), "utf16le").toString("latin1");
export const swapped = (text: string) => Buffer.from(text, "latin1").swap16().toString("latin1");
export const quoted = (patch: string, margin = "> ") => eachLine(patch, (line) => margin + line);
export const fenced = (patch: string) => `\`\`\`diff\n${patch}\`\`\`\n`;

const EPOCH = "1970-01-01 00:00:00.000000000 +0000";
/** Three changes that build on one another, and come to nothing. */
const DETOUR = [creation("detour"), move("rename", "detour", "bypass"), deletion("bypass", "new")];

function miscounted(direction: number): Damage["inflict"] {
  return (patch, pick) =>
    patch.replace(HUNK_HEADER, (_all, oldStart, oldCount = "1", newStart, newCount = "1") => {
      const off = (count: string) => Math.max(0, Number(count) + direction * pick(3));
      return `@@ -${oldStart},${off(oldCount)} +${newStart},${off(newCount)} @@`;
    });
}

export const damages: Record<string, Damage> = {
  "no prefix": { stage: "names", needsRepair: true, diffOptions: ["--no-prefix"] },
  "long prefix": {
    stage: "names",
    needsRepair: true,
    diffOptions: ["--src-prefix=a/top/", "--dst-prefix=b/top/"],
    inflict: (patch) => patch.replace(/rename (from|to) /g, "$&top/"),
  },
  ...headerDamages,
  colour: { stage: "hunks", diffOptions: ["--color=always"] },
  "context diff": { stage: "hunks", inflict: asContextDiff },
  "Subversion's labels": { stage: "hunks", inflict: (patch) => labelled(patch, "(nonexistent)", "(revision 7)") },
  "BSD's dates": {
    stage: "hunks",
    inflict: (patch) => labelled(patch, "Wed Dec 31 19:00:00 1969", "Tue Mar  4 10:00:00 2025"),
  },
  "all dates 1970": { stage: "hunks", inflict: (patch) => labelled(patch, EPOCH, EPOCH) },
  "counts too high": { stage: "hunks", needsRepair: true, inflict: miscounted(1) },
  "counts too low": { stage: "hunks", needsRepair: true, inflict: miscounted(-1) },
  "bare headers": { stage: "hunks", needsRepair: true, inflict: (patch) => patch.replace(HUNK_HEADER, "@@") },
  "wrong line numbers": {
    stage: "hunks",
    needsRepair: true,
    inflict: (patch) => patch.replace(HUNK_HEADER, (header) => header.replace(/(?<=[-+])[1-9]\d*/g, "1")),
  },
  "no index lines": { stage: "ids", inflict: (patch) => patch.replace(/(?<=\n)index .*\n(?=--- )/g, "") },
  ...spacingDamages,
  "trimmed blank context": { stage: "markers", inflict: (patch) => patch.replace(/(?<=\n) \n/g, "\n") },
  "no-break spaces": {
    stage: "markers",
    needsRepair: true,
    inflict: (patch) => patch.replaceAll("\n ", utf8("\n\xa0")),
  },
  "a diff in the message": {
    stage: "names",
    inflict: (patch) => mailer.mail(mailer.formatted(patch, `Not this:\n\n${creation("example")}\nBut that.\n`)),
  },
  "several mails": {
    stage: "names",
    inflict(patch) {
      // The detour has no colour, and git would apply it alone.
      const parts = patch.includes("\x1b[") ? [patch] : [DETOUR[0], ...filePatches(patch), ...DETOUR.slice(1)];
      return parts.map((each) => mailer.mail(mailer.formatted(each))).join("");
    },
  },
  "a diff in the message": {
    stage: "names",
    inflict: (patch) => mailer.mail(mailer.formatted(patch, `Not this:\n\n${creation("example")}\nBut that.\n`)),
  },
  "several mails": {
    stage: "names",
    inflict: (patch) =>
      [DETOUR[0], ...filePatches(patch), ...DETOUR.slice(1)]
        .map((each) => mailer.mail(mailer.formatted(each)))
        .join(""),
  },
  quoted: { stage: "wrapping", needsRepair: true, inflict: (patch) => `Pat wrote:\n${quoted(patch)}\nThanks!\n` },
  indented: { stage: "wrapping", needsRepair: true, inflict: (patch) => `Try:\n\n${quoted(patch, "    ")}\nDone.\n` },
  fenced: {
    stage: "wrapping",
    needsRepair: true,
    inflict: (patch) =>
      patch.replace(
        /(?<=^|\n)diff --git [^]*?\n(?=diff --git |$)/g,
        (file) => `Next:\n\n${fenced(file)}\n- a remark\n\n`,
      ),
  },
  "quoted-printable": {
    stage: "wrapping",
    inflict: (patch, pick) => mailer.inQuotedPrintable(mailer.formatted(patch), 76 - 9 * pick(6)),
  },
  base64: { stage: "wrapping", inflict: (patch) => mailer.inBase64(mailer.formatted(patch)) },
  flowed: { stage: "wrapping", inflict: (patch, pick) => mailer.inFlowed(mailer.formatted(patch), 72 - 10 * pick(6)) },
  attached: {
    stage: "wrapping",
    inflict: (patch) => mailer.withParts(mailer.part("Here.\n"), mailer.attachment(patch)),
  },
  ...lineDamages,
  CRLF: { stage: "line ends", inflict: crlf },
  "CRLF, never doubled": { stage: "line ends", inflict: (patch) => patch.replace(/\r?\n/g, "\r\n") },
  CR: { stage: "line ends", inflict: (patch) => patch.replaceAll("\n", "\r") },
  "mixed line ends": {
    stage: "line ends",
    inflict: (patch, pick) =>
      patch.replace(/\r?\n/g, (end, at) => (at === patch.indexOf("\n") || pick(2) ? "\r\n" : end)),
  },
  "no last newline": { stage: "end", inflict: (patch) => patch.replace(/(\r\n|\r|\n)$/, "") },
  "UTF-8 mark": { stage: "encoding", inflict: (patch) => utf8("\ufeff") + patch },
  "UTF-16LE": { stage: "encoding", inflict: (patch) => toUtf16(patch) },
  "UTF-16BE": { stage: "encoding", inflict: (patch) => swapped(toUtf16(patch)) },
  gzip: { stage: "packing", inflict: mailer.gzipped },
};
