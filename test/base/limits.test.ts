import assert from "node:assert/strict";
import fs from "node:fs";
import { FILE_LIMIT, PATCH_LIMIT } from "../../lib/base/limits";
import { sandbox } from "../support/sandbox";
import { edit } from "../support/text";

/** The file is sparse, so it costs nothing as long as nobody reads it. */
function withLargeFile(size: number) {
  const box = sandbox().write({ large: "" });
  fs.truncateSync(box.path("large"), size);
  return box;
}

describe("the size limits", () => {
  it("refuse a patch of 1023 MiB, as a file or on standard input", () => {
    const box = withLargeFile(PATCH_LIMIT);
    for (const command of ["git tsapply large", "git tsapply <large"]) {
      assert.deepEqual(box.run("sh", ["-c", command]), { status: 128, stdout: "", stderr: "error: patch too large\n" });
    }
  });

  it("refuse to patch a file of more than 1 GiB", () => {
    const box = withLargeFile(FILE_LIMIT + 1);
    const { status, stderr } = box.tsapply([], { input: edit("large", "@@ -1 +1 @@", "-a", "+b") });
    assert.match(stderr, /^error: unable to open or read large/);
    assert.deepEqual([status, fs.statSync(box.path("large")).size], [1, FILE_LIMIT + 1]);
  });
});
