import assert from "node:assert/strict";
import { constants, deflateSync } from "node:zlib";
import fc from "fast-check";
import { decodeBase85 } from "../../lib/patch/base85";
import { inflateHunk } from "../../lib/patch/binary-hunk";
import { parse } from "../../lib/patch/parse";
import { repository } from "../support/sandbox";
import { lines, noise } from "../support/text";

const MIB = 1024 * 1024;
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const DIGITS = `0123456789${LETTERS}!#$%&()*+-;<=>?@^_\`{|}~`;

const digitsOf = (word: number) => [4, 3, 2, 1, 0].map((place) => DIGITS[Math.floor(word / 85 ** place) % 85]).join("");

function literal(size: number, deflated: Buffer): Buffer {
  let text = lines("diff --git a/f b/f", "index 1..2 100644", "GIT binary patch", `literal ${size}`);
  const padded = Buffer.concat([deflated, Buffer.alloc(3)]);
  for (let start = 0; start < deflated.length; start += LETTERS.length) {
    const length = Math.min(LETTERS.length, deflated.length - start);
    text += LETTERS[length - 1];
    for (let at = start; at < start + length; at += 4) text += digitsOf(padded.readUInt32BE(at));
    text += "\n";
  }
  return Buffer.from(`${text}\n`);
}

/** Runs of noise and of repeats, deflated in every way that zlib has. */
const stream = fc
  .record({
    runs: fc.array(fc.tuple(fc.nat(600), fc.nat(3), fc.nat(60))),
    level: fc.nat(9),
    memLevel: fc.integer({ min: 1, max: 9 }),
    strategy: fc.nat(constants.Z_FIXED),
  })
  .map(({ runs, ...options }) => {
    const data = Buffer.from(runs.map(([length, seed, times]) => noise(length, seed).repeat(times)).join(""), "latin1");
    return { data, deflated: deflateSync(data, options) };
  });

describe("base85", () => {
  const decode = (digits: string, target = Buffer.alloc(4)) =>
    decodeBase85(Buffer.from(digits, "latin1"), 0, 1, target, 0);

  it("decodes every 32-bit word, and refuses greater numbers", () => {
    const property = fc.property(
      fc.integer({ min: -(2 ** 31), max: 2 ** 31 - 1 }),
      fc.nat(85 ** 5 - 2 ** 32 - 1),
      (word, excess) => {
        const target = Buffer.alloc(4);
        assert.deepEqual([decode(digitsOf(word >>> 0), target), target.readInt32BE()], [undefined, word]);
        assert.equal(decode(digitsOf(2 ** 32 + excess)), "invalid base85 sequence detected");
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("refuses every byte that is no digit", () => {
    for (let byte = 0; byte < 256; byte++) {
      const digit = String.fromCharCode(byte);
      assert.equal(decode(`0000${digit}`), DIGITS.includes(digit) ? undefined : `invalid base85 alphabet ${digit}`);
    }
  });
});

describe("a binary hunk", () => {
  const errorOf = (patch: Buffer) => parse(patch, { name: "p" }).error?.message ?? "none";

  it("is read back whatever its data", () => {
    const property = fc.property(stream, ({ data, deflated }) => {
      const [file] = parse(literal(data.length, deflated), { name: "p" }).files;
      assert.ok(inflateHunk(file.binary!.forward!).equals(data));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  for (const size of [1, 1000, 40 * MIB]) {
    it(`of ${size} bytes is refused under any other claim`, () => {
      const deflated = deflateSync(Buffer.alloc(size));
      assert.equal(errorOf(literal(size, deflated)), "none");
      for (const claim of [0, size - 1, size + 1, 20 * MIB, 1024 * MIB, 9e12]) {
        assert.match(errorOf(literal(claim, deflated)), /^corrupt binary patch at p:/, `claiming ${claim}`);
      }
    });
  }

  it("that claims 9 TB ends the command with git's status", () => {
    const { status, stderr } = repository({ f: "" }).tsapply([], { input: literal(9e12, deflateSync("x")) });
    assert.match(stderr, /^error: corrupt binary patch/);
    assert.equal(status, 128);
  });
});
