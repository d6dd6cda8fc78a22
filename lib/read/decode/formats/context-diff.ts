/*
 * Context diffs (`diff -c`), rewritten as unified ones. A hunk shows the old lines and then the new:
 *
 *     ***************
 *     *** 2,4 ****          @@ -2,3 +2,3 @@
 *       cup                  cup
 *     ! sugar               -sugar
 *       milk                +honey
 *     --- 2,4 ----           milk
 *       cup
 *     ! honey
 *       milk
 *
 * A range gives the first line and the last. A side with nothing but context is left out.
 */
import { b, type ByteString } from "../../../base/bytes";
import type { Lines } from "../../../base/lines";
import { kindOf, opensContextDiff } from "../../line-kinds";
import { DecodeError, type Traced, Tracer } from "../traced";

const STARS = "***************";
const OLD_RANGE = /^\*\*\* (\d{1,15})(?:,(\d{1,15}))? \*\*\*\*(\r?\n)$/;
const NEW_RANGE = /^--- (\d{1,15})(?:,(\d{1,15}))? ----(\r?\n?)$/;
/** The blank after the marker is a tab under `diff -T`, and may be trimmed off an empty line, as may a context marker. */
const BODY_LINE = /^(?:([ !+-])(?:[ \t]|(?=\r?\n))|\t|(?=\r?\n))/;

interface BodyLine {
  marker: string;
  text: ByteString;
  at: number;
  /** The "\ No newline" line after it, if any. */
  remark: ByteString;
}

interface Range {
  start: number;
  /** Undefined for a lone number, which is one line, or the line before none. */
  count?: number;
}

const opensHunk = (lines: Lines, at: number): boolean =>
  lines.startsWith(at, STARS) && kindOf(lines, at) === "context-diff";
const contextOf = (side: BodyLine[]): BodyLine[] => side.filter(({ marker }) => marker === " ");
const agrees = ({ count }: Range, lines: number): boolean => (count === undefined ? lines <= 1 : lines === count);

class Converter {
  private readonly unified = new Tracer();
  private readonly lines: Lines;
  private at = 0;

  constructor(private readonly text: Traced) {
    this.lines = text.lines;
  }

  convert(isProse: (at: number) => boolean): Traced | undefined {
    const { lines, text, unified } = this;
    let copied = 0;
    while (this.at < lines.count) {
      if (copied > 0 && opensHunk(lines, this.at) && !isProse(this.at)) throw this.corrupt();
      if (!opensContextDiff(lines, this.at) || isProse(this.at)) {
        this.at++;
        continue;
      }
      const isNew = this.copyProse(copied);
      const oldName = lines.string(this.at).slice(3);
      unified.add(b`---${isNew ? oldName.replace(/[^\r\n]*/, " /dev/null") : oldName}`, text.origin(this.at++));
      unified.add(b`+++${lines.string(this.at).slice(3)}`, text.origin(this.at++));
      while (opensHunk(lines, this.at)) this.convertHunk();
      // A hunk that is longer than its range says, or the start of one that was cut off.
      if (/^(?:[!+] |\*{15}\r?\n?$)/.test(lines.string(this.at))) throw this.corrupt();
      copied = this.at;
    }
    if (copied === 0) return undefined;
    unified.copy(text, copied);
    return unified.finish(text.origin(lines.count));
  }

  /**
   * Returns whether the text says truly that the file is new. A common script for `diff.external` says "new file mode"
   * above every context diff.
   */
  private copyProse(from: number): boolean {
    const { lines, at } = this;
    const saysNew = at - 2 >= from && lines.startsWith(at - 2, "new file mode ");
    const isFalse = saysNew && !lines.startsWith(at, "*** /dev/null") && !lines.startsWith(at + 3, "*** 0 ****");
    if (isFalse) this.unified.copy(this.text, from, at - 2);
    this.unified.copy(this.text, isFalse ? at - 1 : from, at);
    return saysNew && !isFalse;
  }

  private corrupt(at = this.at): DecodeError {
    return new DecodeError(b`corrupt context diff`, this.text.origin(at));
  }

  private readRange(pattern: RegExp): Range {
    const [, first, last] = pattern.exec(this.lines.string(this.at)) ?? [];
    const count = last ? Number(last) - Number(first) + 1 : undefined;
    if (!first || (count ?? 0) < 0) throw this.corrupt();
    this.at++;
    // Some tools write an empty file's range as "0,0".
    return { start: Number(first), count: last === "0" ? 0 : count };
  }

  private readSide(markers: string, most: number): BodyLine[] {
    const { lines } = this;
    const side: BodyLine[] = [];
    while (side.length < most && this.at < lines.count) {
      const line = lines.string(this.at);
      const match = BODY_LINE.exec(line);
      const marker = match?.[1] ?? " ";
      if (!match || !markers.includes(marker)) break;
      const at = this.at++;
      const remark = lines.startsWith(this.at, "\\ ") ? lines.string(this.at++) : "";
      side.push({ marker, text: line.slice(match[0].length), at, remark });
    }
    return side;
  }

  private convertHunk(): void {
    const { lines, text } = this;
    const first = this.at++;
    const heading = lines.string(first).slice(STARS.length);
    const oldRange = this.readRange(OLD_RANGE);
    const shownOld = this.readSide(" -!", oldRange.count ?? 1);
    const newRange = this.readRange(NEW_RANGE);
    const onlyRemoves =
      shownOld.length > 0 &&
      shownOld.every(({ marker }) => marker !== "!") &&
      agrees(newRange, contextOf(shownOld).length) &&
      !lines.startsWith(this.at, "+ ");
    const added = onlyRemoves ? contextOf(shownOld) : this.readSide(" +!", newRange.count ?? 1);
    const removed = shownOld.length > 0 ? shownOld : contextOf(added);
    if (!agrees(oldRange, removed.length) || !agrees(newRange, added.length)) throw this.corrupt();
    const changes = (side: BodyLine[]): boolean => side.some(({ marker }) => marker === "!");
    if (changes(removed) !== changes(added)) throw this.corrupt();

    const ranges = b`-${oldRange.start},${removed.length} +${newRange.start},${added.length}`;
    this.unified.add(b`@@ ${ranges} @@${heading}`, text.origin(first));
    this.interleave(removed, added);
  }

  /** The two sides have the same context, in the same order. */
  private interleave(removed: BodyLine[], added: BodyLine[]): void {
    const put = (marker: " " | "-" | "+", { text, at, remark }: BodyLine): void => {
      this.unified.add(b`${marker}${text}`, this.text.origin(at));
      this.unified.add(remark, this.text.origin(at + 1));
    };
    for (let old = 0, next = 0; old < removed.length || next < added.length; old++, next++) {
      while (old < removed.length && removed[old].marker !== " ") put("-", removed[old++]);
      while (next < added.length && added[next].marker !== " ") put("+", added[next++]);
      const [before, after] = [removed.at(old), added.at(next)];
      if (!before && !after) break;
      if (!before || !after) throw this.corrupt((before ?? after)?.at);
      // Under `diff -b` the two may differ in white space. The old one is what the file has.
      if (before.text.replace(/[ \t\r\n]/g, "") !== after.text.replace(/[ \t\r\n]/g, "")) throw this.corrupt(after.at);
      put(" ", before);
    }
  }
}

/** The text with its context diffs made unified, but for those in lines that are prose. Undefined if it has none. */
export function unifyContextDiffs(text: Traced, isProse: (at: number) => boolean): Traced | undefined {
  return new Converter(text).convert(isProse);
}
