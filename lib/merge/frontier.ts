/** A rectangle of the edit graph: the old lines `left` up to `right`, and the new lines `top` up to `bottom`. */
export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** A point of the edit graph, with a measure of how good it is to pass through. */
export interface Point {
  x: number;
  y: number;
  score: number;
}

/** So many equal lines in a row are taken to be no coincidence. */
const LONG_RUN = 20;

/**
 * The furthest points that paths with a given number of edits reach from one corner of a box (Myers 1986, section 3).
 *
 * Everything is measured from that corner, so the search from the end is the mirror image of the search from the start.
 * A diagonal is the number of old lines passed less the number of new lines passed.
 */
export class Frontier {
  edits = 0;
  /** Whether the last edit led on to more than `LONG_RUN` equal lines on any diagonal. */
  foundLongRun = false;
  /** Every second diagonal from `low` to `high` has a point. */
  private low = 0;
  private high = 0;
  private width = 0;
  private height = 0;
  /** The first old and new line to be passed. */
  private firstOld = 0;
  private firstNew = 0;
  /** How many old lines have been passed, at `centre` plus the diagonal. */
  private readonly reach: Int32Array;
  private readonly centre: number;

  constructor(
    private readonly before: Int32Array,
    private readonly after: Int32Array,
    private readonly direction: 1 | -1,
    mostEdits: number,
  ) {
    this.centre = mostEdits + 1;
    this.reach = new Int32Array(2 * this.centre + 1);
  }

  /** The box must begin and end with lines that differ. */
  start(box: Box): void {
    this.width = box.right - box.left;
    this.height = box.bottom - box.top;
    this.firstOld = this.direction > 0 ? box.left : box.right - 1;
    this.firstNew = this.direction > 0 ? box.top : box.bottom - 1;
    this.edits = this.low = this.high = this.reach[this.centre] = 0;
  }

  /** Spends one more edit on every path. */
  advance(): void {
    const { before, after, reach, centre, direction, width, height, firstOld, firstNew } = this;
    reach[centre + this.low - 2] = reach[centre + this.high + 2] = -1;
    const low = (this.low += this.low > -height ? -1 : 1);
    const high = (this.high += this.high < width ? 1 : -1);
    let longest = 0;
    for (let diagonal = low; diagonal <= high; diagonal += 2) {
      const from = Math.max(reach[centre + diagonal - 1] + 1, reach[centre + diagonal + 1]);
      const end = Math.min(width, height + diagonal);
      const newOrigin = firstNew - direction * diagonal;
      let x = from;
      while (x < end && before[firstOld + direction * x] === after[newOrigin + direction * x]) x++;
      reach[centre + diagonal] = x;
      if (x - from > longest) longest = x - from;
    }
    this.foundLongRun = longest > LONG_RUN;
    this.edits++;
  }

  /** A point that has reached or passed the opposite frontier, and so lies on a shortest path. */
  meeting(opposite: Frontier): Point | undefined {
    const { reach, centre, width, direction } = this;
    const skew = width - this.height;
    if ((skew + this.edits + opposite.edits) % 2 !== 0) return undefined;
    const low = Math.max(this.low, skew - opposite.high);
    const high = Math.min(this.high, skew - opposite.low);
    for (let diagonal = direction > 0 ? high : low; diagonal >= low && diagonal <= high; diagonal -= 2 * direction) {
      const x = reach[centre + diagonal];
      if (x + opposite.reach[centre + skew - diagonal] >= width) return this.point(x, diagonal, 0);
    }
    return undefined;
  }

  /** The point that has passed the most lines. */
  furthest(): Point {
    return this.best((x, y) => x + y);
  }

  /** The best point inside the box that ends a long run, scored by lines passed less the drift off the diagonal. */
  bestAfterLongRun(): Point {
    return this.best((x, y) => (this.endsLongRun(x, y) ? x + y - Math.abs(x - y) : 0));
  }

  private endsLongRun(x: number, y: number): boolean {
    if (x >= this.width || y >= this.height || Math.min(x, y) < LONG_RUN) return false;
    const { before, after, direction, firstOld, firstNew } = this;
    for (let back = 1; back <= LONG_RUN; back++) {
      if (before[firstOld + direction * (x - back)] !== after[firstNew + direction * (y - back)]) return false;
    }
    return true;
  }

  /** Here and in `meeting`, a tie goes to the path that has its deletions earliest in the text. */
  private best(rate: (x: number, y: number) => number): Point {
    const { low, high, direction } = this;
    let best = this.point(0, 0, -1);
    for (let diagonal = direction > 0 ? high : low; diagonal >= low && diagonal <= high; diagonal -= 2 * direction) {
      const x = Math.min(this.reach[this.centre + diagonal], this.width, this.height + diagonal);
      const score = rate(x, x - diagonal);
      if (score > best.score) best = this.point(x, diagonal, score);
    }
    return best;
  }

  /** Converts to the coordinates of the whole graph. */
  private point(x: number, diagonal: number, score: number): Point {
    const y = x - diagonal;
    if (this.direction > 0) return { x: this.firstOld + x, y: this.firstNew + y, score };
    return { x: this.firstOld + 1 - x, y: this.firstNew + 1 - y, score };
  }
}
