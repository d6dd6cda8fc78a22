import assert from "node:assert/strict";
import fc from "fast-check";
import { applyDelta } from "../../lib/hunk/binary/delta";
import { FILE_LIMIT } from "../../lib/base/limits";
import { noise } from "../support/text";

const base = Buffer.from(noise(0x20000), "latin1");

const size = (value: number): number[] =>
  value < 128 ? [value] : [128 + (value % 128), ...size(Math.floor(value / 128))];
const deltaOf = (claim: number, instructions: number[]) =>
  Buffer.from([...size(base.length), ...size(claim), ...instructions]);

function copy(start: number, length: number): number[] {
  const fields = Buffer.alloc(7);
  fields.writeUInt32LE(start);
  fields.writeUIntLE(length === 0x10000 ? 0 : length, 4, 3);
  return [
    fields.reduce((flags, byte, place) => (byte ? flags | (1 << place) : flags), 0x80),
    ...fields.filter(Boolean),
  ];
}

const instruction = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 127, size: "max" }).map((made) => ({ code: [made.length, ...made], made })),
  fc
    .tuple(fc.nat(0xffff), fc.integer({ min: 1, max: 0x10001 }))
    .map(([start, length]) => ({ code: copy(start, length), made: base.subarray(start, start + length) })),
);
const sound = fc.array(instruction, { minLength: 1 }).map((parts) => ({
  code: parts.flatMap(({ code }) => code),
  result: Buffer.concat(parts.map(({ made }) => made)),
}));

describe("a delta", () => {
  it("makes what its instructions say", () => {
    const property = fc.property(sound, ({ code, result }) => {
      assert.ok(applyDelta(base, deltaOf(result.length, code))?.equals(result));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("is refused with a false size, for another base, or cut short", () => {
    const property = fc.property(sound, fc.nat(), ({ code, result: { length } }, at) => {
      for (const claim of [length - 1, length + 1, 9e12])
        assert.equal(applyDelta(base, deltaOf(claim, code)), undefined);
      const delta = deltaOf(length, code);
      assert.equal(applyDelta(base.subarray(1), delta), undefined);
      assert.equal(applyDelta(base, delta.subarray(0, at % delta.length)), undefined);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("of any bytes makes its declared size or nothing", () => {
    const property = fc.property(
      fc.nat(4),
      fc.array(fc.constantFrom(0, 1, 2, 0x80, 0x90, 0x91, 0xff)),
      (claim, code) => {
        assert.equal(applyDelta(base, deltaOf(claim, code))?.length ?? claim, claim);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it("can't copy from past the end of the base", () => {
    assert.equal(applyDelta(base, deltaOf(2, copy(base.length - 1, 2))), undefined);
  });

  it("can't make a file over the limit, even honestly", () => {
    const copies = Array.from({ length: FILE_LIMIT / base.length + 1 }, () => copy(0, base.length));
    assert.equal(applyDelta(base, deltaOf(FILE_LIMIT + base.length, copies.flat())), undefined);
  });
});
