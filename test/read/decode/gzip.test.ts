import assert from "node:assert/strict";
import { constants, gzipSync } from "node:zlib";
import fc from "fast-check";
import { applyFilePatch, parsePatch } from "../../../lib";
import { gunzip } from "../../../lib/read/decode/formats/gzip";
import { unpackedSize } from "../../../lib/read/decode/formats/gzip-size";
import { cases, generation, run } from "../../support/damage-run";
import { formatted, gzipped, mail } from "../../support/mailers";
import { repository, sandbox } from "../../support/sandbox";
import { crlf, edit } from "../../support/text";

const fix = edit("f", "@@ -1 +1 @@", "-old", "+new");
const before = { f: "old\n" };
const after = { f: "new\n" };
const MIB = 1024 * 1024;

describe("gzip", () => {
  cases(
    {
      "a patch": { patch: gzipped(fix), after, says: /^note: <stdin> is compressed with gzip: unpacked\n$/ },
      "two files joined": { patch: gzipped(fix.slice(0, 30)) + gzipped(fix.slice(30)), after, says: /gzip/ },
      "with CRLF inside": { patch: gzipped(crlf(fix)), after, says: /CRLF[^]*gzip/ },
      "under --repair": { patch: gzipped(fix.replace("+1 @@", "+1,2 @@")), args: ["--repair"], after, says: /gzip/ },
      "a stale index line is no damage": {
        patch: gzipped(fix.replace("---", "index 3367afd..1234567\n---")),
        after,
        says: /^note: .*\n$/,
      },
      "cut short": { patch: gzipped(fix).slice(0, -9), status: 128, says: /^error: corrupt gzip data: unexpected end/ },
      "a corrupt patch": { patch: gzipped(fix.replace("+new", "?")), status: 128, says: /corrupt patch at <stdin>:6/ },
    },
    { before },
  );

  it("is read in a series, empty or not", async () => {
    const box = sandbox().write({ ...before, "../series": "0.gz\n1.gz\n", "../0.gz": gzipped(""), "../1": fix });
    box.must("gzip", ["../1"]);
    assert.equal((await run(box, "", ["--series", "../series"])).status, 0);
    assert.equal(box.read("f"), "new\n");
    assert.equal((await run(box, "", ["--series", "../series", "--status"])).stdout, "applied\t0.gz\napplied\t1.gz\n");
  });

  it("is read under --commit, and by the library", async () => {
    const box = repository(before);
    assert.equal((await run(box, gzipped(mail(formatted(fix))), ["--commit"])).status, 0);
    assert.equal(box.git("show", "HEAD:f"), "new\n");
    const result = applyFilePatch("old\n", parsePatch(gzipSync(fix))[0]);
    assert.deepEqual(
      [result.ok && String(result.content), result.repairs],
      ["new\n", ["the patch is compressed with gzip: unpacked"]],
    );
  });

  it("holds what is unpacked to the limit, to the byte", () => {
    for (const size of [1000, 17 * MIB]) {
      const packed = gzipSync(Buffer.alloc(size));
      assert.throws(() => gunzip(packed, size), { message: "patch too large" });
      assert.equal(gunzip(packed, size + 1).length, size);
    }
  });

  it("refuses a bomb without the memory to unpack it", () => {
    const member = gzipSync(Buffer.alloc(16 * MIB));
    const box = sandbox().write({ "../bomb.gz": Buffer.concat(Array(1000).fill(member)) });
    // Less than the largest patch, and more than the 512 MiB that Node 24 reserves as it starts.
    const { status, stderr } = box.run("sh", ["-c", "ulimit -d 900000 && exec git tsapply ../bomb.gz"]);
    assert.deepEqual([status, stderr], [128, "error: patch too large\n"]);
  });

  const { timeout, ...settings } = generation(300);
  it("is measured as zlib unpacks it", () => {
    const stretch = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 300, size: "max" }), fc.nat(900));
    const data = fc.array(stretch).map((all) => Buffer.concat(all.map(([bytes, size]) => Buffer.alloc(size, bytes))));
    const strategy = fc.constantFrom(
      constants.Z_DEFAULT_STRATEGY,
      constants.Z_FIXED,
      constants.Z_HUFFMAN_ONLY,
      constants.Z_RLE,
    );
    const member = fc.record({
      data,
      level: fc.nat(9),
      strategy,
      memLevel: fc.integer({ min: 1, max: 9 }),
      isNamed: fc.boolean(),
    });
    const property = fc.property(fc.array(member, { minLength: 1, maxLength: 3 }), (members) => {
      const packed = members.flatMap(({ data, isNamed, ...options }) => {
        const bytes = gzipSync(data, options);
        // An extra field of two bytes, a name and a comment.
        if (isNamed) bytes[3] = 4 + 8 + 16;
        return [bytes.subarray(0, 10), Buffer.from(isNamed ? "\x02\0\0\0name\0why\0" : ""), bytes.subarray(10)];
      });
      const size = members.reduce((sum, { data }) => sum + data.length, 0);
      assert.equal(gunzip(Buffer.concat(packed)).length, size);
      assert.equal(unpackedSize(Buffer.concat(packed), Infinity), size);
    });
    fc.assert(property, settings);
  }).timeout(timeout);
});
