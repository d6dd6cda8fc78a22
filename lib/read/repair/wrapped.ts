/*
 * Lines that a mailer or a terminal has wrapped. The rest of such a line has no marker, or seems to have one by chance,
 * and the hunk's counts come out even only once it is joined again. The file confirms a joined context or removed line.
 * An added one needs ids, or else must have been broken just where a wrap at some width would break it.
 */
import { b, type ByteString, toBuffer, trimEnd } from "../../base/bytes";
import { Lines, SPACE } from "../../base/lines";
import { visible } from "../../base/visible";
import { addedMarker, type FilePatch, MINUS, PLUS } from "../../patch/model";
import { parseHunkHeader } from "../../patch/text-hunk";
import { mend, type PatchText } from "../decode/decode";
import { type Counts, tally } from "../hunk-end";
import { hasMarker, isBoundary, isEmptyLine, kindOf } from "../line-kinds";
import { columnsOf } from "./whitespace/tabs";

/** Nothing wraps lines that are narrower, and no mailer lets wider ones through. */
const NARROWEST = 60;
const WIDEST = 100;
/** A line of just this length may have been cut in the middle of a word. So may any of 78 or more. */
const HARD_WIDTHS = [72, 76];
const MOST_SUSPECTS = 8;
export const WRAPPED = b`has wrapped lines`;
/** What other programs print straight after a hunk. */
const AFTER_HUNK = /^(?:[_=#*~<]{3}|# |<\/|[0-9a-f]{7,} |[A-Z]+\r?\n)/;

function textOf(lines: Lines, at: number): ByteString {
  return lines.string(at).replace(/\r?\n$/, "");
}

/** The longest line of a hunk that had a place to be broken at. */
function widthOf(lines: Lines): number {
  let width = 0;
  for (let at = 0; at < lines.count; at++) {
    if (lines.length(at) <= width || !hasMarker(lines, at) || /^(?:---|\+\+\+) /.test(lines.string(at))) continue;
    const text = trimEnd(textOf(lines, at), " ");
    if (/[^ \t] /.test(text.slice(1))) width = Math.max(width, columnsOf(text));
  }
  return width;
}

/** Whether the first word of this line would not have fitted on the line before. */
function overflows(lines: Lines, at: number, width: number): boolean {
  const before = textOf(lines, at - 1).replaceAll("\t", " ".repeat(8));
  return before.length + 1 + textOf(lines, at).split(/[ \t]/, 1)[0].length > Math.max(width, NARROWEST);
}

function isUnmarked(lines: Lines, at: number): boolean {
  return !hasMarker(lines, at) && !isEmptyLine(lines, at) && !isBoundary(lines, at);
}

/** Every way to take `count` of the items. */
function* subsets(items: number[], count: number): Generator<number[]> {
  if (count === 0) return yield* [[]];
  for (const [index, item] of items.entries())
    for (const rest of subsets(items.slice(index + 1), count - 1)) yield [item, ...rest];
}

/** How a text was wrapped: at the last blank before a width, or at exactly that width. */
type Style = "words" | "columns";

/** Without a width to go by, a line of this length may have been broken. Only ids can confirm that. */
const SHORTEST_HALF = 30;

class Joiner {
  /** The lines that go on the line before them. */
  private readonly joints = new Set<number>();
  private doubt: ByteString | undefined;
  /** The added lines that were joined. */
  private readonly unchecked: number[] = [];
  /** The joints after a hunk's last line that could be prose. */
  private readonly tails = new Set<number>();
  private hasUnlikelyTail = false;

  constructor(
    private readonly lines: Lines,
    private readonly width: number,
    private readonly style: Style,
    private readonly added: number,
    private readonly takesTails: boolean,
    private readonly isAtAnyWidth: boolean,
  ) {}

  private isLikely(at: number): boolean {
    const { lines, width } = this;
    if (this.isAtAnyWidth) return lines.length(at - 1) > SHORTEST_HALF;
    return this.style === "words" ? overflows(lines, at, width) : width >= NARROWEST && this.isFull(at - 1);
  }

  private isFull(at: number): boolean {
    return columnsOf(textOf(this.lines, at)) === this.width;
  }

  private doubtAt(at: number): void {
    this.doubt ??= b`this may be the rest of a wrapped line, but nothing shows how to join it: ${visible(this.lines.string(at))}`;
  }

  /** The lines of a hunk that go on the one before, if its counts come out even that way. */
  private jointsOf(header: number, stated: Counts): number[] | undefined {
    const { lines } = this;
    const joints: number[] = [];
    const suspects: number[] = [];
    const counts = { oldCount: 0, newCount: 0 };
    const isShort = (): boolean => counts.oldCount < stated.oldCount || counts.newCount < stated.newCount;
    let [at, lastMarked] = [header + 1, header];
    for (; !isBoundary(lines, at) && (isShort() || !isEmptyLine(lines, at)); at++) {
      if (isUnmarked(lines, at)) {
        joints.push(at);
        continue;
      }
      tally(counts, lines.first((lastMarked = at)));
      const mayGoOn =
        this.style === "columns" || (lines.first(at) !== SPACE && /^.[ \t]?[^ \t]|^.$/.test(textOf(lines, at)));
      if (mayGoOn && !isEmptyLine(lines, at) && this.isLikely(at)) suspects.push(at);
    }
    const ways = this.joinsThatMatchCounts(suspects, stated, counts);
    if (ways.length === 0) return undefined;
    if (ways.length > 1) this.doubtAt(ways[0][0]);
    // What follows the last line is part of it if more of the patch comes next, and otherwise it may be prose.
    const isEnclosed = !["end", "empty", "fence", "message-start"].includes(kindOf(lines, at));
    const tail = joints.filter((joint) => joint > lastMarked);
    const unlikely = tail.findIndex(
      (joint, index) => AFTER_HUNK.test(lines.string(joint)) || (index > 0 && !this.isLikely(joint)),
    );
    const taken = this.takesTails ? tail.slice(0, unlikely < 0 ? undefined : unlikely) : [];
    if (!isEnclosed) for (const joint of taken) this.tails.add(joint);
    this.hasUnlikelyTail ||= taken.length > 0 && (!this.isLikely(taken[0]) || this.width > WIDEST);
    return [...joints.filter((joint) => joint < lastMarked), ...ways[0], ...taken];
  }

  /** The smallest sets of suspects that leave the stated counts. An operator with a space after it is the likeliest. */
  private joinsThatMatchCounts(suspects: number[], stated: Counts, found: Counts): number[][] {
    const looks = (at: number): number => (/^. |^--?\w/.test(this.lines.string(at)) ? 0 : 1);
    const rank = (at: number): number => (this.isAtAnyWidth ? -this.lines.length(at - 1) : looks(at));
    const ranked = suspects.toSorted((one, other) => rank(one) - rank(other)).slice(0, MOST_SUSPECTS);
    const matches = (some: number[]): boolean => {
      const counts = { ...stated };
      for (const at of some) tally(counts, this.lines.first(at));
      return counts.oldCount === found.oldCount && counts.newCount === found.newCount;
    };
    for (let size = 0; size <= ranked.length; size++) {
      const ways = [...subsets(ranked, size)].filter(matches);
      if (ways.length > 0) return ways;
    }
    return [];
  }

  /** Without ids, each added line must have been broken as the style would break it, and no other style would. */
  private weigh(): void {
    const { lines, joints, width } = this;
    const areAllFull = [...joints].every((at) => this.isFull(at - 1));
    const mayBeCut = areAllFull && (joints.size > 2 || width >= 78 || HARD_WIDTHS.includes(width));
    const isStyleSure = this.style === "words" ? !mayBeCut : areAllFull && joints.size > 2;
    const hasOthers = joints.size > this.tails.size;
    const areAllMarked = [...joints].every((at) => hasMarker(lines, at));
    for (const at of this.unchecked) {
      const hasLostIndent = this.style === "words" && /^[+-][ \t]*$/.test(textOf(lines, at - 1));
      const mayBeProse = this.tails.has(at) && !hasOthers;
      if (!isStyleSure || !this.isLikely(at) || hasLostIndent || mayBeProse || areAllMarked) this.doubtAt(at);
    }
  }

  run(): PatchText | undefined {
    const { lines, joints } = this;
    for (let header = 0; header < lines.count; header++) {
      const stated = lines.startsWith(header, "@@ -") ? parseHunkHeader(lines.string(header)) : undefined;
      const found = stated && this.jointsOf(header, stated)?.sort((one, other) => one - other);
      let start = header;
      for (const at of found ?? []) {
        if (!joints.has(at - 1)) start = at - 1;
        joints.add(at);
        if (lines.first(start) === this.added) this.unchecked.push(at);
      }
    }
    if (joints.size === 0) return undefined;
    this.weigh();
    if (this.isAtAnyWidth) this.doubtAt([...joints][0]);
    const parts: ByteString[] = [];
    for (let at = 0; at < lines.count; at++) {
      const text = joints.has(at + 1) ? textOf(lines, at) : lines.string(at);
      const hasLostBlank = this.style === "words" && joints.has(at + 1) && !/[ \t]$/.test(text);
      parts.push(hasLostBlank ? b`${text} ` : text);
    }
    // A line that looks whole more often shows a wrong count than a wrap, unless it reads like the rest of a sum.
    const showsWrap = (at: number): boolean =>
      !hasMarker(lines, at) || (this.style === "words" && /^[+-] [^ *]/.test(lines.string(at)));
    const isLongShot = this.isAtAnyWidth || this.hasUnlikelyTail || ![...joints].some(showsWrap);
    return { bytes: toBuffer(parts.join("")), repairs: [WRAPPED], doubt: this.doubt, isLongShot };
  }
}

/** The ways to join a text's wrapped lines, likeliest first. */
export function* rejoined(text: PatchText, reverse: boolean): Generator<PatchText> {
  const lines = Lines.of(text.bytes);
  const [width, seen] = [widthOf(lines), [text.bytes]];
  for (const isAtAnyWidth of text.bytes.includes("\nindex ") ? [false, true] : [false]) {
    for (const style of ["words", "columns"] as const) {
      for (const takesTails of [true, false]) {
        const joined = new Joiner(lines, width, style, reverse ? MINUS : PLUS, takesTails, isAtAnyWidth).run();
        if (!joined || seen.some((each) => each.equals(joined.bytes))) continue;
        seen.push(joined.bytes);
        yield mend(text, () => joined);
      }
    }
  }
}

const widths = new WeakMap<Lines, number>();

/**
 * Whether the line after a file's last added line, which git takes for prose, may be the rest of it. Without ids to tell,
 * a mailer that let all the other lines through must have had cause to break that one.
 */
export function hasWrappedEnd(
  lines: Lines,
  { hunks, lastLine }: FilePatch,
  agreesWithIds: () => boolean | undefined,
): boolean {
  const last = hunks.at(-1);
  if (!last || lines.first(lastLine - 1) !== addedMarker(last) || !isUnmarked(lines, lastLine)) return false;
  const isRight = AFTER_HUNK.test(lines.string(lastLine)) || agreesWithIds();
  if (isRight !== undefined) return !isRight;
  const width = widths.get(lines) ?? widthOf(lines);
  widths.set(lines, width);
  return width <= WIDEST && overflows(lines, lastLine, width);
}
