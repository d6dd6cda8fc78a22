import assert from "node:assert/strict";
import { run } from "../../support/damage-run";
import { formatted, mail } from "../../support/mailers";
import { repository, sandbox } from "../../support/sandbox";
import { creation } from "../../support/text";

/** Each mail makes a file of its own, so that all of them apply. */
const mailbox = (subjects: string[]) =>
  subjects.map((subject, at) => mail(formatted(creation(`f${at}`))).replace("[PATCH] Change", subject)).join("");

const BOTH = "has both v1 and v2 of a series, and both are taken";

describe("the subjects of a mailbox", () => {
  const faulty: [string[], string][] = [
    [["[PATCH 1/3] a", "[PATCH 3/3] c"], "lacks part 2/3 of this series"],
    [["[list] [RFC v2 0/2] all", "[list] [RFC v2 1/2] a"], "lacks part 2/2 of this series"],
    [["[PATCH 01/10] a", "[PATCH 04/10] b"], "lacks parts 2/10, 3/10, 5/10, 6/10, 7/10 and 3 more of this series"],
    [["=?UTF-8?q?=5BPATCH_1/3=5D_caf=C3=A9?=", "[PATCH 2/3] b"], "lacks part 3/3 of this series"],
    [["[PATCH] a", "[PATCH v2] a"], BOTH],
    [["[PATCH 1/2] a", "[PATCH 2/2] b", "[PATCHv2 2/2] b, and better"], BOTH],
  ];
  for (const [subjects, says] of faulty) {
    it(`show that it ${says}: ${subjects.join(", ")}`, async () => {
      for (const args of [[], ["--repair"]]) {
        const box = sandbox();
        const { status, stderr } = await run(box, mailbox(subjects), args);
        assert.deepEqual([status, stderr.replace(/:\d+:/, ":N:")], [0, `warning: <stdin>:N: the mailbox ${says}\n`]);
        assert.equal(box.read(`f${subjects.length - 1}`), "new\n");
      }
    });
  }

  const sound = [
    ["[PATCH 2/3] saved by itself"],
    ["[PATCH v3 0/2] all", "[PATCH v3 1/2] a", "[PATCH v3 2/2] b"],
    ["[PATCH 1/2] a", "[PATCH 2/2] b", "[PATCH v2] another"],
    ["[PATCH 1/2] [v2] the commit's own tag", "[PATCH 2/2] [3/4] and another"],
    ["[PATCH v6.1 1/2] typo", "[PATCH 2/2] typo"],
    ["[PATCH 7/40] from one series", "[PATCH 2/5] from another"],
  ];
  for (const subjects of sound) {
    it(`show nothing wrong: ${subjects.join(", ")}`, async () => {
      assert.deepEqual(await run(sandbox(), mailbox(subjects)), { status: 0, stdout: "", stderr: "" });
    });
  }

  it("are checked under --commit too", async () => {
    const { status, stdout, stderr } = await run(repository(), mailbox(faulty[0][0]), ["--commit", "--json"]);
    const warning = "<stdin>#1: the mailbox lacks part 2/3 of this series";
    assert.deepEqual([status, stderr], [0, `warning: ${warning}\n`]);
    assert.deepEqual(JSON.parse(stdout).patches[0].warnings, [warning]);
  });
});
