/**
 * The judge: for each hunk of a file, where it belongs and whether its change is there. `--status`, `--skip-applied`,
 * `--merge`, the hints and the JSON all read its verdicts. It is a pure function of the file and the hunks.
 *
 * It first finds the place, and only then asks which side of the hunk the file has there:
 *
 * 1. align.ts lines up both sides with every stretch of the file that resembles them, and scores each.
 * 2. places.ts reads what the file has at each: the old lines, the new lines or something else.
 * 3. rank.ts adds what the line numbers and the other hunks say.
 * 4. The best place gives the verdict, unless it is too faint, a close second would give another result, or doubts.ts
 *    finds a sign that it is only a twin.
 *
 * For example, this hunk is for `a()`, whose `open()` has since become `open(mode)`:
 *
 *     @@ -3,3 +3,3 @@ function a() {        3  open(mode);      53  open();
 *      open();                              4  use(x);          54  use(check(x));
 *     -use(x);                              5  close();         55  close();
 *     +use(check(x));
 *      close();
 *
 * The new side is at line 53 to the letter, but in another function and 50 lines off, which costs more than one edited
 * line. So line 3 is the place, and the hunk is not applied. `open(mode)` touches the changed line, which makes it a
 * `conflict`, as in a three-way merge. With an untouched line between the two, the verdict would be `absent`.
 */
import type { Hunk } from "../../patch/model";
import { Image } from "../image";
import type { Leniency } from "../match";
import type { HunkOptions } from "../options";
import { Sides } from "../sides";
import { HunkChange, type SideName } from "./change";
import { type Candidates, moveCost, type Ranked, rankPlaces } from "./rank";
import { exactPlace, findPlaces, INTACT_BONUS, type Place } from "./places";
import { crowdedOut, MANY_HUNKS } from "./doubts";
import { headingOf } from "./heading";
import { Target } from "./target";

/** Lines are those of the file as it is, from 1. */
export type Verdict =
  /** Its old lines are here: apply it. `partly` if some of its changes are made already. */
  | { kind: "absent"; line: number; partly?: boolean }
  /** Its new lines are here: leave it. */
  | { kind: "present"; line: number }
  /** This is its place, and the lines differ. `marked` if they lie in a conflict that is not yet resolved. */
  | { kind: "conflict"; line: number; marked?: boolean }
  /** Two places are about as likely; or one place, named once, reads both as before the change and as after it. */
  | { kind: "ambiguous"; places: number[]; repeats?: boolean }
  /** Nothing in the file resembles it enough, or it is `tooLong` to be looked for. */
  | { kind: "unplaced"; tooLong?: boolean };

export interface Judgement {
  verdict: Verdict;
  /** The likeliest place, even if it is not believed. */
  place?: Place;
  /** The lines that its old side resembles most, from 0. */
  nearest?: { from: number; to: number; share: number };
  /** Its old side is somewhere in the file, line for line. */
  fitsSomewhere: boolean;
}

export interface JudgeOptions extends HunkOptions {
  leniency?: Leniency;
  /** Which side of the patch the file is, by the ids on the `index` line. Asked only if the lines leave a doubt. */
  sideById?(): SideName | undefined;
}

/** By how many bits the best place must beat one that would give another result. */
const MARGIN = 3;
/** And by how many more if that one has the function name, or a line of context, that the best lacks. */
const MARKED_MARGIN = 14;
/** How much of a side must be at a place for it to be believed, and what the place must score if it is to exit 0. */
const LEAST_SHARE = 0.4;
const LEAST_SCORE = 8;
/** Places that are this far behind on their own can't catch up. */
const HOPELESS = 40;

/** A hunk with more lines than this is not looked for: it is where it says, or nowhere. */
export const LONGEST_HUNK = 200_000;

const lineOf = ({ from }: Place): number => Math.max(0, from) + 1;

function verdictAt(target: Target, place: Place): Verdict {
  const line = lineOf(place);
  if (!place.isExact && target.isInConflict(place.from + 1, place.to - 1))
    return { kind: "conflict", line, marked: true };
  if (place.holds === "other") return { kind: "conflict", line };
  if (place.holds === "new") return { kind: "present", line };
  return place.holds === "mixed" ? { kind: "absent", line, partly: true } : { kind: "absent", line };
}

/** Whether two places come to the same file. In repeated lines, different edits can. */
function agree(target: Target, one: Place, other: Place): boolean {
  if (one.holds === "other" || other.holds === "other") return one.holds === other.holds && overlap(one, other);
  const all = [...one.edits, ...other.edits];
  if (one.edits.length === 0 || other.edits.length === 0) return one.holds === other.holds;
  if (!overlap(one, other)) return false;
  const [from, to] = [Math.min(...all.map((edit) => edit.from)), Math.max(...all.map((edit) => edit.to))];
  const [first, second] = [one, other].map(({ edits }) => {
    const lines = Array.from({ length: to - from }, (_, index) => target.text(from + index));
    for (const edit of edits.toReversed()) lines.splice(edit.from - from, edit.to - edit.from, edit.lines.join(""));
    return lines.join("");
  });
  return first === second;
}

function overlap(one: Place, other: Place): boolean {
  return one.from <= other.to && other.from <= one.to;
}

/** By how much the best place must beat a rival. A twin can have anything but what marks the true place. */
function marginOver(rival: Place, best: Place): number {
  // A hunk without context may have an empty side, which is found anywhere and so outweighs nothing that tells.
  if (best.from === best.to && (rival.side === "old" || rival.score >= LEAST_SCORE)) return Infinity;
  if (overlap(rival, best) && (best.isUnderHeading || !rival.isUnderHeading)) return MARGIN;
  const hasOwnMark =
    rival.isUnderHeading === best.isUnderHeading
      ? rival.share >= 0.5 && rival.landmarks.some((hash) => !best.landmarks.includes(hash))
      : rival.isUnderHeading;
  // That a hunk would go in cleanly at a place is no reason to think that it belongs there.
  return MARGIN + (rival.holds === "other" ? INTACT_BONUS : 0) + (hasOwnMark ? MARKED_MARGIN : 0);
}

function decide(target: Target, ranked: Ranked[]): Verdict {
  const place = ranked.at(0)?.place;
  if (!place || (!place.isExact && place.share < LEAST_SHARE)) return { kind: "unplaced" };
  const isClean = place.holds !== "other";
  if (!place.isExact && isClean && place.score < LEAST_SCORE) return { kind: "conflict", line: lineOf(place) };
  const rival = ranked
    .slice(1)
    .find((each) => each.behind < marginOver(each.place, place) && !agree(target, place, each.place))?.place;
  if (!rival || (!isClean && overlap(place, rival))) return verdictAt(target, place);
  const places = overlap(place, rival) ? [lineOf(place)] : [lineOf(place), lineOf(rival)].sort((a, b) => a - b);
  return { kind: "ambiguous", places };
}

function readsBothWays(verdict: Verdict): boolean {
  return verdict.kind === "ambiguous" && verdict.places.length === 1;
}

/**
 * A place that has both sides to the letter is taken to have the one that all the other hunks have. That never chooses
 * between two places: a run that applied the others would then tip the next one.
 */
function sideAmong(ranked: Ranked[], side: SideName): Place | undefined {
  const close = ranked.filter(({ behind }) => behind < MARGIN).map(({ place }) => place);
  const isOnePlace = close.every((place) => place.holds !== "other" && overlap(place, close[0]));
  return isOnePlace ? close.find((place) => place.isExact && place.holds === side) : undefined;
}

/**
 * Whether one side is exactly at a line. That is no proof in another function, or if the other side starts there too, as
 * when an inserted block begins like the lines after it.
 */
function isPlainlyAt(target: Target, change: HunkChange, side: SideName, line: number): boolean {
  const [lines, other] = [change[side], change[side === "old" ? "new" : "old"]];
  if (change.hunk.header === "unnumbered" || lines.length === 0 || !target.has(line, lines)) return false;
  if (change.edges.bom !== undefined || change.edges.open !== undefined) return false;
  if (target.isUnder(headingOf(change.hunk), line) === false) return false;
  const upToLastChange = other.slice(0, Math.max(lines.length, other.length - change.hunk.trailing));
  return other.length === 0 || !target.has(line, upToLastChange);
}

const SIDES = ["old", "new"] as const;

/** The hunks of one patch, and the file that they are for. */
export class Judge {
  readonly target: Target;
  private stated: { side: SideName | undefined } | undefined;
  private judged: Judgement[] | undefined;

  constructor(
    content: Buffer,
    readonly hunks: readonly Hunk[],
    private readonly options: JudgeOptions,
  ) {
    this.target = new Target(new Image(content), options.leniency);
  }

  changeOf(hunk: Hunk): HunkChange {
    return new HunkChange(new Sides(hunk, this.options), this.target, this.options.unidiffZero);
  }

  /** The usual answers need no search: the side that every hunk has just where the patch says, if there is one. */
  get statedSide(): SideName | undefined {
    if (this.stated) return this.stated.side;
    let sides: readonly SideName[] = SIDES;
    for (const hunk of this.hunks) {
      const change = this.changeOf(hunk);
      sides = sides.filter((side) => isPlainlyAt(this.target, change, side, change.stated[side]));
      if (sides.length === 0) break;
    }
    const byId = sides.length > 0 ? undefined : this.options.sideById?.();
    // A patch that was edited by hand keeps its ids, so they only choose a side that the file does have.
    const hasSide = (hunk: Hunk, change = this.changeOf(hunk)): boolean =>
      byId !== undefined && this.target.has(change.stated[byId], change[byId]);
    return (this.stated = { side: sides.at(0) ?? (this.hunks.every((hunk) => hasSide(hunk)) ? byId : undefined) }).side;
  }

  get judgements(): Judgement[] {
    const side = this.statedSide;
    return (this.judged ??= side ? this.hunks.map((hunk) => this.asStated(hunk, side)) : this.search());
  }

  private asStated(hunk: Hunk, side: SideName): Judgement {
    const { oldStart, oldCount, newStart } = hunk;
    if (side === "new") return { verdict: { kind: "present", line: Math.max(1, newStart) }, fitsSomewhere: false };
    const locate = (change = this.changeOf(hunk)): Place => exactPlace(this.target, change, side, change.stated.old);
    return {
      verdict: { kind: "absent", line: Math.max(1, oldStart) },
      nearest: { from: oldStart - 1, to: oldStart - 1 + oldCount, share: 1 },
      fitsSomewhere: true,
      // It is seldom wanted, since git's rules then apply the hunk.
      get place(): Place {
        return locate();
      },
    };
  }

  private placesOf(change: HunkChange, near: number): Place[] {
    const { target, hunks } = this;
    const side = hunks.length > MANY_HUNKS && SIDES.find((each) => isPlainlyAt(target, change, each, near));
    return side ? [exactPlace(target, change, side, near)] : findPlaces(target, change, near);
  }

  /** A hunk that would go in cleanly, or seems to be there, may yet have found only a twin of its block. */
  private doubted(verdicts: Verdict[], candidates: Candidates[], places: (Place | undefined)[]): Verdict[] {
    const isClean = verdicts.map(({ kind }) => kind === "absent" || kind === "present");
    const losers = crowdedOut(
      candidates,
      places.map((place, index) => (isClean[index] ? place : undefined)),
    );
    return verdicts.map((verdict, index): Verdict => (losers.has(index) ? { kind: "unplaced" } : verdict));
  }

  private search(): Judgement[] {
    let drift = 0;
    const candidates = this.hunks.map((hunk): Candidates => {
      const change = this.changeOf(hunk);
      const near = change.stated.old + drift;
      const worth = (place: Place): number => place.score - moveCost(place.from - near);
      const found = this.placesOf(change, near).sort((a, b) => worth(b) - worth(a));
      const stated = { from: change.stated.old, to: change.stated.old + change.old.length };
      if (found.length > 0 && found[0].share >= LEAST_SHARE) drift = found[0].to - stated.to;
      return { hunk, stated, places: found.filter((place) => worth(place) > worth(found[0]) - HOPELESS) };
    });
    const ranks = rankPlaces(candidates);
    const verdicts = this.doubted(
      ranks.map((ranked) => decide(this.target, ranked)),
      candidates,
      ranks.map((ranked) => ranked.at(0)?.place),
    );
    const others = new Set(verdicts.filter((verdict) => !readsBothWays(verdict)).map(({ kind }) => kind));
    const usual =
      others.size > 1 ? undefined : others.has("absent") ? "old" : others.has("present") ? "new" : undefined;
    return ranks.map((ranked, index) => {
      const old = ranked.map(({ place }) => place).filter(({ side }) => side === "old");
      const settled = usual && readsBothWays(verdicts[index]) ? sideAmong(ranked, usual) : undefined;
      return {
        verdict: settled ? verdictAt(this.target, settled) : verdicts[index],
        place: settled ?? ranked.at(0)?.place,
        nearest: old.at(0) && { ...old[0].within, share: old[0].share },
        fitsSomewhere: old.some(({ isExact }) => isExact),
      };
    });
  }
}
