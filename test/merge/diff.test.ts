import assert from "node:assert/strict";
import fc from "fast-check";
import { diffLines } from "../../lib/merge/diff";
import { Lines } from "../../lib/base/lines";
import { gitDiffs } from "./oracle";
import { huge, patchy, repetitive, rewritten, scrambled, seeded, tapering, times } from "./texts";

const linesOf = (words) => Lines.join([...words].map((word) => Buffer.from(`${word}\n`)));
const change = (oldStart, oldCount, newStart, newCount) => ({ oldStart, oldCount, newStart, newCount });

function assertLikeGit(pairs) {
  gitDiffs(pairs).forEach((expected, index) => {
    assert.deepEqual(diffLines(Lines.of(pairs[index][0]), Lines.of(pairs[index][1])), expected, `pair ${index}`);
  });
}

function generated(count, make) {
  const random = seeded("diff");
  return times(count, () => make(random)).map(({ base, ours }) => [base, ours]);
}

describe("diffLines", () => {
  it("finds nothing between equal texts", () => {
    assert.deepEqual(diffLines(linesOf("abc"), linesOf("abc")), []);
    assert.deepEqual(diffLines(linesOf(""), linesOf("")), []);
  });

  it("reports deletions, replacements and insertions", () => {
    const expected = [change(0, 1, 0, 0), change(2, 1, 1, 2), change(4, 0, 4, 1)];
    assert.deepEqual(diffLines(linesOf("abcd"), linesOf("bXYdZ")), expected);
    assert.deepEqual(diffLines(linesOf(""), linesOf("ab")), [change(0, 0, 0, 2)]);
  });

  it("takes the line end as part of the line", () => {
    const diff = (before, after) => diffLines(Lines.of(Buffer.from(before)), Lines.of(Buffer.from(after)));
    assert.deepEqual(diff("a\nb\nc\n", "a\r\nb\nc"), [change(0, 1, 0, 1), change(2, 1, 2, 1)]);
  });

  it("puts a change that can move as low as it goes, unless it can face another", () => {
    assert.deepEqual(diffLines(linesOf("xaay"), linesOf("xaaay")), [change(3, 0, 3, 1)]);
    assert.deepEqual(diffLines(linesOf("xaay"), linesOf("aaay")), [change(0, 1, 0, 1)]);
  });

  it("counts from the start of a range", () => {
    assert.deepEqual(diffLines(linesOf("zzabc").range(2, 5), linesOf("qaXcq").range(1, 4)), [change(1, 1, 1, 1)]);
  });

  it("tells apart equal bytes that are divided into other lines", () => {
    const numbers = times(20, (index) => `${index}\n`);
    const around = (...middle) => Lines.join([...numbers, ...middle, ...numbers].map((line) => Buffer.from(line)));
    assert.deepEqual(diffLines(around("a", "bc\n"), around("ab", "c\n")), [change(20, 2, 20, 2)]);
  });

  it("tells apart so many lines that some share a hash", () => {
    const random = seeded("hash");
    const text = (mark) => Lines.of(Buffer.from(times(200000, () => `${random(1e9)}${mark}\n`).join("")));
    assert.deepEqual(diffLines(text("a"), text("b")), [change(0, 200000, 0, 200000)]);
  });

  it("gives separate changes that turn one text into the other", () => {
    const words = fc.array(fc.constantFrom("a", "b", "c", ""), { maxLength: 60, size: "max" });
    const property = fc.property(words, words, (before, after) => {
      const result = [];
      let end = 0;
      diffLines(linesOf(before), linesOf(after)).forEach(({ oldStart, oldCount, newStart, newCount }, index) => {
        assert.ok(oldCount + newCount > 0 && (index === 0 || oldStart > end));
        result.push(...before.slice(end, oldStart));
        assert.equal(result.length, newStart);
        result.push(...after.slice(newStart, newStart + newCount));
        end = oldStart + oldCount;
      });
      assert.deepEqual([...result, ...before.slice(end)], [...after]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  describe("agrees with git", () => {
    it("where several diffs are equally short", () => assertLikeGit(generated(500, repetitive)));
    it("where frequent lines lie in rewritten text", () => assertLikeGit(generated(200, rewritten)));
    it("where the shortest diff takes too long to find", () => assertLikeGit(generated(20, scrambled)));
    it("where the search stops at a long run of equal lines", () => assertLikeGit(generated(4, huge)));

    // Each seed gives a pair whose diff changes if one of the limits of the search is slightly off.
    it("on which long run is good enough to stop at", () => {
      const cases = [...[6, 8, 16, 163, 178].map((seed) => patchy(seeded(seed))), tapering(seeded(0))];
      assertLikeGit(cases.map(({ base, ours }) => [base, ours]));
    });

    it("on a long run that ends one of the texts", () => {
      const pairs = [1, 4].map(seeded).map((random) => {
        const busy = (count) => times(count, () => `${random(9)}\n`).join("");
        const run = busy(33000);
        return [busy(100 + random(250)) + run, busy(100 + random(250)) + run + busy(300 + random(900))];
      });
      assertLikeGit(pairs.map((pair) => pair.map((each) => Buffer.from(each))));
    });

    it("on the size from which the search goes on for longer", () => {
      const random = seeded("size");
      const busy = (count) => times(count, () => `${random(9)}\n`).join("");
      const middle = times(31000, (line) => `line ${line}\n`).join("");
      const text = (size) => Buffer.from(`${size % 9}\n${busy(799)}${middle}${busy(size - 31801)}${size % 9}\n`);
      assertLikeGit([65532, 65533].map((total) => [text(32700), text(total - 32700)]));
    });

    it("on how many matches make a line frequent in a million lines", () => {
      const rewrite = (mark) => `${mark}\n`.repeat(10) + "\n" + `${mark}\n`.repeat(10);
      const text = (mark, blanks) => Buffer.from("x\n".repeat(2 ** 20) + "\n".repeat(blanks - 1) + rewrite(mark));
      assertLikeGit([1023, 1024].map((blanks) => [text("a", blanks), text("b", blanks)]));
    });

    it("on how many matches make a line frequent", () => {
      const text = (mark, size, blanks) =>
        times(size, (line) => (line === 10 || line > size - blanks ? "\n" : `${mark}${line}\n`)).join("");
      const pairs = [63, 64, 255, 256].flatMap((size) =>
        [7, 8, 15, 16, 31, 32].map((blanks) => [text("a", size, blanks), text("b", size, blanks)]),
      );
      assertLikeGit(pairs.map((pair) => pair.map((each) => Buffer.from(each))));
    });
  });
});
