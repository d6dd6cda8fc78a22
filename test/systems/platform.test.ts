/** The rules of Windows, on whatever system runs the tests. test/windows/ compares them with git.exe. */
import assert from "node:assert/strict";
import { fromText } from "../../lib/base/bytes";
import { foldedPath, isPossiblePath, precomposed, systemRootOf, withSlashes } from "../../lib/base/platform";
import { isSafePath } from "../../lib/plan/safe-path";
import { retryWhileBusy } from "../../lib/repo/system";

const isSafe = (path: string, windows: boolean, protectNtfs = true) =>
  isSafePath(fromText(path), false, { protectHfs: true, protectNtfs }, windows);

describe("paths on Windows", () => {
  const names = String.raw`..\out|a\b|C:/out|c:out|f:stream|file:stream|a?b|a*|a<b|a"b|dot.|...|d./f|space |d /f|a${"\x01"}`;
  const devices = "aux.c|AUX|nul .txt|d/con/f|prn|com1|COM9.x|lpt0|conin$|conout$.x";
  for (const path of `${names}|${devices}`.split("|")) {
    it(`${JSON.stringify(path)} is refused there, and nowhere else`, () => {
      assert.deepEqual([isSafe(path, true), isSafe(path, false)], [false, true]);
    });
  }

  it("names that only look like those are allowed", () => {
    for (const path of ["com0", "com10", "auxx", "aux x", "a.aux", "null/f", ".dot", " space", "a..b", "é"])
      assert.ok(isSafe(path, true), path);
  });

  it("other spellings of the repository and of a run's own files, and what is not UTF-8 are refused", () => {
    for (const path of ["GIT~1/x", "TSAPPL~1", "d/.t\u017fapply-sync", "caf\udce9"])
      assert.ok(!isSafe(path, true), path);
  });

  it("without core.protectNTFS, a drive is still outside the tree", () => {
    assert.deepEqual([isSafe("aux.c", true, false), isSafe("C:/out", true, false)], [true, false]);
  });

  it("--unsafe-paths may lead anywhere, but only to a name that can be had", () => {
    const isPossible = (path: string) => isPossiblePath(fromText(path), true);
    assert.deepEqual(["../out", "./a/../b", "C:/out", "//host/share/f"].filter(isPossible).length, 4);
    assert.deepEqual(["../aux", "C:/a:b", "f:stream", "..\\out"].filter(isPossible), []);
  });

  it("start at a drive, a share or a slash", () => {
    const roots = { "C:/a": "C:/", "c:a": "c:", "//host/share/a": "//host/share/", "/a": "/", "a/b": "" };
    for (const [path, root] of Object.entries(roots)) assert.equal(systemRootOf(fromText(path), true), root);
    assert.equal(systemRootOf(fromText("C:/a"), false), "");
  });

  it("have backslashes for slashes", () => {
    assert.deepEqual([withSlashes("C:\\a\\b", true), withSlashes("a\\b", false)], ["C:/a/b", "a\\b"]);
  });
});

describe("spellings", () => {
  const fold = (text: string) => foldedPath(fromText(text));

  it("fold together by case and by normalisation, and by nothing else", () => {
    assert.equal(fold("D/\u00c9"), fold("d/e\u0301"));
    assert.equal(fold("\u212a"), fold("k"));
    assert.notEqual(fold("\u00e9"), fold("e"));
  });

  it("are precomposed only if they are UTF-8", () => {
    assert.equal(precomposed(fromText("e\u0301")), fromText("\u00e9"));
    assert.equal(precomposed(fromText("e\u0301\udcff")), fromText("e\u0301\udcff"));
  });
});

describe("a change to a busy file", () => {
  function tries(codes: string[]): number | string {
    let count = 0;
    try {
      retryWhileBusy(() => {
        if (count++ < codes.length) throw Object.assign(new Error(), { code: codes[count - 1] });
      }, [0, 0]);
      return count;
    } catch (error) {
      return `${(error as { code: string }).code} after ${count}`;
    }
  }

  it("is tried again a few times, and one that fails otherwise is not", () => {
    assert.equal(tries(["EBUSY", "EPERM"]), 3);
    assert.equal(tries(["EBUSY", "EBUSY", "EBUSY"]), "EBUSY after 3");
    assert.equal(tries(["ENOENT"]), "ENOENT after 1");
  });
});
