/* Restores the white space of one file's hunks, or says why that can't be done. */
import { b, type ByteString } from "../../../base/bytes";
import type { HashName } from "../../../base/object-id";
import { countLines, pathOf } from "../../../patch/model";
import { notAsNamed } from "../../proof";
import { Choice, pickById } from "./choice";
import { Draft, resultOf } from "./draft";
import { byNeighbours, type Guess, longShots, respaced, type Respacing, scalingsFor, shiftsFor } from "./indentation";
import { differs, type HunkLine, indentOf, tailOf, type Written } from "./line";
import type { Habits } from "./original";
import type { Found, Survey } from "./survey";
import { type TabRule, tabRulesFor, USUAL_RULES } from "./tabs";

/** Each completes "the patch ...". */
export const DAMAGE = {
  tabs: b`has spaces for tabs`,
  spaces: b`has tabs for spaces`,
  indentation: b`has other indentation than the file`,
  tails: b`has other blanks at its line ends than the file`,
  blankLines: b`has lost blank lines`,
  other: b`has other white space than the file`,
  unproved: b`has no ids to confirm how its added lines are spaced`,
};

/** Each added line has dozens of readings, all of which are held at once. */
const MOST_ADDED = 5000;

type Restored =
  { drafts: Draft[]; damage: ByteString[]; content: Buffer | undefined; refusal?: undefined } | { refusal: ByteString };

/** What happened to a hunk's indentation, if anything, and what each of its added lines was. */
interface Explained {
  damage?: ByteString;
  guesses: Guess[];
}

const unmoved = (rules: TabRule[]): Respacing[] => rules.map((tabs) => ({ tabs, scale: 1, shift: 0 }));

/** What was done to all of a file's hunks, including those whose old lines don't show it. */
function commonTo({ found, tabRules, file }: Survey, suspected: TabRule[] | undefined): Respacing[] {
  const pairs = found.flatMap(({ alignment }) => alignment.pairs);
  if (tabRules) return unmoved(tabRules);
  if (!pairs.some(differs)) {
    const hasTabs = found.some(({ lines }) => lines.some(({ text }) => text.includes("\t")));
    return hasTabs ? [] : unmoved(suspected ?? []);
  }
  const mayHaveMoved = ({ lines, alignment: { pairs } }: Found): boolean =>
    !pairs.some(differs) || shiftsFor(pairs, lines, file.habits).every(({ scale }) => scale === 1);
  return found.every(mayHaveMoved) ? [] : scalingsFor(pairs);
}

function explain({ lines, alignment: { pairs } }: Found, common: Respacing[], habits: Habits): Explained {
  const gainedTabs = pairs.some(({ patch, file }) => patch.includes("\t") && !file.includes("\t"));
  const by = (respacings: Respacing[]): Explained | undefined => {
    const guesses = respaced(respacings, lines, pairs, habits);
    const isMoved = respacings.some(({ scale, shift }) => scale !== 1 || shift !== 0);
    return guesses && { guesses, damage: isMoved ? DAMAGE.indentation : gainedTabs ? DAMAGE.spaces : DAMAGE.tabs };
  };
  const asTheyAre = lines.flatMap(({ role, text }) => (role === "added" ? { ways: [text], isOpen: false } : []));
  return (
    by(common) ??
    (pairs.some(differs) ? undefined : { guesses: asTheyAre }) ??
    by(shiftsFor(pairs, lines, habits)) ??
    by(unmoved(tabRulesFor(pairs))) ?? { damage: DAMAGE.other, guesses: byNeighbours(lines, pairs, habits) }
  );
}

/** Whether a run of changed lines adds just what it removes. Its change was then in white space. */
function hasIdleChange(lines: Written[]): boolean {
  let sides = { removed: "", added: "" };
  for (const { role, text, end } of [...lines, { role: "context", text: "", end: "" } as const]) {
    if (role !== "context") sides[role] += text + end;
    else if (sides.added !== "" && sides.added === sides.removed) return true;
    else sides = { removed: "", added: "" };
  }
  return false;
}

/** Why a hunk has more than one reading, if it has. */
function doubtOf(draft: Draft, { guesses, damage }: Explained): ByteString | undefined {
  const { lines, alignment, hasRival } = draft.found;
  const isPadded = alignment.pairs.some(({ patch, file }) => tailOf(patch) !== "" && tailOf(file) === "");
  if (hasRival) return b`fits one place as it is, and another with other white space`;
  if (alignment.isOpen) return b`has lost a blank line, which may go before or after an added line`;
  if (damage === DAMAGE.other || guesses.some(({ isOpen }) => isOpen))
    return b`${damage ?? DAMAGE.other}, and the file doesn't show how to space the added lines`;
  if (isPadded && lines.some(({ role, text }) => role === "added" && tailOf(text) !== ""))
    return b`has blanks at its line ends that may not be meant`;
  // A line may be taken out and put back on purpose. Only damage that makes two lines alike can have hidden a change.
  const mayHide = damage === DAMAGE.tabs || damage === DAMAGE.spaces;
  const hasLostChange = mayHide
    ? hasIdleChange(lines.filter(({ role, text }) => role === "context" || /\t| {2}/.test(text)))
    : alignment.pairs.some(({ patch, file }) => tailOf(patch) !== tailOf(file)) && hasIdleChange(draft.lines());
  return hasLostChange ? b`changed only white space in some lines, and has lost that change` : undefined;
}

/** Whether lines that may have had tabs are added to a file that doesn't show how it is indented, such as a new one. */
function lacksExample({ file: { habits }, found }: Survey, lostTabs: TabRule[]): boolean {
  if (habits.indentsWithTabs || habits.step !== undefined) return false;
  const narrowest = Math.min(...lostTabs.map(({ size, margin = 0 }) => size - margin));
  const mayHaveHadTab = ({ role, text }: HunkLine): boolean => role === "added" && indentOf(text).length >= narrowest;
  return found.some(({ lines }) => lines.some(mayHaveHadTab));
}

/** What a hunk turns out to have suffered, now that its readings are picked. */
function damageOf(draft: Draft, { damage }: Explained): ByteString[] {
  const { lines, alignment } = draft.found;
  const { pairs, dropped, edges } = alignment;
  const added = lines.filter(({ role }) => role === "added");
  const altered = [...pairs, ...added.map(({ text }, at) => ({ patch: text, file: draft.added[at].value }))];
  const blanksOf = (some: Pick<HunkLine, "text">[]): Set<ByteString> =>
    new Set(some.map(({ text }) => text).filter((text) => indentOf(text) === text));
  const own = blanksOf(lines);
  const hasOtherBlanks = dropped.length === 0 && [...blanksOf(draft.lines())].some((text) => !own.has(text));
  return [
    ...(altered.some(differs) ? [damage ?? DAMAGE.other] : []),
    ...(hasOtherBlanks || altered.some((pair) => pair.patch !== pair.file && !differs(pair)) ? [DAMAGE.tails] : []),
    ...(dropped.length > edges || dropped.some(({ picked }) => picked > 0) ? [DAMAGE.blankLines] : []),
  ];
}

/**
 * `lostTabs` has the rules by which the patch as a whole lost its tabs, if it did. With `onlyIfProved`, nothing shows any
 * damage, and it is just a suspicion. Undefined if there is nothing to restore.
 */
export function restoreFile(
  seen: Survey,
  lostTabs: TabRule[] | undefined,
  hash: HashName,
  onlyIfProved: boolean,
): Restored | undefined {
  const { result, file, found } = seen;
  const name = pathOf(result.file);
  const isWhole = found.length === result.file.hunks.length;
  const id = isWhole ? seen.id : undefined;
  if (countLines(result.file).added > MOST_ADDED)
    return onlyIfProved
      ? undefined
      : { refusal: b`its white space is damaged, and it adds too many lines to ${name} to restore` };
  const common = commonTo(seen, lostTabs ?? (id === undefined ? undefined : USUAL_RULES));
  const explained = found.map((each) => explain(each, common, file.habits));
  const drafts = found.map((each, at) => {
    const { guesses } = explained[at];
    const others = id === undefined ? [] : longShots(guesses, each.lines, each.alignment.pairs, file.habits);
    const added = guesses.map(({ ways }, index) => new Choice([...ways, ...(others.at(index) ?? [])]));
    return new Draft(each, added, file);
  });
  const choices = drafts.flatMap(({ found, added }) => [...found.alignment.dropped, ...added]);
  const content = resultOf(drafts, file);
  if (!content || (onlyIfProved && id === undefined)) return undefined;

  if (id === undefined) {
    for (const [at, draft] of drafts.entries()) {
      const doubt = doubtOf(draft, explained[at]);
      if (doubt) return { refusal: b`hunk #${draft.found.number} of ${name} ${doubt}` };
    }
    if (lostTabs && lacksExample(seen, lostTabs))
      return { refusal: b`it ${DAMAGE.tabs}, and nothing shows which of them ${name} is to be indented with` };
  } else if (!pickById(choices, content, id, hash)) {
    return onlyIfProved ? undefined : { refusal: b`its white space is damaged, and ${notAsNamed(result.file)}` };
  }
  const damage = [...new Set(drafts.flatMap((draft, at) => damageOf(draft, explained[at])))];
  if (damage.length === 0) return undefined;
  const isGuess = id === undefined && drafts.some(({ added }) => added.length > 0);
  return { drafts, damage: isGuess ? [...damage, DAMAGE.unproved] : damage, content: isWhole ? content() : undefined };
}
