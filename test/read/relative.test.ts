import assert from "node:assert/strict";
import type { ApplyResult } from "../../lib";
import { repository } from "../support/sandbox";
import { creation, move } from "../support/text";
import { contents, run } from "../support/damage-run";
import { original, patch, patched } from "../support/damage-sample";

const gitPatch = `diff --git a/f b/f\n${patch}`;
const inVendor = { cwd: "vendor/x" };

describe("--relative", () => {
  it("is named when every file is skipped, and the status stays 0", async () => {
    const box = repository({ "vendor/x/f": original });
    const { status, stderr } = await run(box, gitPatch, [], inVendor);
    assert.equal(status, 0);
    assert.match(stderr, /^warning: every file .* outside the current folder.*--relative.*\n$/);
    assert.deepEqual(contents(box), { "vendor/x/f": original });
  });

  it("names the files that are skipped beside others, but not in a call that git has", async () => {
    const box = repository({ f: original, "vendor/x/g": original });
    const both = gitPatch + gitPatch.replaceAll("/f", "/vendor/x/g");
    assert.equal((await run(box, both, ["--check"], inVendor)).stderr, "");
    for (const option of ["--merge", "--repair", "--atomic"])
      assert.match(
        (await run(box, both, ["--check", option], inVendor)).stderr,
        /^warning: f of .* lies outside the current/m,
      );
  });

  for (const args of [[], ["--status"], ["--skip-applied"]]) {
    it(`is named by ${[...args, "--json"].join(" ")}, for a patch that is skipped and not applied`, async () => {
      const box = repository({ "vendor/x/f": original });
      const [outside, excluded] = [
        await run(box, gitPatch, [...args, "--json"], inVendor),
        await run(box, gitPatch, [...args, "--json", "--exclude=f"]),
      ].map(({ stdout }) => (JSON.parse(stdout) as ApplyResult).patches[0]);
      assert.match(outside.warnings.join(), /--relative/);
      for (const { outcome, state } of [outside, excluded])
        assert.deepEqual([outcome, state], ["skipped", args.length > 0 ? "unapplied" : undefined]);
    });
  }

  it("is not named when only some files are skipped", async () => {
    const box = repository({ "vendor/x/f": original });
    assert.equal((await run(box, gitPatch + creation("vendor/x/g"), [], inVendor)).stderr, "");
  });

  it("reads every kind of path from the current folder", async () => {
    const box = repository({ f: original, "vendor/x/f": original, "vendor/x/old": "old\n" });
    const input = gitPatch + creation("sub/g") + move("rename", "old", "moved");
    assert.deepEqual(await run(box, input, ["--relative", "--index"], inVendor), { status: 0, stdout: "", stderr: "" });
    const expected = { f: original, "vendor/x/f": patched, "vendor/x/moved": "old\n", "vendor/x/sub/g": "new\n" };
    assert.deepEqual(contents(box), expected);
    assert.equal(box.git("diff"), "");
  });

  it("changes nothing for a traditional diff, whose paths start there anyway", async () => {
    const box = repository({ "vendor/x/f": original });
    await run(box, patch, ["--relative"], inVendor);
    assert.deepEqual(contents(box), { "vendor/x/f": patched });
  });
});
