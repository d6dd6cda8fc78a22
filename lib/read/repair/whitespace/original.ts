import type { ByteString } from "../../../base/bytes";
import { Lines } from "../../../base/lines";
import { indentOf, type Line, lineOf, middleOf } from "./line";

/** How many lines are compared, for each line of the file, before a search of a repetitive file gives up. */
const EFFORT = 50;

function tally<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** How a file uses white space. */
export interface Habits {
  /** How many lines have each indentation. */
  indents: Map<ByteString, number>;
  indentsWithTabs: boolean;
  /** The usual step from one level of indentation to the next, in spaces. */
  step: number | undefined;
  /** How many lines have a tab between words, and how many a run of spaces. */
  innerTabs: number;
  innerSpaces: number;
}

/** The file that a patch is restored against. */
export class Original {
  /** Each has its place in `solid`, or that of the next line with text. */
  readonly lines: (Line & { place: number })[] = [];
  /** The indexes of the lines that aren't blank. */
  readonly solid: number[] = [];
  /** For each key, its places in `solid`. */
  private readonly places = new Map<ByteString, number[]>();
  private effortLeft: number;
  private seen: Habits | undefined;

  constructor(readonly content: Buffer) {
    const lines = Lines.of(content);
    for (let at = 0; at < lines.count; at++) {
      const line = lineOf(lines.string(at));
      this.lines.push(Object.assign(line, { place: this.solid.length }));
      if (line.key === "") continue;
      const places = this.places.get(line.key) ?? [];
      this.places.set(line.key, places);
      places.push(this.solid.push(at) - 1);
    }
    this.effortLeft = EFFORT * (lines.count + 1000);
  }

  /** The places in `solid` from which the file has these keys. Undefined if the search was given up. */
  find(keys: ByteString[]): number[] | undefined {
    const places = keys.map((key) => this.places.get(key) ?? []);
    const rarest = places.reduce((best, each, index) => (each.length < places[best].length ? index : best), 0);
    const found: number[] = [];
    for (const place of places.at(rarest) ?? []) {
      const start = place - rarest;
      if (keys.every((key, index) => this.effortLeft-- > 0 && this.lines[this.solid[start + index]]?.key === key))
        found.push(start);
    }
    return this.effortLeft > 0 ? found : undefined;
  }

  get habits(): Habits {
    if (this.seen) return this.seen;
    const indents = new Map<ByteString, number>();
    const steps = new Map<number, number>();
    let [innerTabs, innerSpaces, previous] = [0, 0, 0];
    for (const at of this.solid) {
      const { text } = this.lines[at];
      const [indent, middle] = [indentOf(text), middleOf(text)];
      tally(indents, indent);
      if (indent.length > previous + 1 && !indent.includes("\t")) tally(steps, indent.length - previous);
      previous = indent.length;
      if (middle.includes("\t")) innerTabs++;
      if (middle.includes("  ")) innerSpaces++;
    }
    const step = [...steps].sort(([, one], [, other]) => other - one).at(0)?.[0];
    const indentsWithTabs = [...indents.keys()].some((indent) => indent.includes("\t"));
    return (this.seen = { indents, indentsWithTabs, step, innerTabs, innerSpaces });
  }
}
