import assert from "node:assert/strict";
import { resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { applyFilePatch, parsePatch } from "../../../lib";
import { decompress } from "../../../lib/read/decode/formats/compressed";
import { cases, run } from "../../support/damage-run";
import { attachment, compressed, formatted, mail, withParts } from "../../support/mailers";
import { repository, sandbox } from "../../support/sandbox";
import { crlf, edit, noise } from "../../support/text";

const fix = edit("f", "@@ -1 +1 @@", "-old", "+new");
const before = { f: "old\n" };
const after = { f: "new\n" };
const MIB = 1024 * 1024;

const bytes = (text: string) => Buffer.from(text, "latin1");

for (const format of ["gzip", "bzip2", "xz"] as const) {
  const packed = (text: string) => compressed(format, text);
  const note = `is compressed with ${format}: unpacked`;
  const corrupt = { status: 128, says: new RegExp(`^error: corrupt ${format} data: .*\nhint: .*Fetch it again`) };

  describe(`a patch in ${format}`, () => {
    const says = new RegExp(note);
    cases(
      {
        "is applied": { patch: packed(fix), after, says: new RegExp(`^note: <stdin> ${note}\n$`) },
        "as two files joined": { patch: packed(fix.slice(0, 30)) + packed(fix.slice(30)), after, says },
        "with CRLF inside": { patch: packed(crlf(fix)), after, says: /CRLF[^]*compressed/ },
        "under --repair": { patch: packed(fix.replace("+1 @@", "+1,2 @@")), args: ["--repair"], after, says },
        "with a stale index line, which is no damage": {
          patch: packed(fix.replace("---", "index 3367afd..1234567\n---")),
          after,
          says: /^note: .*\n$/,
        },
        "attached to a mail": {
          patch: withParts(attachment(packed(fix), "application/octet-stream")),
          after,
          says: /^note: .*attachment.*\n$/,
        },
        "cut short": { patch: packed(fix).slice(0, -9), ...corrupt },
        "with a second file that is cut short": { patch: packed(fix) + packed(fix).slice(0, 24), ...corrupt },
        "that is corrupt itself": { patch: packed(fix.replace("+new", "?")), status: 128, says: /patch at <stdin>:6/ },
        "inside gzip": { patch: compressed("gzip", packed(fix)), status: 128, says: /through 'gzip -dc'/ },
      },
      { before },
    );

    it("is read in a series, empty or not", async () => {
      const box = sandbox().write({ ...before, "../series": "0\n1\n", "../0": packed(""), "../1": packed(fix) });
      assert.equal((await run(box, "", ["--series", "../series"])).status, 0);
      assert.equal(box.read("f"), "new\n");
      assert.equal((await run(box, "", ["--series", "../series", "--status"])).stdout, "applied\t0\napplied\t1\n");
    });

    it("is read under --commit, and by the library", async () => {
      const box = repository(before);
      assert.equal((await run(box, packed(mail(formatted(fix))), ["--commit"])).status, 0);
      assert.equal(box.git("show", "HEAD:f"), "new\n");
      const result = applyFilePatch("old\n", parsePatch(bytes(packed(fix)))[0]);
      assert.deepEqual([result.ok && String(result.content), result.repairs], ["new\n", [`the patch ${note}`]]);
    });

    it(format === "gzip" ? "is refreshed in gzip" : "is not refreshed, since it can't be written", async () => {
      const saved = packed(edit("f", "@@ -1,3 +1,3 @@", " a", "-old", "+new", " b").replaceAll("1,3", "2,3"));
      const box = sandbox().write({ f: "1\n2\n3\na\nold\nb\n", "../series": "p\n", "../p": saved });
      const { status, stderr } = await run(box, "", ["--series", "../series", "--refresh"]);
      if (format === "gzip") return assert.match(String(gunzipSync(bytes(box.read("../p")))), /@@ -4,3 \+4,3 @@/);
      assert.match(stderr, new RegExp(`compressed with ${format}, which is only read`));
      assert.deepEqual([status === 0, box.read("../p")], [false, saved]);
    });

    it("is read many times over in one synchronous loop, under a cap on memory", () => {
      const script = `const data = require("node:fs").readFileSync("p");
        for (let n = 0; n < 300; n++) require(process.argv[1]).parsePatch(Buffer.from(data))[0].path;`;
      const command = [
        'ulimit -d 1000000 && exec "$@"',
        "sh",
        process.execPath,
        "-e",
        script,
        resolve(__dirname, "../../.."),
      ];
      const { status, stderr } = sandbox()
        .write({ p: packed(fix) })
        .run("sh", ["-c", ...command]);
      assert.deepEqual([status, stderr], [0, ""]);
    });

    it("is held to the limit, to the byte", () => {
      for (const text of [noise(1000), "\0".repeat(17 * MIB) + noise(1000)]) {
        const data = bytes(packed(text));
        assert.throws(() => decompress(data, text.length), { message: "patch too large" });
        assert.ok(decompress(data, text.length + 1).equals(bytes(text)));
      }
    });

    // seek-bzip takes half a minute to count that far. It is stopped by the same limit as in the test above.
    if (format === "bzip2") return;
    it("is refused as a bomb, without the memory to unpack it", () => {
      const box = sandbox().write({ "../bomb": packed("\0".repeat(16 * MIB)).repeat(1000) });
      // Less than the largest patch, and more than the 512 MiB that Node 24 reserves as it starts.
      const { status, stderr } = box.run("sh", ["-c", "ulimit -d 900000 && exec git tsapply ../bomb"]);
      assert.deepEqual([status, stderr], [128, "error: patch too large\n"]);
    });
  });
}
