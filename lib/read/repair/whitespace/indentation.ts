/*
 * Gives a hunk's added lines the file's white space. The hunk's other lines are in the file, and so show what was done
 * to the patch: its tabs became spaces, or it was moved left or right, or its steps have another size. Each `Respacing`
 * that explains all of those lines is undone on the added ones. There is a single reading if they agree.
 */
import { b, type ByteString } from "../../../base/bytes";
import { type HunkLine, indentOf, middleOf, type Pair, tailOf, trimmed } from "./line";
import type { Habits } from "./original";
import { expand, InnerGaps, type TabRule } from "./tabs";

/** Indentation of width w in the patch has the width `w * scale + shift` in the file. */
export interface Respacing {
  tabs: TabRule;
  scale: number;
  shift: number;
}

/** The texts that an added line may have had, likeliest first. */
export interface Guess {
  ways: ByteString[];
  /** Whether the evidence leaves more than one. */
  isOpen: boolean;
}

/** A way of writing an indentation counts as the file's own if the others together are this much rarer. */
const DOMINANCE = 20;
/** No line is indented further; it also bounds the ways of writing an indentation. */
const WIDEST = 400;
/** How many readings of a line are kept for each respacing but the likeliest. */
const RUNNER_UP_WAYS = 6;

function widthOf(text: ByteString, rule: TabRule): number {
  return expand(indentOf(text), rule).length;
}

/** The smallest step between the levels of a hunk. A step of one is a comment's star, or alignment. */
function stepOf(lines: HunkLine[]): number | undefined {
  const widths = lines.flatMap(({ text, key }) => (key === "" ? [] : indentOf(text).length));
  const steps = widths.slice(1).map((width, index) => Math.abs(width - widths[index]));
  const smallest = steps.reduce((least, step) => (step > 1 && step < least ? step : least), Infinity);
  return smallest < Infinity ? smallest : undefined;
}

/** The ways in which a hunk may have been moved to another indentation. */
export function shiftsFor(pairs: Pair[], lines: HunkLine[], habits: Habits): Respacing[] {
  if (pairs.length === 0 || pairs.some(({ patch, file }) => middleOf(patch) !== middleOf(file))) return [];
  const hasTabs = lines.some(({ text }) => indentOf(text).includes("\t"));
  const step = hasTabs ? undefined : stepOf(lines);
  const size = (habits.indentsWithTabs ? step : habits.step) ?? 8;
  const hasOtherSteps = step && habits.step && !habits.indentsWithTabs && step !== habits.step;
  const scales = hasOtherSteps ? [1, (habits.step ?? step) / step] : [1];
  const sizes = hasTabs && habits.indentsWithTabs ? [8] : [size, 8];
  const moves = [...new Set(sizes)].flatMap((each) =>
    [...new Set(scales)].flatMap((scale) => {
      const tabs = { size: each, margin: 0 };
      const shifts = new Set(pairs.map(({ patch, file }) => widthOf(file, tabs) - widthOf(patch, tabs) * scale));
      return shifts.size === 1 ? { tabs, scale, shift: [...shifts][0] } : [];
    }),
  );
  // Indented context that has lost its marker seems to have moved by one, and the changed lines haven't moved at all.
  const old = lines.filter(({ role, key }) => role !== "added" && key !== "");
  const lacksMarkers = pairs.every(
    ({ patch, file }, at) => file === (old[at].role === "context" ? ` ${patch}` : patch),
  );
  return [...(lacksMarkers ? [scaledBy(1)] : []), ...moves, ...(hasOtherSteps ? scalingsFor(pairs) : [])];
}

function scaledBy(scale: number): Respacing {
  return { tabs: { size: 8, margin: 0 }, scale, shift: 0 };
}

/** The ways in which all indentation may have been made wider or narrower. */
export function scalingsFor(pairs: Pair[]): Respacing[] {
  const fits = (scale: number, { patch, file }: Pair): boolean =>
    middleOf(patch) === middleOf(file) && indentOf(file) === " ".repeat(Math.ceil(indentOf(patch).length * scale));
  return [2, 0.5].filter((scale) => pairs.every((pair) => fits(scale, pair))).map(scaledBy);
}

/** Writes indentation of a given width as the hunk's own lines have it, or else as the file does. */
class Indenter {
  private readonly inHunk = new Map<number, Set<ByteString>>();
  private readonly inFile = new Map<number, [ByteString, number][]>();
  /** Whether the file hardly ever has spaces where a tab would fit. */
  private readonly fillsWithTabs: boolean;

  constructor(
    private readonly rule: TabRule,
    pairs: Pair[],
    private readonly habits: Habits,
  ) {
    for (const { file } of pairs) {
      const width = widthOf(file, rule);
      this.inHunk.set(width, (this.inHunk.get(width) ?? new Set<ByteString>()).add(indentOf(file)));
    }
    let [full, short] = [0, 0];
    for (const [indent, count] of habits.indents) {
      const width = widthOf(indent, rule);
      this.inFile.set(width, [...(this.inFile.get(width) ?? []), [indent, count]]);
      if (indent !== this.formsOf(width)[0]) short += count;
      else if (indent.includes("\t")) full += count;
    }
    this.fillsWithTabs = full > short * DOMINANCE;
  }

  /** Tabs and then spaces, with the most tabs first. */
  private formsOf(width: number): ByteString[] {
    const forms: ByteString[] = [];
    for (let tabs: ByteString = ""; width <= WIDEST && widthOf(tabs, this.rule) <= width; tabs = b`${tabs}\t`)
      forms.unshift(tabs.padEnd(tabs.length + width - widthOf(tabs, this.rule)));
    return forms.length > 0 ? forms : [b` `.repeat(width)];
  }

  has(width: number): boolean {
    return this.inFile.has(width);
  }

  /** `above` is the indentation of the line before, which a continued line starts with. */
  guess(width: number, above: ByteString): Guess {
    const forms = this.formsOf(width);
    const spaces = forms[forms.length - 1];
    const aligned = forms.find((form) => form.lastIndexOf("\t") === above.lastIndexOf("\t")) ?? spaces;
    const near = [...(this.inHunk.get(width) ?? [])];
    const counted = (this.inFile.get(width) ?? []).toSorted(([, one], [, other]) => other - one);
    const others = counted.slice(1).reduce((sum, [, count]) => sum + count, 0);
    const guess = (likeliest: ByteString, isOpen: boolean): Guess => ({
      ways: [likeliest, forms[0], aligned, spaces, ...near, ...forms.slice(1, 6)],
      isOpen: isOpen && forms.length > 1,
    });
    if (!this.habits.indentsWithTabs) return guess(spaces, false);
    if (near.length > 0) return guess(near.includes(aligned) ? aligned : near[0], near.length > 1);
    const [commonest, count] = counted.at(0) ?? [forms[0], 0];
    return guess(commonest, !this.fillsWithTabs || commonest !== forms[0] || count < others * DOMINANCE);
  }
}

interface Undone {
  guesses: Guess[];
  /** Whether the file has lines at each of the widths. */
  isKnown: boolean;
}

/** Undefined if the respacing would leave a line with no whole width. */
function undo(respacing: Respacing, lines: HunkLine[], pairs: Pair[], habits: Habits): Undone | undefined {
  const { tabs, scale, shift } = respacing;
  const indenter = new Indenter(tabs, pairs, habits);
  const isMoved = scale !== 1 || shift !== 0;
  const gaps = isMoved ? undefined : new InnerGaps(tabs, pairs, habits);
  const guesses: Guess[] = [];
  let isKnown = true;
  let above: ByteString = "";
  let paired = 0;
  for (const { text, key, role } of lines) {
    if (role !== "added") {
      if (key !== "") above = indentOf(pairs[paired++].file);
      continue;
    }
    const own = indentOf(text);
    const width = widthOf(text, tabs) * scale + shift;
    if (key === "" && (isMoved || text === "")) {
      guesses.push({ ways: [isMoved ? "" : text], isOpen: false });
      continue;
    }
    if (width < 0 || !Number.isInteger(width)) return undefined;
    isKnown &&= key === "" || indenter.has(width);
    let indent = indenter.guess(width, above);
    // A line that still has its tabs shows which part of its indentation is spaces.
    const spaces = own.length - own.lastIndexOf("\t") - 1;
    const fitsTabs = width >= spaces && (!isMoved || (width - spaces) % tabs.size === 0);
    if (own.includes("\t") && habits.indentsWithTabs && fitsTabs) {
      const kept = isMoved ? b`${b`\t`.repeat((width - spaces) / tabs.size)}${b` `.repeat(spaces)}` : own;
      indent = { ways: [kept, ...indent.ways], isOpen: false };
    }
    const rest = text.slice(own.length);
    const { likely, tabbed, isOpen } = gaps?.restore(text) ?? { likely: rest, tabbed: rest, isOpen: false };
    const ways = indent.ways.flatMap((each) => [likely, tabbed, rest].map((after) => b`${each}${after}`));
    guesses.push({ ways, isOpen: indent.isOpen || isOpen });
    if (key !== "") above = indent.ways[0];
  }
  return { guesses, isKnown };
}

/** A guess for each added line. Undefined if none of the respacings can be undone. */
export function respaced(
  respacings: Respacing[],
  lines: HunkLine[],
  pairs: Pair[],
  habits: Habits,
): Guess[] | undefined {
  const all = respacings.flatMap((each) => undo(each, lines, pairs, habits) ?? []);
  const known = all.filter(({ isKnown }) => isKnown);
  const likely = known.length > 0 ? known : all;
  const ranked = [...new Set([...likely, ...all])];
  return likely.at(0)?.guesses.map(({ ways }, index) => ({
    ways: ranked.flatMap(({ guesses }, rank) => guesses[index].ways.slice(0, rank === 0 ? undefined : RUNNER_UP_WAYS)),
    isOpen: likely.some(({ guesses }) => guesses[index].isOpen || guesses[index].ways[0] !== ways[0]),
  }));
}

/** For a hunk whose indentation follows no rule, as on a web page that drops it. Only ids can choose among these. */
export function byNeighbours(lines: HunkLine[], pairs: Pair[], habits: Habits): Guess[] {
  const step = habits.indentsWithTabs ? b`\t` : b` `.repeat(habits.step ?? 4);
  let paired = 0;
  return lines.flatMap(({ text, key, role }) => {
    if (role !== "added") paired += key === "" ? 0 : 1;
    if (role !== "added") return [];
    const [above, below] = [paired - 1, paired].map((at) => indentOf(pairs[at]?.file ?? ""));
    const indents = [above, below, b`${above}${step}`, above.slice(step.length), b`${above}${step}${step}`];
    const ways = key === "" ? [] : indents.map((indent) => b`${indent}${text.slice(indentOf(text).length)}`);
    return { ways: [text, ...ways], isOpen: true };
  });
}

/** What else ids may confirm for each added line: its neighbours' indentation, or blanks that were trimmed off its end. */
export function longShots(guesses: Guess[], lines: HunkLine[], pairs: Pair[], habits: Habits): ByteString[][] {
  const [indents, tails] = [indentOf, tailOf].map((part) =>
    [...new Set([b` `, b`  `, ...pairs.map(({ file }) => part(file)), b`\t`])].slice(0, 8),
  );
  return byNeighbours(lines, pairs, habits).map(({ ways }, index) => {
    const text = trimmed(guesses[index].ways[0]);
    return [...(text === "" ? indents : tails).map((tail) => b`${text}${tail}`), text, ...ways];
  });
}
