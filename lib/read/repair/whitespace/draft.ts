import { type ByteString, toBuffer } from "../../../base/bytes";
import type { Choice } from "./choice";
import { joined, type Line, rewrittenHunk, type Written } from "./line";
import type { Original } from "./original";
import type { Found } from "./survey";

/** A hunk that has been found in a file. Its old lines are the file's, and its added lines are as they are picked. */
export class Draft {
  constructor(
    readonly found: Found,
    readonly added: Choice<ByteString>[],
    private readonly file: Original,
  ) {}

  get start(): number {
    return this.found.alignment.start;
  }

  get oldCount(): number {
    return this.found.lines.length - this.added.length + this.found.alignment.dropped.length;
  }

  lines(): Written[] {
    const { file, found } = this;
    const { lines: given, alignment } = found;
    const blanks = new Map<number, number>();
    for (const { value } of alignment.dropped) blanks.set(value, (blanks.get(value) ?? 0) + 1);
    const written: Written[] = [];
    let [at, added] = [alignment.start, 0];
    const ending = this.adoptedEnding();
    for (let index = 0; index <= given.length; index++) {
      for (let left = blanks.get(index) ?? 0; left > 0; left--) written.push({ ...file.lines[at++], role: "context" });
      if (index === given.length) break;
      const { role, end } = given[index];
      if (role === "added") written.push({ text: this.added[added++].value, end: end && (ending ?? end), role });
      else written.push({ ...file.lines[at++], role });
    }
    return written;
  }

  /** The file's line end, if the hunk's old lines have another throughout. */
  private adoptedEnding(): ByteString | undefined {
    const { start, found, file, oldCount } = this;
    const endsOf = (lines: Line[]): ByteString[] => [...new Set(lines.map(({ end }) => end))].filter(Boolean);
    const [own, wanted] = [endsOf(found.lines), endsOf(file.lines.slice(start, start + oldCount))];
    return own.length === 1 && wanted.length === 1 ? wanted[0] : undefined;
  }

  /** The hunk as a patch has it. The hunks before it have made the file `growth` lines longer. */
  text(growth: number): Buffer {
    const { start, oldCount } = this;
    const { hunk } = this.found;
    const range = (first: number, count: number): [number, number] => [first + Math.min(count, 1), count];
    const newRange = range(Math.max(0, start + growth), oldCount + hunk.added - hunk.removed);
    return rewrittenHunk(hunk, range(start, oldCount), newRange, this.lines());
  }
}

/** Gives the way to work out a file's new content from all of its hunks. Undefined if two of them overlap. */
export function resultOf(drafts: Draft[], file: Original): (() => Buffer) | undefined {
  const inOrder = drafts.toSorted((one, other) => one.start - other.start);
  const ends = [0, ...inOrder.map(({ start, oldCount }) => start + oldCount)];
  if (inOrder.some(({ start }, index) => start < ends[index])) return undefined;
  const between = ends.map((end, index) => toBuffer(joined(file.lines.slice(end, inOrder.at(index)?.start))));
  const newSide = (draft: Draft): Buffer => toBuffer(joined(draft.lines().filter(({ role }) => role !== "removed")));
  return () => Buffer.concat([between[0], ...inOrder.flatMap((draft, index) => [newSide(draft), between[index + 1]])]);
}
