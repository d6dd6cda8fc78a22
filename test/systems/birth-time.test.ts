import assert from "node:assert/strict";
import { mkdirSync, statSync } from "node:fs";
import { fromText } from "../../lib/base/bytes";
import { birthTimeOf } from "../../lib/repo/system";
import { sandbox } from "../support/sandbox";
import { edit, numbered } from "../support/text";

/** As Wine answers, and Linux without statx. */
const standIn = (time: string) => `
  const fs = require("fs"), real = fs.lstatSync;
  fs.lstatSync = (...args) => {
    const stats = real(...args);
    return stats?.ctimeNs ? Object.assign(stats, { birthtimeNs: stats.${time} }) : stats;
  };`;

describe("--sync, where a folder's birth time is only", () => {
  for (const time of ["ctimeNs", "mtimeNs"]) {
    it(`its ${time}, doesn't take a new file in it for a reinstall`, () => {
      const box = sandbox().write({
        "../home/preload.cjs": standIn(time),
        "tea/f": numbered(9, { 1: "old" }),
        series: "a\n",
        a: edit("tea/f", "@@ -1,2 +1,2 @@", "-old", "+new", " line 2"),
      });
      const env = { NODE_OPTIONS: `--require "${box.path("../home/preload.cjs")}"` };
      const sync = () => box.must("git-tsapply", ["--series", "series", "--sync"], { env });
      sync();
      box.write({ "tea/log": "", "tea/f": numbered(9, { 1: "new", 9: "mine" }), series: "" });
      sync();
      assert.equal(box.read("tea/f"), numbered(9, { 1: "old", 9: "mine" }));
    });
  }
});

describe("the birth time of a folder", () => {
  it("is known while the folder is new, and stays when it changes", () => {
    const box = sandbox().write({ "a/b/": "" });
    const folder = box.path("a/b/new");
    mkdirSync(folder);
    const { birthtimeNs } = statSync(folder, { bigint: true });
    assert.equal(birthTimeOf(fromText(folder)), birthtimeNs);
    box.must("touch", ["a/b/new/f"]);
    assert.equal(birthTimeOf(fromText(folder)), birthtimeNs);
  });
});
