import assert from "node:assert/strict";
import fc from "fast-check";
import { Image } from "../../lib/hunk/image";
import { fixingWhitespace, IGNORING_WHITESPACE, Matcher, type MatchRules } from "../../lib/hunk/match";
import { Searcher } from "../../lib/hunk/search";
import { NO_CHECKS } from "../../lib/hunk/whitespace/rule";
import { Lines } from "../../lib/base/lines";

const KINDS = ["a\n", "b\n", "\n", "a \n", "a b\n", "a  b\n", "rare\n"];
const line = fc.constantFrom(...KINDS);
const linesOf = (texts: string[]) => Lines.of(Buffer.from(texts.join("")));

/** Thousands of lines: a few short patterns, each repeated many times. */
const file = fc
  .array(fc.tuple(fc.array(line, { minLength: 1, maxLength: 4 }), fc.integer({ min: 1, max: 300 })), { minLength: 4 })
  .map((runs) => runs.flatMap(([pattern, times]) => Array<string[]>(times).fill(pattern).flat()));

const rules = fc.record<MatchRules>({
  leniency: fc.constantFrom(undefined, IGNORING_WHITESPACE, fixingWhitespace({ ...NO_CHECKS, blankAtEol: true })),
  overhang: fc.boolean(),
  overlap: fc.boolean(),
});

/** Its preimage is cut from the image, mostly where few places match. */
const search = fc.record({
  near: fc.constantFrom("anywhere", "the turn of a pattern", "the last change", "the end"),
  place: fc.nat(),
  length: fc.integer({ min: 1, max: 20 }),
  extra: fc.array(line, { maxLength: 1 }),
  start: fc.nat(),
  postimage: fc.array(line, { maxLength: 2 }),
});

function scan(matcher: Matcher, start: number): number | undefined {
  for (let distance = 0; distance <= matcher.image.count; distance++) {
    for (const at of [start + distance, start - distance]) if (matcher.test(at)) return at;
  }
  return undefined;
}

describe("the indexed search", () => {
  it("finds the place that a plain scan finds, in large repetitive files", () => {
    const searches = fc.array(search, { minLength: 10, maxLength: 25 });
    const property = fc.property(file, rules, searches, (texts, matchRules, all) => {
      const image = new Image(Buffer.from(texts.join("")));
      const searcher = new Searcher(image);
      const turns = [0, ...texts.keys()].filter((at) => texts[at] !== texts[at - 12]);
      let last = 0;
      for (const { near, place, length, extra, start, postimage } of all) {
        const centre = { anywhere: place, "the last change": last, "the end": image.count }[near as string];
        const from = Math.max(0, ((centre ?? turns[place % turns.length]) % (image.count + 1)) - 1 - (place % length));
        const count = Math.min(length, image.count - from);
        const wanted = Array.from({ length: count }, (_, at) => image.line(from + at).toString());
        const matcher = new Matcher(image, linesOf([...wanted, ...extra]), matchRules, false);
        const found = searcher.nearest(matcher, start % (image.count + 1));
        assert.equal(found, scan(matcher, start % (image.count + 1)));
        if (found === undefined) continue;
        image.replace(found, Math.min(image.count, found + matcher.preimage.count), linesOf(postimage));
        last = found;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
