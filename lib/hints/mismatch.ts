/** Why the hunks of a file don't fit: every one that fails, with the lines that it expects and those that are there. */
import { b, type ByteString, fromText, isAscii, isUtf8, toBuffer } from "../base/bytes";
import { visible } from "../base/visible";
import { LONGEST_HUNK } from "../hunk/judge/verdict";
import type { DifferingLine, Mismatch } from "../hunk/judge/mismatch";
import { type HunkResult, isRejected, type RejectedHunk } from "../hunk/result";
import { type Hunk, hunkNumber, sourceOf } from "../patch/model";
import type { FileResult } from "../plan/result";
import { linesOf, middleOf } from "../read/repair/whitespace/line";
import type { Hint } from "./hint";

type Difference = "line-ends" | "whitespace" | "bom" | "encoding" | "web-page" | "elision" | "text";

/** Why one file doesn't fit. */
export interface Cause {
  hints: Hint[];
  /** How the first hunk that differs does so; "none" if its lines are all there, but it may not use them. */
  difference?: Difference | "none";
}

/** So many hunks of a file are explained. The others that fail are listed by number. */
const HUNKS_EXPLAINED = 10;
const HUNKS_LOOKED_AT = 100;
const LINES_SOUGHT = 20;

const SUMMARIES: Record<Exclude<Difference, "elision" | "text">, ByteString> = {
  "line-ends": b`Only the line ends differ there.`,
  whitespace: b`Only whitespace differs there.`,
  bom: b`Only a byte-order mark differs there.`,
  encoding: b`The patch is in another encoding than the file. Convert one of them, with iconv for example.`,
  "web-page": b`The patch has HTML entities or curly quotes for the file's own characters. Get it raw, or as a file.`,
};

/** What a web page or a word processor makes of the characters in `MARKED_UP`. */
const MARKUP = /&(?:lt|gt|amp|quot|apos|nbsp|#\d+|#x[0-9a-f]+);|\xe2\x80[\x98\x99\x9c\x9d]/gi;
const MARKED_UP = /[<>&"' \t]/g;
/** As in `...` or `// ... rest unchanged`. */
const ELISION = /^(?:(?:#|\/[/*]|<!--|--) ?)?[[(]?(?:\.\.\.|\xe2\x80\xa6)(?![\w.])/;

function differenceOf({ expected, found }: DifferingLine): Exclude<Difference, "elision"> {
  if (!expected || !found) return "text";
  const [one, other] = [expected.toString("latin1"), found.toString("latin1")];
  const alike = (ignored: RegExp): boolean => one.replace(ignored, "") === other.replace(ignored, "");
  if (alike(/\r(?=\n$)/)) return "line-ends";
  if (alike(/[ \t\r]+/g)) return "whitespace";
  if (alike(/^\xef\xbb\xbf/)) return "bom";
  const bare = (text: ByteString): ByteString => text.replace(MARKUP, "").replace(MARKED_UP, "");
  if (one.search(MARKUP) >= 0 && other.search(MARKUP) < 0 && bare(one) === bare(other)) return "web-page";
  if (isAscii(one + other) || !alike(/[\x80-\xff]+/g)) return "text";
  const encodedTwice = fromText(one) === other || fromText(other) === one;
  return isUtf8(one) !== isUtf8(other) || encodedTwice ? "encoding" : "text";
}

/** Completes "the hunk ...", for one that has no single place. */
export function describePlaces({ places = [], verdict }: RejectedHunk): ByteString {
  if (verdict && "repeats" in verdict) return b`adds lines that the file already has at line ${places[0]}`;
  if (places.length === 1) return b`may be there already at line ${places[0]}, and may not`;
  const [one, other] = places;
  return verdict ? b`may belong at line ${one} or at line ${other}` : b`fits both at line ${one} and at line ${other}`;
}

function describeLine({ line, expected, found }: DifferingLine): ByteString {
  const [one, other] = [expected?.toString("latin1"), found?.toString("latin1")];
  if (one === undefined) return b`line ${line} of the file is extra:\n     found: ${visible(other ?? "")}`;
  if (other === undefined) return b`the file lacks a line above line ${line}:\n  expected: ${visible(one)}`;
  let at = 0;
  while (at < one.length && one[at] === other[at]) at++;
  return b`line ${line} differs:\n  expected: ${visible(one, at)}\n     found: ${visible(other, at)}`;
}

/** Says where a hunk almost fits, and how the file differs there. */
function describeMismatch(label: ByteString, hunk: RejectedHunk, mismatch: Mismatch | undefined): Hint {
  const { anchor, verdict } = hunk;
  if ("tooLong" in hunk.judge()) {
    const text = b`${label} has more than ${LONGEST_HUNK} lines, which is the limit for a hunk that doesn't fit.`;
    return { code: "hunk-too-long", text };
  }
  if (!mismatch) return { code: "no-resemblance", text: b`${label} resembles nothing in the file.` };
  const { start, expected, found, further } = mismatch;
  if (!expected && !found) {
    const why = {
      start: "it starts at line 1, so it may only apply at the start of the file",
      end: "it has no context after its change, so it may only apply at the end of the file",
      none: verdict ? "another hunk belongs there" : "it overlaps an earlier hunk",
    }[anchor ?? "none"];
    return { code: "place-not-allowed", text: b`${label} matches at line ${start}, but ${fromText(why)}.` };
  }
  // Where only white space differs, one line shows that for all.
  const shown = [mismatch, ...further.filter((each) => differenceOf(each) === "text")];
  return {
    code: "near-miss",
    text: b`${label} almost fits at line ${start}; ${shown.map(describeLine).join("\nand ")}`,
  };
}

/** The first of a hunk's old lines that passes a test, and that is nowhere in the file. */
function lackedLine(hunk: Hunk, content: Buffer | undefined, wanted: RegExp): ByteString | undefined {
  const old = linesOf(hunk).filter(({ role, key }) => role !== "added" && wanted.test(key));
  return old.slice(0, LINES_SOUGHT).find(({ text }) => content?.includes(toBuffer(middleOf(text))) === false)?.text;
}

function describeHunk({ file }: FileResult, content: Buffer | undefined, hunk: HunkResult, number: number): Cause {
  const label = b`Hunk #${number} of ${sourceOf(file)}`;
  if (!isRejected(hunk))
    return { hints: [{ code: "conflict", text: b`${label} has a conflict at line ${hunk.line}.` }] };
  if (hunk.places) {
    const cure = hunk.verdict ? "Make the change by hand." : "Give it more context, or the right line number.";
    return { hints: [{ code: "ambiguous", text: b`${label} ${describePlaces(hunk)}. ${cure}` }] };
  }
  const verdict = hunk.judge();
  if (verdict.kind === "present")
    return { hints: [{ code: "hunk-already-there", text: b`${label} is already there, at line ${verdict.line}.` }] };
  const mismatch = hunk.nearest();
  const isAllThere = mismatch && !mismatch.expected && !mismatch.found;
  if (file.deletes && isAllThere)
    return { hints: [{ code: "near-miss", text: b`${sourceOf(file)} has more lines than the patch deletes.` }] };
  const hints = [describeMismatch(label, hunk, mismatch)];
  const elision = lackedLine(hunk.hunk, content, ELISION);
  if (elision) {
    const text = b`${visible(b`${elision}\n`)} seems to stand for lines that are left out. Write them out, or start a new hunk there.`;
    return { hints: [...hints, { code: "elision", text }], difference: "elision" };
  }
  const lacked = !mismatch && lackedLine(hunk.hunk, content, /\w/);
  if (lacked) hints[0].text = b`${hints[0].text}\n  the file has no line ${visible(b`${lacked}\n`)}`;
  if (!mismatch || isAllThere) return { hints, difference: mismatch && "none" };
  const difference = differenceOf(mismatch);
  const isOnly = mismatch.further.every((each) => differenceOf(each) !== "text");
  if (difference !== "text" && (isOnly || difference === "encoding" || difference === "web-page"))
    hints.push({ code: difference, text: SUMMARIES[difference] });
  return { hints, difference };
}

function failedHunks({ hunks }: FileResult): { hunk: HunkResult; number: number }[] {
  const fails = (hunk: HunkResult): boolean => isRejected(hunk) || (hunk.outcome === "merged" && hunk.conflicts > 0);
  return hunks.flatMap((hunk, index) => (fails(hunk) ? { hunk, number: hunkNumber(hunk.hunk, index) } : []));
}

/** Names failed hunks without a search for any, runs of them as in "#2-#5". */
export function listHunks(result: FileResult, failed = failedHunks(result)): Hint[] {
  const numbers = failed.map(({ number }) => number);
  const parts = numbers.map((number, at) => {
    if (numbers[at - 1] !== number - 1) return b`${at > 0 ? ", " : ""}#${number}`;
    return numbers[at + 1] === number + 1 ? "" : b`-#${number}`;
  });
  const text = b`These hunks of ${sourceOf(result.file)} fail too: ${parts.join("")}.`;
  return numbers.length > 0 ? [{ code: "more-hunks", text }] : [];
}

/** `content` is what the hunks were tried on. */
export function describeHunks(result: FileResult, content?: Buffer): Cause {
  const failed = failedHunks(result);
  // Those that are there already are the first to go without an explanation.
  const isThere = ({ hunk }: { hunk: HunkResult }): boolean => isRejected(hunk) && hunk.judge().kind === "present";
  const byNeed = failed.slice(0, HUNKS_LOOKED_AT).sort((one, other) => Number(isThere(one)) - Number(isThere(other)));
  const explained = new Set(byNeed.slice(0, HUNKS_EXPLAINED));
  const causes = failed
    .filter((each) => explained.has(each))
    .map(({ hunk, number }) => describeHunk(result, content, hunk, number));
  const rest = listHunks(
    result,
    failed.filter((each) => !explained.has(each)),
  );
  return {
    hints: [...causes.flatMap(({ hints }) => hints), ...rest],
    difference: causes.find(({ difference }) => difference)?.difference,
  };
}
