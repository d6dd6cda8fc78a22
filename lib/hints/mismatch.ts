import type { RejectedHunk } from "../hunk/result";
import type { Mismatch } from "../hunk/judge/mismatch";
import { b, type ByteString, fromText, isAscii, isUtf8 } from "../base/bytes";
import { visible } from "../base/visible";
import type { Hint } from "./hint";

export type Difference = "line-ends" | "whitespace" | "bom" | "encoding" | "text";

export function differenceOf({ expected, found }: Mismatch): Difference {
  if (!expected || !found) return "text";
  const [one, other] = [expected.toString("latin1"), found.toString("latin1")];
  const alike = (ignored: RegExp): boolean => one.replace(ignored, "") === other.replace(ignored, "");
  if (alike(/\r(?=\n$)/)) return "line-ends";
  if (alike(/[ \t\r]+/g)) return "whitespace";
  if (alike(/^\xef\xbb\xbf/)) return "bom";
  if (isAscii(one + other) || !alike(/[\x80-\xff]+/g)) return "text";
  const encodedTwice = fromText(one) === other || fromText(other) === one;
  return isUtf8(one) !== isUtf8(other) || encodedTwice ? "encoding" : "text";
}

/** Completes "the hunk ...", for one that has no single place. */
export function describePlaces({ places = [], verdict }: RejectedHunk): ByteString {
  if (places.length === 1) return b`may be there already at line ${places[0]}, and may not`;
  const [one, other] = places;
  return verdict ? b`may belong at line ${one} or at line ${other}` : b`fits both at line ${one} and at line ${other}`;
}

/** Says where a hunk almost fits, and how the file differs there. */
export function describeMismatch(
  label: ByteString,
  { anchor, verdict }: RejectedHunk,
  mismatch: Mismatch | undefined,
): Hint {
  if (!mismatch) return { code: "no-resemblance", text: b`${label} resembles nothing in the file.` };
  const { start, line, expected, found } = mismatch;
  if (!expected && !found) {
    const why = {
      start: "it starts at line 1, so it may only apply at the start of the file",
      end: "it has no context after its change, so it may only apply at the end of the file",
      none: verdict ? "another hunk belongs there" : "it overlaps an earlier hunk",
    }[anchor ?? "none"];
    return { code: "place-not-allowed", text: b`${label} matches at line ${start}, but ${fromText(why)}.` };
  }
  const [one, other] = [expected?.toString("latin1"), found?.toString("latin1")];
  let differsAt = 0;
  while (one && other && differsAt < one.length && one[differsAt] === other[differsAt]) differsAt++;
  if (one === undefined || other === undefined) {
    const what = one === undefined ? b`line ${line} of the file is extra` : b`the file lacks a line above line ${line}`;
    const shown = one === undefined ? b`     found: ${visible(other ?? "")}` : b`  expected: ${visible(one)}`;
    return { code: "near-miss", text: b`${label} almost fits at line ${start}; ${what}:\n${shown}` };
  }
  const lines = [
    b`${label} almost fits at line ${start}; line ${line} differs:`,
    b`  expected: ${visible(one, differsAt)}`,
    b`     found: ${visible(other, differsAt)}`,
  ];
  return { code: "near-miss", text: lines.join("\n") };
}
