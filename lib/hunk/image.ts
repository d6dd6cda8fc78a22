import { Lines } from "../base/lines";
import { LineIndex } from "./line-index";

/** A run of lines that is still the file's own, or that a hunk wrote. */
export interface Piece {
  kind: "original" | "written";
  source: Lines;
  /** The run's first line in `source`. */
  from: number;
  count: number;
  /** Its first line in the image as it now is. */
  at: number;
  /** The line of the original that it starts at, or that it was written at. */
  origin: number;
}

function part(piece: Piece, skip: number, count: number): Piece {
  const { kind, source, from, at, origin } = piece;
  return {
    kind,
    source,
    from: from + skip,
    count,
    at: at + skip,
    origin: kind === "original" ? origin + skip : origin,
  };
}

interface Study {
  lines: Lines;
  index?: LineIndex;
}

/** The trials behind hints and `--status` go over the same content again and again, and share what is known of it. */
const studies = new WeakMap<Buffer, Study>();

/** A file part-way through its hunks, kept as pieces and joined once at the end. Lines are numbered from 0. */
export class Image {
  readonly original: Lines;
  readonly pieces: Piece[];
  private readonly study: Study;
  count: number;
  /** Some hunk left nothing in its place, so lines are neighbours that were not in the original. */
  hasSeams = false;

  constructor(content: Buffer) {
    this.study = studies.get(content) ?? { lines: Lines.of(content) };
    studies.set(content, this.study);
    this.original = this.study.lines;
    this.count = this.original.count;
    this.pieces = [{ kind: "original", source: this.original, from: 0, count: this.count, at: 0, origin: 0 }];
  }

  /** Built on first use: hunks that fit where they say never need it. */
  get index(): LineIndex {
    return (this.study.index ??= new LineIndex(this.original));
  }

  /** The number of the last piece that starts at or before `line`, in the image or in the original. */
  pieceNumber(line: number, by: "at" | "origin" = "at"): number {
    const { pieces } = this;
    let low = 0;
    let high = pieces.length - 1;
    if (pieces[high][by] <= line) return high;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (pieces[middle][by] <= line) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  pieceAt(line: number): Piece {
    return this.pieces[this.pieceNumber(line)];
  }

  line(line: number): Buffer {
    const piece = this.pieceAt(line);
    return piece.source.line(piece.from + line - piece.at);
  }

  /** The line of the original that `line` is, or is nearest to. */
  originOf(line: number): number {
    const piece = this.pieceAt(line);
    return part(piece, Math.max(0, Math.min(line - piece.at, piece.count)), 0).origin;
  }

  /** The piece that holds a line of the original, unless a hunk has replaced that line. */
  pieceOfOriginal(origin: number): Piece | undefined {
    const piece = this.pieces[this.pieceNumber(origin, "origin")];
    const holds = piece.kind === "original" && origin >= piece.origin && origin < piece.origin + piece.count;
    return holds ? piece : undefined;
  }

  hasWrittenLines(from: number, to: number): boolean {
    for (let number = this.pieceNumber(from); number < this.pieces.length && this.pieces[number].at < to; number++) {
      const { kind, at, count } = this.pieces[number];
      if (kind === "written" && count > 0 && at + count > from && from < to) return true;
    }
    return false;
  }

  replace(from: number, to: number, source: Lines): void {
    const { pieces } = this;
    const first = this.pieceNumber(from);
    const last = this.pieceNumber(to);
    const before = part(pieces[first], 0, from - pieces[first].at);
    const after = part(pieces[last], to - pieces[last].at, pieces[last].at + pieces[last].count - to);
    const written: Piece = {
      kind: "written",
      source,
      from: 0,
      count: source.count,
      at: from,
      origin: this.originOf(from),
    };
    const replacement = before.count > 0 ? [before, written, after] : [written, after];
    pieces.splice(first, last - first + 1, ...replacement);

    const growth = source.count - (to - from);
    if (growth !== 0) {
      for (let number = first + replacement.length - 1; number < pieces.length; number++) pieces[number].at += growth;
    }
    this.count += growth;
    this.hasSeams ||= source.count === 0;
  }

  toBuffer(): Buffer {
    const chunks = this.pieces
      .filter((piece) => piece.count > 0)
      .map(({ source, from, count }) => source.slice(from, from + count));
    return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  }
}
