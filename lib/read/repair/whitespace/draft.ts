import { b, type ByteString, toBuffer } from "../../../base/bytes";
import type { Hunk } from "../../../patch/model";
import type { Choice } from "./choice";
import type { Alignment } from "./align";
import type { HunkLine, Line, Role } from "./line";
import type { Original } from "./original";

type Written = Pick<Line, "text" | "end"> & { role: Role };

/** A hunk that has been found in a file. Its old lines are the file's, and its added lines are as they are picked. */
export class Draft {
  constructor(
    readonly hunk: Hunk,
    private readonly given: HunkLine[],
    readonly alignment: Alignment,
    readonly added: Choice<ByteString>[],
    private readonly file: Original,
  ) {}

  get choices(): Choice<unknown>[] {
    return [...this.alignment.dropped, ...this.added];
  }

  get oldCount(): number {
    return this.given.length - this.added.length + this.alignment.dropped.length;
  }

  lines(): Written[] {
    const { given, file, alignment } = this;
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
    const { start } = this.alignment;
    const endsOf = (lines: Line[]): ByteString[] => [...new Set(lines.map(({ end }) => end))].filter(Boolean);
    const [own, wanted] = [endsOf(this.given), endsOf(this.file.lines.slice(start, start + this.oldCount))];
    return own.length === 1 && wanted.length === 1 ? wanted[0] : undefined;
  }

  /** The hunk as a patch has it. The hunks before it have made the file `growth` lines longer. */
  text(growth: number): { text: ByteString; growth: number } {
    const { hunk, alignment, oldCount } = this;
    const lines = this.lines();
    const newCount = lines.filter(({ role }) => role !== "removed").length;
    const range = (start: number, count: number): ByteString => b`${start + Math.min(count, 1)},${count}`;
    const ranges = [range(alignment.start, oldCount), range(Math.max(0, alignment.start + growth), newCount)];
    const [before, after] = hunk.reversed ? ranges.reverse() : ranges;
    const heading = hunk.lines.string(0).replace(/^@@[^@]*@@|\r?\n$/g, "");
    const [removed, added] = hunk.reversed ? [b`+`, b`-`] : [b`-`, b`+`];
    const markers = { context: b` `, removed, added };
    const body = lines.map(
      ({ role, text, end }) => b`${markers[role]}${text}${end || "\n\\ No newline at end of file\n"}`,
    );
    return { text: b`@@ -${before} +${after} @@${heading}\n${body.join("")}`, growth: growth + newCount - oldCount };
  }
}

/** Gives the way to work out a file's new content from all of its hunks. Undefined if two of them overlap. */
export function resultOf(drafts: Draft[], file: Original): (() => Buffer) | undefined {
  const joined = (lines: Pick<Line, "text" | "end">[]): ByteString =>
    lines.map(({ text, end }) => b`${text}${end}`).join("");
  const inOrder = drafts.toSorted((one, other) => one.alignment.start - other.alignment.start);
  const ends = [0, ...inOrder.map(({ alignment, oldCount }) => alignment.start + oldCount)];
  if (inOrder.some(({ alignment }, index) => alignment.start < ends[index])) return undefined;
  const between = ends.map((end, index) => toBuffer(joined(file.lines.slice(end, inOrder.at(index)?.alignment.start))));
  const newSide = (draft: Draft): Buffer => toBuffer(joined(draft.lines().filter(({ role }) => role !== "removed")));
  return () => Buffer.concat([between[0], ...inOrder.flatMap((draft, index) => [newSide(draft), between[index + 1]])]);
}
