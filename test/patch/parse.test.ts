import assert from "node:assert/strict";
import fc from "fast-check";
import { parse } from "../../lib/patch/parse";
import { quotePath } from "../../lib/base/quote";
import { lines, noNewline } from "../support/text";

const read = (text: string, options = {}) => parse(Buffer.from(text, "latin1"), { name: "p", ...options });
const stringOf = (units: string[], minLength = 0) =>
  fc.string({ unit: fc.constantFrom(...units), minLength, maxLength: 6 });

const path = fc
  .array(stringOf([...'ab .-\t\n"\\\xe9\x01'], 1), { minLength: 1, maxLength: 3 })
  .map((names) => names.join("/"));
const bodyLine = fc.tuple(
  fc.constantFrom(" ", "+", "-"),
  stringOf(["x", "-- ", "++ ", "@@ ", "diff --git ", "\r", "\0"]),
);
const hunk = fc
  .record({ start: fc.nat(2 ** 31), body: fc.array(bodyLine), cut: fc.boolean() })
  .filter(({ body }) => body.some(([marker]) => marker !== " "))
  .map(({ start, body, cut }) => {
    const count = (markers: string) => body.filter(([marker]) => markers.includes(marker)).length;
    const header = `@@ -${start},${count(" -")} +${start + 1},${count(" +")} @@ context`;
    const text = lines(header, ...body.map((parts) => parts.join("")), ...(cut ? [noNewline] : []));
    return { text, oldStart: start, oldCount: count(" -"), added: count("+"), removed: count("-") };
  });

describe("the strict parser", () => {
  it("reads back any hunks, whatever their lines look like", () => {
    const property = fc.property(fc.array(hunk, { minLength: 1 }), fc.boolean(), (hunks, recount) => {
      const { files, error } = read(lines("--- a/f", "+++ b/f") + hunks.map(({ text }) => text).join(""), { recount });
      assert.equal(error, undefined);
      const found = files[0].hunks.map(({ lines: body, oldStart, oldCount, added, removed }) => {
        return { text: body.slice(0, body.count).toString("latin1"), oldStart, oldCount, added, removed };
      });
      assert.deepEqual(found, hunks);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("refuses a hunk that is cut short", () => {
    const property = fc.property(hunk, fc.nat(), ({ text }, at) => {
      const whole = text.replace(`${noNewline}\n`, "");
      const shortest = whole.indexOf("\n") + 1;
      const { error } = read(lines("--- a/f", "+++ b/f") + whole.slice(0, shortest + (at % (whole.length - shortest))));
      assert.match(error?.message ?? "", /^corrupt patch at p:\d+$/);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("reads back any names from a git header", () => {
    const kinds = fc.constantFrom("mode", "rename", "copy");
    const property = fc.property(path, path, kinds, fc.boolean(), (from, other, kind, highBytes) => {
      const to = kind === "mode" ? from : other;
      const quoted = (name: string) => quotePath(name, highBytes);
      const fields =
        kind === "mode"
          ? ["old mode 100644", "new mode 100755"]
          : [`${kind} from ${quoted(from)}`, `${kind} to ${quoted(to)}`];
      const { files, error } = read(lines(`diff --git ${quoted(`a/${from}`)} ${quoted(`b/${to}`)}`, ...fields));
      assert.deepEqual(
        [error, files[0].oldPath, files[0].newPath, files[0].move ?? "mode"],
        [undefined, from, to, kind],
      );
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("gives files with a path, or an error, for any jumble of header lines", () => {
    const keyword = fc.constantFrom(
      ..."diff --git,---,+++,rename from,copy to,new file mode,deleted file mode,old mode,index,literal".split(","),
    );
    const field = fc.oneof(path, fc.constantFrom("a/f b/f", "a/f", "/dev/null", "100644", "1..2 120000", '"a/\\'));
    const line = fc.oneof(
      { weight: 4, arbitrary: fc.tuple(keyword, field).map((parts) => `${parts.join(" ")}\n`) },
      fc.constantFrom("diff --git a/f b/f\n", "GIT binary patch\n", "@@ -1 +1 @@\n-a\n+b\n"),
    );
    const property = fc.property(fc.array(line), fc.nat(2), (parts, strip) => {
      const { files, error, lines: input } = read(parts.join(""), { strip });
      assert.ok(files.every((file) => (file.oldPath ?? file.newPath) !== undefined));
      assert.ok(!error || (error.line >= 1 && error.line <= input.count + 1));
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
