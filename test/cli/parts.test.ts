import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { binFolder, repository } from "../support/sandbox";
import { creation, deletion, edit, move } from "../support/text";

describe("the command's first part", () => {
  const files = { f: "a\nb\nc\n", gone: "old\n", from: "moved\n" };
  const patch =
    edit("f", "@@ -1,3 +1,3 @@", " a", "-b", "+B", " c") +
    creation("d/new") +
    deletion("gone") +
    move("rename", "from", "to");

  /** A repository, and a copy of the command that lacks the code which is loaded on demand. */
  function withoutRest() {
    const box = repository(files).write({ "../p.patch": patch, "../series": "p.patch\n" });
    const filter = (file: string) => !path.basename(file).startsWith("rest-");
    for (const folder of ["bin", "dist/cli"])
      fs.cpSync(path.join(binFolder, "..", folder), box.path(`../copy/${folder}`), { recursive: true, filter });
    return { box, run: (...args: string[]) => box.run(box.path("../copy/bin/git-tsapply"), args) };
  }

  for (const args of [["../p.patch"], ["-p1", "../p.patch"], ["--series", "../series", "--skip-applied", "--atomic"]]) {
    it(`is all that a sound patch loads: ${args.join(" ")}`, () => {
      const { box, run } = withoutRest();
      assert.deepEqual(run(...args), { status: 0, stdout: "", stderr: "" });
      assert.equal(box.read("f"), "a\nB\nc\n");
    });
  }

  it("is all that --sync loads when it has nothing to do", () => {
    const { box, run } = withoutRest();
    const args = ["--series", "../series", "--sync"];
    assert.equal(box.run(path.join(binFolder, "git-tsapply"), args).status, 0);
    assert.deepEqual(run(...args), { status: 0, stdout: "", stderr: "" });
    assert.equal(box.read("f"), "a\nB\nc\n");
  });

  it("fails cleanly if the rest is needed and has gone, as in an upgrade", function () {
    // A build for a coverage report is in one part.
    if (!fs.readdirSync(`${binFolder}/../dist/cli`).some((name) => name.startsWith("rest-"))) this.skip();
    const { box, run } = withoutRest();
    const { status, stderr } = run("--repair", "../p.patch");
    assert.equal(status, 128);
    assert.match(stderr, /^fatal: .*git-tsapply is not built.*\n$/);
    assert.equal(box.read("f"), files.f);
  });
});
