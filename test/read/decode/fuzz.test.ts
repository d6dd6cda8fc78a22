/** Seeded fuzzing of the decoders by themselves. scripts/fuzz/ does it for whole runs, under a watchdog. */
import assert from "node:assert/strict";
import { b } from "../../../lib/base/bytes";
import { decodings } from "../../../lib/read/decode/decodings";
import { decompress } from "../../../lib/read/decode/formats/compressed";
import { mutant } from "../../../scripts/fuzz/mutate";
import { Random } from "../../../scripts/fuzz/random";
import { wrappedMutant } from "../../../scripts/fuzz/wrappers";
import { generation } from "../../support/damage-run";
import { compressed } from "../../support/mailers";
import { creation, edit, numbered } from "../../support/text";

const PATCHES = [creation("fresh"), edit("text", "@@ -1,2 +1,2 @@", " x=10", "-a = b", "+caf\xe9 ")];

describe("fuzzed decoders", () => {
  const { numRuns, seed, timeout } = generation(150);

  it("give a text or a message for any input, and throw nothing", () => {
    for (let run = 0; run < numRuns; run++) {
      const input = wrappedMutant(PATCHES, new Random(`${seed} ${run}`));
      for (const { error } of decodings(input, b`input`))
        if (error)
          assert.match(error.message, /^(corrupt (?!.*(Cannot|undefined))|mail nested too deeply)/, `run ${run}`);
    }
  }).timeout(timeout);

  for (const format of ["gzip", "bzip2", "xz"] as const) {
    it(`never take damaged ${format} data for another text`, () => {
      const text = numbered(300);
      const packed = compressed(format, text);
      for (let run = 0; run < numRuns; run++) {
        const [{ bytes, error, notes }] = decodings(mutant([packed], new Random(`${seed} ${run}`)), b`input`);
        if (error) assert.match(error.message, new RegExp(`^corrupt ${format} data: (?!Cannot)`), `run ${run}`);
        // One mutation joins two files, and a few spoil the first bytes, so that nothing is unpacked.
        else if (notes?.length) assert.match(bytes.toString().replaceAll(text, "T"), /^T+$/, `run ${run}`);
        assert.equal(String(decompress(Buffer.from(packed, "latin1"))), text, `sound data after run ${run}`);
      }
    }).timeout(timeout);
  }
});
