import type { Lines } from "../../base/lines";
import { anchorsOf } from "../anchors";
import type { Image } from "../image";
import { Matcher, type MatchRules } from "../match";
import { findResemblances, isBelievable, type Resemblance, tellingLines } from "./nearest";
import type { Found } from "../place";
import { Searcher } from "../search";
import type { Sides } from "../sides";

/** Lines of the file before patching that a hunk is merged into. `witness` is one that surely belongs to them. */
export type Stretch = Pick<Resemblance, "from" | "to" | "witness">;

/** A stretch that looks like one side of a hunk. */
interface Claim extends Stretch {
  /** The side is there to the letter. */
  whole: boolean;
  shared: number;
  /** The share of the side's lines that are not there, plus that of its context lines. */
  lack: number;
}

/** A claim's cost counts doublings of its distance from where the hunk is expected. These are in the same unit. */
const LACK_COST = 12;
const INEXACT_COST = 2;
/** The most that one side may lack and still take a place where the other is whole. */
const RIVAL_LACK = 0.25;

function claimOf({ from, to, witness, found, sought }: Resemblance, context: Set<number>): Claim {
  const lackOf = (wanted: number[], there: number[]): number => 1 - there.length / (wanted.length || 1);
  const [wanted, there] = [sought, found].map((lines) => lines.filter((line) => context.has(line)));
  const lack = lackOf(sought, found) + (wanted.length > 0 ? lackOf(wanted, there) : lackOf(sought, found));
  return { from, to, witness, whole: false, shared: found.length, lack };
}

/**
 * Decides where the hunks of a file belong, once one of them has failed to fit. Such a file may have some of the
 * changes already, and then a preimage that fits proves little: it may be a look-alike, or lie within the hunk's own
 * result. So the postimage competes with it, and so do places that only resemble either.
 */
export class Contest {
  private readonly searcher: Searcher;
  /** How far the end of the last hunk was from where the patch has it. */
  private drift = 0;

  constructor(
    private readonly image: Image,
    private readonly rules: MatchRules,
    private readonly unidiffZero?: boolean,
  ) {
    this.searcher = new Searcher(image);
  }

  /** Returns `fit` itself if it stands, and nothing if no place is believable. */
  decide(sides: Sides, stated: number, fit: Found | undefined): Stretch | Found | undefined {
    const { hunk, preimage, postimage } = sides;
    const near = hunk.header === "unnumbered" ? stated : stated + this.drift;
    const cost = ({ from, whole, lack }: Claim): number =>
      Math.log2(1 + Math.abs(from - near)) + (whole ? 0 : INEXACT_COST + LACK_COST * lack);
    const cheapest = (claims: (Claim | undefined)[]): Claim | undefined =>
      claims.filter((claim) => claim !== undefined).sort((a, b) => cost(a) - cost(b))[0];

    const origins = sides.origins();
    const keptLines = new Set(origins.flatMap((origin, line) => (origin < 0 ? [] : line)));
    const fitting = fit && this.whole(preimage, fit.at - fit.shedLeading);
    const before = cheapest([fitting, ...this.resembling(preimage, new Set(origins), near)]);
    const after = cheapest([this.findResult(sides, near), ...this.resembling(postimage, keptLines, near)]);
    const overlap = before && after && before.from <= after.to && after.from <= before.to;
    const winner = overlap && this.isSamePlace(before, after) ? this.fuller(before, after) : cheapest([before, after]);
    if (!winner) return undefined;
    this.drift = winner.to - stated - preimage.count;
    return winner === fitting ? fit : winner;
  }

  private isSamePlace(one: Claim, other: Claim): boolean {
    const common = Math.min(one.to, other.to) - Math.max(one.from, other.from);
    return common * 2 >= Math.min(one.to - one.from, other.to - other.from);
  }

  /** Of two claims to one place, the one that accounts for more of it. */
  private fuller(before: Claim, after: Claim): Claim {
    if (before.whole && after.whole) return after.to - after.from > before.to - before.from ? after : before;
    const outdoes = (rival: Claim, whole: Claim): boolean => rival.shared > whole.shared && rival.lack <= RIVAL_LACK;
    if (after.whole) return outdoes(before, after) ? before : after;
    if (before.whole) return outdoes(after, before) ? after : before;
    return after.shared > before.shared ? after : before;
  }

  private whole(side: Lines, at: number): Claim {
    const from = this.image.originOf(Math.max(0, at));
    return { from, to: from + side.count, witness: from, whole: true, shared: tellingLines(side).length, lack: 0 };
  }

  private resembling(side: Lines, context: Set<number>, near: number): Claim[] {
    return findResemblances(this.image, side, near)
      .filter((place) => isBelievable(place) && this.image.pieceOfOriginal(place.witness))
      .map((place) => claimOf(place, context));
  }

  /** The whole postimage, tied to the ends of the file as the hunk is. */
  private findResult({ hunk, postimage }: Sides, near: number): Claim | undefined {
    const { image } = this;
    if (postimage.count === 0) return undefined;
    const anchors = anchorsOf(hunk, this.unidiffZero);
    const matcher = new Matcher(image, postimage, { leniency: this.rules.leniency }, anchors.end);
    const tied = anchors.start ? 0 : anchors.end ? image.count - postimage.count : undefined;
    if (tied !== undefined) return matcher.test(tied) ? this.whole(postimage, tied) : undefined;
    const piece = image.pieces[image.pieceNumber(near, "origin")];
    const at = this.searcher.nearest(matcher, Math.max(0, Math.min(image.count, piece.at + near - piece.origin)));
    return at === undefined ? undefined : this.whole(postimage, at);
  }
}
