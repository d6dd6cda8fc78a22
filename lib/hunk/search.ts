import type { Image } from "./image";
import { countBelow } from "../base/sorted";
import type { Matcher } from "./match";

/** Finds the matching place nearest to a line; of two equally near, the later. That is git's choice. */
export class Searcher {
  /** Places that may still be tried one by one. Once they have cost about as much as an index, one is built. */
  private budget: number;

  constructor(private readonly image: Image) {
    this.budget = 32 + (image.count >> 4);
  }

  nearest(matcher: Matcher, start: number, except = -1): number | undefined {
    const { count } = this.image;
    const fits = (at: number): boolean => at !== except && matcher.test(at) !== undefined;
    if (fits(start)) return start;
    for (let distance = 1; this.budget > 0 || matcher.preimage.count === 0; distance++, this.budget--) {
      if (start + distance > count && start - distance < 0) return undefined;
      if (fits(start + distance)) return start + distance;
      if (fits(start - distance)) return start - distance;
    }
    return this.nearestByIndex(matcher, start, fits);
  }

  private nearestByIndex(matcher: Matcher, start: number, fits: (at: number) => boolean): number | undefined {
    const { image } = this;
    const { preimage, rules } = matcher;
    const rank = (at: number): number => Math.abs(at - start) * 2 - (at > start ? 1 : 0);
    let best = Infinity;
    /** False once there is no point in looking further out. */
    const consider = (at: number): boolean => {
      if (rank(at) >= rank(best)) return false;
      if (fits(at)) best = at;
      return best !== at;
    };

    const { positions, offset } = image.index.candidates(preimage);
    const middle = countBelow(positions, image.originOf(start) + offset);
    for (const step of [1, -1]) {
      for (let next = step > 0 ? middle : middle - 1; next >= 0 && next < positions.length; next += step) {
        const origin = positions[next] - offset;
        const piece = image.pieceOfOriginal(origin);
        if (piece && !consider(piece.at + origin - piece.origin)) break;
      }
    }

    // The index knows the original only: it misses matches past its end, across a deletion, or on written lines.
    const considerAround = (from: number, to: number): void => {
      for (let at = from - preimage.count + 1; at < to; at++) consider(at);
    };
    if (rules.overhang) considerAround(image.count, image.count);
    if (rules.overlap || (image.hasSeams && preimage.count > 1)) {
      const reach = Math.abs(best - start) + preimage.count;
      for (const piece of image.pieces.slice(image.pieceNumber(start - reach), image.pieceNumber(start + reach) + 1)) {
        if (piece.kind === "original" || (piece.count > 0 && !rules.overlap)) continue;
        considerAround(piece.at, piece.at + piece.count);
      }
    }
    return best === Infinity ? undefined : best;
  }
}
