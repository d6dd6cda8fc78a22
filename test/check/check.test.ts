/** The check by itself, on results that are right and on results that are corrupted on purpose. */
import assert from "node:assert/strict";
import { b } from "../../lib/base/bytes";
import { checkMerge } from "../../lib/check/check";
import { lineIdOf } from "../../lib/check/text";
import { parse } from "../../lib/patch/parse";
import { CORRUPTIONS, isCaught } from "../../scripts/accuracy/corrupt";
import { edit, lines, numbered } from "../support/text";

const hunksOf = (patch: string) => parse(Buffer.from(patch), { name: b`p`, hash: "sha1" }).files[0].hunks;

function faults(old: string, patch: string, result: string, isStrict = true): string[] {
  const found = checkMerge(Buffer.from(old), hunksOf(patch), Buffer.from(result), { isStrict, noAdd: false });
  return found.map(({ kind, line }) => `${kind} ${line ?? ""}`.trim());
}

describe("the check of a merge", () => {
  const around = (line: number, ...change: string[]) => {
    const count = (marker: string) => change.filter((text) => !text.startsWith(marker)).length;
    const context = (from: number) => [0, 1, 2].map((step) => ` line ${from + step}`);
    return {
      old: count("+") + 6,
      fresh: count("-") + 6,
      body: [...context(line - 3), ...change, ...context(line + count("+"))],
    };
  };
  const changes = [
    (line: number) => around(line, `-line ${line}`, `+changed ${line}`),
    (line: number) => around(line, `+inserted ${line}`, "+"),
    (line: number) => around(line, `-line ${line}`, `-line ${line + 1}`),
    (line: number) => around(line, `-line ${line}`, ` line ${line + 1}`, "+between", "+the two"),
  ];

  /** Hunks of each kind in turn, 20 lines apart. */
  function patchOf(count: number): string {
    let growth = 0;
    const hunks = Array.from({ length: count }, (_, at) => {
      const { old, fresh, body } = changes[at % changes.length](at * 20 + 10);
      growth += fresh - old;
      return [`@@ -${at * 20 + 7},${old} +${at * 20 + 7 + growth - fresh + old},${fresh} @@`, ...body];
    });
    return edit("f", ...hunks.flat());
  }

  for (const how of CORRUPTIONS) {
    it(how === "none" ? "passes right results" : `catches each ${how}`, () => {
      for (const [count, shift] of [
        [4, ""],
        [4, "moved\n".repeat(5)],
        [300, ""],
      ] as const) {
        const [old, hunks] = [Buffer.from(shift + numbered(count * 20 + 20)), hunksOf(patchOf(count))];
        const caught = [4, 3, 2, 1].map((back) => isCaught(old, hunks, count - back, how));
        // A hunk that only removes lines can't be doubled.
        assert.deepEqual(
          caught,
          [0, 1, 2, 3].map((at) => (how === "hunk doubled" && at === 2 ? undefined : how !== "none")),
        );
      }
    });
  }

  const patch = patchOf(1);
  const [old, right] = [numbered(20), numbered(20, { 10: "changed 10" })];

  it("passes a file that has the change, and not one that lacks it", () => {
    assert.deepEqual([faults(right, patch, right), faults(old, patch, old)], [[], ["missing"]]);
  });

  it("catches lines of the file that have changed places", () => {
    assert.deepEqual(faults(old, patch, numbered(20, { 1: "line 2", 2: "line 1", 10: "changed 10" })), ["stray 1"]);
  });

  it("counts white space unless told not to, and line ends never", () => {
    const respaced = right.replace("line 9", "line  9");
    assert.deepEqual([faults(old, patch, respaced), faults(old, patch, respaced, false)], [["stray 9"], []]);
    assert.deepEqual(faults(old.replaceAll("\n", "\r\n"), patch, right.replaceAll("\n", "\r\n")), []);
  });

  it("takes a line for a repeat only within one block", () => {
    const adding = edit("f", "@@ -3,2 +3,3 @@", " web:", "+  restart: always", "   image: web");
    const file = (db: string[], web: string[]) => lines("db:", "  image: db", ...db, "web:", ...web);
    const [restart, image] = ["  restart: always", "  image: web"];
    assert.deepEqual(faults(file([restart], [image]), adding, file([restart], [restart, image])), []);
    assert.deepEqual(faults(file([], [image, restart]), adding, file([], [restart, image, restart])), ["repeated 5"]);
  });
});

describe("the ids of lines", () => {
  it("differ for each of 200,000 lines that are alike", () => {
    const texts = Array.from({ length: 200_000 }, (_, number) => Buffer.from(`\tcheck(s, ${number});\n`));
    assert.equal(new Set(texts.map((text) => lineIdOf(text, 0, text.length, true))).size, texts.length);
  });
});
