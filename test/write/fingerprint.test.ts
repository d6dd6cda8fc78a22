import assert from "node:assert/strict";
import { crc32ByHand } from "../../lib/write/steps/fingerprint";

describe("the journal's checksum, summed by hand", () => {
  it("is CRC-32", () => {
    assert.equal(crc32ByHand(Buffer.alloc(0)), 0);
    assert.equal(crc32ByHand(Buffer.from("123456789")), 0xcbf43926);
    assert.equal(crc32ByHand(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte))), 0x29058c73);
  });
});
