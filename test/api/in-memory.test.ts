import assert from "node:assert/strict";
import * as library from "../../lib";
import { applyFilePatch, type FitOptions, parsePatch, PatchSyntaxError } from "../../lib";
import { repository } from "../support/sandbox";
import { creation, crlf, deletion, edit, move, noise } from "../support/text";

const change = edit("f", "@@ -1,2 +1,2 @@", "-a", "+b", " c");

/** The new content, or the code of the failure. */
function patched(content: string, patch: string, options?: FitOptions): string {
  const result = applyFilePatch(Buffer.from(content, "latin1"), parsePatch(Buffer.from(patch, "latin1"))[0], options);
  return result.ok ? result.content.toString("latin1") : result.reason.code;
}

describe("the library", () => {
  it("exports only its API", () => {
    assert.deepEqual(Object.keys(library).sort(), ["PatchSyntaxError", "apply", "applyFilePatch", "parsePatch"]);
  });
});

describe("parsePatch", () => {
  it("lists files, under the paths that the options give", () => {
    const files = parsePatch(change + creation("n") + deletion("o") + move("rename", "p", "q"), { directory: "d" });
    assert.deepEqual(
      files.map((file) => `${file.change} ${file.path}`),
      ["modify d/f", "create d/n", "delete d/o", "rename d/q"],
    );
    assert.deepEqual(files[0].hunks, [{ oldStart: 1, oldCount: 2, newStart: 1, newCount: 2 }]);
    assert.deepEqual(parsePatch("prose\n"), []);
  });

  it("throws for a corrupt patch, with its line", () => {
    const isAtLine6 = (error: unknown) => error instanceof PatchSyntaxError && error.line === 6;
    assert.throws(() => parsePatch(edit("f", "@@ -1,2 +1,2 @@", "-a", "junk")), isAtLine6);
  });

  it("lets the caller reuse its buffer", () => {
    const bytes = Buffer.from(change);
    const [file] = parsePatch(bytes);
    bytes.fill(0);
    assert.equal(applyFilePatch("a\nc\n", file).ok, true);
  });
});

describe("applyFilePatch", () => {
  it("applies, reverses, creates and deletes, or says why not", () => {
    assert.equal(patched("a\nc\n\xff", change), "b\nc\n\xff");
    assert.equal(patched("b\nc\n", change, { reverse: true }), "a\nc\n");
    assert.equal(patched("", creation("f")), "new\n");
    assert.equal(patched("old\n", deletion("f")), "");
    assert.equal(patched("x\n", change), "hunks");
    assert.equal(patched("x\n", creation("f")), "exists");
  });

  it("applies binary patches", () => {
    const [before, after] = [noise(3000), `${noise(3000)}more`];
    const patch = repository({ b: before }).makePatch({ b: after });
    assert.equal(patched(before, patch), after);
    assert.equal(patched(after, patch, { reverse: true }), before);
    assert.equal(patched("other", patch), "binary");
    assert.equal(patched(before, crlf(patch)), after);
  });

  it("lets the content decide whether a patch's CRs are its own", () => {
    assert.equal(parsePatch(crlf(change))[0].path, "f");
    assert.equal(patched("a\nc\n", crlf(change)), "b\nc\n");
    assert.equal(patched(crlf("a\nc\n"), crlf(change)), crlf("b\nc\n"));
    assert.equal(patched("", crlf(repository().makePatch({ f: "new\n" }))), "new\n");
    assert.equal(patched("a\nc\n", edit("f", "@@ -1,2 +1,2 @@", "-a\r", "+b\r", " c\r")), "hunks");
  });

  it("throws a TypeError for wrong arguments", () => {
    const [file] = parsePatch(change);
    const wrong = (value: unknown) => value as never;
    for (const call of [
      () => parsePatch(wrong(undefined)),
      () => parsePatch(change, { strip: 1.5 }),
      () => parsePatch(change, { directory: "../x" }),
      () => applyFilePatch(wrong(1), file),
      () => applyFilePatch("", { ...file }),
      () => applyFilePatch("", file, wrong(null)),
      () => applyFilePatch("", file, wrong({ fuzz: 2 })),
    ]) {
      assert.throws(call, TypeError);
    }
  });
});
