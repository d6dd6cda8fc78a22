import assert from "node:assert/strict";
import fc from "fast-check";
import { applyToImage } from "../../lib/hunk/apply-hunks";
import { applyFast } from "../../lib/hunk/fast-path/fast-path";
import { Room } from "../../lib/hunk/fast-path/room";
import { parseWhitespaceRule } from "../../lib/hunk/whitespace/rule";
import { parse } from "../../lib/patch/parse";
import { reverseFile } from "../../lib/patch/reverse";
import { noNewline } from "../support/text";

const line = fc.constantFrom("", "a", "a ", "b", "\x8a\x0b", "a longer line", "a longer lime", "x".repeat(400));
const some = (maxLength: number) => fc.array(line, { maxLength });

/** A stretch of the file with one hunk in it, and lines that have come before it since. */
const stretch = fc.record({
  drift: fc.oneof(fc.constant([]), some(6)),
  gap: some(5),
  before: some(3),
  removed: some(2),
  added: some(2),
  after: some(3),
});

const options = fc.record({ unidiffZero: fc.boolean(), ignoreWhitespace: fc.boolean(), allowOverlap: fc.boolean() });

function build(stretches, endsOpen: boolean) {
  const file: string[] = [];
  const patch = ["--- a/f", "+++ b/f"];
  let [oldLines, newLines] = [0, 0];
  for (const { drift, gap, before, removed, added, after } of stretches) {
    const [oldCount, newCount] = [removed, added].map((lines) => before.length + lines.length + after.length);
    const range = (lines, count) => `${lines + gap.length + Math.min(count, 1)},${count}`;
    const marked = [before, removed, added, after].flatMap((lines, at) => lines.map((text) => " -+ "[at] + text));
    patch.push(`@@ -${range(oldLines, oldCount)} +${range(newLines, newCount)} @@`, ...marked);
    file.push(...drift, ...gap, ...before, ...removed, ...after);
    oldLines += gap.length + oldCount;
    newLines += gap.length + newCount;
  }
  const text = (lines: string[]) => Buffer.from(lines.map((each) => `${each}\n`).join(""), "latin1");
  return endsOpen ? [text(file).subarray(0, -1), text([...patch, noNewline])] : [text(file), text(patch)];
}

describe("the short way of applying hunks", () => {
  it("gives what the general way gives, whenever it gives anything", () => {
    const reached = { inPlace: 0, shifted: 0, reversed: 0 };
    const stretches = fc.array(stretch, { minLength: 1, maxLength: 4 });
    const property = fc.property(stretches, fc.boolean(), options, (all, endsOpen, flags) => {
      const [content, patch] = build(all, endsOpen);
      const { files, error } = parse(patch, { name: "patch" });
      if (error || files.length === 0) return;
      const settings = { ...flags, rule: parseWhitespaceRule("") };
      const compare = (before: Buffer, { hunks }) => {
        const plain = applyFast(before, hunks, settings);
        if (plain) assert.deepEqual(plain, { ...applyToImage(before, hunks, settings) });
        const room = new Room(hunks);
        const inRoom = room.allocate(before.length);
        before.copy(inRoom);
        assert.deepEqual(applyFast(inRoom, hunks, settings, room), plain);
        if (!plain) assert.deepEqual(inRoom, before);
        return plain;
      };
      const forward = compare(content, files[0]);
      if (!forward) return;
      reached[forward.results.some((result) => result.offset !== 0) ? "shifted" : "inPlace"]++;
      if (compare(forward.content, reverseFile(files[0]))) reached.reversed++;
    });
    fc.assert(property, { seed: 1, numRuns: 20000, unbiased: true });
    for (const [kind, count] of Object.entries(reached)) assert.ok(count > 500, `${kind}: only ${count} cases`);
  });
});
