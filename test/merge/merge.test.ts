import assert from "node:assert/strict";
import { mergeText } from "../../lib/merge/merge";
import { gitMergeFile, gitMerges } from "./oracle";
import { repetitive, rewritten, scrambled, seeded, times } from "./texts";

const STYLES = ["merge", "diff3", "zdiff3"];

function merge(base, ours, theirs, options = {}) {
  const inputs = [base, ours, theirs].map((text) => Buffer.from(text));
  const { content, conflicts } = mergeText(...inputs, { style: "merge", markerSize: 7, ...options });
  return [content.toString(), conflicts];
}

/** Each letter is a line, and each marker is shown as its sign. */
function mergeLetters(base, ours, theirs, options = {}) {
  const texts = [base, ours, theirs].map((letters) => letters.replace(/./g, "$&\n"));
  const [content, conflicts] = merge(...texts, { markerSize: 1, ...options });
  return [content.replace(/( \w+)?\n/g, ""), conflicts];
}

function generated(count, make) {
  const random = seeded("merge");
  return times(count, () => make(random));
}

function assertLikeGit(cases, variants) {
  gitMerges(cases, variants).forEach((results, variant) => {
    assert.ok(variants[variant].favour || results.some((result) => result.conflicted));
    cases.forEach(({ base, ours, theirs }, index) => {
      const { content, conflicts } = mergeText(base, ours, theirs, variants[variant]);
      const label = `case ${index}, ${JSON.stringify(variants[variant])}`;
      assert.equal(content.toString("latin1"), results[index].content.toString("latin1"), label);
      assert.equal(conflicts > 0, results[index].conflicted, label);
    });
  });
}

describe("mergeText", () => {
  it("takes the only side that changed", () => {
    assert.deepEqual(mergeLetters("ab", "ab", "aX"), ["aX", 0]);
    assert.deepEqual(mergeLetters("ab", "", "ab"), ["", 0]);
  });

  it("combines separate changes, and takes a shared one once", () => {
    assert.deepEqual(mergeLetters("abcde", "XbSde", "abSdY"), ["XbSdY", 0]);
  });

  it("marks changes that touch as a conflict", () => {
    assert.deepEqual(mergeLetters("abcd", "aXcd", "abYd"), ["a<Xc=bY>d", 1]);
  });

  it("shapes a conflict by its style", () => {
    const inStyle = (style) => mergeLetters("abc", "aPXmnopXQc", "aPYmnopYQc", { style });
    assert.deepEqual(inStyle("merge"), ["aP<X=Y>mnop<X=Y>Qc", 2]);
    assert.deepEqual(inStyle("diff3"), ["a<PXmnopXQ|b=PYmnopYQ>c", 1]);
    assert.deepEqual(inStyle("zdiff3"), ["aP<XmnopX|b=YmnopY>Qc", 1]);
  });

  it("joins conflicts up to three lines apart, whatever those lines hold", () => {
    assert.deepEqual(mergeLetters("a}}}b", "W}}}X", "Y}}}Z"), ["<W}}}X=Y}}}Z>", 1]);
    assert.deepEqual(mergeLetters("a}}}}b", "W}}}}X", "Y}}}}Z"), ["<W=Y>}}}}<X=Z>", 2]);
  });

  it("settles conflicts with a favour, and keeps the other changes", () => {
    const favouring = (favour) => mergeLetters("abcde", "ObXde", "abYdT", { favour });
    assert.deepEqual(favouring("ours"), ["ObXdT", 0]);
    assert.deepEqual(favouring("theirs"), ["ObYdT", 0]);
    assert.deepEqual(favouring("union"), ["ObXYdT", 0]);
  });

  it("ends markers and unfinished lines as the file ends its lines", () => {
    assert.deepEqual(merge("a\r\nb", "a\r\nX", "a\r\nY", { style: "diff3" }), [
      "a\r\n<<<<<<< ours\r\nX\r\n||||||| base\r\nb\r\n=======\r\nY\r\n>>>>>>> theirs\r\n",
      1,
    ]);
    assert.deepEqual(merge("a\nb", "a\nX", "a\nY", { favour: "union" }), ["a\nX\nY", 0]);
  });

  it("keeps many conflicts in a long file apart", () => {
    const text = (mark) => times(100000, (line) => (line % 500 === 250 ? `${mark}\n` : `line ${line}\n`)).join("");
    const [content, conflicts] = merge(text("B"), text("O"), text("T"));
    assert.equal(conflicts, 200);
    assert.ok(content === text("<<<<<<< ours\nO\n=======\nT\n>>>>>>> theirs"));
  });

  describe("agrees with git apply --3way", () => {
    const marked = STYLES.map((style, index) => ({ style, markerSize: [7, 2, 40][index] }));
    const united = STYLES.map((style) => ({ style, markerSize: 7, favour: "union" }));

    it("on repetitive text with any line ends", () => {
      assertLikeGit(generated(600, repetitive), [...marked, ...united]);
    });

    it("on rewritten passages", () => assertLikeGit(generated(40, rewritten), marked));
    it("on very different texts", () => assertLikeGit(generated(3, scrambled), marked));

    it("on conflicts around a passage that both sides reach through different changes", () => {
      const text = (letters) => Buffer.from(letters.replace(/./g, "$&\n"));
      assertLikeGit([{ base: text("bccab"), ours: text("abbbbbcac"), theirs: text("abca") }], marked);
    });

    it("on empty texts and texts of one line", () => {
      const texts = (word) => ["", word, `${word}\n`, `${word}\r\n`, `${word}\r\nz`].map((text) => Buffer.from(text));
      const cases = texts("b").flatMap((base) =>
        texts("o").flatMap((ours) => texts("t").map((theirs) => ({ base, ours, theirs }))),
      );
      assertLikeGit(cases, [...marked, united[0]]);
    });
  });

  // Only in these styles does merge-file draw the same conflicts as apply.
  it("agrees with git merge-file on favouring one side", () => {
    generated(40, repetitive).forEach((each, index) => {
      const options = { style: STYLES[1 + (index % 2)], favour: index % 4 < 2 ? "ours" : "theirs", markerSize: 7 };
      const expected = { content: gitMergeFile(each, options), conflicts: 0 };
      assert.deepEqual(mergeText(each.base, each.ours, each.theirs, options), expected);
    });
  });
});
