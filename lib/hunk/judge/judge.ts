/*
 * The judge says, for each hunk of a file, where it belongs and whether its change is there. `--status`,
 * `--skip-applied`, `--merge`, the hints and the JSON all read its verdicts (verdict.ts). It is a pure function of the
 * file (target.ts) and the hunks (change.ts).
 *
 * It takes the hunks in order, and expects each to have moved as far as the one before it. Mostly the hunk's old or new
 * lines stand just there, which settles it. Otherwise the judge first finds the place, and only then asks what the file
 * has there:
 *
 * 1. align.ts lines up both sides of the hunk with each stretch of the file that resembles them, and scores the likeness.
 * 2. blocks.ts reads each run of changed lines in a stretch: the file has its old lines, its new ones, or others.
 * 3. places.ts adds that up to the verdict that the stretch would give: `absent`, `present` or `conflict`. It ranks the
 *    stretches by their likeness, their function's name, and how far they are from the expected line.
 * 4. decide.ts takes the best one's verdict, unless a close second would give another result (`ambiguous`). With no
 *    stretch at all, the hunk is `unplaced`.
 *
 * carry-out.ts then makes the changes, and mismatch.ts says how a hunk that failed differs. ../merge-hunks.ts drives both,
 * and judges the result once more, so that a second run would change nothing. The judge only guesses well. Whether a
 * guess can be trusted is for lib/check/ to say, so a wrong result is mended there, and not by a rule here.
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
import { decide } from "./decide";
import { exactPlace, findPlaces, type Place } from "./places";
import { Target } from "./target";
import { LONGEST_HUNK, type Verdict } from "./verdict";

export interface Judgement {
  verdict: Verdict;
  /** The likeliest place, even if it is not believed. */
  place?: Place;
  /** The place that the hunk's old side resembles most. */
  nearest?: Place;
  /** Its old side is somewhere in the file, line for line. */
  fitsSomewhere: boolean;
}

export interface JudgeOptions extends HunkOptions {
  leniency?: Leniency;
  /** Which side of the patch the file is, by the ids on the `index` line. */
  sideById?: SideName;
}

/** The hunks of one patch, and the file that they are for. */
export class Judge {
  readonly target: Target;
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

  /** The side that every hunk has just where the patch says, if there is one. It spares the search. */
  statedSide(): SideName | undefined {
    const { sideById } = this.options;
    let sides: SideName[] = ["old", "new"];
    for (const hunk of this.hunks) {
      const change = this.changeOf(hunk);
      // If it adds or removes lines, then where the later hunks stand shows whether it has been applied.
      const isShownBelow = hunk !== this.hunks.at(-1) && hunk.added !== hunk.removed;
      // A patch that was edited by hand keeps its ids, so they only vouch for a side that the file does have.
      const isAt = (side: SideName, line = change.stated[side]): boolean =>
        side === sideById ? this.target.has(line, change[side]) : this.isBeyondDoubt(change, side, line, isShownBelow);
      sides = sides.filter((side) => isAt(side));
      if (sides.length === 0) break;
    }
    return sides.at(0);
  }

  get judgements(): Judgement[] {
    return (this.judged ??= this.search());
  }

  /**
   * Whether one side is exactly at a line. That is no proof while the hunk's own function is elsewhere, or if the other
   * side starts there too, as when an inserted block begins like the lines after it.
   */
  private isBeyondDoubt(change: HunkChange, side: SideName, line: number, isShownBelow = false): boolean {
    const { target } = this;
    const { hunk, edges, heading } = change;
    const [lines, other] = [change[side], change[side === "old" ? "new" : "old"]];
    if (hunk.header === "unnumbered" || lines.length === 0 || !target.has(line, lines)) return false;
    if (edges.bom !== undefined || edges.lacksNewline !== undefined) return false;
    if (isShownBelow) return true;
    if (target.isUnder(heading, line) === false && target.hasHeading(heading)) return false;
    const upToLastChange = other.slice(0, Math.max(lines.length, other.length - hunk.trailing));
    return change.changesNothing || other.length === 0 || !target.has(line, upToLastChange);
  }

  /** `near` is the line at which the hunk is expected to start. The likeliest place comes first. */
  private placesOf(change: HunkChange, near: number): Place[] {
    const side = (["old", "new"] as const).find((each) => this.isBeyondDoubt(change, each, near));
    if (side) return [exactPlace(this.target, change, side, near)];
    return change.hunk.lines.count > LONGEST_HUNK ? [] : findPlaces(this.target, change, near);
  }

  private search(): Judgement[] {
    /** How far the last hunk that was found has moved. The next one is expected to have moved as far. */
    let drift = 0;
    const unchanging = new Set<Hunk>();
    const judgements = this.hunks.map((hunk): Judgement => {
      const change = this.changeOf(hunk);
      const places = this.placesOf(change, change.stated.old + drift);
      const place = places.at(0);
      if (place) drift = place.to - change.stated.old - change.old.length;
      if (change.changesNothing) unchanging.add(hunk);
      const old = places.filter(({ side }) => side === "old");
      const tooLong = !place && hunk.lines.count > LONGEST_HUNK;
      return {
        verdict: tooLong ? { kind: "unplaced", tooLong } : decide(this.target, places),
        place,
        nearest: old.at(0),
        fitsSomewhere: old.some(({ isExact }) => isExact),
      };
    });
    // A hunk that puts back the lines that it removes is no sign that the patch is there. It goes with the others.
    const isThere = judgements.every(
      ({ verdict }, index) => verdict.kind === "present" || unchanging.has(this.hunks[index]),
    );
    for (const [index, each] of judgements.entries())
      if (!isThere && unchanging.has(this.hunks[index]) && each.verdict.kind === "present")
        each.verdict = { ...each.verdict, kind: "absent" };
    return judgements;
  }
}
