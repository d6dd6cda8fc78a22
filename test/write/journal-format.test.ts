import assert from "node:assert/strict";
import fc from "fast-check";
import { BadJournal, headerRecord, layoutRecord, parseJournal, stateRecord } from "../../lib/write/journal-format";

const path = fc.string({
  unit: fc.constantFrom(...'a/"\\\n\xff\xed\xb2\x80', "\xc3\xa9", "\xf0\x9f\x92\x80", "\xef\xbf\xbd"),
});
const plain = { noNullPrototype: true };
const step = fc.record(
  {
    path,
    holder: path,
    old: fc.constantFrom("file", "link", "folder"),
    side: fc.constant(true),
    new: fc.record({ size: fc.nat(), crc32: fc.nat() }, plain),
  },
  { ...plain, requiredKeys: ["path", "holder"] },
);
const journal = fc
  .tuple(
    fc.record({ root: path, index: fc.option(path, { nil: undefined }) }),
    fc.record({ steps: fc.array(step), folders: fc.array(path), prune: fc.array(path) }),
  )
  .map(([header, layout]) => ({
    records: [headerRecord(header), layoutRecord(layout), stateRecord("staged"), stateRecord("placed")],
    readings: [
      undefined,
      { ...header, steps: [], folders: [], prune: [], state: "begun" },
      ...["begun", "staged", "placed"].map((state) => ({ ...header, ...layout, state })),
    ],
  }));

describe("a journal", () => {
  it("cut at any byte reads as its whole lines", () => {
    const property = fc.property(journal, fc.nat(4), fc.nat(), ({ records, readings }, whole, at) => {
      const torn = Buffer.from(records[whole] ?? "\n");
      const bytes = Buffer.concat([Buffer.from(records.slice(0, whole).join("")), torn.subarray(0, at % torn.length)]);
      assert.deepEqual(parseJournal(bytes.toString()), readings[whole]);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("with any value in any place is refused, or has only strings for paths", () => {
    const property = fc.property(journal, fc.nat(), fc.json(), ({ records }, at, value) => {
      const text = records.join("");
      const values = [...text.matchAll(/(?<=[:[])(?:"(?:[^"\\]|\\.)*"|\d+|\[\])/g)];
      const { index, 0: old } = values[at % values.length];
      let content;
      try {
        content = parseJournal(text.slice(0, index) + value + text.slice(index + old.length))!;
      } catch (error) {
        return assert.ok(error instanceof BadJournal);
      }
      const { root, steps, folders, prune } = content;
      const paths = [root, ...folders, ...prune, ...steps.flatMap((each) => [each.path, each.holder])];
      assert.ok(paths.every((each) => typeof each === "string" && /^[\x01-\xff]*$/.test(each)));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
